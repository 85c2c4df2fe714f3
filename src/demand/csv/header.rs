//! Finds the row of names below any titles, and the row of units below that.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cells::{CellKind, count_up, is_dated, is_numeric_time, rise, whole_numbers};
use super::records::{Cell, Record, Records};
use super::sheet::{Heading, Sheet};
use crate::demand::Query;
use crate::demand::rates::{is_missing, is_whole, resembles_number};
use crate::demand::units::{Unit, is_other_unit, without_brackets};
use crate::demand::vocabulary::{self, RateHint};
use crate::error::Source;

/// How many rows, and how many cells, decide where the header is.
const TOP_ROWS: usize = 200;
const TOP_CELLS: usize = 200_000;
/// How many title rows such as `Rows,2` may look just like the data.
const LOOKALIKE_TITLES: usize = 8;

pub struct Found<'a> {
    pub sheet: Sheet<'a>,
    /// Whether the first row, which was taken for data, may as well be names.
    pub is_doubtful: bool,
}

/// What a row with numbers or dates in it is.
#[derive(PartialEq, Eq)]
enum Verdict {
    Header,
    Data,
    Either,
}

pub fn top_rows(rows: Records<'_>) -> Vec<Record<'_>> {
    let (mut top, mut cells) = (Vec::new(), 0);
    for row in rows.take(TOP_ROWS) {
        cells += row.cells.len();
        top.push(row);
        if cells > TOP_CELLS && top.len() > 1 {
            break;
        }
    }
    top
}

/// `None` if there is no row at all.
pub fn find<'a>(source: &'a Arc<Source>, mut rows: Records<'a>, query: Query) -> Option<Found<'a>> {
    let top = Top::new(top_rows(rows.clone()))?;
    let in_words = top.header_in_words();
    let first_data = top.first_full_row_with_data();
    let verdict = first_data.map_or(Verdict::Data, |place| top.judge(place, query));
    let header = match in_words {
        Some(place) if top.rows[place].width() >= top.width => Some(place),
        _ if verdict == Verdict::Header => first_data,
        _ => in_words,
    };
    let Some(place) = header else {
        // With no header to say where the table starts, only a lone cell is sure to be a title.
        let title_rows =
            top.rows.iter().position(|row| row.cells.len() > 1 || top.width == 1).unwrap_or(0);
        rows.by_ref().take(title_rows).for_each(drop);
        let first = &top.rows[title_rows];
        let fitting = top.rows.iter().filter(|row| row.cells.len() == first.cells.len());
        let width = fitting.map(Record::width).max().unwrap_or(0);
        let headings = first.cells[..width].iter().map(|cell| no_heading(cell)).collect();
        let sheet =
            Sheet { source, header: None, top: first.span.clone(), headings, title_rows, rows };
        return Some(Found { sheet, is_doubtful: verdict == Verdict::Either });
    };
    let mut header = rows.nth(place)?;
    header.cells.truncate(header.width());
    let heading = |cell: &Cell| Heading { name: cell.name(), span: cell.span(), unit: None };
    let mut headings: Vec<Heading> = header.cells.iter().map(heading).collect();
    if top.lacks_first_heading(place, &source.text) {
        headings.insert(0, no_heading(&top.rows[place + 1].cells[0]));
    }
    if top.is_row_of_units(place + 1) {
        for (heading, cell) in headings.iter_mut().zip(rows.next()?.cells) {
            heading.unit = Some(cell).filter(|cell| CellKind::of(cell.text) != CellKind::Missing);
        }
    }
    let top = header.span.clone();
    let sheet = Sheet { source, header: Some(header), top, headings, title_rows: place, rows };
    Some(Found { sheet, is_doubtful: false })
}

fn no_heading<'a>(first_cell: &Cell) -> Heading<'a> {
    Heading { name: String::new(), span: first_cell.span(), unit: None }
}

/// The first rows of a text, and what each of their cells looks like.
struct Top<'a> {
    rows: Vec<Record<'a>>,
    kinds: Vec<Vec<CellKind>>,
    /// The first row that is surely no title and no header in words.
    data_start: usize,
    width: usize,
}

