//! Recognises times, and words them as labels. Their order and spacing never matter.

use crate::text::excerpt;

/// Names that make a column the time wherever it stands.
const TIME_NAMES: [&str; 14] = [
    "time",
    "timestamp",
    "date",
    "datetime",
    "epoch",
    "zeit",
    "datum",
    "uhrzeit",
    "fecha",
    "hora",
    "heure",
    "horodatage",
    "时间",
    "время",
];
/// Names that could also be those of files.
const STEP_NAMES: [&str; 15] = [
    "",
    "#",
    "unnamed: 0",
    "t",
    "ts",
    "step",
    "period",
    "interval",
    "second",
    "minute",
    "hour",
    "day",
    "week",
    "month",
    "year",
];

/// Whether a column is called `Time`, `_time`, `Time (UTC)`, `timestamp_ms` or the like.
pub fn is_time_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let name = name.split(['(', '[']).next().unwrap_or_default();
    let mut words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let qualifies =
        |word| TIME_NAMES.contains(&word) || ["utc", "local", "ms", "s", "unix", "stamp"].contains(&word);
    words.next().is_some_and(|first| TIME_NAMES.contains(&first)) && words.all(qualifies)
}

/// Whether a name means the time when it heads the first column.
pub fn is_step_name(name: &str) -> bool {
    STEP_NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether a cell is written like a date or a time of day.
pub fn looks_like_time(text: &str) -> bool {
    let shape: String = text.chars().take(40).map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    let has_parts = |separator| {
        let parts: Vec<_> = shape.split([' ', 'T']).next().unwrap_or_default().split(separator).collect();
        let lengths: Vec<_> = parts.iter().map(|part| part.len()).collect();
        parts.iter().all(|part| part.bytes().all(|byte| byte == b'0'))
            && matches!(lengths[..], [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 2 | 4])
    };
    let has_clock = shape.split([' ', 'T']).any(|word| word.starts_with("0:00") || word.starts_with("00:00"));
    has_clock || ['-', '/', '.'].into_iter().any(has_parts)
}

/// The milliseconds of a Unix time from 2001 to 2286, given in seconds or in a thousandth part of them.
pub fn unix_milliseconds(text: &str) -> Option<u64> {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    if ![10, 13, 16, 19].contains(&whole.len())
        || !whole.bytes().chain(decimals.bytes()).all(|b| b.is_ascii_digit())
    {
        return None;
    }
    let digits = whole.bytes().chain(decimals.bytes()).chain([b'0'; 3]).take(13);
    Some(digits.fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
}

/// A time as it was written, or as a date in UTC if it is a Unix time.
pub fn label(text: &str) -> String {
    let Some(milliseconds) = unix_milliseconds(text) else {
        return excerpt(text).replace(char::is_control, " ");
    };
    let seconds = milliseconds / 1000;
    let (year, month, day) = civil_date(seconds / 86_400);
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    let part = if milliseconds % 1000 == 0 { String::new() } else { format!(".{:03}", milliseconds % 1000) };
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{part}")
}

/// The date some days after 1970-01-01.
fn civil_date(mut days: u64) -> (u64, usize, u64) {
    let leap_days = |year: u64| {
        u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)))
    };
    let mut year = 1970;
    while days >= 365 + leap_days(year) {
        days -= 365 + leap_days(year);
        year += 1;
    }
    let lengths = [31, 28 + leap_days(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let mut month = 0;
    while days >= lengths[month] {
        days -= lengths[month];
        month += 1;
    }
    (year, month + 1, days + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unix_times_become_dates() {
        assert_eq!(label("1709251199"), "2024-02-29 23:59:59");
        assert_eq!(label("1772388000000"), "2026-03-01 18:00:00");
        assert_eq!(label("1772388000.5"), "2026-03-01 18:00:00.500");
        assert_eq!(label("17"), "17");
    }

    #[test]
    fn times_are_told_from_numbers_and_names() {
        for time in [
            "2026-03-01",
            "1/31/2024",
            "31.01.2024 18:00",
            "9:30",
            "1 Mar 2026 18:00",
            "2026-03-01T18:00:00Z",
        ] {
            assert!(looks_like_time(time), "{time}");
        }
        for other in ["1.234.567", "150.5", "1e-05", "video", "10.0.0.1:9100", "cache1:9100"] {
            assert!(!looks_like_time(other), "{other}");
        }
        assert!(is_time_name("Time (UTC)") && is_time_name("_time") && !is_time_name("time_lapse"));
    }
}
