//! Lists the binary linear codes of one length, dimension and distance, up to a change of basis.
//!
//! Shortening a code at its most frequent column leaves a code with one row and one column fewer
//! and the same distance. So all codes grow, row by row, out of the empty one.

use std::collections::BTreeSet;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::control::Budget;

/// How often each vector occurs as a column, the zero vector included.
pub type Code = Vec<u8>;

/// Codes that are extended side by side. Fixed, so that the work counted does not depend on the threads.
const CHUNK: usize = 16;
/// Bytes in the codes of one dimension.
const MOST_BYTES: usize = 20_000_000;
/// Equally good partial bases that are followed up. Missing some only leaves a code listed twice.
const MOST_TIES: usize = 12;

/// At least one code from every class, or `None` if the budget runs out.
pub fn all_codes(
    length: u8,
    dimension: usize,
    distance: u8,
    budget: &mut Budget,
) -> Option<BTreeSet<Code>> {
    if distance.is_multiple_of(2) {
        return grown(length, dimension, Wanted { distance, is_even: false }, budget);
    }
    // A parity column makes all weights even and adds 1 to an odd distance. Such codes are far fewer.
    let mut codes = BTreeSet::new();
    for even in
        grown(length + 1, dimension, Wanted { distance: distance + 1, is_even: true }, budget)?
    {
        for parity in (0..even.len()).filter(|&vector| even[vector] > 0) {
            let mut punctured = even.clone();
            punctured[parity] -= 1;
            codes.insert(standard_form(&punctured, budget));
        }
        if budget.is_spent() || codes.len() * (even.len() + 64) > MOST_BYTES {
            return None;
        }
    }
    Some(codes)
}

/// What the weights of a code must be.
#[derive(Clone, Copy)]
struct Wanted {
    distance: u8,
    is_even: bool,
}

fn grown(
    length: u8,
    dimension: usize,
    wanted: Wanted,
    budget: &mut Budget,
) -> Option<BTreeSet<Code>> {
    let Some(spare) = length.checked_sub(dimension as u8) else { return Some(BTreeSet::new()) };
    let mut codes = BTreeSet::from([vec![spare]]);
    // Shortening turns the other copies of the most frequent column into zero columns.
    let mut fewest_zero_columns = vec![0; dimension + 1];
    for rows in (1..=dimension).rev() {
        let nonzero = (usize::from(spare) + rows).saturating_sub(fewest_zero_columns[rows]);
        fewest_zero_columns[rows - 1] =
            fewest_zero_columns[rows] + nonzero.div_ceil((1 << rows) - 1).saturating_sub(1);
    }
    for &fewest_zero_columns in &fewest_zero_columns[1..] {
        let parents: Vec<Code> = std::mem::take(&mut codes).into_iter().collect();
        for chunk in parents.chunks(CHUNK) {
            let share = { *budget }.split_off(chunk.len() as u64);
            let grow = |parent: &Code| {
                Grower::extensions(parent, wanted, fewest_zero_columns as u8, share)
            };
            for (children, left) in chunk.par_iter().map(grow).collect::<Vec<_>>() {
                budget.spend((share.left() - left) as usize);
                codes.extend((left > 0).then_some(children)?);
            }
            if budget.is_spent() || codes.len() * (2 * chunk[0].len() + 64) > MOST_BYTES {
                return None;
            }
        }
    }
    Some(codes)
}

/// Finds the rows that can be added to one code, by deciding how many columns of each kind get a 1.
struct Grower<'a> {
    parent: &'a Code,
    /// Each kind of column, how many of it are free to get a 1, and its entry in each old codeword.
    kinds: Vec<(usize, u8, Vec<u8>)>,
    /// For each depth, the zeros so far in the sum of the new row and each old codeword.
    zeros: Vec<u8>,
    most_zeros: u8,
    is_even: bool,
    fewest_zero_columns: u8,
    child: Code,
    found: BTreeSet<Code>,
    budget: Budget<'a>,
}

impl<'a> Grower<'a> {
    /// The extensions, and what is left of the budget.
    fn extensions(
        parent: &'a Code,
        wanted: Wanted,
        fewest_zero_columns: u8,
        budget: Budget<'a>,
    ) -> (BTreeSet<Code>, u64) {
        let size = parent.len();
        let Some(most_zeros) = (parent.iter().sum::<u8>() + 1).checked_sub(wanted.distance) else {
            return (BTreeSet::new(), budget.left());
        };
        // Adding old rows clears the new row on one column of each vector of a basis.
        let (mut basis, mut kinds) = (Vec::<usize>::new(), Vec::new());
        for vector in (0..size).filter(|&vector| parent[vector] > 0) {
            let rest = basis.iter().fold(vector, |rest, known| rest.min(rest ^ known));
            basis.extend((rest != 0).then_some(rest));
            let entries = (0..size).map(|word| ((word & vector).count_ones() % 2) as u8).collect();
            kinds.push((vector, parent[vector] - u8::from(rest != 0), entries));
        }
        // The zero columns come first, since they decide how frequent the new column is.
        kinds.sort_by_key(|&(vector, free, _)| (vector != 0, free));
        let (zeros, child) = (vec![0; size * (kinds.len() + 1)], vec![0; 2 * size]);
        let mut grower = Self {
            parent,
            kinds,
            zeros,
            most_zeros,
            is_even: wanted.is_even,
            fewest_zero_columns,
            child,
            found: BTreeSet::new(),
            budget,
        };
        grower.decide(0);
        (grower.found, grower.budget.left())
    }