impl<'a> Top<'a> {
    fn new(rows: Vec<Record<'a>>) -> Option<Self> {
        let kinds_of = |row: &Record| {
            row.cells[..row.width()].iter().map(|cell| CellKind::of(cell.text)).collect()
        };
        let kinds = rows.iter().map(kinds_of).collect();
        let mut top = Self { rows, kinds, data_start: 0, width: 0 };
        let is_data = |place: &usize| {
            !top.is_in_words(*place) && top.data_cells(*place) >= top.kinds[*place].len().min(2)
        };
        top.data_start = (0..top.rows.len()).find(is_data).unwrap_or(top.rows.len());
        top.width = top.rows.get(top.data_start).or(top.rows.last())?.width();
        Some(top)
    }

    fn data_cells(&self, place: usize) -> usize {
        self.kinds[place].iter().filter(|kind| kind.is_data()).count()
    }

    fn names_time(&self, place: usize) -> bool {
        self.rows[place].cells.iter().any(|cell| vocabulary::is_time(cell.text))
    }

    /// Series may be called `200` or `404`, but a column called `Time` shows that such a row is no data.
    fn is_in_words(&self, place: usize) -> bool {
        if self.names_time(place) {
            !self.kinds[place].contains(&CellKind::Time)
        } else {
            self.data_cells(place) == 0
        }
    }

    /// The fullest row of words above the data.
    fn header_in_words(&self) -> Option<usize> {
        let candidates = (0..self.data_start)
            .filter(|&place| self.is_in_words(place) && !self.is_among_data(place));
        candidates.rev().max_by_key(|&place| {
            let named =
                self.rows[place].cells.iter().skip(1).filter(|cell| !cell.text.is_empty()).count()
                    + 1;
            (named.min(self.width), self.names_time(place), named)
        })
    }

    /// A row of data whose number is missing or faulty has only words too, but it stands among rows of its kind.
    fn is_among_data(&self, place: usize) -> bool {
        let (row, after_first) = (&self.rows[place], &self.kinds[place][1..]);
        let below = self.kinds.get(place + 1);
        let is_telling =
            |cell: &Cell| is_heading_word(cell.text) || RateHint::of(cell.text) >= RateHint::Count;
        let has_gap = row.width() < self.width || after_first.contains(&CellKind::Missing);
        let is_header_like = row.cells.iter().any(is_telling) && !has_gap && below.is_some();

        let is_lookalike = |above: &usize| {
            self.data_cells(*above) > 0 && below.is_none_or(|below| self.kinds[*above] == *below)
        };
        let allowed_lookalikes = if is_header_like { LOOKALIKE_TITLES } else { 0 };
        if (0..place).filter(is_lookalike).count() > allowed_lookalikes {
            return true;
        }
        // The first row of a list has none above it.
        let precedes_list =
            below.is_some_and(|below| below[0] == CellKind::Text) && self.data_cells(place + 1) > 0;
        let is_failed_number = |cell: &Cell| is_missing(cell.text) || resembles_number(cell.text);
        precedes_list
            && !is_header_like
            && row.cells.len() == self.width
            && self.width > 1
            && row.cells[1..].iter().all(is_failed_number)
    }

    fn first_full_row_with_data(&self) -> Option<usize> {
        (0..self.rows.len())
            .find(|&place| self.data_cells(place) > 0 && self.rows[place].cells.len() >= self.width)
    }

    /// The one kind of the cells below a cell, if they have one.
    fn kind_below(&self, place: usize, column: usize) -> Option<CellKind> {
        let rows = (place + 1..self.rows.len())
            .filter(|&row| !vocabulary::is_summary(self.rows[row].cells[0].text));
        let mut kinds = rows
            .filter_map(|row| self.kinds[row].get(column))
            .filter(|kind| **kind != CellKind::Missing);
        let first = *kinds.next()?;
        kinds.all(|kind| *kind == first).then_some(first)
    }

