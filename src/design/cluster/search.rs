//! The search for a cluster's design from scratch.
//!
//! Plain copies come first, since the report compares with them and they are a good start. Coded
//! items then lower the value, and last the ties are broken.

use super::design::Design;
use super::optimise::Optimiser;
use super::problem::ClusterProblem;
use super::target::{Measure, Target};
use super::{construct, durable, one_item};
use crate::effort::cluster as effort;
use crate::number::Fraction;

/// The value with plain copies alone, and the search over all designs.
pub fn afresh<'a>(
    problem: &'a ClusterProblem,
    measure: Measure,
    steps: u64,
) -> (Option<Fraction>, Optimiser<'a>) {
    let start = if measure == Measure::Nodes { construct::for_all_peaks(problem) } else { None };
    let mut copies = Optimiser::new(problem, measure, Target::feasible(problem, false), start);
    let must_survive = !problem.settings.survival.is_none();
    let may_code = problem.allows_coding() || must_survive;
    let mut copies_steps = steps;
    if may_code {
        copies_steps = if copies.is_impossible {
            0
        } else {
            effort::copies_alone(problem.expected_nodes()).of(steps)
        };
    }
    copies.run(copies_steps);
    if copies.best.is_none()
        && measure == Measure::Stored
        && let Some(design) = construct::for_all_peaks(problem)
    {
        copies.offer(design);
    }
    let value = copies.best.as_ref().map(|best| best.value.clone());
    if !problem.has_use_for_coding() {
        return (value, copies);
    }
    let mut any = Optimiser::new(problem, measure, Target::feasible(problem, true), None);
    any.best = copies.best;
    if must_survive {
        durable::offer_striped_designs(problem, &mut any, steps);
    } else if measure == Measure::Nodes {
        one_item::offer_design_of_blocks(problem, &mut any);
    }
    if may_code {
        any.run(steps - copies_steps);
    }
    (value, any)
}

/// Makes each of `measures` least in turn, while those before it keep their values.
pub fn break_ties(
    problem: &ClusterProblem,
    mut target: Target,
    measures: &[Measure],
    mut design: Design,
    steps: u64,
) -> Design {
    if target.goal.load.is_zero() {
        return design;
    }
    if !problem.allows_coding() && problem.settings.survival.is_none() && design.coded_count() == 0
    {
        target.coded_items = 0;
        target.goal.is_plain = true;
    }
    for &next in measures {
        let mut optimiser = Optimiser::new(problem, next, target, Some(design.clone()));
        optimiser.run(steps);
        target = optimiser.target_at_best();
        if let Some(found) = optimiser.best {
            design = found.design;
        }
    }
    design
}
