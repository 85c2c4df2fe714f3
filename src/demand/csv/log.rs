//! Counts a log with one row per request, a part at a time.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::records::{Record, Records};
use super::row_times::{missing_time, time_format, time_text};
use super::shape::Shape;
use super::sheet::Sheet;
use crate::demand::assembly::{check_room, summarise};
use crate::demand::instants::{Nanoseconds, TimeFormat};
use crate::demand::selection::{Matcher, Name, Selector, too_many_files};
use crate::demand::steps::{window_label, window_of};
use crate::demand::{Demands, Origin, Query};
use crate::error::{Diagnostic, Error, Source};
use crate::model::limits;
use crate::number::Fraction;
use crate::sorting::SortByPlaces;
use crate::text::{Diagnostics, Parts};

pub fn count(
    sheet: &Sheet,
    shape: &Shape,
    mut parts: Parts,
    query: Query,
) -> Result<Demands, Error> {
    let (Some(window), Some(seconds)) = (query.choices.window, query.choices.window_seconds())
    else {
        return Err(Error::bug("rows were counted without a window"));
    };
    let mut counter = RequestCounter {
        sheet,
        shape,
        query,
        window,
        format: time_format(sheet, shape),
        matcher: query.selection.matcher(),
        diagnostics: Diagnostics::default(),
        names: Vec::new(),
        name_tallies: Vec::new(),
        tallies: FxHashMap::default(),
        tally_count: 0,
        windows: Vec::new(),
        window_places: FxHashMap::default(),
        last_time: String::new(),
        last_window: 0,
        other_requests: 0,
    };
    counter.count_rows(sheet.source, sheet.rows.clone())?;
    while let Some(part) = parts.next_part()? {
        counter.count_rows(&part, Records::of_part(&part, sheet.rows.delimiter()))?;
    }
    counter.finish(&seconds)
}

/// The requests of one window. A window with none asks nothing of a plan, and is left out.
struct Window {
    start: Nanoseconds,
    label: Box<str>,
    /// By tally, without the zeros at the end.
    counts: Vec<u64>,
}

struct RequestCounter<'a> {
    sheet: &'a Sheet<'a>,
    shape: &'a Shape,
    query: Query<'a>,
    window: Nanoseconds,
    format: TimeFormat,
    matcher: Matcher,
    diagnostics: Diagnostics,
    /// In the order of the log.
    names: Vec<Name>,
    /// For each name that may be a file, its tally: its place in the counts of a window.
    name_tallies: Vec<Option<usize>>,
    /// The same tallies, by the name as it is written.
    tallies: FxHashMap<Box<str>, Option<usize>>,
    tally_count: usize,
    windows: Vec<Window>,
    window_places: FxHashMap<Nanoseconds, usize>,
    /// The time of the row before, and its window.
    last_time: String,
    last_window: usize,
    other_requests: u64,
}

