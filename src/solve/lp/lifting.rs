//! Exact solutions of square systems, by Dixon's p-adic lifting.
//!
//! One factorisation modulo a prime yields the solution digit by digit. That is far cheaper than
//! elimination in fractions, and every answer is multiplied back before it is returned.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::number::{Fraction, common_denominator, ratio};

/// The nonzero entries of one row or column.
pub type Sparse = Vec<(usize, IBig)>;

const PRIMES: [u64; 3] = [2_147_483_629, 2_147_483_587, 2_147_483_579];

/// An invertible square matrix, ready to solve with.
pub struct System {
    columns: Vec<Sparse>,
    prime: u64,
    steps: Vec<Step>,
}

/// One step of Gaussian elimination modulo the prime.
struct Step {
    row: usize,
    column: usize,
    inverse_pivot: u64,
    /// The rest of the pivot row.
    upper: Vec<(usize, u64)>,
    /// The multiple of the pivot row that was taken from each later row.
    lower: Vec<(usize, u64)>,
}

impl System {
    /// `None` if the matrix is singular modulo every prime tried.
    pub fn new(columns: Vec<Sparse>) -> Option<Self> {
        let (prime, steps) =
            PRIMES.iter().find_map(|&prime| Some((prime, factorise(&columns, prime)?)))?;
        Some(Self { columns, prime, steps })
    }

    /// The `x` with `A x = right`, or with `Aᵀ x = right` if `transposed`.
    pub fn solve(&self, right: &[Fraction], transposed: bool) -> Vec<Fraction> {
        let scale = common_denominator(right);
        let right: Vec<IBig> =
            right.iter().map(|value| value.numerator() * (&scale / value.denominator())).collect();
        let mut residual = right.clone();
        let mut lifted = vec![IBig::ZERO; right.len()];
        let (mut modulus, mut digits, mut next_try) = (IBig::ONE, 0, 1);
        loop {
            let digit = self.solve_modular(
                residual.iter().map(|value| reduce(value, self.prime)).collect(),
                transposed,
            );
            let digit: Vec<IBig> = digit.into_iter().map(IBig::from).collect();
            for (value, product) in residual.iter_mut().zip(self.multiply(&digit, transposed)) {
                *value = (&*value - product) / self.prime;
            }
            lifted.iter_mut().zip(&digit).for_each(|(value, digit)| *value += digit * &modulus);
            modulus *= self.prime;
            digits += 1;
            if digits < next_try {
                continue;
            }
            next_try += next_try.min(1 + digits / 2);
            if let Some((numerators, denominator)) = reconstruct(&lifted, &modulus)
                && self
                    .multiply(&numerators, transposed)
                    .iter()
                    .zip(&right)
                    .all(|(a, b)| *a == b * &denominator)
            {
                let denominator = denominator * scale;
                return numerators
                    .into_iter()
                    .map(|numerator| ratio(numerator, denominator.clone()))
                    .collect();
            }
        }
    }

    fn multiply(&self, vector: &[IBig], transposed: bool) -> Vec<IBig> {
        let mut product = vec![IBig::ZERO; vector.len()];
        for (column, entries) in self.columns.iter().enumerate() {
            for (row, entry) in entries {
                let (from, to) = if transposed { (*row, column) } else { (column, *row) };
                product[to] += entry * &vector[from];
            }
        }
        product
    }

    fn solve_modular(&self, mut right: Vec<u64>, transposed: bool) -> Vec<u64> {
        let prime = self.prime;
        let minus = |value: u64, a: u64, b: u64| (value + (prime - a) * b) % prime;
        let mut solution = vec![0; right.len()];
        if transposed {
            for step in &self.steps {
                let value = right[step.column] * step.inverse_pivot % prime;
                solution[step.row] = value;
                step.upper
                    .iter()
                    .for_each(|&(at, entry)| right[at] = minus(right[at], entry, value));
            }
            for step in self.steps.iter().rev() {
                solution[step.row] = (step.lower.iter())
                    .fold(solution[step.row], |sum, &(at, entry)| minus(sum, entry, solution[at]));
            }
        } else {
            for step in &self.steps {
                step.lower
                    .iter()
                    .for_each(|&(at, entry)| right[at] = minus(right[at], entry, right[step.row]));
            }
            for step in self.steps.iter().rev() {
                let rest = step
                    .upper
                    .iter()
                    .fold(right[step.row], |sum, &(at, entry)| minus(sum, entry, solution[at]));
                solution[step.column] = rest * step.inverse_pivot % prime;
            }
        }
        solution
    }
}

fn reduce(value: &IBig, prime: u64) -> u64 {
    (value % prime as i64).rem_euclid(prime as i64) as u64
}

/// Eliminates short columns on short rows first, which keeps the factors sparse.
fn factorise(columns: &[Sparse], prime: u64) -> Option<Vec<Step>> {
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
        let inverse_pivot = invert(std::mem::take(&mut matrix[row][column]), prime);
        let upper: Vec<_> =
            matrix[row].iter().copied().enumerate().filter(|&(_, entry)| entry != 0).collect();
        let mut lower = Vec::new();
        for &other in &open {
            let target = &mut matrix[other];
            if target[column] != 0 {
                let factor = std::mem::take(&mut target[column]) * inverse_pivot % prime;
                upper.iter().for_each(|&(at, entry)| {
                    target[at] = (target[at] + (prime - factor) * entry) % prime
                });
                lengths[other] += upper.len();
                lower.push((other, factor));
            }
        }
        steps.push(Step { row, column, inverse_pivot, upper, lower });
    }
    Some(steps)
}

fn invert(value: u64, prime: u64) -> u64 {
    let (mut previous, mut current) = ((prime as i64, 0), (value as i64, 1));
    while current.0 > 1 {
        let quotient = previous.0 / current.0;
        (previous, current) =
            (current, (previous.0 - quotient * current.0, previous.1 - quotient * current.1));
    }
    current.1.rem_euclid(prime as i64) as u64
}

/// Small numerators and one small denominator that agree with `residues`, by Euclid's algorithm.
fn reconstruct(residues: &[IBig], modulus: &IBig) -> Option<(Vec<IBig>, UBig)> {
    let small = modulus.bit_len() / 2 - 1;
    let mut denominator = UBig::ONE;
    for residue in residues {
        let (mut previous, mut current) =
            ((modulus.clone(), IBig::ZERO), (residue * &denominator % modulus, IBig::ONE));
        while current.0.bit_len() > small {
            let quotient = &previous.0 / &current.0;
            let next = (&previous.0 - &quotient * &current.0, &previous.1 - &quotient * &current.1);
            previous = std::mem::replace(&mut current, next);
        }
        denominator *= current.1.unsigned_abs();
        if denominator.bit_len() > small {
            return None;
        }
    }
    let half = modulus / 2;
    let centred = |residue: &IBig| (residue * &denominator + &half) % modulus - &half;
    Some((residues.iter().map(centred).collect(), denominator))
}
