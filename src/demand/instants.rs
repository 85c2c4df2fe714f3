//! Reads a time as an instant, in whichever format it is written.
//!
//! Date libraries want the format first. Exports do not state theirs, so this goes by the tokens.

use super::rates::is_whole;
use super::times::is_weekday;
use super::vocabulary::last_word;

/// A length of time, or an instant counted from 1970, from midnight or from the start of a run.
pub type Nanoseconds = i128;

pub const SECOND: Nanoseconds = 1_000_000_000;
pub const MINUTE: Nanoseconds = 60 * SECOND;
pub const HOUR: Nanoseconds = 60 * MINUTE;
pub const DAY: Nanoseconds = 24 * HOUR;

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
/// The days from 0000-03-01 to 1970-01-01.
const DAYS_TO_1970: i64 = 719_468;

/// How much of a time a text gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    DateAndClock,
    /// The same, but its day and month could be the other way round.
    DoubtfulDateAndClock,
    Date,
    Clock,
    /// A plain number.
    Elapsed,
}

/// A time that was understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instant {
    pub time: Nanoseconds,
    pub form: Form,
}

/// What one time cannot show about the times of its column.
#[derive(Clone, Copy, Debug)]
pub struct TimeFormat {
    /// The unit of a plain number.
    unit: Nanoseconds,
    /// Whether `01/02/2026` is in February, if some date shows it.
    is_day_first: Option<bool>,
}

impl Default for TimeFormat {
    fn default() -> Self {
        Self { unit: SECOND, is_day_first: None }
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
        let mut orders =
            times.map_while(|time| Tokens::of(time.as_ref()).filter(Tokens::has_year_last));
        Self { unit, is_day_first: orders.find_map(|tokens| tokens.shows_day_first()) }
    }

    pub fn read(&self, text: &str) -> Option<Instant> {
        if let Some(time) = unix_time(text) {
            return Some(Instant { time, form: Form::DateAndClock });
        }
        let (whole, decimals) = split_decimals(text);
        if !is_whole(whole) || !is_whole(decimals) {
            return Tokens::of(text)?.instant(self.is_day_first);
        }
        if let Some(instant) = compact_date(text) {
            return Some(instant);
        }
        // A longer number counts from an epoch and in a unit that nothing here tells.
        let is_plausible =
            whole.len() <= 18 && whole.parse::<i128>().ok()? * self.unit < 1_000_000_000 * SECOND;
        is_plausible
            .then(|| Instant { time: scaled(whole, decimals, self.unit), form: Form::Elapsed })
    }
}

fn split_decimals(text: &str) -> (&str, &str) {
    text.split_once(['.', ',']).unwrap_or((text, "0"))
}

/// A decimal number of at most 19 whole digits, times `unit`.
fn scaled(whole: &str, decimals: &str, unit: Nanoseconds) -> Nanoseconds {
    let value = |digits: &[u8]| {
        digits.iter().fold(0_u64, |value, digit| value * 10 + u64::from(digit - b'0'))
    };
    let decimals = &decimals.as_bytes()[..decimals.len().min(9)];
    let billionths = value(decimals) * 10_u64.pow(9 - decimals.len() as u32);
    let part = if unit == SECOND {
        billionths.into()
    } else {
        Nanoseconds::from(billionths) * unit / SECOND
    };
    Nanoseconds::from(value(whole.as_bytes())) * unit + part
}

/// A Unix time from 2001 to 2286, given in seconds or in a thousandth part of them.
pub fn unix_time(text: &str) -> Option<Nanoseconds> {
    let (whole, decimals) = split_decimals(text);
    let unit = match whole.len() {
        10 => SECOND,
        13 => 1_000_000,
        16 => 1000,
        18 => return windows_file_time(text),
        19 => 1,
        _ => return None,
    };
    (is_whole(whole) && is_whole(decimals)).then(|| scaled(whole, decimals, unit))
}

