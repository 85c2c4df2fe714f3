//! Numbers that are given outside the text of a spec.

use crate::error::Diagnostic;
use crate::number::Fraction;
use crate::text::{NumberFault, check_digits, excerpt, is_blank, is_minus, parse_decimal};

/// Reads a number from a flag: `5`, `-2.5`, `7/3`, `1e3` or `1_000`.
pub fn parse_number(text: &str) -> Result<Fraction, String> {
    let number = text.trim_matches(is_blank);
    let magnitude = number.strip_prefix(|sign| is_minus(sign) || sign == '+').unwrap_or(number);
    let (numerator, denominator) = magnitude.split_once('/').unwrap_or((magnitude, "1"));
    let explain = |fault| fault_message(fault, number);
    let numerator = parse_decimal(numerator.trim_matches(is_blank)).map_err(explain)?;
    let denominator = parse_decimal(denominator.trim_matches(is_blank)).map_err(explain)?;
    if denominator.is_zero() {
        return Err(format!("`{}` divides by zero", excerpt(number)));
    }
    let value = check_digits(numerator / denominator).map_err(explain)?;
    Ok(if number.starts_with(is_minus) { -value } else { value })
}

fn fault_message(fault: NumberFault, number: &str) -> String {
    match fault {
        NumberFault::Malformed => {
            format!("`{}` is not a number such as 5, 2.5, 7/3 or 1e3", excerpt(number))
        }
        NumberFault::TooManyDigits => Diagnostic::from(fault).message,
    }
}
