//! Numbers as readers like them. A rounded one always says so.

use dashu_base::Abs;
use dashu_int::UBig;

use crate::number::{Fraction, approximate, decimal_below};

/// A count with its thousands marked, such as `1,500,002`.
pub fn count(value: impl ToString) -> String {
    let digits = value.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A count and its noun, such as `1 node` or `8 nodes`.
pub fn counted(value: impl ToString, noun: &str) -> String {
    let value = count(value);
    format!("{value} {noun}{}", if value == "1" { "" } else { "s" })
}

/// The value as a spec would state it: a decimal where a short one is exact, or else a fraction.
pub fn exact(value: &Fraction) -> String {
    const PLACES: usize = 12;
    let scaled = value.clone().abs() * Fraction::from(UBig::from(10u8).pow(PLACES));
    if value.is_int() || !scaled.is_int() {
        return value.to_string();
    }
    let sign = if *value < Fraction::ZERO { "-" } else { "" };
    format!("{sign}{}", decimal_below(&value.clone().abs(), PLACES))
}

/// The exact value if it is easy to read, or else a rounded one.
pub fn rate(value: &Fraction) -> String {
    let text = exact(value);
    let is_easy = match text.split_once('/') {
        Some((numerator, denominator)) => numerator.len().max(denominator.len()) <= 2,
        None => text.len() <= 15,
    };
    if is_easy { text } else { format!("≈{}", rounded(value)) }
}

/// A fraction beside its decimal, such as `5/6 ≈ 0.8333`.
pub fn with_decimal(value: &Fraction) -> String {
    let fraction = value.to_string();
    let decimal = exact(value);
    if fraction.len() > 24 {
        rate(value)
    } else if value.is_int() {
        fraction
    } else if decimal != fraction {
        format!("{fraction} = {decimal}")
    } else {
        format!("{fraction} ≈ {}", rounded(value))
    }
}

/// At least four significant digits.
fn rounded(value: &Fraction) -> String {
    let value = approximate(value);
    let magnitude = value.abs().log10().floor();
    if (-5.0..12.0).contains(&magnitude) {
        format!("{value:.*}", (3.0 - magnitude).max(1.0) as usize)
    } else {
        format!("{value:.3e}")
    }
}

/// A share to a tenth of a percent. It reads 0% or 100% only when it is exactly that.
pub fn percent(share: &Fraction) -> String {
    let text = format!("{:.1}", approximate(share) * 100.0);
    match text.trim_end_matches(".0") {
        "0" if !share.is_zero() => "<0.1%".to_owned(),
        "100" if *share < Fraction::ONE => ">99.9%".to_owned(),
        "100" if *share > Fraction::ONE => ">100%".to_owned(),
        short => format!("{short}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::ratio;

    #[test]
    fn exact_values_are_never_rounded() {
        assert_eq!(exact(&ratio(301, 2u8)), "150.5");
        assert_eq!(exact(&ratio(-1, 100_000_000u32)), "-0.00000001");
        assert_eq!(exact(&ratio(2500, 3u8)), "2500/3");
        assert_eq!(rate(&ratio(2500, 3u8)), "≈833.3");
        assert_eq!(rate(&ratio(10, 3u8)), "10/3");
        assert_eq!(with_decimal(&ratio(5, 6u8)), "5/6 ≈ 0.8333");
        assert_eq!(with_decimal(&ratio(19, 4u8)), "19/4 = 4.75");
        assert_eq!(counted(1_500_002, "node"), "1,500,002 nodes");
    }

    #[test]
    fn a_near_miss_never_reads_as_a_full_share() {
        assert_eq!(percent(&ratio(99_999, 100_000u32)), ">99.9%");
        assert_eq!(percent(&ratio(100_001, 100_000u32)), ">100%");
        assert_eq!(percent(&ratio(1, 100_000u32)), "<0.1%");
        assert_eq!(percent(&ratio(1, 10u8)), "10%");
        assert_eq!(percent(&Fraction::ONE), "100%");
    }
}
