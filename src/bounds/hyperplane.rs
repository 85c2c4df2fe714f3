//! Corollary 1 as a linear program: the fewest fractional nodes that obey Lemma 4.
//!
//! Scaling a file, or swapping two that T treats alike, maps solutions to solutions. So it is
//! enough to have one variable and one row for each way to take some files from every class.

use dashu_int::UBig;
use indexmap::IndexMap;

use crate::effort;
use crate::model::{Budget, Workload};
use crate::number::{Fraction, ratio, sum};
use crate::solve::lp::{Outcome, Program};
use crate::solve::polytope::interchangeable_files;

/// The exact optimum, unless it is too costly.
pub fn hyperplane_lp(workload: &Workload, budget: &mut Budget) -> Option<Fraction> {
    let orbits = orbits_of_sets(workload);
    budget.spend(150 * orbits.len() * orbits.len());
    if orbits.is_empty() || orbits.len() > effort::bounds::HYPERPLANE_ROWS || budget.is_spent() {
        return None;
    }
    let chances: Vec<Fraction> = (0..=workload.file_count)
        .map(|terms| chance_of_nonzero_sum(terms, workload.field.order()))
        .collect();
    // The dual program packs hyperplanes so that no orbit of columns is charged more than 1.
    let mut program = Program::new(vec![Fraction::ONE; orbits.len()]);
    for hyperplanes in &orbits {
        let mut shares_outside = Vec::new();
        for columns in &orbits {
            let overlaps = columns.iter().map(|set| (set & hyperplanes[0]).count_ones() as usize);
            let outside = sum(overlaps.map(|overlap| &chances[overlap]));
            shares_outside.push(outside / UBig::from(columns.len()));
        }
        let peak = hyperplanes.iter().map(|&set| &workload.t[set]).min()?;
        let need = peak + Fraction::from(workload.failures.nodes());
        program.add_column(need, shares_outside.into_iter().enumerate());
    }
    match program.solve(budget) {
        Outcome::Optimal(solution) => Some(solution.objective),
        _ => None,
    }
}

/// The sets of files, grouped by how many they take from each class.
fn orbits_of_sets(workload: &Workload) -> Vec<Vec<usize>> {
    let classes = interchangeable_files(workload);
    let mut orbits: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
    for set in 1..workload.t.len() {
        let counts =
            classes.iter().map(|class| class.iter().filter(|&&file| set >> file & 1 == 1).count());
        orbits.entry(counts.collect()).or_default().push(set);
    }
    orbits.into_values().collect()
}

/// The chance that a sum of so many random nonzero elements is not zero.
fn chance_of_nonzero_sum(terms: usize, order: usize) -> Fraction {
    let sign = if terms.is_multiple_of(2) { 1 } else { -1 };
    (Fraction::ONE - ratio(sign, UBig::from(order - 1).pow(terms))) * ratio(order - 1, order)
}
