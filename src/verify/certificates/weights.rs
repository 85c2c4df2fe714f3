//! Delsarte's bound, for codewords that each have a least weight of their own.
//!
//! By the MacWilliams identities, a Krawtchouk polynomial added over the weights of all codewords
//! counts words of the dual code, and so is not negative. With degree 1 it counts zero columns, of
//! which a design needs none.

use std::collections::BTreeMap;

use dashu_int::{IBig, UBig};

use super::too_large;
use crate::model::{Budget, Field, Workload, limits};
use crate::number::{Exact, whole_direction, words};
use crate::verify::fault::{Fault, charge, require};

/// For each least weight, how many codewords other than zero have it.
pub struct LeastWeights {
    pub field: &'static Field,
    pub counts: BTreeMap<u64, UBig>,
}

impl LeastWeights {
    /// By Lemma 4, for a workload whose T is tabulated.
    pub fn of_workload(workload: &Workload) -> Self {
        let mut counts: BTreeMap<u64, UBig> = BTreeMap::new();
        for set in 1..workload.t.len() {
            let words = UBig::from(workload.field.order() - 1).pow(set.count_ones() as usize);
            *counts.entry(workload.need(set)).or_default() += words;
        }
        Self { field: workload.field, counts }
    }

    /// A codeword is as heavy as the highest need of the files that it involves.
    pub fn of_needs(field: &'static Field, mut needs: Vec<u64>) -> Self {
        needs.sort_unstable();
        let mut counts: BTreeMap<u64, UBig> = BTreeMap::new();
        let mut words = UBig::from(field.order() - 1);
        for need in needs {
            *counts.entry(need).or_default() += &words;
            words *= field.order();
        }
        Self { field, counts }
    }
}

/// Checks that no code of this length has such weights.
pub fn replay(
    least: &LeastWeights,
    multipliers: &[Exact],
    length: u64,
    budget: &mut Budget,
) -> Result<(), Fault> {
    if length > limits::WEIGHED_LENGTH {
        return Err(too_large());
    }
    require!(multipliers.len() as u64 <= length, "the certificate has a degree above the length");
    require!(
        multipliers.iter().skip(1).all(|own| own.numerator() >= &IBig::ZERO),
        "only the multiplier of degree 1 may be negative"
    );
    let size: usize = multipliers.iter().map(|own| 1 + words(own)).sum();
    charge(budget, 10 * size * (size + length.pow(2) as usize), "digits in its certificate")?;
    let multipliers = whole_direction(&Exact::values(multipliers));
    let value = |weight: u64| -> IBig {
        let of_degrees = krawtchouk(least.field, length, weight).into_iter().skip(1);
        of_degrees.zip(&multipliers).map(|(own, multiplier)| own * multiplier).sum()
    };
    let values: Vec<IBig> = (0..=length).map(value).collect();
    let mut most = values[0].clone();
    for (&weight, count) in &least.counts {
        let Some(highest) = values.iter().skip(weight as usize).max() else { return Ok(()) };
        most += highest * count;
    }
    require!(most < IBig::ZERO, "the multipliers of the certificate rule nothing out");
    Ok(())
}

/// The Krawtchouk polynomials of each degree up to `length`, at one weight. They are the
/// coefficients of (1 + (q - 1) z)^(length - weight) (1 - z)^weight.
pub fn krawtchouk(field: &Field, length: u64, weight: u64) -> Vec<IBig> {
    let mut coefficients = vec![IBig::ONE];
    for place in 0..length {
        let factor = if place < weight { -1 } else { field.order() as i64 - 1 };
        coefficients.push(IBig::ZERO);
        for degree in (1..coefficients.len()).rev() {
            let lower = &coefficients[degree - 1] * factor;
            coefficients[degree] += lower;
        }
    }
    coefficients
}