    fn decide(&mut self, depth: usize) {
        let size = self.parent.len();
        let Some(&(vector, free, _)) = self.kinds.get(depth) else {
            self.budget.spend(size);
            if !self.is_even || self.child[size..].iter().sum::<u8>() % 2 == 1 {
                let mut child = self.child.clone();
                child[size] += 1;
                self.found.insert(standard_form(&child, &mut self.budget));
            }
            return;
        };
        let (count, most) = (self.parent[vector], self.child[size] + 1);
        let choices = match vector {
            0 => 0..=count.saturating_sub(self.fewest_zero_columns),
            _ => count.saturating_sub(most)..=free.min(most),
        };
        for ones in choices {
            self.budget.spend(10 + size / 12);
            let (before, after) = self.zeros[depth * size..].split_at_mut(size);
            let highest =
                add_zeros(before, &mut after[..size], &self.kinds[depth].2, count - ones, ones);
            if highest <= self.most_zeros && !self.budget.is_spent() {
                (self.child[vector], self.child[size + vector]) = (count - ones, ones);
                self.decide(depth + 1);
            }
        }
    }
}

/// A sum is zero where the new row equals the old codeword. Returns the most zeros in any sum.
#[multiversion(targets("x86_64+avx2"))]
fn add_zeros(before: &[u8], after: &mut [u8], entries: &[u8], zeros: u8, ones: u8) -> u8 {
    let mut highest = 0;
    for ((after, before), &entry) in after.iter_mut().zip(before).zip(entries) {
        *after = before.wrapping_add(if entry == 0 { zeros } else { ones });
        highest = highest.max(*after);
    }
    highest
}

/// The same code in a basis that equivalent codes tend to agree on.
fn standard_form(code: &Code, budget: &mut Budget) -> Code {
    let colours = colours(code);
    let columns: Vec<usize> = (1..code.len()).filter(|&vector| code[vector] > 0).collect();
    // Each partial basis is held as its span, in the order in which the new basis numbers it.
    let mut spans = vec![vec![0]];
    while spans[0].len() < code.len() {
        let mut best: Vec<(&Vec<usize>, usize)> = Vec::new();
        for span in &spans {
            for &column in columns.iter().filter(|column| !span.contains(column)) {
                let coset =
                    |(span, column): (&Vec<usize>, usize), at: usize| colours[span[at] ^ column];
                let order = best.first().map(|&first| {
                    (0..span.len())
                        .map(|at| coset((span, column), at))
                        .cmp((0..span.len()).map(|at| coset(first, at)))
                });
                if order.is_some_and(std::cmp::Ordering::is_gt) {
                    best.clear();
                }
                best.extend(
                    (order.is_none_or(std::cmp::Ordering::is_ge) && best.len() < MOST_TIES)
                        .then_some((span, column)),
                );
            }
            budget.spend(columns.len() * (8 + span.len() / 2) + 4 * code.len());
        }
        let doubled = |&(span, column): &(&Vec<usize>, usize)| {
            span.iter().copied().chain(span.iter().map(|own| own ^ column)).collect()
        };
        spans = best.iter().map(doubled).collect();
    }
    budget.spend(600 + 30 * code.len());
    spans[0].iter().map(|&vector| code[vector]).collect()
}

/// A number for each vector that no change of basis alters: a hash of the weights of the codewords through it.
fn colours(code: &Code) -> Vec<u64> {
    let mut values: Vec<u64> = code.iter().map(|&count| count.into()).collect();
    transform(&mut values);
    values.iter_mut().for_each(|value| {
        *value = value.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_pow(3)
    });
    transform(&mut values);
    values.iter().zip(code).map(|(value, &count)| u64::from(count) << 56 | value >> 8).collect()
}

/// The Walsh–Hadamard transform.
fn transform(values: &mut [u64]) {
    for half in (0..values.len().ilog2()).map(|bit| 1 << bit) {
        for (low, high) in values.chunks_mut(2 * half).map(|pair| pair.split_at_mut(half)) {
            low.iter_mut()
                .zip(high)
                .for_each(|(a, b)| (*a, *b) = (a.wrapping_add(*b), a.wrapping_sub(*b)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(length: u8, dimension: usize, distance: u8) -> usize {
        all_codes(length, dimension, distance, &mut Budget::fixed(u64::MAX)).unwrap().len()
    }

    #[test]
    fn famous_codes_are_found_and_shorter_ones_are_not() {
        for (length, dimension, distance) in
            [(7, 4, 3), (8, 4, 4), (15, 4, 8), (16, 5, 8), (14, 6, 5), (16, 8, 5), (23, 12, 7)]
        {
            assert!(count(length, dimension, distance) > 0, "[{length}, {dimension}, {distance}]");
            assert_eq!(count(length - 1, dimension, distance), 0);
        }
    }

    /// The weights of a code's words do not depend on the basis, so none of their patterns may go missing.
    #[test]
    fn every_small_code_has_its_weights_in_the_list() {
        let weights = |code: &Code| {
            let weight = |word: usize| {
                (0..8)
                    .filter(|vector| (word & vector).count_ones() % 2 == 1)
                    .map(|vector| code[vector])
                    .sum()
            };
            let mut weights: Vec<u8> = (1..8).map(weight).collect();
            weights.sort_unstable();
            weights
        };
        let code_of = |digits: usize| {
            let mut code = vec![0, 1, 1, 0, 1, 0, 0, 0];
            (0..5).for_each(|place| code[digits >> (3 * place) & 7] += 1);
            code
        };
        for distance in 1..=4 {
            let all: BTreeSet<_> = (0..1 << 15)
                .map(|digits| weights(&code_of(digits)))
                .filter(|weights| weights[0] >= distance)
                .collect();
            let listed = all_codes(8, 3, distance, &mut Budget::fixed(u64::MAX)).unwrap();
            assert_eq!(listed.iter().map(weights).collect::<BTreeSet<_>>(), all);
        }
    }
}