    /// Tells a header such as `Title,2026-02-01` or `0,1,2` from a first row of data.
    fn judge(&self, place: usize, query: Query) -> Verdict {
        let cells: Vec<&str> = self.rows[place].cells[..self.kinds[place].len()]
            .iter()
            .map(|cell| cell.text)
            .collect();
        let kinds = &self.kinds[place];
        if query.choices.takes_header() {
            return Verdict::Header;
        }
        let next = self.rows.get(place + 1).map_or(&[][..], |row| &row.cells);
        let is_dated_below =
            |column: usize| next.get(column).is_none_or(|cell| is_dated(cell.text));
        let dated: Vec<usize> =
            (0..cells.len()).filter(|&column| is_dated(cells[column])).collect();
        if dated.iter().any(|&column| is_dated_below(column)) {
            return Verdict::Data;
        }
        if dated.len() > 1 || dated.iter().any(|&column| !is_numeric_time(cells[column])) {
            return Verdict::Header;
        }
        let numbers: Vec<&str> = (0..cells.len())
            .filter(|&column| kinds[column] == CellKind::Number)
            .map(|column| cells[column])
            .collect();
        let matcher = query.selection.matcher();
        let declared = numbers.iter().filter(|text| matcher.find(text).is_some()).count();
        let are_distinct = numbers.iter().collect::<FxHashSet<_>>().len() == numbers.len();
        if are_distinct
            && declared > 0
            && declared >= query.selection.files().len().min(numbers.len())
        {
            return Verdict::Header;
        }
        if !are_distinct
            || !numbers.iter().all(|text| is_whole(text))
            || kinds[1..].contains(&CellKind::Missing)
        {
            return Verdict::Data;
        }
        let stands_above_data = |column: usize| {
            kinds[column] == CellKind::Text
                && self.kind_below(place, column).is_some_and(CellKind::is_data)
        };
        let first = cells[0];
        let are_rising =
            whole_numbers(numbers.iter().copied()).is_some_and(|numbers| rise(&numbers));
        let is_corner = !kinds[0].is_data() && (is_heading_word(first) || first.is_empty());
        if (1..cells.len()).any(stands_above_data)
            || (is_corner && (are_rising || stands_above_data(0)))
            || cells == ["", "0"]
            || (!kinds[0].is_data() && self.kind_below(place, 0) == Some(CellKind::Time))
        {
            return Verdict::Header;
        }
        let is_above_text =
            self.kinds.get(place + 1).is_some_and(|below| below.contains(&CellKind::Text));
        let could_be_names =
            (numbers.len() == cells.len() && !is_above_text) || stands_above_data(0);
        let is_settled = query.choices.needs_no_header() || !query.selection.files().is_empty();
        if could_be_names && !is_settled { Verdict::Either } else { Verdict::Data }
    }

    /// R writes no heading above the names of its rows.
    fn lacks_first_heading(&self, place: usize, text: &str) -> bool {
        let (header, body) = (&self.rows[place], &self.rows[place + 1..]);
        let width = header.width() + 1;
        let is_one_longer = |row: &Record| (row.width()..=row.cells.len()).contains(&width);
        if !body.iter().all(is_one_longer) || !body.iter().any(|row| row.width() == width) {
            return false;
        }
        // Otherwise a decimal comma has cut a number in two.
        let kind_of = |column: usize| CellKind::of(body[0].cells[column].text);
        let is_first_named = is_heading_word(header.cells[0].text);
        let firsts = || body.iter().map(|row| row.cells[0].text);
        if kind_of(0) != CellKind::Number || firsts().all(is_numeric_time) {
            return !is_first_named;
        }
        let is_quoted = body.iter().all(|row| text[row.span.clone()].starts_with('"'));
        let are_row_numbers = whole_numbers(firsts()).is_some_and(|numbers| count_up(&numbers));
        is_quoted || (are_row_numbers && (!is_first_named || kind_of(1) != CellKind::Number))
    }

    fn is_row_of_units(&self, place: usize) -> bool {
        let Some(row) = self.rows.get(place) else { return false };
        let is_unit = |text: &str| {
            let text = without_brackets(text);
            !text.is_empty() && (Unit::parse(text).is_some() || is_other_unit(text))
        };
        let has_dashes_only = row.cells.iter().all(|cell| cell.text.is_empty() || cell.text == "-");
        if has_dashes_only && place + 1 < self.rows.len() {
            return true;
        }
        let mut cells = row.cells.iter().zip(&self.kinds[place]).enumerate();
        cells.clone().all(|(_, (cell, kind))| !kind.is_data() || is_unit(cell.text))
            && cells.any(|(column, (cell, _))| {
                is_unit(cell.text) && self.kind_below(place, column) == Some(CellKind::Number)
            })
    }
}

fn is_heading_word(text: &str) -> bool {
    !text.is_empty() && vocabulary::is_heading(text)
}
