//! The search tree: finds a design within a cutoff, or shows that there is none.
//!
//! A branch is dropped only on a refutation in integers. Where floats fail, the search as a whole
//! becomes inconclusive.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::branching::{Branching, Child, Group, Split};
use super::record::{Division, Record};
use crate::design::cuts::{
    ColumnSpace, Cut, Cutoff, Inequality, Program, Relaxation, Separation, Solved,
};
use crate::effort::branch_and_cut as effort;
use crate::model::Budget;
use crate::verify::{Justification, StoredCut};

/// What a stretch of search came to.
pub enum Progress {
    /// The copies of each point in a design within the cutoff. The search can go on for a cheaper
    /// one.
    Found(Vec<u64>),
    /// There is no further design within the cutoff.
    Exhausted,
    /// The search is over, but some branch could not be settled.
    Inconclusive,
    /// The budget ran out.
    Paused,
}

struct Subproblem {
    parent: Arc<Program>,
    child: Child,
    /// Its place in the record.
    case: usize,
}

/// A depth-first search that can be paused.
pub struct Tree {
    pub cutoff: Cutoff,
    pub record: Record,
    branching: Branching,
    open: Vec<Subproblem>,
    is_conclusive: bool,
}

impl Tree {
    /// `group` permutes the designs within the cutoff among themselves.
    pub fn new(columns: &ColumnSpace, root: Program, cutoff: Cutoff, group: Group) -> Self {
        let mut tree = Self {
            cutoff,
            record: Record::new(),
            branching: Branching::new(columns),
            open: Vec::new(),
            is_conclusive: true,
        };
        tree.reopen(root, group, 0);
        tree
    }

    /// Goes on for about `steps` of the budget.
    pub fn advance(
        &mut self,
        relaxation: &mut Relaxation,
        steps: u64,
        budget: &mut Budget,
    ) -> Progress {
        let end = budget.left().saturating_sub(steps);
        while budget.left() > end && !budget.is_spent() {
            let Some(Subproblem { parent, child, case }) = self.open.pop() else {
                return if self.is_conclusive {
                    Progress::Exhausted
                } else {
                    Progress::Inconclusive
                };
            };
            let mut program = Arc::unwrap_or_clone(parent);
            budget.spend(2000 + 2 * relaxation.variables.count().pow(2));
            for decision in child.decisions {
                program.add(decision);
            }
            if let Some(counts) = self.explore(program, child.group, case, relaxation, budget) {
                return Progress::Found(counts);
            }
        }
        Progress::Paused
    }

    /// Prunes a subproblem, splits it, or finds a design in it.
    fn explore(
        &mut self,
        mut program: Program,
        group: Group,
        case: usize,
        relaxation: &mut Relaxation,
        budget: &mut Budget,
    ) -> Option<Vec<u64>> {
        for _ in 0..effort::ROUNDS_PER_SUBPROBLEM {
            let amounts = match relaxation.solve(&mut program, self.cutoff, budget) {
                Solved::Pruned(refutation) => {
                    self.record.refute(case, refutation);
                    return None;
                }
                Solved::Unknown => break,
                Solved::At(amounts) => amounts,
            };
            let copies = relaxation.variables.copies(&amounts);
            program.drop_slack_cuts();
            // Routing fractional designs costs more than its cuts save, so only whole ones are
            // tried.
            if let Some(Split { points, few, children, is_nearer_to_many }) =
                self.branching.split(&relaxation.variables, &copies, &group, budget)
            {
                self.divide(program, case, Division::Split { points, few }, children.into());
                if is_nearer_to_many {
                    let last = self.open.len() - 1;
                    self.open.swap(last - 1, last);
                }
                return None;
            }
            let counts: Vec<u64> = copies.iter().map(|copies| copies.round() as u64).collect();
            let most_nodes = self.cutoff.nodes + relaxation.variables.base_size();
            let cuts = match relaxation.separator.separate_whole(&counts, budget) {
                Separation::Feasible if counts.iter().sum::<u64>() <= most_nodes => {
                    // The subproblem may hold a cheaper design too.
                    self.reopen(program, group, case);
                    return Some(counts);
                }
                Separation::Feasible | Separation::Unknown => break,
                Separation::Violated(cuts) => cuts,
            };
            // The linear form of a cut counts only the cheapest failure, which this design may
            // survive.
            let failures = relaxation.columns.workload.failures;
            if cuts.iter().all(|cut| cut.paid_by(&counts) >= cut.need_with_failures(failures)) {
                let cut = &cuts[0];
                let by = Justification::Prices(cut.prices.clone());
                let stored = StoredCut { need: cut.need_with_failures(failures), by };
                self.divide(
                    program,
                    case,
                    Division::Failure(stored),
                    failure_cases(cut, relaxation),
                );
                relaxation.learn(cuts);
                return None;
            }
            relaxation.learn(cuts);
        }
        self.is_conclusive = false;
        None
    }

    fn reopen(&mut self, program: Program, group: Group, case: usize) {
        let child = Child { decisions: Vec::new(), group };
        self.open.push(Subproblem { parent: Arc::new(program), child, case });
    }

    /// The last child is explored first.
    fn divide(&mut self, program: Program, case: usize, by: Division, children: Vec<Child>) {
        let parent = Arc::new(program);
        let first = self.record.divide(case, by, &children);
        for (child, case) in children.into_iter().zip(first..) {
            self.open.push(Subproblem { parent: Arc::clone(&parent), child, case });
        }
    }
}

/// Failures take the dearest nodes. If the last of t that fail has price p, what is left costs
/// `Σ min(price, p) × copies - t × p`, so every design obeys the cut in that form for some p.
fn failure_cases(cut: &Cut, relaxation: &Relaxation) -> Vec<Child> {
    let failed = relaxation.columns.workload.failures.nodes();
    let levels: BTreeSet<u16> = cut.prices.iter().copied().filter(|&price| price > 0).collect();
    let mut cases = Vec::new();
    for level in levels {
        let capped: Vec<u16> = cut.prices.iter().map(|&price| price.min(level)).collect();
        let need = cut.need + failed * u64::from(level);
        // The cut is not symmetric, so no symmetry is left.
        let decisions = vec![Arc::new(Inequality::at_least(&relaxation.variables, &capped, need))];
        cases.push(Child { decisions, group: Group::new() });
    }
    cases
}
