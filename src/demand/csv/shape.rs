//! Decides the role that each column plays. What `with` says comes first, and the evidence fills in the rest.

use super::cells::{is_dated, is_numeric_time, is_period};
use super::chosen::{Choice, Chosen};
use super::columns::{Column, Columns, Content};
use super::sheet::Sheet;
use super::{name_columns, refusals, time_columns};
use crate::demand::description::{Description, Origin};
use crate::demand::vocabulary::{self, RateHint};
use crate::demand::{Query, assembly};
use crate::error::Diagnostic;
use crate::text::listed;

/// Where the rates of a table are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rates {
    /// Each of these columns is a series.
    PerSeries(Vec<usize>),
    /// Each of these columns is a time step.
    PerStep(Vec<usize>),
    Column(usize),
    /// Each row is one request.
    RowCount,
}

/// How to read a table.
pub struct Shape {
    pub time: Vec<usize>,
    /// The columns that tell the series of a row, with those that best name it first.
    pub labels: Vec<usize>,
    /// How many of the labels were chosen as the name.
    pub chosen_labels: usize,
    pub rates: Rates,
    /// The column that gives the unit of each row.
    pub unit: Option<usize>,
    /// The column that says what each row measures.
    pub metric: Option<usize>,
    pub description: Description,
    pub warnings: Vec<Diagnostic>,
}

pub fn decide(sheet: &Sheet, query: Query) -> Result<Shape, Diagnostic> {
    let columns = Columns::of(sheet, query);
    if columns.row_count == 0 {
        // No row fits, or there is none.
        let ragged = sheet.rows.clone().find_map(|row| sheet.check_width(sheet.source, &row).err());
        let empty = || {
            assembly::no_rates(&sheet.source.name).at(
                sheet.source,
                sheet.top.clone(),
                "no row follows",
            )
        };
        return Err(ragged.unwrap_or_else(empty));
    }
    let chosen = Chosen::of(&columns)?;
    let mut roles = Roles::new(&columns, &chosen);
    let steps = roles.take_steps_in_header();
    roles.take_time(steps.is_some())?;
    roles.take_labels(steps.is_some())?;
    let rates = match steps {
        Some(steps) => Rates::PerStep(steps),
        None => roles.rates()?,
    };
    roles.finish(rates)
}

