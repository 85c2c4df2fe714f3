//! Finds the columns that say which series a row belongs to, even where names are numbers.

use super::cells::{count_up, rise};
use super::columns::{Column, Columns, Content};
use super::refusals::names_or_rates;
use crate::demand::rates::written_unit;
use crate::demand::vocabulary::{self, RateHint};
use crate::error::Diagnostic;

/// What speaks for taking a column with numbers in it for names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Enough,
    Some,
    None,
}

pub struct Finder<'a> {
    pub columns: &'a Columns<'a>,
    pub time: &'a [usize],
    /// The columns that have no part yet.
    pub free: &'a [usize],
    /// Whether the rates are known to be elsewhere, so that no free column holds them.
    pub are_rates_elsewhere: bool,
    /// Whether the names were chosen, so that other labels only keep series apart.
    pub are_names_chosen: bool,
}

impl Finder<'_> {
    pub fn labels(&self) -> Result<Vec<usize>, Diagnostic> {
        let mut labels = Vec::new();
        for &place in self.free {
            let column = &self.columns.all[place];
            let evidence = match column.content {
                _ if column.is_declared || vocabulary::is_note(column.heading) => Evidence::None,
                Content::Empty | Content::Times => Evidence::None,
                Content::Text => Evidence::Enough,
                _ if !self.leaves_rates(place, &labels) => Evidence::None,
                Content::Mixed => self.for_mixed(place),
                Content::Numbers => self.for_numbers(place),
            };
            match evidence {
                Evidence::Enough => labels.push(place),
                Evidence::Some if !self.are_names_chosen => {
                    return Err(names_or_rates(self.columns, place));
                }
                Evidence::Some | Evidence::None => {}
            }
        }
        Ok(labels)
    }

    /// Whether some other column could hold the rates. An id needs none, as it may be that of a request.
    fn leaves_rates(&self, place: usize, labels: &[usize]) -> bool {
        let is_other = |other: &usize| *other != place && !labels.contains(other);
        let mut others = self.free.iter().copied().filter(is_other);
        self.are_rates_elsewhere
            || vocabulary::is_id(self.columns.all[place].heading)
            || self.columns.all[place].content == Content::Mixed
                && self.time.is_empty()
                && place == 0
                && self.free.len() > 1
            || others.any(|other| self.columns.all[other].content == Content::Numbers)
    }

    fn has_rate_heading_beside(&self, place: usize) -> bool {
        let mut others = self
            .free
            .iter()
            .filter(|&&other| other != place)
            .map(|&other| &self.columns.all[other]);
        self.are_rates_elsewhere
            || others.any(|other| other.content == Content::Numbers && other.counts_requests())
    }

    fn for_mixed(&self, place: usize) -> Evidence {
        let heading = self.columns.all[place].heading;
        let is_plain = heading.is_empty()
            || vocabulary::is_name(heading)
            || self.has_rate_heading_beside(place);
        if is_plain { Evidence::Enough } else { Evidence::Some }
    }

    fn for_numbers(&self, place: usize) -> Evidence {
        let column = &self.columns.all[place];
        if column.hint != RateHint::Nothing {
            return Evidence::None;
        }
        let has_name_heading = vocabulary::is_name(column.heading);
        let has_rate_heading = self.has_rate_heading_beside(place);
        if vocabulary::is_id(column.heading) || self.holds_declared_names(column) {
            return Evidence::Enough;
        }
        let Some(numbers) = column.whole_numbers() else {
            // `1984,2001,Cedar` and `1.2f` are names only under a heading that says so.
            let has_units = column.values().all(|text| written_unit(text).is_some());
            let is_first_of_two = self.columns.sheet.header.is_none()
                && self.free == [place, place + 1]
                && column.values().any(|text| text.starts_with(char::is_alphabetic));
            let is_name = (has_name_heading && has_rate_heading && (place == 0 || !has_units))
                || is_first_of_two;
            return if is_name { Evidence::Enough } else { Evidence::None };
        };
        if !self.time.is_empty() {
            return self.over_time(place, has_name_heading, has_rate_heading);
        }
        let is_first = self.free.first() == Some(&place);
        let are_distinct = numbers.len() > 1 && self.columns.distinct(&[place]) == numbers.len();
        let is_enumeration = is_first && count_up(&numbers) && numbers.len() > 2;
        match [has_name_heading, has_rate_heading, is_enumeration]
            .into_iter()
            .filter(|sign| *sign)
            .count()
        {
            2.. => Evidence::Enough,
            _ if (has_name_heading || has_rate_heading) && is_first && rise(&numbers) => {
                Evidence::Some
            }
            _ if has_rate_heading && is_first && self.free.len() == 2 && are_distinct => {
                Evidence::Some
            }
            _ => Evidence::None,
        }
    }

    fn holds_declared_names(&self, column: &Column) -> bool {
        let (matcher, files) =
            (self.columns.query.selection.matcher(), self.columns.query.selection.files());
        let mut is_found = vec![false; files.len()];
        for file in column.values().filter_map(|text| matcher.find(text)) {
            is_found[file] = true;
        }
        !files.is_empty()
            && !is_found.contains(&false)
            && !self.columns.all.iter().any(|other| other.is_declared)
    }

    /// Names come back at every time step, and tell the rows of one step apart. Rates do neither.
    fn over_time(&self, place: usize, has_name_heading: bool, has_rate_heading: bool) -> Evidence {
        let (columns, rows) = (self.columns, self.columns.row_count);
        let (times, names) = (columns.distinct(self.time), columns.distinct(&[place]));
        let pairs = columns.distinct(&[self.time, &[place]].concat());
        let (times_repeat, names_repeat) = (4 * times <= 3 * rows, 4 * names <= 3 * rows);
        let is_grid = times_repeat && names_repeat && pairs == rows;
        let is_first_of_two =
            self.free == [place, place + 1] || (self.are_rates_elsewhere && self.free == [place]);
        let is_enough = match (has_name_heading, has_rate_heading) {
            (true, true) => times < rows || names < rows || self.are_rates_elsewhere,
            (true, false) => times_repeat && (names_repeat || pairs == rows),
            (false, _) => is_grid && is_first_of_two,
        };
        if is_enough {
            Evidence::Enough
        } else if has_name_heading && has_rate_heading {
            Evidence::Some
        } else {
            Evidence::None
        }
    }
}
