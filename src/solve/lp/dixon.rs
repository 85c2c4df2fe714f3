//! Exact solutions of square systems, by Dixon's p-adic lifting.
//!
//! One factorisation modulo a prime `p` yields the solution digit by digit in base `p`, which is
//! far cheaper than elimination in fractions. It relies on two things:
//!
//! - `A` is invertible modulo `p`. So each residual `r` has a digit `d` with `A d ≡ r (mod p)`, and
//!   the next residual `(r - A d) / p` is whole. After `n` digits, `A x ≡ b (mod pⁿ)`.
//! - Fractions that are guessed from too few digits may be wrong, so every answer is multiplied
//!   back before it is returned. Cramer's rule bounds the true one, so enough digits give it.

use std::mem::{swap, take};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::number::{Fraction, common_denominator, numerators_over, ratio};

/// The nonzero entries of one row or column.
pub type Sparse = Vec<(usize, IBig)>;

/// Below 2³¹, so that a product of two residues and one more fits in a word.
const PRIMES: [u64; 3] = [2_147_483_629, 2_147_483_587, 2_147_483_579];

/// An invertible square matrix, ready to solve with.
pub struct SquareSystem {
    columns: Vec<Sparse>,
    prime: u64,
    steps: Vec<EliminationStep>,
}

/// One step of Gaussian elimination modulo the prime.
struct EliminationStep {
    row: usize,
    column: usize,
    inverse_pivot: u64,
    /// The rest of the pivot row.
    upper: Vec<(usize, u64)>,
    /// The multiple of the pivot row that was taken from each later row.
    lower: Vec<(usize, u64)>,
}

impl SquareSystem {
    /// `None` if the matrix is singular modulo every prime tried.
    pub fn new(columns: Vec<Sparse>) -> Option<Self> {
        for prime in PRIMES {
            if let Some(steps) = factorise(&columns, prime) {
                return Some(Self { columns, prime, steps });
            }
        }
        None
    }

    /// The `x` with `A x = right`.
    pub fn solve(&self, right: &[Fraction]) -> Vec<Fraction> {
        self.lift(right, false)
    }

    /// The `x` with `Aᵀ x = right`.
    pub fn solve_transposed(&self, right: &[Fraction]) -> Vec<Fraction> {
        self.lift(right, true)
    }

    fn lift(&self, right: &[Fraction], transposed: bool) -> Vec<Fraction> {
        let scale = common_denominator(right);
        let right = numerators_over(right, &scale);
        let mut residual = right.clone();
        let mut lifted = vec![IBig::ZERO; right.len()];
        let mut modulus = IBig::ONE;
        let mut digit_count = 0;
        let mut next_try = 1;
        loop {
            let digits = self.next_digits(&mut residual, transposed);
            for (value, digit) in lifted.iter_mut().zip(&digits) {
                *value += digit * &modulus;
            }
            modulus *= self.prime;
            digit_count += 1;
            // Reconstruction costs more than a digit, so it is tried at growing intervals.
            if digit_count < next_try {
                continue;
            }
            next_try += next_try.min(1 + digit_count / 2);
            let Some((numerators, denominator)) = reconstruct(&lifted, &modulus) else { continue };
            let product = self.multiply(&numerators, transposed);
            if product.iter().zip(&right).all(|(found, wanted)| *found == wanted * &denominator) {
                let denominator = denominator * scale;
                return numerators
                    .into_iter()
                    .map(|numerator| ratio(numerator, denominator.clone()))
                    .collect();
            }
        }
    }

    /// The next digit of each unknown. `residual` becomes what the later digits must account for.
    fn next_digits(&self, residual: &mut [IBig], transposed: bool) -> Vec<IBig> {
        let reduced = residual.iter().map(|value| reduce(value, self.prime)).collect();
        let digits = if transposed {
            self.solve_modular_transposed(reduced)
        } else {
            self.solve_modular(reduced)
        };
        let digits: Vec<IBig> = digits.into_iter().map(IBig::from).collect();
        for (value, product) in residual.iter_mut().zip(self.multiply(&digits, transposed)) {
            let rest = &*value - product;
            debug_assert_eq!(reduce(&rest, self.prime), 0, "the prime divides each residual");
            *value = rest / self.prime;
        }
        digits
    }

    fn multiply(&self, vector: &[IBig], transposed: bool) -> Vec<IBig> {
        let mut product = vec![IBig::ZERO; vector.len()];
        for (column, entries) in self.columns.iter().enumerate() {
            for (row, entry) in entries {
                if transposed {
                    product[column] += entry * &vector[*row];
                } else {
                    product[*row] += entry * &vector[column];
                }
            }
        }
        product
    }

