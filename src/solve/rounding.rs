//! Exact weights from the floats that a linear program gives.

use crate::number::{Fraction, ratio, sum};

/// Small programs have solutions with denominators up to this.
const SIMPLE_DENOMINATORS: u64 = 5_000;
/// How far floats may be from such a fraction.
const TOLERANCE: f64 = 1e-8;
const DECIMAL_PARTS: u64 = 1_000_000_000;

/// The simple fractions that values from 0 to 1 stand for if there are such, and else nine
/// decimals.
pub fn exact_values(values: &[f64]) -> Vec<Fraction> {
    let values = values.iter().map(|value| value.clamp(0.0, 1.0));
    let decimal = |value: f64| ratio((value * DECIMAL_PARTS as f64).round() as u64, DECIMAL_PARTS);
    values
        .clone()
        .map(simple)
        .collect::<Option<_>>()
        .unwrap_or_else(|| values.map(decimal).collect())
}

/// The same for shares, which then add up to exactly 1. There must be at least one.
pub fn exact_shares(shares: &[f64]) -> Vec<Fraction> {
    let mut exact = exact_values(shares);
    let largest = (0..exact.len()).max_by_key(|&place| &exact[place]).unwrap_or(0);
    let missing = Fraction::ONE - sum(&exact);
    exact[largest] += missing;
    exact
}

/// The first convergent of the continued fraction that is close enough.
fn simple(value: f64) -> Option<Fraction> {
    let (mut before, mut last) = ((0_u64, 1_u64), (1_u64, 0_u64));
    let mut rest = value;
    loop {
        let whole = rest.min(SIMPLE_DENOMINATORS as f64 + 1.0) as u64;
        (before, last) = (last, (whole * last.0 + before.0, whole * last.1 + before.1));
        if last.1 > SIMPLE_DENOMINATORS {
            return None;
        }
        if (value - last.0 as f64 / last.1 as f64).abs() <= TOLERANCE {
            return Some(ratio(last.0, last.1));
        }
        rest = 1.0 / rest.fract();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_become_simple_fractions_or_decimals_that_add_up() {
        let thirds = exact_shares(&[1.0 / 3.0 + 1e-10, 0.0, 2.0 / 3.0]);
        assert_eq!(thirds, [ratio(1, 3_u8), Fraction::ZERO, ratio(2, 3_u8)]);
        let odd = exact_shares(&[0.100_003_7, 0.899_996_2]);
        assert_eq!(odd, [ratio(1_000_037, 10_000_000_u32), ratio(8_999_963, 10_000_000_u32)]);
    }
}
