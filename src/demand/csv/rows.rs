//! Reads the rows of a table into a recording, by its shape.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::records::Record;
use super::refusals::unit_of_heading;
use super::shape::{Rates, Shape};
use super::sheet::Sheet;
use super::summaries::PlainRows;
use crate::demand::assembly::check_room;
use crate::demand::description::Field;
use crate::demand::instants::TimeFormat;
use crate::demand::recording::{Arrangement, Recording, Sample};
use crate::demand::units::{Unit, split_brackets, without_brackets};
use crate::demand::{Query, rates, times, vocabulary};
use crate::error::{Diagnostic, Error, Span};
use crate::number::{Fraction, sum};

/// How many rows decide whether a date starts with its day or its month.
const FORMAT_ROWS: usize = 100_000;

pub fn record(sheet: &Sheet, shape: &Shape, query: Query) -> Result<Recording, Error> {
    let has_row_per_step = matches!(shape.rates, Rates::PerSeries(_)) && shape.labels.is_empty();
    let is_grid = has_row_per_step || matches!(shape.rates, Rates::PerStep(_));
    let arrangement = if is_grid { Arrangement::Grid } else { Arrangement::Rows };
    let mut recording =
        Recording::new(sheet.source, sheet.top.clone(), shape.description.clone(), arrangement);
    shape.warnings.iter().for_each(|warning| recording.findings.add(warning.clone()));
    recording.favours_point = matches!(sheet.rows.delimiter(), b',' | b' ');
    recording.keys = sheet.fields(&shape.labels);
    recording.naming_keys = (shape.chosen_labels > 0).then(|| (0..shape.chosen_labels).collect());
    recording.timeline.format = time_format(sheet, shape);
    let mut reader = Reader {
        sheet,
        shape,
        query,
        recording,
        first_series: FxHashMap::default(),
        plain_rows: None,
    };
    match &shape.rates {
        Rates::PerSeries(columns) => reader.read_wide(columns)?,
        Rates::PerStep(columns) => reader.read_transposed(columns)?,
        Rates::Column(column) => reader.read_long(*column)?,
        Rates::RowCount => {
            return Err(Error::bug("a log of requests was read as a table of rates"));
        }
    }
    Ok(reader.recording)
}

pub fn time_format(sheet: &Sheet, shape: &Shape) -> TimeFormat {
    match (&shape.rates, shape.time.as_slice()) {
        (Rates::PerStep(steps), _) => {
            TimeFormat::of("", steps.iter().map(|&step| &sheet.headings[step].name))
        }
        (_, []) => TimeFormat::default(),
        (_, [first, ..]) => {
            let heading = &sheet.headings[*first];
            let unit = heading.unit.as_ref().map_or(heading.name.as_str(), |unit| unit.text);
            let rows = sheet.rows.clone().take(FORMAT_ROWS).filter(|row| sheet.fits(row));
            TimeFormat::of(unit, rows.map(|row| row.cells[*first].text))
        }
    }
}

/// The cells that give the time of a row, as one text.
pub fn time_text<'a>(shape: &Shape, row: &Record<'a>) -> std::borrow::Cow<'a, str> {
    match shape.time.as_slice() {
        [only] => row.cells[*only].text.into(),
        several => {
            let parts = several
                .iter()
                .map(|&column| row.cells[column].text)
                .filter(|part| !part.is_empty());
            parts.collect::<Vec<_>>().join(" ").into()
        }
    }
}

pub fn missing_time(row: &Record) -> Diagnostic {
    Diagnostic::error("srr::missing_time", format!("row {} has no time", row.line))
        .help("each row needs one, to tell which rates occur together")
}

struct Reader<'a> {
    sheet: &'a Sheet<'a>,
    shape: &'a Shape,
    query: Query<'a>,
    recording: Recording,
    /// The first series of the rows that have these labels.
    first_series: FxHashMap<Vec<&'a str>, usize>,
    plain_rows: Option<PlainRows>,
}

impl<'a> Reader<'a> {
    fn read_long(&mut self, column: usize) -> Result<(), Diagnostic> {
        let heading = &self.sheet.headings[column];
        self.recording.rate_heading = Some((heading.name.clone(), heading.span.clone()));
        let unit = self.column_unit(column);
        let mut rows = self.sheet.rows.clone();
        while let Some(row) = self.next_row(&mut rows) {
            let moment = self.shared_moment(&row);
            let series = self.series_of(&row, &[None])?;
            let sample = Sample::new(moment, row.cells[column].span(), self.row_unit(&row, unit));
            self.recording.add_sample(series, sample)?;
        }
        Ok(())
    }

