//! Reads a time as an instant, in whichever format it is written.
//!
//! Date libraries want the format first. Exports do not state theirs, so this goes by the tokens.

mod calendar;
mod instant;
mod numeric;
mod tokens;

use super::rates::is_whole;
use super::vocabulary::last_word;
use numeric::{scaled, split_decimals};
use tokens::{DateOrder, Tokens};

pub use calendar::{Date, is_weekday, month_of};
pub use instant::{DAY, Form, HOUR, Instant, MINUTE, Nanoseconds, SECOND};
pub use numeric::{compact_date, unix_time};
pub use tokens::is_date;

/// What one time cannot show about the times of its column.
#[derive(Clone, Copy, Debug)]
pub struct TimeFormat {
    /// The unit of a plain number.
    unit: Nanoseconds,
    /// Whether `01/02/2026` is in February, if some date shows it.
    date_order: Option<DateOrder>,
}

impl Default for TimeFormat {
    fn default() -> Self {
        Self { unit: SECOND, date_order: None }
    }
}

impl TimeFormat {
    /// The format that a heading and some of its times show.
    pub fn of<T: AsRef<str>>(heading: &str, times: impl Iterator<Item = T>) -> Self {
        let unit = match last_word(heading).as_str() {
            "ns" => 1,
            "us" | "µs" => 1000,
            "ms" => SECOND / 1000,
            "minute" | "min" => MINUTE,
            "hour" | "h" => HOUR,
            "day" => DAY,
            "week" => 7 * DAY,
            _ => SECOND,
        };
        let mut date_order = None;
        for time in times {
            let Some(tokens) = Tokens::of(time.as_ref()) else { break };
            if !tokens.has_year_last() {
                break;
            }
            date_order = tokens.date_order();
            if date_order.is_some() {
                break;
            }
        }
        Self { unit, date_order }
    }

    pub fn read(&self, text: &str) -> Option<Instant> {
        if let Some(time) = unix_time(text) {
            return Some(Instant { time, form: Form::DateAndClock });
        }
        let (whole, decimals) = split_decimals(text);
        if !is_whole(whole) || !is_whole(decimals) {
            return Tokens::of(text)?.instant(self.date_order);
        }
        if let Some(instant) = compact_date(text) {
            return Some(instant);
        }
        // A longer number counts from an epoch and in a unit that nothing here tells.
        let is_plausible =
            whole.len() <= 18 && whole.parse::<i128>().ok()? * self.unit < 1_000_000_000 * SECOND;
        if !is_plausible {
            return None;
        }
        Some(Instant { time: scaled(whole, decimals, self.unit), form: Form::Elapsed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        let spellings = [
            "1773424805",
            "1773424805000",
            "1773424805000000000",
            "134178984050000000",
            "20260313180005",
            "2026-03-13 18:00:05",
            "2026-03-13T18:00:05.000Z",
            "2026-03-13T20:30:05+02:30",
            "2026/03/13 11:00:05 -0700 MST",
            "13.03.2026 18:00:05",
            "13/03/2026 18:00:05",
            "3/13/26 6:00:05 PM",
            "Mar 13, 2026 @ 18:00:05.000",
            "Fri, 13 Mar 2026 18:00:05 GMT",
            "[13/Mar/2026:18:00:05 +0000]",
        ];
        for text in spellings {
            let expected = Instant { time: 1_773_424_805 * SECOND, form: Form::DateAndClock };
            assert_eq!(TimeFormat::default().read(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn the_column_settles_the_order_of_a_date_and_the_unit_of_a_number() {
        let day_first = TimeFormat::of("Date", ["01/02/2026", "13/02/2026"].into_iter());
        assert_eq!(day_first.read("01/02/2026"), day_first.read("2026-02-01"));
        let unsettled = TimeFormat::default().read("01/02/2026 9:00").unwrap();
        assert_eq!(unsettled.form, Form::DoubtfulDateAndClock);
        let elapsed = TimeFormat::of("time_ms", std::iter::empty::<&str>()).read("1500.5").unwrap();
        assert_eq!(elapsed.time, 1_500_500_000);
        for other in ["528166372003061629", "soon", "2026-13-01", "2026-02-29", "25:00", ""] {
            assert_eq!(TimeFormat::default().read(other), None, "{other}");
        }
    }

    #[test]
    fn dates_survive_the_way_there_and_back() {
        for days in (0..60_000).step_by(7) {
            let date = Date::from_days(days);
            assert_eq!(date.midnight(), Some(Nanoseconds::from(days) * DAY));
        }
    }
}