/// Windows counts tenths of a microsecond from 1601, and so do block traces taken there.
fn windows_file_time(text: &str) -> Option<Nanoseconds> {
    const SECONDS_FROM_1601_TO_1970: Nanoseconds = 11_644_473_600;
    let time = text.parse::<Nanoseconds>().ok()? * 100 - SECONDS_FROM_1601_TO_1970 * SECOND;
    (1_000_000_000 * SECOND..2_500_000_000 * SECOND).contains(&time).then_some(time)
}

/// `20260301`, `202603011800` or `20260301180000`.
pub fn compact_date(text: &str) -> Option<Instant> {
    if ![8, 12, 14].contains(&text.len()) || !text.starts_with("20") || !is_whole(text) {
        return None;
    }
    let pair =
        |start: usize| text.get(start..start + 2).and_then(|pair| pair.parse().ok()).unwrap_or(0);
    let time = midnight(2000 + pair(2), pair(4), pair(6))? + clock(pair(8), pair(10), pair(12))?;
    Some(Instant { time, form: if text.len() == 8 { Form::Date } else { Form::DateAndClock } })
}

/// Whether a text is a whole date, with or without a time of day.
pub fn is_date(text: &str) -> bool {
    Tokens::of(text)
        .and_then(|tokens| tokens.instant(None))
        .is_some_and(|at| at.form != Form::Clock)
}

/// The number of a month with an English name, in full or in three letters.
pub fn month_of(word: &str) -> Option<i64> {
    let is_named =
        |month: &&str| word.eq_ignore_ascii_case(month) || word.eq_ignore_ascii_case(&month[..3]);
    MONTHS.iter().position(is_named).map(|place| place as i64 + 1)
}

/// The pieces of a written date and time.
#[derive(Default)]
struct Tokens {
    /// The numbers of the date, in the order written.
    numbers: [i64; 3],
    number_count: usize,
    starts_with_year: bool,
    is_dotted: bool,
    month: Option<i64>,
    clock: Option<Nanoseconds>,
    /// How far the zone is ahead of UTC.
    offset: Nanoseconds,
}

