//! Two local searches that race for the same target, in rounds of equal effort. The outcome does
//! not depend on timing or on the number of cores.

use super::local_search::{Layout, LocalSearch, StorageLimits};
use super::problem::ClusterProblem;
use crate::effort::cluster as effort;
use crate::model::Budget;

pub struct Team<'a> {
    first: LocalSearch<'a>,
    second: LocalSearch<'a>,
    /// Gives a search that copies the other a course of its own.
    random: fastrand::Rng,
}

impl<'a> Team<'a> {
    pub fn new(problem: &'a ClusterProblem, layout: Layout<'a>, load: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        Self {
            first: LocalSearch::new(problem, layout.clone(), load, random.u64(..)),
            second: LocalSearch::new(problem, layout, load, random.u64(..)),
            random,
        }
    }

    /// The search that last met a target.
    pub fn leader(&mut self) -> &mut LocalSearch<'a> {
        &mut self.first
    }

    /// Lets both searches go on from the leader's layout and cuts.
    pub fn follow_leader(&mut self) {
        self.second.clone_from(&self.first);
        self.second.random = self.random.fork();
    }

    /// Whether either search meets the target within `steps`. It is the leader then.
    pub fn race(
        &mut self,
        load: f64,
        limits: StorageLimits,
        steps: u64,
        budget: &mut Budget,
    ) -> bool {
        self.first.aim_at(load, limits);
        self.second.aim_at(load, limits);
        let end = budget.left().saturating_sub(steps);
        let mut round = effort::FIRST_ROUND_STEPS;
        while budget.left() > end && !budget.is_spent() {
            let (mut own, mut other) = (*budget, *budget);
            let (has_first_won, has_second_won) = rayon::join(
                || self.first.advance(round, &mut own),
                || self.second.advance(round, &mut other),
            );
            budget.spend((budget.left() - own.left().min(other.left())) as usize);
            if has_first_won {
                return true;
            }
            if has_second_won {
                std::mem::swap(&mut self.first, &mut self.second);
                return true;
            }
            round = (round + round / 2).min(effort::LONGEST_ROUND_STEPS);
        }
        false
    }
}