    /// Substitutes forward through the lower factor, then back through the upper one.
    fn solve_modular(&self, mut right: Vec<u64>) -> Vec<u64> {
        let prime = self.prime;
        for step in &self.steps {
            for &(row, factor) in &step.lower {
                right[row] = minus_product(right[row], factor, right[step.row], prime);
            }
        }
        let mut solution = vec![0; right.len()];
        for step in self.steps.iter().rev() {
            let mut rest = right[step.row];
            for &(column, entry) in &step.upper {
                rest = minus_product(rest, entry, solution[column], prime);
            }
            solution[step.column] = rest * step.inverse_pivot % prime;
        }
        solution
    }

    /// Substitutes forward through the upper factor, then back through the lower one.
    fn solve_modular_transposed(&self, mut right: Vec<u64>) -> Vec<u64> {
        let prime = self.prime;
        let mut solution = vec![0; right.len()];
        for step in &self.steps {
            let value = right[step.column] * step.inverse_pivot % prime;
            solution[step.row] = value;
            for &(column, entry) in &step.upper {
                right[column] = minus_product(right[column], entry, value, prime);
            }
        }
        for step in self.steps.iter().rev() {
            let mut rest = solution[step.row];
            for &(row, factor) in &step.lower {
                rest = minus_product(rest, factor, solution[row], prime);
            }
            solution[step.row] = rest;
        }
        solution
    }
}

/// `value - a × b` modulo `prime`.
fn minus_product(value: u64, a: u64, b: u64, prime: u64) -> u64 {
    (value + (prime - a) * b) % prime
}

fn reduce(value: &IBig, prime: u64) -> u64 {
    (value % prime as i64).rem_euclid(prime as i64) as u64
}

/// Eliminates short columns on short rows first, which keeps the factors sparse.
fn factorise(columns: &[Sparse], prime: u64) -> Option<Vec<EliminationStep>> {
    let size = columns.len();
    let mut matrix = vec![vec![0; size]; size];
    let mut lengths = vec![0; size];
    for (column, entries) in columns.iter().enumerate() {
        for (row, entry) in entries {
            matrix[*row][column] = reduce(entry, prime);
            lengths[*row] += 1;
        }
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&column| columns[column].len());
    let mut open: Vec<usize> = (0..size).collect();
    let mut steps = Vec::with_capacity(size);
    for column in order {
        let row = open
            .iter()
            .copied()
            .filter(|&row| matrix[row][column] != 0)
            .min_by_key(|&row| lengths[row])?;
        open.retain(|&other| other != row);
        let inverse_pivot = invert(take(&mut matrix[row][column]), prime);
        let upper: Vec<_> =
            matrix[row].iter().copied().enumerate().filter(|&(_, entry)| entry != 0).collect();
        let mut lower = Vec::new();
        for &other in &open {
            let target = &mut matrix[other];
            if target[column] != 0 {
                let factor = take(&mut target[column]) * inverse_pivot % prime;
                for &(at, entry) in &upper {
                    target[at] = minus_product(target[at], factor, entry, prime);
                }
                lengths[other] += upper.len();
                lower.push((other, factor));
            }
        }
        steps.push(EliminationStep { row, column, inverse_pivot, upper, lower });
    }
    Some(steps)
}

/// The inverse modulo `prime`. In Euclid's algorithm, each remainder is its cofactor times `value`.
fn invert(value: u64, prime: u64) -> u64 {
    let mut previous_remainder = prime as i64;
    let mut previous_cofactor = 0;
    let mut remainder = value as i64;
    let mut cofactor = 1;
    while remainder > 1 {
        let quotient = previous_remainder / remainder;
        previous_remainder -= quotient * remainder;
        previous_cofactor -= quotient * cofactor;
        swap(&mut previous_remainder, &mut remainder);
        swap(&mut previous_cofactor, &mut cofactor);
    }
    cofactor.rem_euclid(prime as i64) as u64
}

/// Small numerators and one small denominator that agree with `residues`.
fn reconstruct(residues: &[IBig], modulus: &IBig) -> Option<(Vec<IBig>, UBig)> {
    let most_bits = modulus.bit_len() / 2 - 1;
    let mut denominator = UBig::ONE;
    for residue in residues {
        denominator *= shrinking_factor(residue * &denominator % modulus, modulus, most_bits);
        if denominator.bit_len() > most_bits {
            return None;
        }
    }
    let half = modulus / 2;
    let centred = |residue: &IBig| (residue * &denominator + &half) % modulus - &half;
    Some((residues.iter().map(centred).collect(), denominator))
}

/// A factor that takes `residue` to a number of at most `bits` bits, by Euclid's algorithm.
fn shrinking_factor(residue: IBig, modulus: &IBig, bits: usize) -> UBig {
    let mut previous_remainder = modulus.clone();
    let mut previous_cofactor = IBig::ZERO;
    let mut remainder = residue;
    let mut cofactor = IBig::ONE;
    while remainder.bit_len() > bits {
        let quotient = &previous_remainder / &remainder;
        previous_remainder -= &quotient * &remainder;
        previous_cofactor -= &quotient * &cofactor;
        swap(&mut previous_remainder, &mut remainder);
        swap(&mut previous_cofactor, &mut cofactor);
    }
    cofactor.unsigned_abs()
}