    fn read_transposed(&mut self, columns: &[usize]) -> Result<(), Diagnostic> {
        let mut steps = Vec::new();
        for &column in columns {
            let text = self.sheet.field(column).to_string();
            let instant = self.recording.timeline.format.read(&text);
            steps.push((
                column,
                self.recording.timeline.add(times::label(&text), instant),
                self.column_unit(column),
            ));
        }
        let mut rows = self.sheet.rows.clone();
        while let Some(row) = self.next_row(&mut rows) {
            let labels = self.shape.labels.iter().map(|&label| row.cells[label].name()).collect();
            let series = self.recording.add_series(labels, row.span.clone())?;
            for &(column, moment, unit) in &steps {
                let sample =
                    Sample::new(moment, row.cells[column].span(), self.row_unit(&row, unit));
                self.recording.add_sample(series, sample)?;
            }
        }
        Ok(())
    }

    fn read_wide(&mut self, columns: &[usize]) -> Result<(), Diagnostic> {
        let names = self.series_names(columns);
        let key = self.recording.keys.len();
        self.recording.keys.push(Field::Named("header".to_owned()));
        self.recording.name_key = Some(key);
        self.recording.naming_keys = (!self.query.choices.name.is_empty()).then(|| vec![key]);

        // Columns that are for no file cost no memory.
        let (matcher, selection) = (self.query.selection.matcher(), self.query.selection);
        let reads_all = selection.files().is_empty() || selection.takes_in_order(columns.len());
        let mut read = Vec::new();
        for (place, (&column, name)) in columns.iter().zip(&names).enumerate() {
            if reads_all || name.as_ref().is_some_and(|(name, _)| matcher.find(name).is_some()) {
                read.push((place, column, self.column_unit(column)));
            }
        }
        let has_row_per_step = self.shape.labels.is_empty() || self.shape.time.is_empty();
        if has_row_per_step && !self.query.choices.has_window() {
            let steps = self.sheet.rows.rest().lines().filter(|line| !line.is_empty()).count();
            check_room(steps, read.len(), self.query.room)
                .map_err(|error| self.recording.refusal(error))?;
        }
        let (mut rows, mut seen_times, mut last) =
            (self.sheet.rows.clone(), FxHashSet::default(), None);
        while let Some(row) = self.next_row(&mut rows) {
            let moment = if has_row_per_step {
                self.own_moment(&row, &mut seen_times)
            } else {
                self.shared_moment(&row)
            };
            let first = self.series_of(&row, &names)?;
            for &(place, column, unit) in &read {
                let sample =
                    Sample::new(moment, row.cells[column].span(), self.row_unit(&row, unit));
                self.recording.add_sample(first + place, sample)?;
            }
            last = Some(row);
        }
        if let Some(row) =
            last.filter(|row| time_text(self.shape, row).is_empty() && self.ends_in_sums())
        {
            let message = "the last row is the sum of the others, but was read as a demand";
            let warning = Diagnostic::warning("srr::summary_row", message)
                .help("remove it if it is a row of totals");
            self.recording.note(warning, &row.span, "this row");
        }
        Ok(())
    }

    /// With no header, columns are the declared files in order, or else `l1`, `l2`, ….
    fn series_names(&self, columns: &[usize]) -> Vec<Option<(String, Span)>> {
        let (matcher, files) = (self.query.selection.matcher(), self.query.selection.files());
        let mut names = Vec::new();
        for (place, &column) in columns.iter().enumerate() {
            let heading = &self.sheet.headings[column];
            let name = match self.sheet.header {
                None if files.len() == columns.len() => files[place].clone(),
                None => format!("l{}", place + 1),
                Some(_) if matcher.find(&heading.name).is_some() => heading.name.clone(),
                Some(_) => vocabulary::without_rate_unit(&heading.name).to_owned(),
            };
            names.push(Some((name, heading.span.clone())));
        }
        names
    }

