//! Corollary 1 as a linear program: the fewest fractional nodes that obey Lemma 4.
//!
//! Scaling a file, or swapping two that T treats alike, maps solutions to solutions. So it is enough
//! to have one variable and one row for each way to take some files from every class.

use dashu_int::UBig;
use indexmap::IndexMap;

use super::Workload;
use crate::control::Budget;
use crate::lp::{Outcome, Program};
use crate::number::{Fraction, ratio, sum};

const MOST_ROWS: usize = 256;

/// The exact optimum, unless it is too costly.
pub fn hyperplane_lp(workload: &Workload, budget: &mut Budget) -> Option<Fraction> {
    let classes = workload.classes();
    let mut kinds: IndexMap<_, Vec<usize>> = IndexMap::new();
    for set in 1..workload.t.len() {
        let counts =
            classes.iter().map(|class| class.iter().filter(|&&file| set >> file & 1 == 1).count());
        kinds.entry(counts.collect::<Vec<_>>()).or_default().push(set);
    }
    budget.spend(150 * kinds.len() * kinds.len());
    if kinds.is_empty() || kinds.len() > MOST_ROWS || budget.is_spent() {
        return None;
    }
    // The chance that a sum of m random nonzero elements is not zero.
    let order = workload.field.order();
    let chances: Vec<Fraction> = (0..=workload.file_count)
        .map(|m| {
            (Fraction::ONE - ratio(if m % 2 == 0 { 1 } else { -1 }, UBig::from(order - 1).pow(m)))
                * ratio(order - 1, order)
        })
        .collect();
    // The dual program packs hyperplanes so that no kind of column is charged more than 1.
    let mut program = Program::new(vec![Fraction::ONE; kinds.len()]);
    for hyperplanes in kinds.values() {
        let share_outside = |columns: &Vec<usize>| {
            sum(columns.iter().map(|set| &chances[(set & hyperplanes[0]).count_ones() as usize]))
                / UBig::from(columns.len())
        };
        let peak = hyperplanes.iter().map(|&set| &workload.t[set]).min()?;
        program.add_column(
            peak + Fraction::from(workload.tolerate),
            kinds.values().map(share_outside).enumerate(),
        );
    }
    match program.solve(budget) {
        Outcome::Optimal(solution) => Some(solution.objective),
        _ => None,
    }
}
