//! What the routing program maximises, in floats and in fractions alike.

use dashu_int::UBig;

use crate::number::{Fraction, ratio};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// The requests served, up to the demand.
    Serve,
    /// The same, less a charge of `2^-charge_bits` for each read.
    ServeWithFewReads { charge_bits: u32 },
    /// The multiple of the demand that is served. The first column is that multiple.
    Scale,
}

/// What the column of a recovery set holds, apart from its reads.
pub(super) struct ColumnTerms<T> {
    pub gain_per_request: T,
    pub charge_per_read: T,
    /// The entry in the row of its file.
    pub file_entry: T,
}

impl Goal {
    pub fn float_terms(self) -> ColumnTerms<f64> {
        let charge_per_read = match self {
            Self::ServeWithFewReads { charge_bits } => 0.5_f64.powi(charge_bits as i32),
            Self::Serve | Self::Scale => 0.0,
        };
        if self == Self::Scale {
            ColumnTerms { gain_per_request: 0.0, charge_per_read, file_entry: -1.0 }
        } else {
            ColumnTerms { gain_per_request: 1.0, charge_per_read, file_entry: 1.0 }
        }
    }

    pub fn exact_terms(self) -> ColumnTerms<Fraction> {
        let charge_per_read = match self {
            Self::ServeWithFewReads { charge_bits } => ratio(1, UBig::ONE << charge_bits as usize),
            Self::Serve | Self::Scale => Fraction::ZERO,
        };
        if self == Self::Scale {
            ColumnTerms {
                gain_per_request: Fraction::ZERO,
                charge_per_read,
                file_entry: Fraction::NEG_ONE,
            }
        } else {
            ColumnTerms {
                gain_per_request: Fraction::ONE,
                charge_per_read,
                file_entry: Fraction::ONE,
            }
        }
    }
}
