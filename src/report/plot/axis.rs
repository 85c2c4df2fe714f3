//! Axes that end at a round number.

use crate::report::wording::shortened;

/// The rates of one file, from 0 up.
#[derive(Clone, Debug)]
pub struct Axis {
    pub file: String,
    /// Each tick's share of the axis, and its label.
    pub ticks: Vec<(f64, String)>,
    end: f64,
}

impl Axis {
    /// An axis with a little room beyond `largest`.
    pub fn reaching(file: &str, largest: f64) -> Self {
        let reach = if largest.is_normal() { largest * 1.03 } else { 1.0 };
        // Ticks lie `digit × 10^exponent` apart: the least round step of which six are enough.
        let exponent = (reach / 6.0).log10().floor() as i32;
        let steps = |digit: u32| (reach / (f64::from(digit) * 10f64.powi(exponent))).ceil() as u32;
        let digit = [1, 2, 5].into_iter().find(|&digit| steps(digit) <= 6).unwrap_or(10);
        let last = steps(digit).max(1);
        let ticks = (0..=last)
            .map(|step| (f64::from(step) / f64::from(last), label(step * digit, exponent)));
        let end = f64::from(last * digit) * 10f64.powi(exponent);
        Self { file: shortened(file, 28), ticks: ticks.collect(), end }
    }

    /// The characters in the longest tick label, which the name of the axis must clear.
    pub fn label_width(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0).min(5)
    }

    pub fn share(&self, rate: f64) -> f64 {
        (rate / self.end).clamp(0.0, 1.0)
    }
}

/// `digits × 10^exponent`, in few characters.
fn label(digits: u32, exponent: i32) -> String {
    match exponent {
        _ if digits == 0 => "0".to_owned(),
        -4..=2 => decimal(digits, exponent),
        3..=4 => decimal(digits, exponent - 3) + "k",
        5..=7 => decimal(digits, exponent - 6) + "M",
        8..=10 => decimal(digits, exponent - 9) + "G",
        _ => format!("{digits}e{exponent}"),
    }
}

fn decimal(digits: u32, exponent: i32) -> String {
    if exponent >= 0 {
        (f64::from(digits) * 10f64.powi(exponent)).to_string()
    } else {
        // A negative power of ten is not exact, so a product with it would print stray digits.
        (f64::from(digits) / 10f64.powi(-exponent)).to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(largest: f64) -> String {
        Axis::reaching("a", largest)
            .ticks
            .into_iter()
            .map(|(_, label)| label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels(5.0), "0 1 2 3 4 5 6");
        assert_eq!(labels(0.3), "0 0.1 0.2 0.3 0.4");
        assert_eq!(labels(1200.0), "0 500 1000 1500");
        assert_eq!(labels(1_000_001.0), "0 0.2M 0.4M 0.6M 0.8M 1M 1.2M");
        assert_eq!(labels(0.0), "0 0.2 0.4 0.6 0.8 1");
    }
}
