//! Reads a table of names and sizes, with the rules of demand files for cells, names and numbers.

use std::sync::Arc;

use crate::demand::{
    Cell, Mark, MarkEvidence, Reading, Record, Records, Selection, SeriesName, declared_delimiter,
    is_name_heading, match_names, read_rate, resembles_number, written_unit,
};
use crate::error::{Diagnostic, Source};
use crate::model::limits::{self, past_limit};
use crate::number::Fraction;
use crate::spec::amounts::{Given, SIZE};
use crate::text::{Diagnostics, counted, excerpt, is_minus, listed};

/// Commas and spaces come last, because they also occur inside numbers.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// The rows that decide the delimiter.
const SAMPLED_ROWS: usize = 100;
const SHAPE: &str = "each row has a name and then a size, as in `video,4`, unless a header \
                     has one `name` and one `size`";

/// The size that the table gives each file. Faults of single rows go to `diagnostics`.
pub fn read(
    source: &Arc<Source>,
    files: &[String],
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Option<Given>>, Diagnostic> {
    let records = records(&source.text);
    let favours_point = matches!(records.delimiter(), b',' | b' ');
    let Columns { names, cells } = columns(source, records, files)?;
    let readings: Vec<_> = cells.iter().map(|cell| number(cell.text)).collect();
    let mut evidence = MarkEvidence::default();
    for (cell, reading) in cells.iter().zip(&readings) {
        if let Ok(reading) = reading {
            evidence.add(reading.mark, cell.span());
        }
    }
    let decimal_mark = evidence.settle(source, favours_point)?;
    let places = match_names(&names, Selection::Named(files)).places;
    let mut sizes = vec![None; files.len()];
    let mut skipped = Vec::new();
    for (row, reading) in readings.into_iter().enumerate() {
        let Some(file) = places[row] else {
            skipped.push(&names[row]);
            continue;
        };
        let span = cells[row].span();
        let reading = reading.map_err(|error| error.at(source, span.clone(), "this size"));
        let Some(Reading { rate: mut value, mark, .. }) = diagnostics.keep(reading) else {
            continue;
        };
        if mark == Mark::Doubtful(decimal_mark) {
            value /= Fraction::from(1000);
        }
        let given = Given { value, span };
        if let Err(first) = given.put(&mut sizes[file]) {
            let error = SIZE.two_values(&files[file]).at(source, given.span, "again here");
            diagnostics.add(error.at(source, first, "first here"));
        }
    }
    if let Some(first) = skipped.first() {
        let message =
            format!("skipped the size of {}", listed(skipped.iter().map(|row| &row.text)));
        let warning = Diagnostic::warning("srr::skipped_sizes", message)
            .help("no file has such a name; correct the name, or remove the row");
        diagnostics.add(warning.at(source, first.span.clone(), "not read"));
    }
    Ok(sizes)
}

/// How well a delimiter does on the first rows. Earlier fields count for more.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    has_headings: bool,
    sized_rows: usize,
    pairs: usize,
    split_rows: usize,
}

fn records(text: &str) -> Records<'_> {
    if let Some(delimiter) = declared_delimiter(text) {
        let mut records = Records::new(text, delimiter);
        records.next();
        return records;
    }
    let mut best = b',';
    let mut best_score = Score::default();
    for delimiter in DELIMITERS {
        let score = score(Records::new(text, delimiter));
        if score > best_score {
            best = delimiter;
            best_score = score;
        }
    }
    Records::new(text, best)
}

fn score(records: Records) -> Score {
    let mut score = Score::default();
    // Spaces also part the words of one heading.
    let may_have_headings = records.delimiter() != b' ';
    for (row, record) in records.take(SAMPLED_ROWS).enumerate() {
        // A tab or a space may only pad the real delimiter.
        if record.width() < 2 || record.cells[0].text.ends_with([',', ';', '|']) {
            continue;
        }
        if row == 0 && may_have_headings {
            score.has_headings = Headings::of(&record).is_some();
        }
        score.split_rows += 1;
        if record.width() == 2 {
            score.pairs += 1;
            score.sized_rows += usize::from(resembles_number(record.cells[1].text));
        }
    }
    score
}

/// A header that leaves no doubt which of its columns hold the names and the sizes.
struct Headings {
    name: usize,
    size: usize,
    width: usize,
    /// With the empty ones at the end.
    cell_count: usize,
}

