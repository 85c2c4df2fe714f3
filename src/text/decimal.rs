//! Decimal numbers, read exactly and kept within the limit on digits.

use std::sync::LazyLock;

use dashu_base::AbsOrd;
use dashu_int::UBig;

use crate::error::Diagnostic;
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::number::{Fraction, ratio};

/// Why a text is not a usable number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberFault {
    Malformed,
    TooManyDigits,
}

impl From<NumberFault> for Diagnostic {
    fn from(fault: NumberFault) -> Self {
        match fault {
            NumberFault::Malformed => Self::error("srr::bad_number", "this is not a number")
                .help("write numbers like 5, 2.5, 7/3, 1e3 or 1_000"),
            NumberFault::TooManyDigits => past_limit(limits::DIGITS, "digits in a number")
                .help("round the number, or measure rates in another unit"),
        }
    }
}

/// Reads a number with no sign, such as `2.5`, `1e-3` or `1_000`.
pub fn parse_decimal(text: &str) -> Result<Fraction, NumberFault> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let decimals = decimals.trim_end_matches('0');
    let digits = || whole.bytes().chain(decimals.bytes()).filter(|&byte| byte != b'_');
    let magnitude = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if !mantissa.bytes().any(|byte| byte.is_ascii_digit())
        || magnitude.is_empty()
        || !digits().chain(magnitude.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return Err(NumberFault::Malformed);
    }
    let exponent: i16 = exponent.parse().map_err(|_| NumberFault::TooManyDigits)?;
    let shift = i64::from(exponent) - decimals.bytes().filter(u8::is_ascii_digit).count() as i64;
    let length = digits().count();
    let places = shift.unsigned_abs() as usize;
    // Most numbers fit a `u64`, which is much faster than a big integer.
    if length + places < 19 {
        let value = digits().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
        let scale = 10u64.pow(places as u32);
        return Ok(if shift < 0 { ratio(value, scale) } else { Fraction::from(value * scale) });
    }
    if length.max(places) > 2 * limits::DIGITS {
        return Err(NumberFault::TooManyDigits);
    }
    let value = digits().fold(UBig::ZERO, |value, digit| value * 10u8 + (digit - b'0'));
    let scale = UBig::from(10u8).pow(places);
    check_digits(if shift < 0 { ratio(value, scale) } else { Fraction::from(value * scale) })
}

/// Passes on a value whose numerator and denominator are within the limit.
pub fn check_digits(value: Fraction) -> Result<Fraction, NumberFault> {
    static CEILING: LazyLock<UBig> = LazyLock::new(|| UBig::from(10u8).pow(limits::DIGITS));
    let fits = value.numerator().abs_cmp(&*CEILING).is_lt() && *value.denominator() < *CEILING;
    if fits { Ok(value) } else { Err(NumberFault::TooManyDigits) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        let cases = [
            ("2.50", "5/2"),
            (".5", "1/2"),
            (".0", "0"),
            ("1_000", "1000"),
            ("15E-1", "3/2"),
            ("1e+3", "1000"),
        ];
        for (text, value) in cases {
            assert_eq!(parse_decimal(text).unwrap().to_string(), value);
        }
        assert_eq!(parse_decimal("1e99").unwrap().to_string().len(), 100);
    }

    #[test]
    fn faults_are_told_apart() {
        for text in ["", ".", "e3", "1e", "1.2.3", "-1", "1e+-2", "0x10"] {
            assert_eq!(parse_decimal(text), Err(NumberFault::Malformed), "{text}");
        }
        for text in ["1e100", "1e-100", "1e999999999", &"9".repeat(101)] {
            assert_eq!(parse_decimal(text), Err(NumberFault::TooManyDigits), "{text}");
        }
    }
}
