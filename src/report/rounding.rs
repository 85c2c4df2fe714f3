//! Numbers that are rounded to the safe side: a load up, and a bound down.

use dashu_int::UBig;

use super::numbers::rate;
use crate::number::{Fraction, decimal_below};

/// Which way a number may err.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Up,
    Down,
}

impl Rounding {
    /// The exact value if it is easy to read, or else at least four digits of it.
    pub fn number(self, value: &Fraction) -> String {
        let text = rate(value);
        if text.starts_with('≈') { format!("≈{}", self.decimal(value, 1000)) } else { text }
    }

    /// About three digits, for a label with little room.
    pub fn label(self, value: &Fraction) -> String {
        self.decimal(value, 100)
    }

    /// A share to a tenth of a percent, and finer below 10%.
    pub fn percent(self, share: &Fraction) -> String {
        format!("{}%", self.label(&(share * Fraction::from(100_u8))))
    }

    /// Takes decimal places until the digits, read as a whole number, reach `least_digits`.
    fn decimal(self, value: &Fraction, least_digits: u32) -> String {
        let scale = |places: usize| Fraction::from(UBig::from(10_u8).pow(places));
        let mut places = 1;
        while !value.is_zero() && value * scale(places) < Fraction::from(least_digits) {
            places += 1;
        }
        if self == Self::Down {
            return decimal_below(value, places);
        }
        decimal_below(&(Fraction::from((value * scale(places)).ceil()) / scale(places)), places)
    }
}
