//! Instants and lengths of time.

/// A length of time, or an instant counted from 1970, from midnight or from the start of a run.
pub type Nanoseconds = i128;

pub const SECOND: Nanoseconds = 1_000_000_000;
pub const MINUTE: Nanoseconds = 60 * SECOND;
pub const HOUR: Nanoseconds = 60 * MINUTE;
pub const DAY: Nanoseconds = 24 * HOUR;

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
