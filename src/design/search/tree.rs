//! Branch and cut: finds a design within some limits, or shows that there is none.
//!
//! A branch is dropped only on a refutation in integers. Where floats fail, the search as a whole
//! becomes inconclusive.

use std::sync::Arc;

use super::branching::{Branching, Group};
use super::relaxation::{Inequality, Limits, Program, Relaxation, Solved};
use super::{Cut, Ruling};
use crate::control::Budget;

/// What a stretch of search came to.
pub enum Progress {
    /// The copies of each point in a design within the limits. The search can go on for a cheaper one.
    Found(Vec<u64>),
    /// There is no further design within the limits.
    Exhausted,
    /// The search is over, but some branch could not be settled.
    Inconclusive,
    /// The budget ran out.
    Paused,
}

/// A subproblem: its parent's program, and the decisions that lead on from there.
struct Branch {
    parent: Arc<Program>,
    decisions: Vec<Inequality>,
    group: Group,
}

/// A depth-first search that can be paused.
pub struct Tree {
    pub limits: Limits,
    open: Vec<Branch>,
    is_conclusive: bool,
}

impl Tree {
    /// `group` permutes the designs within the limits among themselves.
    pub fn new(root: Program, limits: Limits, group: Group) -> Self {
        Self {
            limits,
            open: vec![Branch { parent: Arc::new(root), decisions: Vec::new(), group }],
            is_conclusive: true,
        }
    }

    /// Goes on until `pause` steps of the budget are spent.
    pub fn advance(
        &mut self,
        relaxation: &mut Relaxation,
        branching: &mut Branching,
        pause: u64,
        budget: &mut Budget,
    ) -> Progress {
        let resume_at = budget.left().saturating_sub(pause);
        while budget.left() > resume_at && !budget.is_spent() {
            let Some(Branch { parent, decisions, group }) = self.open.pop() else {
                return if self.is_conclusive {
                    Progress::Exhausted
                } else {
                    Progress::Inconclusive
                };
            };
            let mut program = Arc::unwrap_or_clone(parent);
            budget.spend(2000 + 2 * relaxation.menu.items.len().pow(2));
            decisions.into_iter().for_each(|decision| program.add(Arc::new(decision)));
            if let Some(counts) = self.explore(program, group, relaxation, branching, budget) {
                return Progress::Found(counts);
            }
        }
        Progress::Paused
    }

    fn explore(
        &mut self,
        mut program: Program,
        group: Group,
        relaxation: &mut Relaxation,
        branching: &mut Branching,
        budget: &mut Budget,
    ) -> Option<Vec<u64>> {
        for _ in 0..200 {
            // Routing fractional designs costs more than its cuts save, so only whole ones are judged.
            let amounts = match relaxation.solve(&mut program, self.limits, budget) {
                Solved::Pruned => return None,
                Solved::Unknown => break,
                Solved::At(amounts) => amounts,
            };
            let copies = relaxation.menu.spread(&amounts);
            program.trim();
            if let Some(children) = branching.split(&relaxation.menu, &copies, &group, budget) {
                self.push(program, children);
                return None;
            }
            let counts: Vec<u64> = copies.iter().map(|copies| copies.round() as u64).collect();
            match relaxation.judge.examine(&counts, budget) {
                Ruling::Holds
                    if counts.iter().sum::<u64>()
                        <= self.limits.nodes + relaxation.menu.base_size() =>
                {
                    self.push(program, vec![(Vec::new(), group)]);
                    return Some(counts);
                }
                Ruling::Holds | Ruling::Unknown => break,
                Ruling::Breaks(cuts) => {
                    let paid = |cut: &Cut| {
                        cut.prices
                            .iter()
                            .zip(&counts)
                            .map(|(&price, count)| u64::from(price) * count)
                            .sum::<u64>()
                    };
                    let tolerate = relaxation.arena.workload.tolerate;
                    let cases = cuts
                        .iter()
                        .all(|cut| paid(cut) >= cut.need_with_failures(tolerate))
                        .then(|| failure_cases(&cuts[0], relaxation));
                    cuts.into_iter().for_each(|cut| relaxation.learn(cut));
                    if let Some(cases) = cases {
                        self.push(
                            program,
                            cases.into_iter().map(|case| (vec![case], Group::default())).collect(),
                        );
                        return None;
                    }
                }
            }
        }
        self.is_conclusive = false;
        None
    }

    /// The last child is explored first.
    fn push(&mut self, program: Program, children: Vec<(Vec<Inequality>, Group)>) {
        let parent = Arc::new(program);
        self.open.extend(children.into_iter().map(|(decisions, group)| Branch {
            parent: Arc::clone(&parent),
            decisions,
            group,
        }));
    }
}

/// Failures take the dearest nodes. If the last one taken has price p, what is left costs
/// `Σ min(price, p) × copies - tolerate × p`, so every design obeys the cut in that form for some p.
fn failure_cases(cut: &Cut, relaxation: &Relaxation) -> Vec<Inequality> {
    let mut levels: Vec<u16> = cut.prices.iter().copied().filter(|&price| price > 0).collect();
    levels.sort_unstable();
    levels.dedup();
    let case = |level: u16| {
        let capped: Vec<u16> = cut.prices.iter().map(|&price| price.min(level)).collect();
        let (coefficients, paid) = relaxation.menu.fold(&capped);
        let need = cut.need + u64::from(relaxation.arena.workload.tolerate) * u64::from(level);
        Inequality { coefficients, need: need as i64 - paid, ground: None }
    };
    levels.into_iter().map(case).collect()
}