    /// The next row of rates. Any other row gets an error or a warning, unless it repeats the header.
    fn next_row(&mut self, rows: &mut impl Iterator<Item = Record<'a>>) -> Option<Record<'a>> {
        while !self.recording.findings.is_full() {
            let row = rows.next()?;
            if self.sheet.repeats_header(&row) {
                continue;
            }
            if self.is_summary_row(&row) {
                let message = format!("skipped row {}, which sums up the others", row.line);
                let warning = Diagnostic::warning("srr::summary_row", message)
                    .help("remove it to silence this warning");
                self.recording.note(warning, &row.span, "not a time step");
                self.recording.description.left_out.rows += 1;
            } else if self
                .recording
                .findings
                .keep(self.sheet.check_width(self.sheet.source, &row))
                .is_some()
            {
                return Some(row);
            }
        }
        None
    }

    /// Whether a row is called `Total`, `Average` or the like in place of a time.
    fn is_summary_row(&mut self, row: &Record) -> bool {
        let text = |column: usize| row.cells.get(column).map_or("", |cell| cell.text);
        let time = || self.shape.time.iter().map(|&column| text(column));
        if time().any(vocabulary::is_summary) {
            return true;
        }
        let first = text(0);
        let has_name_of_summary = vocabulary::is_summary(first)
            && time().all(str::is_empty)
            && self.query.selection.matcher().find(first).is_none();
        if !has_name_of_summary {
            return false;
        }
        // Where the rows are files, one of them may have such a name.
        let column = match &self.shape.rates {
            Rates::Column(column) if self.shape.time.is_empty() => Some(column),
            Rates::PerStep(columns) => columns.first(),
            _ => None,
        };
        let Some(&column) = column else { return true };
        self.plain_rows
            .get_or_insert_with(|| PlainRows::of(self.sheet, column))
            .are_summed_up_by(row)
    }

    /// The moment of a row that is a time step of its own.
    fn own_moment(&mut self, row: &Record, seen_times: &mut FxHashSet<u64>) -> u32 {
        let text = time_text(self.shape, row);
        if text.is_empty() {
            return self.recording.timeline.add(format!("row {}", row.line), None);
        }
        // A hash stands in for each time, so that millions of them take little room.
        let is_repeated = !seen_times.insert(FxBuildHasher.hash_one(&text));
        if is_repeated && !self.recording.findings.has_code("srr::repeated_time") {
            let message = "rows with the same time were read as separate demands";
            let help = "if their requests arrive together, add them up before exporting, \
                        or name each row's series in a column";
            let warning = Diagnostic::warning("srr::repeated_time", message).help(help);
            self.recording.note(warning, &row.span, "an earlier row has this time");
        }
        let instant = self.recording.timeline.format.read(&text);
        self.recording.timeline.add(times::label(&text), instant)
    }

    /// The moment that a row has in common with the others of its time.
    fn shared_moment(&mut self, row: &Record) -> u32 {
        if self.shape.time.is_empty() {
            return self.recording.timeline.moment_at("all rows");
        }
        let text = time_text(self.shape, row);
        if text.is_empty() {
            self.recording.note(missing_time(row), &row.span, "this row");
        }
        self.recording.timeline.moment_at(&text)
    }

    /// The first series of a row. It has one for each of `columns`, whose name is its last label.
    fn series_of(
        &mut self,
        row: &Record<'a>,
        columns: &[Option<(String, Span)>],
    ) -> Result<usize, Diagnostic> {
        let key: Vec<&str> = self.shape.labels.iter().map(|&label| row.cells[label].text).collect();
        if let Some(&first) = self.first_series.get(&key) {
            return Ok(first);
        }
        let first = self.recording.series.len();
        for column in columns {
            let mut labels: Vec<String> =
                self.shape.labels.iter().map(|&label| row.cells[label].name()).collect();
            labels.extend(column.iter().map(|(name, _)| name.clone()));
            let span = column.as_ref().map_or(&row.span, |(_, span)| span);
            self.recording.add_series(labels, span.clone())?;
        }
        self.first_series.insert(key, first);
        Ok(first)
    }

    /// The unit in the heading of a column or below it. One of something else is an error, unless it was asked for.
    fn column_unit(&mut self, column: usize) -> Unit {
        let heading = &self.sheet.headings[column];
        let is_asked_for = !self.query.choices.rate.is_empty()
            || self.query.selection.files().contains(&heading.name);
        if let Some(error) = unit_of_heading(self.sheet, column).filter(|_| !is_asked_for) {
            self.recording.findings.add(error);
        }
        let below = heading.unit.as_ref().and_then(|cell| Unit::parse(without_brackets(cell.text)));
        let mut within =
            vocabulary::rate_unit(&heading.name).or_else(|| Unit::parse_rate(&heading.name));
        if matches!(self.shape.rates, Rates::Column(_)) {
            // This heading names no file, so the `M` of `views (M)` can only be a unit.
            within = within.or_else(|| Unit::parse(split_brackets(&heading.name)?.1));
        }
        below.unwrap_or_default().within(within.unwrap_or_default())
    }

    fn row_unit(&mut self, row: &Record, column_unit: Unit) -> Unit {
        let Some(cell) = self.shape.unit.map(|column| &row.cells[column]) else {
            return column_unit;
        };
        match Unit::parse(cell.text) {
            Some(unit) => unit.within(column_unit),
            None => {
                if !self.recording.findings.has_code("srr::unknown_unit") {
                    self.recording.note(
                        rates::unknown_unit(cell.text),
                        &cell.span(),
                        "the unit of this row",
                    );
                }
                column_unit
            }
        }
    }

    fn ends_in_sums(&self) -> bool {
        let rate = |sample: &Sample| {
            rates::read(self.recording.text(sample), sample.unit)
                .map_or(Fraction::ZERO, |reading| reading.rate)
        };
        let mut has_load = false;
        for series in self.recording.series.iter().filter(|series| !series.samples.is_empty()) {
            let rates: Vec<Fraction> = series.samples.iter().map(rate).collect();
            match rates.split_last() {
                Some((last, others)) if others.len() > 2 && sum(others) == *last => {
                    has_load |= !last.is_zero()
                }
                _ => return false,
            }
        }
        has_load
    }
}