impl Tokens {
    fn of(text: &str) -> Option<Self> {
        let mut tokens = Self::default();
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            rest = if first.is_ascii_digit() {
                tokens.take_number(rest)?
            } else if first.is_alphabetic() {
                tokens.take_word(rest)?
            } else if matches!(first, '+' | '-') && tokens.clock.is_some() {
                tokens.take_offset(rest)?
            } else if first.is_whitespace() || "-/.,:@[]()".contains(first) {
                tokens.is_dotted |= first == '.';
                &rest[first.len_utf8()..]
            } else {
                return None;
            };
        }
        Some(tokens)
    }

    fn take_number<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (digits, rest) = leading_digits(text);
        if digits.len() <= 2 && rest.starts_with(':') && self.clock.is_none() {
            return self.take_clock(digits, &rest[1..]);
        }
        if digits.len() > 4 {
            return None;
        }
        self.starts_with_year |= self.number_count == 0 && digits.len() == 4;
        *self.numbers.get_mut(self.number_count)? = digits.parse().ok()?;
        self.number_count += 1;
        Some(rest)
    }

    fn take_clock<'a>(&mut self, hour: &str, text: &'a str) -> Option<&'a str> {
        let (minute, rest) = leading_digits(text);
        let (second, rest) = rest.strip_prefix(':').map_or(("0", rest), leading_digits);
        let (decimals, rest) = rest.strip_prefix(['.', ',']).map_or(("", rest), leading_digits);
        let whole = clock(hour.parse().ok()?, minute.parse().ok()?, second.parse().ok()?)?;
        self.clock = Some(whole + scaled("0", decimals, SECOND));
        Some(rest)
    }

    fn take_offset<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (digits, rest) = leading_digits(&text[1..]);
        let (hours, (minutes, rest)) = match digits.len() {
            4 => (&digits[..2], (&digits[2..], rest)),
            _ => (digits, rest.strip_prefix(':').map_or(("0", rest), leading_digits)),
        };
        let length = clock(hours.parse().ok()?, minutes.parse().ok()?, 0)?;
        self.offset = if text.starts_with('-') { -length } else { length };
        Some(rest)
    }

    fn take_word<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
        let is_afternoon = word.eq_ignore_ascii_case("pm");
        // One file has one zone, so its name shifts all times alike.
        let is_zone =
            self.clock.is_some() && word.len() <= 5 && word.bytes().all(|b| b.is_ascii_uppercase());
        if word == "T" || word == "Z" {
            return Some(rest);
        } else if is_afternoon || word.eq_ignore_ascii_case("am") {
            self.clock = Some(self.clock? % (12 * HOUR) + if is_afternoon { 12 * HOUR } else { 0 });
        } else if let Some(month) = month_of(word) {
            self.month = Some(month);
        } else if !is_zone && !is_weekday(word) && word != "at" {
            return None;
        }
        Some(rest)
    }

    fn has_year_last(&self) -> bool {
        self.number_count == 3 && self.month.is_none() && !self.starts_with_year
    }

    fn shows_day_first(&self) -> Option<bool> {
        match self.numbers {
            _ if self.is_dotted => Some(true),
            [first, _, _] if first > 12 => Some(true),
            [_, second, _] if second > 12 => Some(false),
            _ => None,
        }
    }

    fn instant(&self, is_day_first: Option<bool>) -> Option<Instant> {
        let [first, second, third] = self.numbers;
        let is_day_first = self.shows_day_first().or(is_day_first);
        let (year, month, day) = match (self.number_count, self.month) {
            (0, None) => {
                return Some(Instant { time: self.clock? - self.offset, form: Form::Clock });
            }
            (2, Some(month)) if self.starts_with_year => (first, month, second),
            (2, Some(month)) => (second, month, first),
            // System logs leave the year out. A leap year admits every day.
            (1, Some(month)) if self.clock.is_some() => (2000, month, first),
            (3, None) if self.starts_with_year => (first, second, third),
            (3, None) if is_day_first == Some(true) => (third, second, first),
            (3, None) => (third, first, second),
            _ => return None,
        };
        let date = midnight(if year < 100 { 2000 + year } else { year }, month, day)?;
        let form = match self.clock {
            None => Form::Date,
            Some(_) if self.has_year_last() && is_day_first.is_none() => Form::DoubtfulDateAndClock,
            Some(_) => Form::DateAndClock,
        };
        Some(Instant { time: date + self.clock.unwrap_or(0) - self.offset, form })
    }
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn clock(hour: i64, minute: i64, second: i64) -> Option<Nanoseconds> {
    let is_valid = hour <= 24 && minute < 60 && second <= 60;
    is_valid.then(|| Nanoseconds::from(hour * 3600 + minute * 60 + second) * SECOND)
}

/// The days before a year that starts in March, which puts each leap day at the end of its year.
fn days_before_year(year: i64) -> i64 {
    365 * year + year / 4 - year / 100 + year / 400
}

/// The days of such a year before a month, where March is 0. Any five months in a row have 153 days.
fn days_before_month(month: i64) -> i64 {
    (153 * month + 2) / 5
}

fn midnight(year: i64, month: i64, day: i64) -> Option<Nanoseconds> {
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }
    let days =
        days_before_year(year - i64::from(month <= 2)) + days_before_month((month + 9) % 12) + day
            - 1;
    Some(Nanoseconds::from(days - DAYS_TO_1970) * DAY)
}

/// The year, month and day that is some days after 1970-01-01.
pub fn civil_date(days: i64) -> (i64, i64, i64) {
    let days = days + DAYS_TO_1970;
    let mut year = days / 365;
    while days_before_year(year) > days {
        year -= 1;
    }
    let in_year = days - days_before_year(year);
    let month = (0..12).rfind(|&month| days_before_month(month) <= in_year).unwrap_or(0);
    (year + i64::from(month >= 10), (month + 2) % 12 + 1, in_year - days_before_month(month) + 1)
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
        for other in ["528166372003061629", "soon", "2026-13-01", "25:00", ""] {
            assert_eq!(TimeFormat::default().read(other), None, "{other}");
        }
    }

    #[test]
    fn dates_survive_the_way_there_and_back() {
        for days in (0..60_000).step_by(7) {
            let (year, month, day) = civil_date(days);
            assert_eq!(midnight(year, month, day), Some(Nanoseconds::from(days) * DAY));
        }
    }
}
