//! Exact numbers, with no part of the arithmetic's own crate in the API.

use std::fmt;
use std::str::FromStr;

use crate::error::{Diagnostic, Error};
use crate::number::{Fraction, approximate};
use crate::spec::parse_number;

/// An exact fraction. It prints as `7` or `10/3`, and parses from those and from `2.5`.
///
/// ```
/// let plan = srr::compile("l1 + l2 <= 5", &srr::Options::default())?;
/// let nodes: srr::Number = plan.objective().value.parse()?;
/// assert!(nodes > "15/2".parse()?);
/// assert_eq!(nodes.to_string(), "8");
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub(super) Fraction);

impl Number {
    /// The nearest float.
    ///
    /// ```
    /// assert_eq!("3/4".parse::<srr::Number>()?.to_f64(), 0.75);
    /// # Ok::<(), srr::Error>(())
    /// ```
    pub fn to_f64(&self) -> f64 {
        approximate(&self.0)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.0)
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // An exact result may have more digits than a spec may write.
        if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'/')
            && text.split_once('/').is_none_or(|(_, below)| below.contains(|digit| digit != '0'))
            && let Ok(value) = text.parse()
        {
            return Ok(Self(value));
        }
        let value = parse_number(text).map_err(|fault| Diagnostic::error("srr::bad_number", fault));
        Ok(Self(value?))
    }
}
