//! Lists the binary linear codes of one length, dimension and distance, up to a change of basis.
//!
//! Shortening a code at its most frequent column leaves a code with one row and one column fewer
//! and the same distance. So all codes grow, row by row, out of the empty one.
//!
//! The list is complete because a new row is restricted in only two ways, and every code has a
//! parent and a row that obey both. The new column is a most frequent one. And the row is zero on
//! one column of each vector of a basis, which adding old rows to it brings about.

use std::collections::BTreeSet;

use multiversion::multiversion;
use rayon::prelude::*;

use super::standard_form::{standard_form, weights};
use crate::effort::classify as effort;
use crate::model::Budget;

/// How often each vector occurs as a column, the zero vector included.
pub type Code = Vec<u8>;

/// Codes that are extended side by side. Fixed, so that the work counted does not depend on the
/// threads.
const CHUNK: usize = 16;

/// What the weights of a code must be.
#[derive(Clone, Copy)]
struct Weights {
    distance: u8,
    are_even: bool,
}

/// At least one code from every class, or `None` if the budget runs out.
pub fn all_codes(
    length: u8,
    dimension: usize,
    distance: u8,
    budget: &mut Budget,
) -> Option<BTreeSet<Code>> {
    let codes = if distance.is_multiple_of(2) {
        grow(length, dimension, Weights { distance, are_even: false }, budget)?
    } else {
        // A parity column makes all weights even and adds 1 to an odd distance. Such codes are far
        // fewer.
        let extended = Weights { distance: distance + 1, are_even: true };
        punctured(grow(length + 1, dimension, extended, budget)?, budget)?
    };
    debug_assert!(codes.iter().all(|code| {
        code.iter().sum::<u8>() == length
            && weights(code)[1..].iter().all(|&weight| weight >= distance.into())
    }));
    Some(codes)
}

/// Each code without one column, in every way.
fn punctured(codes: BTreeSet<Code>, budget: &mut Budget) -> Option<BTreeSet<Code>> {
    let mut shorter = BTreeSet::new();
    for mut code in codes {
        for vector in 0..code.len() {
            if code[vector] > 0 {
                code[vector] -= 1;
                shorter.insert(standard_form(&code, budget));
                code[vector] += 1;
            }
        }
        if budget.is_spent() || shorter.len() * (code.len() + 64) > effort::CODE_BYTES {
            return None;
        }
    }
    Some(shorter)
}

fn grow(
    length: u8,
    dimension: usize,
    weights: Weights,
    budget: &mut Budget,
) -> Option<BTreeSet<Code>> {
    let Some(redundancy) = length.checked_sub(dimension as u8) else {
        return Some(BTreeSet::new());
    };
    // Shortening turns the other copies of the most frequent column into zero columns.
    let mut fewest_zero_columns = vec![0; dimension + 1];
    for rows in (1..=dimension).rev() {
        let nonzero = (usize::from(redundancy) + rows).saturating_sub(fewest_zero_columns[rows]);
        let most_frequent = nonzero.div_ceil((1 << rows) - 1);
        fewest_zero_columns[rows - 1] = fewest_zero_columns[rows] + most_frequent.saturating_sub(1);
    }
    let mut codes = BTreeSet::from([vec![redundancy]]);
    for &zero_columns in &fewest_zero_columns[1..] {
        let parents: Vec<Code> = std::mem::take(&mut codes).into_iter().collect();
        for chunk in parents.chunks(CHUNK) {
            let share = budget.renewed(budget.left() / chunk.len() as u64);
            let extended: Vec<Extensions> = chunk
                .par_iter()
                .map(|parent| RowSearch::extensions(parent, weights, zero_columns as u8, share))
                .collect();
            for Extensions { children, steps_left } in extended {
                budget.spend((share.left() - steps_left) as usize);
                // A search that ran out may have missed a child.
                if steps_left == 0 {
                    return None;
                }
                codes.extend(children);
            }
            if budget.is_spent() || codes.len() * (2 * chunk[0].len() + 64) > effort::CODE_BYTES {
                return None;
            }
        }
    }
    Some(codes)
}

