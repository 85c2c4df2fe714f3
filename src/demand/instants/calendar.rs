//! The Gregorian calendar: the names of months and days, and dates as days since 1970.

use super::instant::{DAY, Nanoseconds, SECOND};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// The days from 0000-03-01 to 1970-01-01.
const DAYS_TO_1970: i64 = 719_468;

/// A day of the calendar. Months and days count from 1.
#[derive(Clone, Copy)]
pub struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

impl Date {
    /// The date that is some days after 1970-01-01.
    pub fn from_days(days: i64) -> Self {
        let days = days + DAYS_TO_1970;
        let mut year = days / 365;
        while days_before_year(year) > days {
            year -= 1;
        }
        let in_year = days - days_before_year(year);
        let month = (0..12).rfind(|&month| days_before_month(month) <= in_year).unwrap_or(0);
        Self {
            year: year + i64::from(month >= 10),
            month: (month + 2) % 12 + 1,
            day: in_year - days_before_month(month) + 1,
        }
    }

    /// The start of the day, unless its month or its day is out of range.
    pub fn midnight(self) -> Option<Nanoseconds> {
        let Self { year, month, day } = self;
        if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
            return None;
        }
        let year_from_march = year - i64::from(month <= 2);
        let month_from_march = (month + 9) % 12;
        let days =
            days_before_year(year_from_march) + days_before_month(month_from_march) + day - 1;
        // A day past the end of its month comes back as one of the next.
        if Self::from_days(days - DAYS_TO_1970).month != month {
            return None;
        }
        Some(Nanoseconds::from(days - DAYS_TO_1970) * DAY)
    }
}

/// The days before a year that starts in March, which puts each leap day at the end of its year.
fn days_before_year(year: i64) -> i64 {
    365 * year + year / 4 - year / 100 + year / 400
}

/// The days of such a year before a month, where March is 0.
///
/// Any five months in a row have 153 days.
fn days_before_month(month: i64) -> i64 {
    (153 * month + 2) / 5
}

/// The time since midnight that a clock shows.
pub fn time_of_day(hour: i64, minute: i64, second: i64) -> Option<Nanoseconds> {
    let is_valid = hour <= 24 && minute < 60 && second <= 60;
    is_valid.then(|| Nanoseconds::from(hour * 3600 + minute * 60 + second) * SECOND)
}

/// The number of a month with an English name, in full or in three letters.
pub fn month_of(word: &str) -> Option<i64> {
    let place = MONTHS.iter().position(|month| spells(word, month))?;
    Some(place as i64 + 1)
}

pub fn is_weekday(word: &str) -> bool {
    WEEKDAYS.iter().any(|day| spells(word, day))
}

/// Whether a word is a name, in full or in three letters.
fn spells(word: &str, name: &str) -> bool {
    word.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(&name[..3])
}
