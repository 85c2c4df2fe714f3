//! Finds a basis that equivalent binary codes tend to agree on.
//!
//! This only shortens the list of codes, and need not be canonical.

use std::cmp::Ordering;

use crate::effort::classify as effort;
use crate::model::{Budget, members};
use crate::verify::{UpTo, stored_vectors};

/// A partial basis, held as its span in the order in which it numbers the vectors, and one more
/// column.
#[derive(Clone, Copy)]
struct Extension<'a> {
    span: &'a [usize],
    column: usize,
}

impl Extension<'_> {
    /// The vectors that the column adds to the span.
    fn coset(self) -> impl Iterator<Item = usize> {
        self.span.iter().map(move |own| own ^ self.column)
    }
}

/// `code` has the copies of each vector, and its columns span the whole space.
pub fn standard_basis(code: &[u8], up_to: UpTo, budget: &mut Budget) -> Vec<u16> {
    let colours = colours(code);
    let units = || members(code.len() - 1).map(|row| 1 << row);
    let columns = if up_to == UpTo::Basis { stored_vectors(code) } else { units().collect() };
    let mut spans = vec![vec![0]];
    while spans[0].len() < code.len() {
        // The extensions whose cosets have the highest colours.
        let mut best: Vec<Extension> = Vec::new();
        for span in &spans {
            for &column in columns.iter().filter(|column| !span.contains(column)) {
                let extension = Extension { span, column };
                let order = best.first().map_or(Ordering::Equal, |first| {
                    let colour = |vector: usize| colours[vector];
                    extension.coset().map(colour).cmp(first.coset().map(colour))
                });
                if order.is_gt() {
                    best.clear();
                }
                if order.is_ge() && best.len() < effort::TIED_BASES {
                    best.push(extension);
                }
            }
            budget.spend(columns.len() * (8 + span.len() / 2) + 4 * code.len());
        }
        spans = best
            .iter()
            .map(|best| best.span.iter().copied().chain(best.coset()).collect())
            .collect();
    }
    budget.spend(600 + 30 * code.len());
    units().map(|unit| spans[0][unit] as u16).collect()
}

/// A number for each vector that no change of basis alters: its copies, and a hash of the weights
/// of the codewords through it. Odd copies come first, since they leave the next row fewest ties.
fn colours(code: &[u8]) -> Vec<u64> {
    let mut values = spectrum(code);
    for value in &mut values {
        *value = value.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_pow(3);
    }
    walsh_hadamard(&mut values);
    let colour = |(value, count): (&u64, &u8)| u64::from(count.rotate_right(1)) << 56 | value >> 8;
    values.iter().zip(code).map(colour).collect()
}

/// For each codeword, its zeros less its ones, modulo 2^64.
fn spectrum(code: &[u8]) -> Vec<u64> {
    let mut values: Vec<u64> = code.iter().map(|&count| count.into()).collect();
    walsh_hadamard(&mut values);
    values
}

fn walsh_hadamard(values: &mut [u64]) {
    for half in (0..values.len().ilog2()).map(|bit| 1 << bit) {
        for pair in values.chunks_mut(2 * half) {
            let (low, high) = pair.split_at_mut(half);
            for (a, b) in low.iter_mut().zip(high) {
                let sum = a.wrapping_add(*b);
                *b = a.wrapping_sub(*b);
                *a = sum;
            }
        }
    }
}
