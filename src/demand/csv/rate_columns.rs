//! Decides where the rates of a table are, once its times and names are known.

use super::cells::is_one;
use super::chosen::Choice;
use super::column::{Column, Content};
use super::columns::Columns;
use super::roles::Roles;
use super::shape::Rates;
use super::{refusals, time_columns};
use crate::demand::vocabulary::{self, RateHint};
use crate::error::Diagnostic;

impl Roles<'_> {
    /// The free columns that would be series of a wide table.
    fn series_columns(&self) -> Vec<usize> {
        self.free_where(may_be_series)
    }

    pub fn find_rates(&mut self) -> Result<Rates, Diagnostic> {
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
                self.check_wide(&series)?;
                Ok(Rates::PerSeries(series))
            }
            _ => self.rates_beside_labels(series),
        }
    }

    /// Refuses columns that are more likely to be measures of one thing than files.
    fn check_wide(&self, series: &[usize]) -> Result<(), Diagnostic> {
        let columns = self.columns;
        let has_measure = series.iter().any(|&place| columns.all[place].is_other_measure());
        let has_nameless_rows = self.time.is_empty() && self.row_numbers.is_some();
        if series.is_empty() && !self.time.is_empty() {
            Err(refusals::request_log(columns, &[], series))
        } else if let Some(error) = refusals::only_unknown_units(columns, series) {
            Err(error)
        } else if (has_measure || columns.sheet.header.is_none())
            && time_columns::are_irregular(columns, &self.time, &[])
        {
            Err(refusals::request_log(columns, &[], series))
        } else if self.are_measures(series) {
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

    /// Whether the headings speak of several measures, such as a rate and a latency.
    fn are_measures(&self, series: &[usize]) -> bool {
        let count = |hint: RateHint| self.columns.those(series, |column| column.hint == hint).len();
        let sure = count(RateHint::OtherMeasure);
        let likely = count(RateHint::LikelyOtherMeasure);
        let rates = count(RateHint::Rate);
        let values = count(RateHint::Value);
        let has_steps = !self.time.is_empty() || self.row_numbers.is_some();
        (sure > 0 && 4 * (sure + likely) >= series.len())
            || (likely > 1 && 2 * likely >= series.len())
            || (rates > 0 && rates < series.len())
            || (values > 0 && sure > 0)
            || (values > 0 && likely > 0 && values + likely + 1 != series.len())
            || (values == 1 && series.len() == 2 && !has_steps)
    }

    fn has_name_heading(&self) -> bool {
        self.labels.iter().any(|&place| vocabulary::is_name(self.columns.all[place].heading))
    }

    fn are_labels_scenarios(&self) -> bool {
        self.labels.iter().all(|&place| vocabulary::is_scenario(self.columns.all[place].heading))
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

    /// The columns that may hold the rates of a long table.
    fn rate_candidates(&self, series: &[usize], statistics: &[usize]) -> Vec<usize> {
        let columns = self.columns;
        let mut numbers = columns.those(series, |column| column.content != Content::Empty);
        if numbers.is_empty() {
            numbers = self.free_where(|column| {
                column.content == Content::Numbers || column.counts_requests()
            });
        }
        // Beside `Mean` and `Max`, a column such as `Last` is one more statistic.
        if matches!(numbers[..], [only] if !columns.all[only].counts_requests()) {
            numbers.extend(statistics.iter().filter(|place| !series.contains(place)));
        }
        numbers
    }

    fn rates_beside_labels(&mut self, series: Vec<usize>) -> Result<Rates, Diagnostic> {
        let columns = self.columns;
        let statistics = self.free_where(|column| {
            column.content == Content::Numbers && vocabulary::is_summary(column.heading)
        });
        let numbers = self.rate_candidates(&series, &statistics);
        let best = best_rate_column(columns, &numbers);
        let is_open = self.chosen.name == Choice::Open;
        let has_hints = numbers.iter().any(|&place| columns.all[place].hint != RateHint::Nothing);
        let has_window = columns.query.choices.has_window();
        if has_window && self.chosen.metric.is_none() {
            let rates = numbers.iter().find(|&&place| columns.all[place].hint >= RateHint::Value);
            if let Some(&place) = rates {
                return Err(refusals::rates_or_requests(columns, best.unwrap_or(place)));
            }
            if is_open && numbers.len() > 1 && !has_hints && !self.has_name_heading() {
                return self.wide_beside_labels(series);
            }
            return self.count_rows();
        }
        if has_window && best.is_some_and(|place| self.are_single_requests(place)) {
            return self.count_rows();
        }

        let has_time = !self.time.is_empty();
        let are_scenarios = self.are_labels_scenarios();
        if let Some(place) = best {
            if is_open && are_scenarios && !has_time && !has_hints {
                return self.wide_beside_labels(series);
            }
            if columns.all[place].counts_requests() || !self.is_timed_like_log() {
                return Ok(Rates::Column(place));
            }
        }
        let are_other_measures = numbers.iter().all(|&place| columns.all[place].is_other_measure());
        if self.is_timed_like_log() || (has_time && are_other_measures) {
            return Err(refusals::request_log(columns, &self.labels, &numbers));
        }
        if numbers.is_empty() {
            return Err(refusals::no_numbers(columns));
        }
        let are_statistics = !has_time && !are_scenarios && 2 * statistics.len() >= numbers.len();
        if is_open && !are_statistics && self.are_labels_remarks(&numbers) {
            self.check_wide(&series)?;
            return self.wide_beside_labels(series);
        }
        Err(refusals::several_measures(columns, &self.time, &self.labels, &numbers))
    }

    fn is_timed_like_log(&self) -> bool {
        time_columns::are_irregular(self.columns, &self.time, &self.labels)
    }

    /// Whether the chosen metric has a row with the value 1 for each request, as k6 writes it.
    fn are_single_requests(&self, values: usize) -> bool {
        let columns = self.columns;
        let Some(metric) = &self.chosen.metric else { return false };
        let Some(names) = columns.metric_column() else { return false };
        let rows = (0..columns.row_count).filter(|&row| columns.all[names].cells[row] == metric);
        let mut values = rows.map(|row| columns.all[values].cells[row]).peekable();
        values.peek().is_some() && values.all(is_one)
    }

    /// Whether the labels describe time steps, and name no files.
    fn are_labels_remarks(&self, numbers: &[usize]) -> bool {
        let columns = self.columns;
        let has_name_heading = self.has_name_heading();
        let has_hints = numbers.iter().any(|&place| {
            let column = &columns.all[place];
            column.hint != RateHint::Nothing && vocabulary::rate_unit(column.heading).is_none()
        });
        if self.time.is_empty() {
            return self.are_labels_scenarios()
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
        if self.chosen.metric.is_none()
            && let Some(place) = metric_column
            && !self.labels.contains(&place)
            && columns.distinct(&[place]) > 1
        {
            return Err(refusals::several_metrics(columns, place));
        }
        if self.chosen.rate == Choice::Open && self.chosen.metric.is_none() {
            let counts = self.free_where(|column| {
                column.content == Content::Numbers && column.counts_requests()
            });
            self.warn(
                &counts,
                "each row was counted as one request; \
                 choose this column with `rate` if it holds rates",
            );
        }
        Ok(Rates::RowCount)
    }
}

/// A column with some numbers is never passed over as a remark.
fn may_be_series(column: &Column) -> bool {
    let is_remark = column.content == Content::Text
        || (vocabulary::is_note(column.heading) && column.content != Content::Numbers);
    column.is_declared || !(is_remark || column.is_summary)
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