struct Extensions {
    children: BTreeSet<Code>,
    steps_left: u64,
}

/// The equal columns of a code.
struct ColumnKind {
    vector: usize,
    /// How many of them are free to get a 1 in the new row.
    free: u8,
    /// Their entry in each old codeword.
    entries: Vec<u8>,
}

/// Finds the rows that can be added to one code, by deciding how many columns of each kind get a 1.
struct RowSearch<'a> {
    parent: &'a Code,
    kinds: Vec<ColumnKind>,
    /// For each depth, the zeros so far in the sum of the new row and each old codeword.
    zeros: Vec<u8>,
    most_zeros: u8,
    are_weights_even: bool,
    fewest_zero_columns: u8,
    child: Code,
    children: BTreeSet<Code>,
    budget: Budget<'a>,
}

impl<'a> RowSearch<'a> {
    fn extensions(
        parent: &'a Code,
        weights: Weights,
        fewest_zero_columns: u8,
        budget: Budget<'a>,
    ) -> Extensions {
        let Some(most_zeros) = (parent.iter().sum::<u8>() + 1).checked_sub(weights.distance) else {
            return Extensions { children: BTreeSet::new(), steps_left: budget.left() };
        };
        let kinds = column_kinds(parent);
        let mut search = Self {
            parent,
            zeros: vec![0; parent.len() * (kinds.len() + 1)],
            kinds,
            most_zeros,
            are_weights_even: weights.are_even,
            fewest_zero_columns,
            child: vec![0; 2 * parent.len()],
            children: BTreeSet::new(),
            budget,
        };
        search.decide(0);
        Extensions { children: search.children, steps_left: search.budget.left() }
    }

    fn decide(&mut self, depth: usize) {
        let size = self.parent.len();
        let Some(&ColumnKind { vector, free, .. }) = self.kinds.get(depth) else {
            self.budget.spend(size);
            // The new column adds the last 1 to the row.
            if !self.are_weights_even || self.child[size..].iter().sum::<u8>() % 2 == 1 {
                let mut child = self.child.clone();
                child[size] += 1;
                self.children.insert(standard_form(&child, &mut self.budget));
            }
            return;
        };
        let count = self.parent[vector];
        let new_column_copies = self.child[size] + 1;
        let choices = match vector {
            0 => 0..=count.saturating_sub(self.fewest_zero_columns),
            _ => count.saturating_sub(new_column_copies)..=free.min(new_column_copies),
        };
        for ones in choices {
            self.budget.spend(10 + size / 12);
            let (before, after) = self.zeros[depth * size..].split_at_mut(size);
            let highest = add_zeros(
                before,
                &mut after[..size],
                &self.kinds[depth].entries,
                count - ones,
                ones,
            );
            if highest <= self.most_zeros && !self.budget.is_spent() {
                self.child[vector] = count - ones;
                self.child[size + vector] = ones;
                self.decide(depth + 1);
            }
        }
    }
}

/// The zero columns come first, since they decide how frequent the new column is.
fn column_kinds(code: &Code) -> Vec<ColumnKind> {
    let mut basis: Vec<usize> = Vec::new();
    let mut kinds = Vec::new();
    for vector in (0..code.len()).filter(|&vector| code[vector] > 0) {
        let mut free = code[vector];
        let outside_span = basis.iter().fold(vector, |rest, known| rest.min(rest ^ known));
        if outside_span != 0 {
            basis.push(outside_span);
            free -= 1;
        }
        let entries =
            (0..code.len()).map(|word| ((word & vector).count_ones() % 2) as u8).collect();
        kinds.push(ColumnKind { vector, free, entries });
    }
    debug_assert_eq!(1 << basis.len(), code.len(), "a parent has full rank");
    kinds.sort_by_key(|kind| (kind.vector != 0, kind.free));
    kinds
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

    /// The weights of a code's words do not depend on the basis, so none of their patterns may go
    /// missing.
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
            for place in 0..5 {
                code[digits >> (3 * place) & 7] += 1;
            }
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
