//! Decides where the rates of a table are, once its times and names are known.

use super::cells::is_one;
use super::chosen::Choice;
use super::columns::{Column, Columns, Content};
use super::shape::{Rates, Roles};
use super::{refusals, time_columns};
use crate::demand::vocabulary::{self, RateHint};
use crate::error::Diagnostic;

impl Roles<'_> {
    /// The free columns that would be series of a wide table. One with some numbers is never passed over.
    fn series_columns(&self) -> Vec<usize> {
        self.free_where(|column| {
            let is_remark = column.content == Content::Text
                || vocabulary::is_note(column.heading) && column.content != Content::Numbers;
            column.is_declared || !(is_remark || column.is_summary)
        })
    }

    pub(super) fn rates(&mut self) -> Result<Rates, Diagnostic> {
        let series = self.series_columns();
        let has_declared_heading =
            self.free.iter().any(|&place| self.columns.all[place].is_declared);
        match (&self.chosen.name, &self.chosen.rate) {
            (_, Choice::None) => self.count_rows(),
            (Choice::Header, Choice::Columns(one)) => Ok(Rates::PerSeries(one.clone())),
            (_, Choice::Columns(one)) if self.labels.is_empty() => {
                Ok(Rates::PerSeries(one.clone()))
            }
            (_, Choice::Columns(one)) => Ok(Rates::Column(one[0])),
            (Choice::Header, _) => Ok(Rates::PerSeries(series)),
            (Choice::None, _) if series.is_empty() && self.columns.query.choices.has_window() => {
                self.count_rows()
            }
            (Choice::None, _) => Ok(Rates::PerSeries(series)),
            (Choice::Open, _) if has_declared_heading => self.wide_beside_labels(series),
            _ if self.labels.is_empty() => {
                self.check_wide(&series).map(|()| Rates::PerSeries(series))
            }
            _ => self.rates_beside_labels(series),
        }
    }

    /// Refuses columns that are more likely to be measures of one thing than files.
    fn check_wide(&self, series: &[usize]) -> Result<(), Diagnostic> {
        let columns = self.columns;
        let count = |hint: RateHint| columns.those(series, |column| column.hint == hint).len();
        let (sure, likely) = (count(RateHint::OtherMeasure), count(RateHint::LikelyOtherMeasure));
        let (rates, values) = (count(RateHint::Rate), count(RateHint::Value));
        let are_measures = (sure > 0 && 4 * (sure + likely) >= series.len())
            || (likely > 1 && 2 * likely >= series.len())
            || (rates > 0 && rates < series.len())
            || (values > 0 && sure > 0)
            || (values > 0 && likely > 0 && values + likely + 1 != series.len())
            || (values == 1
                && series.len() == 2
                && self.time.is_empty()
                && self.row_numbers.is_none());
        let has_measure = sure + likely > 0;
        let has_nameless_rows = self.time.is_empty() && self.row_numbers.is_some();
        if series.is_empty() && !self.time.is_empty() {
            Err(refusals::request_log(columns, &[], series))
        } else if let Some(error) = refusals::only_unknown_units(columns, series) {
            Err(error)
        } else if (has_measure || columns.sheet.header.is_none())
            && time_columns::are_irregular(columns, &self.time, &[])
        {
            Err(refusals::request_log(columns, &[], series))
        } else if are_measures {
            Err(refusals::several_measures(columns, &self.time, &[], series))
        } else if has_nameless_rows
            && series.len() == 1
            && columns.all[series[0]].counts_requests()
            && columns.row_count > 1
        {
            Err(refusals::names_or_times(columns, 0))
        } else if series.len() > 1 && self.times_mostly_repeat() {
            Err(refusals::repeated_times(columns, &[], series))
        } else {
            Ok(())
        }
    }

    fn times_mostly_repeat(&self) -> bool {
        let is_blank =
            self.time.iter().all(|&place| self.columns.all[place].content == Content::Empty);
        !is_blank
            && 2 * self.columns.distinct(&self.time) <= self.columns.row_count
            && self.columns.row_count > 3
    }

    /// A wide table, in which the text is a remark on each time step.
    fn wide_beside_labels(&mut self, series: Vec<usize>) -> Result<Rates, Diagnostic> {
        let columns = self.columns;
        let parts_rows = !self.time.is_empty()
            && columns.distinct(&[self.time.as_slice(), &self.labels].concat())
                > columns.distinct(&self.time);
        if parts_rows && (self.times_mostly_repeat() || columns.distinct(&self.time) == 1) {
            return Err(refusals::repeated_times(columns, &self.labels, &series));
        }
        let labels = std::mem::take(&mut self.labels);
        if self.time.is_empty() && labels == [0] && vocabulary::is_index(columns.all[0].heading) {
            self.time = labels;
        } else {
            self.warn(&labels, "it holds text, not rates");
        }
        Ok(Rates::PerSeries(series))
    }

    fn rates_beside_labels(&mut self, series: Vec<usize>) -> Result<Rates, Diagnostic> {
        let columns = self.columns;
        let mut numbers = columns.those(&series, |column| column.content != Content::Empty);
        if numbers.is_empty() {
            numbers = self.free_where(|column| {
                column.content == Content::Numbers || column.counts_requests()
            });
        }
        // Beside `Mean` and `Max`, a column such as `Last` is one more statistic.
        let statistics = self.free_where(|column| {
            column.content == Content::Numbers && vocabulary::is_summary(column.heading)
        });
        if matches!(numbers[..], [only] if !columns.all[only].counts_requests()) {
            numbers.extend(statistics.iter().filter(|place| !series.contains(place)));
        }
        let best = best_rate_column(columns, &numbers);
        let is_open = self.chosen.name == Choice::Open;
        let has_name_heading =
            self.labels.iter().any(|&place| vocabulary::is_name(columns.all[place].heading));
        let has_hints = numbers.iter().any(|&place| columns.all[place].hint != RateHint::Nothing);
        if columns.query.choices.has_window() && self.chosen.metric.is_none() {
            return match numbers.iter().find(|&&place| columns.all[place].hint >= RateHint::Value) {
                Some(&place) => Err(refusals::rates_or_requests(columns, best.unwrap_or(place))),
                None if is_open && numbers.len() > 1 && !has_hints && !has_name_heading => {
                    self.wide_beside_labels(series)
                }
                None => self.count_rows(),
            };
        }
        if columns.query.choices.has_window()
            && best.is_some_and(|place| self.are_single_requests(place))
        {
            return self.count_rows();
        }
        let are_scenarios =
            self.labels.iter().all(|&place| vocabulary::is_scenario(columns.all[place].heading));
        let is_log = || {
            !self.time.is_empty() && time_columns::are_irregular(columns, &self.time, &self.labels)
        };
        let are_statistics =
            self.time.is_empty() && !are_scenarios && 2 * statistics.len() >= numbers.len();
        match best {
            Some(_) if is_open && are_scenarios && self.time.is_empty() && !has_hints => {
                self.wide_beside_labels(series)
            }
            Some(place) if columns.all[place].counts_requests() || !is_log() => {
                Ok(Rates::Column(place))
            }
            _ if is_log()
                || (!self.time.is_empty()
                    && numbers.iter().all(|&place| columns.all[place].is_other_measure())) =>
            {
                Err(refusals::request_log(columns, &self.labels, &numbers))
            }
            _ if numbers.is_empty() => Err(refusals::no_numbers(columns)),
            _ if is_open && !are_statistics && self.are_labels_remarks(&numbers) => {
                self.check_wide(&series)?;
                self.wide_beside_labels(series)
            }
            _ => Err(refusals::several_measures(columns, &self.time, &self.labels, &numbers)),
        }
    }

    /// Whether the chosen metric has a row with the value 1 for each request, as k6 writes it.
    fn are_single_requests(&self, values: usize) -> bool {
        let columns = self.columns;
        let (Some(metric), Some(names)) = (&self.chosen.metric, columns.metric_column()) else {
            return false;
        };
        let rows = (0..columns.row_count).filter(|&row| columns.all[names].cells[row] == metric);
        let mut values = rows.map(|row| columns.all[values].cells[row]).peekable();
        values.peek().is_some() && values.all(is_one)
    }

    /// Whether the labels describe time steps, and name no files.
    fn are_labels_remarks(&self, numbers: &[usize]) -> bool {
        let columns = self.columns;
        let has_name_heading =
            self.labels.iter().any(|&place| vocabulary::is_name(columns.all[place].heading));
        let is_plain = |column: &Column| {
            column.hint == RateHint::Nothing || vocabulary::rate_unit(column.heading).is_some()
        };
        let has_hints = columns.those(numbers, is_plain).len() < numbers.len();
        if self.time.is_empty() {
            let are_scenarios = self
                .labels
                .iter()
                .all(|&place| vocabulary::is_scenario(columns.all[place].heading));
            return are_scenarios
                || (!has_name_heading && !has_hints && columns.sheet.header.is_some());
        }
        // With no header, only the declared files can show that each column of numbers is a file.
        if columns.sheet.header.is_none() {
            return columns.query.selection.files().len() == numbers.len();
        }
        let is_constant = columns.distinct(&self.labels) == 1;
        let has_row_per_time = columns.distinct(&self.time) == columns.row_count;
        let are_ids = self.labels.iter().any(|&place| columns.all[place].content != Content::Text);
        let is_telling = has_name_heading && (has_hints || are_ids || !is_constant);
        !is_telling && (is_constant || has_row_per_time || !has_hints)
    }

    fn count_rows(&mut self) -> Result<Rates, Diagnostic> {
        let columns = self.columns;
        if self.time.is_empty() {
            return Err(refusals::no_time(columns));
        }
        let metric_column = columns.metric_column();
        if self.chosen.metric.is_some() {
            self.labels.retain(|&place| Some(place) != metric_column);
        }
        match &self.chosen.name {
            Choice::Columns(chosen) => self.labels = chosen.clone(),
            Choice::None => self.labels.clear(),
            _ if self.labels.len() == 1 => {}
            _ => return Err(refusals::request_log(columns, &self.labels, &self.series_columns())),
        }
        let mixes_metrics =
            |place: &usize| !self.labels.contains(place) && columns.distinct(&[*place]) > 1;
        if let Some(place) =
            metric_column.filter(mixes_metrics).filter(|_| self.chosen.metric.is_none())
        {
            return Err(refusals::several_metrics(columns, place));
        }
        if self.chosen.rate == Choice::Open && self.chosen.metric.is_none() {
            let counts = self.free_where(|column| {
                column.content == Content::Numbers && column.counts_requests()
            });
            self.warn(
                &counts,
                "each row was counted as one request; choose this column with `rate` if it holds rates",
            );
        }
        Ok(Rates::RowCount)
    }
}

/// The column of rates in a long table, if one stands out.
fn best_rate_column(columns: &Columns, numbers: &[usize]) -> Option<usize> {
    let best_hint = numbers.iter().map(|&place| columns.all[place].hint).max()?;
    let best = columns.those(numbers, |column| column.hint == best_hint);
    let others = numbers.len() - columns.those(numbers, |column| column.is_other_measure()).len();
    let stands_out = match best_hint {
        RateHint::Rate | RateHint::Value => best.len() == 1,
        RateHint::Count => others == 1,
        RateHint::Nothing => numbers.len() == 1,
        RateHint::LikelyOtherMeasure | RateHint::OtherMeasure => false,
    };
    stands_out.then_some(best[0])
}