/// The columns, as they are given their roles.
pub(super) struct Roles<'a> {
    pub columns: &'a Columns<'a>,
    pub chosen: &'a Chosen,
    pub free: Vec<usize>,
    pub time: Vec<usize>,
    pub labels: Vec<usize>,
    unit: Option<usize>,
    /// The numbers that a data frame or a ranking gives to its rows.
    pub row_numbers: Option<usize>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Roles<'a> {
    fn new(columns: &'a Columns<'a>, chosen: &'a Chosen) -> Self {
        let mut free = chosen.free_columns(columns.all.len());
        // A column with no name and no values is a gap in the sheet.
        free.retain(|&place| {
            !columns.all[place].heading.is_empty() || columns.all[place].content != Content::Empty
        });
        let is_unit = |column: &Column| {
            vocabulary::is_unit(column.heading) && column.content == Content::Text
        };
        let unit = columns.those(&free, is_unit).first().copied();
        let row_numbers = free.first().copied().filter(|&place| {
            let column = &columns.all[place];
            let is_numbering =
                vocabulary::is_index(column.heading) || column.whole_numbers().is_some();
            place == 0
                && columns.sheet.header.is_some()
                && vocabulary::is_row_number(column.heading)
                && is_numbering
                && column.content == Content::Numbers
                && !column.is_declared
        });
        free.retain(|&place| Some(place) != unit);
        Self {
            columns,
            chosen,
            free,
            time: Vec::new(),
            labels: Vec::new(),
            unit,
            row_numbers,
            warnings: Vec::new(),
        }
    }

    fn take(&mut self, columns: &[usize]) {
        let mut is_taken = vec![false; self.columns.all.len()];
        columns.iter().for_each(|&column| is_taken[column] = true);
        self.free.retain(|&column| !is_taken[column]);
    }

    pub fn free_where(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        self.columns.those(&self.free, test)
    }

    /// The columns that are time steps, if the times stand across the top.
    fn take_steps_in_header(&mut self) -> Option<Vec<usize>> {
        let may_hold_rates =
            |column: &Column| matches!(column.content, Content::Numbers | Content::Empty);
        let dated =
            self.free_where(|column| is_dated(column.heading) && column.content != Content::Times);
        let periods = self.free_where(|column| is_period(column.heading) && may_hold_rates(column));
        let has_labels = self
            .columns
            .all
            .iter()
            .any(|column| matches!(column.content, Content::Text | Content::Mixed));
        let has_time = self.columns.all.iter().any(|column| {
            column.content == Content::Times
                || time_columns::is_named_as_time(column) && column.content == Content::Numbers
        });
        let steps = match (&self.chosen.time, &self.chosen.name, &self.chosen.rate) {
            (Choice::Header, _, Choice::Columns(one)) => one.clone(),
            (Choice::Header, _, _) if dated.is_empty() => {
                let is_step = |column: &Column| {
                    may_hold_rates(column)
                        && !vocabulary::is_summary(column.heading)
                        && !vocabulary::is_heading(column.heading)
                };
                self.free_where(is_step)
            }
            (Choice::Header, _, _) => dated,
            (Choice::Open, Choice::Open | Choice::Columns(_), Choice::Open) => {
                if self.columns.all.iter().any(|column| column.is_declared) {
                    return None;
                } else if !dated.is_empty() && (!has_time || (has_labels && dated.len() > 1)) {
                    dated
                } else if periods.len() > 1 && has_labels && !has_time {
                    periods
                } else {
                    return None;
                }
            }
            _ => return None,
        };
        self.take(&steps);
        Some(steps)
    }

    fn take_time(&mut self, is_in_header: bool) -> Result<(), Diagnostic> {
        if is_in_header || self.chosen.time != Choice::Open {
            self.time = self.chosen.time.columns().to_vec();
            let mut others = time_columns::candidates(self.columns, &self.free);
            // In the corner of a table, `Date` may be the heading of the first row, and not of the names below it.
            others.retain(|&place| self.columns.all[place].content != Content::Text);
            self.take(&others);
        } else {
            let found = time_columns::find(self.columns, &self.free)?;
            self.take(&found.used);
            self.take(&found.others);
            let is_unannounced = |column: &Column| {
                column.content == Content::Numbers
                    && !column.heading.is_empty()
                    && !time_columns::is_named_as_time(column)
            };
            let unannounced = self
                .columns
                .those(&[found.used.as_slice(), &found.others].concat(), is_unannounced);
            self.warn(
                &unannounced,
                "it looks like Unix times; call it `Time`, or declare it with `files`",
            );
            let is_plain_number = |column: &Column| {
                column.content == Content::Numbers && !column.values().all(is_numeric_time)
            };
            let numbers = self.columns.those(&found.others, is_plain_number);
            self.warn(
                &numbers,
                "it has the name of a time; declare it with `files` if it is a file",
            );
            self.time = found.used;
        }
        self.row_numbers = self.row_numbers.filter(|place| self.free.contains(place));
        self.take(self.row_numbers.clone().as_slice());
        Ok(())
    }

    fn take_labels(&mut self, has_steps_in_header: bool) -> Result<(), Diagnostic> {
        let mut found = match self.chosen.name {
            Choice::None => Vec::new(),
            Choice::Header => self.free_where(|column| {
                column.content == Content::Text && !vocabulary::is_note(column.heading)
            }),
            _ => name_columns::Finder {
                columns: self.columns,
                time: &self.time,
                free: &self.free,
                are_rates_elsewhere: has_steps_in_header || self.chosen.rate != Choice::Open,
                are_names_chosen: self.chosen.name != Choice::Open,
            }
            .labels()?,
        };
        if has_steps_in_header && found.is_empty() && self.chosen.name == Choice::Open {
            found.extend(
                self.row_numbers.or(self.free.first().copied().filter(|&place| place == 0)),
            );
        }
        self.take(&found);
        self.labels = [self.chosen.name.columns(), &found].concat();
        Ok(())
    }

    pub fn warn(&mut self, skipped: &[usize], reason: &str) {
        let sheet = self.columns.sheet;
        if let Some(&first) = skipped.first() {
            let message = format!(
                "skipped {}",
                listed(sheet.fields(skipped).iter().map(ToString::to_string))
            );
            let warning = Diagnostic::warning("srr::skipped_series", message).help(reason);
            self.warnings.push(warning.at(
                sheet.source,
                sheet.headings[first].span.clone(),
                "not read as rates",
            ));
        }
    }

    fn warn_of_free_columns(&mut self, rates: &Rates) {
        match rates {
            _ if self.chosen.rate != Choice::Open => {}
            Rates::PerSeries(_) | Rates::PerStep(_) => {
                let totals = self.free_where(|column| column.is_summary);
                self.warn(
                    &totals,
                    "it looks computed from the other columns; declare it with `files` if it is a file",
                );
                self.take(&totals);
                let text = self.free_where(|column| column.content != Content::Numbers);
                self.warn(&text, "it holds text, not rates");
                let numbers = self.free_where(|column| column.content == Content::Numbers);
                self.warn(&numbers, "its heading is no time step");
            }
            Rates::Column(place) => {
                // Beside `Requests/s`, the other measures need no remark beyond that of the report.
                let is_sure = self.columns.all[*place].hint == RateHint::Rate;
                let numbers = self.free_where(|column| {
                    column.content == Content::Numbers && !column.is_other_measure() && !is_sure
                });
                self.warn(
                    &numbers,
                    "the table was read as one rate in each row; declare `files` if the columns are files",
                );
            }
            Rates::RowCount => {}
        }
    }

    fn finish(mut self, rates: Rates) -> Result<Shape, Diagnostic> {
        let (columns, sheet) = (self.columns, self.columns.sheet);
        let rate_columns = match &rates {
            Rates::PerSeries(places) | Rates::PerStep(places) => places.clone(),
            Rates::Column(place) => vec![*place],
            Rates::RowCount => Vec::new(),
        };
        self.take(&rate_columns);
        self.warn_of_free_columns(&rates);
        if matches!(rates, Rates::PerSeries(_)) && self.time.is_empty() {
            self.time.extend(self.row_numbers);
        }
        if matches!(rates, Rates::Column(_))
            && self.chosen.time == Choice::Open
            && self.is_time_an_attribute()
        {
            return Err(refusals::time_or_attribute(columns, &self.time));
        }
        let origin = |places: &[usize], otherwise| {
            if places.is_empty() { otherwise } else { Origin::Columns(sheet.fields(places)) }
        };
        let (time, name) =
            (|otherwise| origin(&self.time, otherwise), origin(&self.labels, Origin::Absent));
        let (time, name, rate) = match &rates {
            Rates::PerSeries(_) if sheet.header.is_none() => {
                (time(Origin::Order), Origin::Order, Origin::Cells)
            }
            Rates::PerSeries(_) => (time(Origin::Order), Origin::Header, Origin::Cells),
            Rates::PerStep(_) => (Origin::Header, name, Origin::Cells),
            Rates::Column(_) => (time(Origin::Absent), name, origin(&rate_columns, Origin::Absent)),
            Rates::RowCount => (time(Origin::Absent), name, Origin::RowCount),
        };
        let rate = self.chosen.metric.clone().map_or(rate, Origin::Metric);
        let mut description = Description::new(&sheet.source.name, time, name, rate);
        description.left_out.rows = sheet.title_rows;
        self.free = (0..sheet.width())
            .filter(|&place| columns.all[place].content != Content::Empty)
            .collect();
        self.take(
            &[self.time.as_slice(), &self.labels, &rate_columns, self.unit.as_slice()].concat(),
        );
        description.left_out.columns = sheet.fields(&self.free);
        let chosen_labels = self.chosen.name.columns().len();
        let Self { time, labels, unit, warnings, .. } = self;
        Ok(Shape {
            time,
            labels,
            chosen_labels,
            rates,
            unit,
            metric: columns.metric_column(),
            description,
            warnings,
        })
    }

    /// In `page,created,views` each file has one row, and the date says nothing of when it is read.
    fn is_time_an_attribute(&self) -> bool {
        let columns = self.columns;
        !self.time.is_empty()
            && columns.sheet.header.is_some()
            && columns.those(&self.time, time_columns::is_named_as_time).is_empty()
            && columns.distinct(&self.labels) == columns.row_count
            && columns.distinct(&self.time) > 1
    }
}