impl Headings {
    fn of(record: &Record) -> Option<Self> {
        let (mut names, mut sizes) = (Vec::new(), Vec::new());
        for (column, cell) in record.cells.iter().enumerate() {
            if resembles_number(cell.text) {
                return None;
            } else if is_size_heading(cell.text) {
                sizes.push(column);
            } else if is_name_heading(cell.text) {
                names.push(column);
            }
        }
        let (&[name], &[size]) = (&names[..], &sizes[..]) else { return None };
        Some(Self { name, size, width: record.width(), cell_count: record.cells.len() })
    }
}

/// The rows below the header.
struct Columns<'a> {
    names: Vec<SeriesName>,
    cells: Vec<Cell<'a>>,
}

fn columns<'a>(
    source: &Arc<Source>,
    records: Records<'a>,
    files: &[String],
) -> Result<Columns<'a>, Diagnostic> {
    let mut columns = Columns { names: Vec::new(), cells: Vec::new() };
    let mut records = records.peekable();
    let headings = records.peek().and_then(Headings::of);
    let (name_column, size_column) = headings.as_ref().map_or((0, 1), |own| (own.name, own.size));
    for (row, record) in records.enumerate() {
        // A comma inside a number or a name would shift the cells.
        let (found, wanted) = match &headings {
            Some(headings) if headings.width > 2 => (record.cells.len(), headings.cell_count),
            _ => (record.width(), 2),
        };
        if found != wanted {
            let message = format!("this row has {}", counted(found, "cell"));
            let help = format!("{SHAPE}; put a cell in quotes if it holds the separator");
            let error = Diagnostic::error("srr::bad_size_table", message).help(help);
            return Err(error.at(source, record.span, format!("expected {wanted} cells")));
        }
        if row == 0 && (headings.is_some() || is_header(&record, files)) {
            if record.cells[name_column].text.eq_ignore_ascii_case("size") {
                let error = Diagnostic::error("srr::bad_size_table", "the sizes come first");
                return Err(error.help(SHAPE).at(source, record.span, "swap these columns"));
            }
            continue;
        }
        if columns.names.len() == limits::SERIES {
            let error = past_limit(limits::SERIES, "rows in a table of sizes")
                .help("keep only the rows for the files of the spec");
            return Err(error.at(source, record.span, "the limit is passed here"));
        }
        columns.names.push(name(&record.cells[name_column]));
        columns.cells.push(record.cells[size_column].clone());
    }
    if !columns.cells.iter().any(|cell| resembles_number(cell.text)) {
        let message = format!("`{}` has no sizes in column {}", source.name, size_column + 1);
        return Err(Diagnostic::error("srr::bad_size_table", message).help(SHAPE));
    }
    Ok(columns)
}

fn name(cell: &Cell) -> SeriesName {
    SeriesName { text: cell.name(), span: cell.span() }
}

/// A first row that names a file has a faulty size, unless it calls its column the sizes.
fn is_header(record: &Record, files: &[String]) -> bool {
    let title = record.cells[1].text;
    if resembles_number(title) {
        return false;
    }
    let is_file =
        match_names(&[name(&record.cells[0])], Selection::Named(files)).places[0].is_some();
    !is_file || is_size_heading(title)
}

fn is_size_heading(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    heading.contains("size") || heading.contains("bytes")
}

/// Units are refused: `storage` has none, so nothing says what `4 MB` is to be compared with.
fn number(text: &str) -> Result<Reading, Diagnostic> {
    if let Some(unit) = written_unit(text.trim_start_matches('+')) {
        let message = format!("a size cannot have a unit such as `{}`", excerpt(unit));
        return Err(Diagnostic::error("srr::unknown_unit", message)
            .help("write all sizes as plain numbers, in the unit of `storage`"));
    }
    if text.starts_with(is_minus) && resembles_number(text) {
        return Err(SIZE.not_positive());
    }
    match read_rate(text, Default::default()) {
        Ok(reading) if reading.rate.is_zero() => Err(SIZE.not_positive()),
        Ok(reading) if !text.ends_with(char::is_alphabetic) => Ok(reading),
        Err(error) if error.code == "srr::limit" => Err(error.help("round the size")),
        _ => {
            let message = format!("`{}` is not a number", excerpt(text).escape_debug());
            Err(Diagnostic::error("srr::bad_number", message).help(SHAPE))
        }
    }
}
