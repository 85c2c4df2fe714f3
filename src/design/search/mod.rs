//! Improves a block's first design and bound, with the methods that suit its size and field.

mod portfolio;

pub use portfolio::run_portfolio;

use super::cuts::ColumnSpace;
use super::problem::Problem;
use super::solution::{Incumbent, Placement};
use super::stages::{ConstructedBlock, DesignedBlock};
use super::{classify, construct};
use crate::bounds;
use crate::effort::search as effort;
use crate::model::{Budget, Demand, Field, Region, Workload, members};
use portfolio::Listener;

/// The fewest files for which it pays to design independent parts on their own first.
const FEWEST_TO_SPLIT: usize = 6;
/// From here on that pays even for halves that are not independent.
const FEWEST_TO_HALVE: usize = 9;

pub fn improve_block(problem: &Problem, constructed: ConstructedBlock) -> DesignedBlock {
    let ConstructedBlock { block, mut incumbent, budget } = constructed;
    improve(&block.workload, &mut incumbent, budget, &|latest| problem.publish(&block, latest));
    DesignedBlock { block, incumbent }
}

/// The smallest design found, and the best bound.
pub fn smallest(workload: &Workload, mut budget: Budget) -> Incumbent {
    let mut incumbent = construct::first_incumbent(workload, &mut budget);
    improve(workload, &mut incumbent, budget, &|_| ());
    incumbent
}

/// The optimum of Corollary 1 in whole numbers, unless the budget runs out first.
pub fn hyperplane_ilp(workload: &Workload, mut budget: Budget) -> Option<u64> {
    let workload = &workload.without_read_limit();
    let built = construct::construction(workload, usize::MAX);
    let mut incumbent = construct::replication(workload, built.node_count(), &mut budget);
    incumbent.offer(built);
    if !incumbent.is_settled() {
        close_gap(&ColumnSpace::for_hyperplanes_only(workload)?, &mut incumbent, budget, &|_| ());
    }
    if incumbent.is_settled() { Some(incumbent.goal()) } else { None }
}

fn improve(workload: &Workload, incumbent: &mut Incumbent, mut budget: Budget, listener: Listener) {
    if !incumbent.is_settled()
        && workload.file_count >= crate::effort::bounds::FEWEST_FILES_AS_A_CODE
    {
        let enough = incumbent.nodes();
        budget.lend(crate::effort::bounds::WEIGHING, |budget| {
            bounds::as_a_code(workload, &mut incumbent.proved, enough, budget);
        });
    }
    if !incumbent.is_settled()
        && let Some(part) = best_split(workload)
    {
        incumbent.offer(side_by_side(workload, part, &mut budget));
    }
    if incumbent.is_settled() {
        return;
    }
    let columns = ColumnSpace::new(workload);
    if workload.field.order() > 2 {
        let share = effort::other_fields(columns.as_ref().map(|columns| columns.points.len()));
        borrow_from_other_fields(workload, incumbent, budget.split_off(share));
    }
    if let Some(columns) = columns {
        close_gap(&columns, incumbent, budget, listener);
    }
}

fn close_gap(
    columns: &ColumnSpace,
    incumbent: &mut Incumbent,
    mut budget: Budget,
    listener: Listener,
) {
    let no_base = vec![0; columns.points.len()];
    if classify::equivalence(columns, incumbent).is_some() {
        let short = budget.split_off(effort::BEFORE_CLASSIFYING);
        run_portfolio(columns, &no_base, incumbent, short, listener);
        let mut shared = budget;
        classify::classify(columns, incumbent, &mut shared);
        budget.spend(effort::CHARGED_FOR_CLASSIFYING.of(budget.left() - shared.left()) as usize);
    }
    run_portfolio(columns, &no_base, incumbent, budget, listener);
}

/// A set of files whose peak and that of the others add up, so that coding across them gains
/// little. Failing that, for many files, the half that comes nearest.
fn best_split(workload: &Workload) -> Option<usize> {
    let file_count = workload.file_count;
    let t = &workload.t;
    if t.is_empty() || file_count < FEWEST_TO_SPLIT {
        return None;
    }
    let all = t.len() - 1;
    let size = |set: usize| set.count_ones() as usize;
    let independent = (1..all)
        .filter(|&set| size(set) > 1 && size(all ^ set) > 1 && &t[set] + &t[all ^ set] == t[all])
        .min_by_key(|&set| size(set));
    if independent.is_some() || file_count < FEWEST_TO_HALVE {
        return independent;
    }
    (1..all).filter(|&set| size(set) == file_count / 2).min_by_key(|&set| &t[set] + &t[all ^ set])
}

/// Designs the files of `part` and the others on their own.
fn side_by_side(workload: &Workload, part: usize, budget: &mut Budget) -> Placement {
    let t = &workload.t;
    let all = t.len() - 1;
    let is_independent = &t[part] + &t[all ^ part] == t[all];
    let share = if is_independent { effort::INDEPENDENT_PART } else { effort::DEPENDENT_HALF };
    let mut columns = Vec::new();
    for set in [part, all ^ part] {
        let files: Vec<usize> = members(set).collect();
        let design = smallest(&restricted(workload, &files), budget.split_off(share)).design;
        columns.extend(design.on(&files));
    }
    Placement::new(columns)
}

/// The workload of some of the files.
fn restricted(workload: &Workload, files: &[usize]) -> Workload {
    let mut points: Vec<Demand> = Vec::new();
    for demand in &workload.demands {
        points.push(files.iter().map(|&file| demand[file].clone()).collect());
    }
    let region = Region::new(files.len(), Vec::new(), points);
    let demands = region.corners(&mut Budget::unlimited()).unwrap_or(region.points);
    Workload::new(&demands, &workload.settings())
}

/// Offers Reed–Solomon parities and a design over a smaller field.
fn borrow_from_other_fields(workload: &Workload, incumbent: &mut Incumbent, mut budget: Budget) {
    if let Some(design) =
        construct::reed_solomon(workload, &mut budget.split_off(effort::REED_SOLOMON))
    {
        incumbent.offer(design);
    }
    if incumbent.is_settled() {
        return;
    }
    let field = workload.field;
    let subfield = field
        .subfields()
        .filter(|&subfield| {
            subfield != field && ColumnSpace::is_searchable(subfield, workload.file_count)
        })
        .last();
    let mut repair_budget = budget.split_off(effort::REPAIRING_A_BINARY_DESIGN);
    let design = smallest(&workload.over(subfield.unwrap_or(Field::binary())), budget).design;
    incumbent.offer(match subfield {
        Some(subfield) => design.embedded(subfield, field),
        // Sums of files mean something in every field, but may recover less there.
        None => construct::topped_up(&design, workload, &mut repair_budget),
    });
}