impl RequestCounter<'_> {
    /// Stops at the first fault, since each error keeps its whole part in memory.
    fn count_rows(&mut self, part: &Arc<Source>, rows: Records) -> Result<(), Diagnostic> {
        for row in rows.filter(|row| !self.sheet.repeats_header(row)) {
            self.sheet.check_width(part, &row)?;
            if let Origin::Metric(chosen) = &self.shape.description.rate
                && let Some(column) = self.shape.metric
                && row.cells[column].text != chosen
            {
                continue;
            }
            self.count_row(part, &row)
                .map_err(|error| error.at(part, row.span.clone(), "this row"))?;
        }
        Ok(())
    }

    fn count_row(&mut self, part: &Arc<Source>, row: &Record) -> Result<(), Diagnostic> {
        let Some(tally) = self.tally_of(part, row)? else {
            self.other_requests += 1;
            return Ok(());
        };
        let window = self.window_of(row)?;
        let counts = &mut self.windows[window].counts;
        if counts.len() <= tally {
            counts.resize(tally + 1, 0);
        }
        counts[tally] += 1;
        check_room(self.windows.len(), self.tally_count, self.query.room)
    }

    fn tally_of(&mut self, part: &Arc<Source>, row: &Record) -> Result<Option<usize>, Diagnostic> {
        let labels = self.shape.labels.as_slice();
        let written: Cow<str> = match labels {
            [only] => row.cells[*only].text.into(),
            _ => {
                let cells: Vec<&str> = labels.iter().map(|&label| row.cells[label].text).collect();
                cells.join("/").into()
            }
        };
        if let Some(&tally) = self.tallies.get(&*written) {
            return Ok(tally);
        }
        let text =
            if labels.is_empty() { "requests".to_owned() } else { row.names(labels).join("/") };
        let files = self.query.selection.files();
        if text.is_empty() && files.is_empty() {
            let error =
                Diagnostic::error("srr::bad_name", format!("row {} names no file", row.line));
            return Err(error.help("remove such rows, or choose the files with `files`"));
        }
        if files.is_empty() && self.tally_count == limits::FILES {
            return Err(too_many_files());
        }
        let may_be_in_order =
            self.query.selection.takes_in_order(files.len()) && self.names.len() < files.len();
        let is_counted = files.is_empty() || may_be_in_order || self.matcher.find(&text).is_some();
        let mut tally = None;
        if is_counted {
            tally = Some(self.tally_count);
            self.tally_count += 1;
        }
        // A log may name millions of objects beside the declared files.
        if is_counted || self.names.len() < limits::SERIES {
            let span =
                if Arc::ptr_eq(part, self.sheet.source) { &row.span } else { &self.sheet.top };
            self.names.push(Name { text, span: span.clone() });
            self.name_tallies.push(tally);
            self.tallies.insert(written.into(), tally);
        }
        Ok(tally)
    }

    fn window_of(&mut self, row: &Record) -> Result<usize, Diagnostic> {
        let text = time_text(self.shape, row);
        if text.is_empty() {
            return Err(missing_time(row));
        }
        if text != self.last_time {
            let start = window_of(self.format.read(&text), &text, self.window)?;
            let place = *self.window_places.entry(start.time).or_insert(self.windows.len());
            if place == self.windows.len() {
                self.windows.push(Window {
                    start: start.time,
                    label: window_label(start, &text),
                    counts: Vec::new(),
                });
            }
            self.last_time.replace_range(.., &text);
            self.last_window = place;
        }
        Ok(self.last_window)
    }

    fn finish(mut self, seconds: &Fraction) -> Result<Demands, Error> {
        for warning in &self.shape.warnings {
            self.diagnostics.add(warning.clone());
        }
        let mut selector = Selector {
            source: self.sheet.source,
            heading: &self.sheet.top,
            diagnostics: &mut self.diagnostics,
        };
        let assignment = selector.assign(&self.names, self.query.selection);
        let warnings = self.diagnostics.finish()?;

        let mut description = self.shape.description.clone();
        let mut file_of_tally = vec![None; self.tally_count];
        for (place, name) in self.names.into_iter().enumerate() {
            match (self.name_tallies[place], assignment.places[place]) {
                (Some(tally), Some(file)) => file_of_tally[tally] = Some(file),
                _ => description.left_out.series.push(name.text),
            }
        }
        self.windows.order_by_key(|window| window.start);
        let mut labels = Vec::new();
        let mut rates = Vec::new();
        for window in self.windows {
            let mut counts = vec![0; assignment.files.len()];
            for (count, file) in window.counts.into_iter().zip(&file_of_tally) {
                match *file {
                    Some(file) => counts[file] += count,
                    None => self.other_requests += count,
                }
            }
            labels.push(window.label);
            rates.push(counts.into_iter().map(|count| Fraction::from(count) / seconds).collect());
        }
        description.window = Some(seconds.clone());
        description.is_in_order = assignment.is_in_order;
        description.left_out.requests = self.other_requests;
        description.time_order = Some((0..labels.len()).collect());
        summarise(&mut description, &labels, &rates);
        Ok(Demands { files: assignment.files, labels, rates, description, warnings })
    }
}
