//! Raises the lower bound: first by the relaxation, then by ruling out one size after another.

use super::branching::{Branching, Group, file_symmetries};
use super::relaxation::{Limits, Program, Relaxation, Solved};
use super::tree::{Progress, Tree};
use super::{Arena, Menu, Standing};
use crate::bounds::{Argument, Proof, Search, Subspaces, dual_bound};
use crate::control::Budget;

/// The most work for which the subspace bounds also serve as cuts.
const MOST_SUBSPACE_CUTS: u64 = 100_000;

/// A proof in progress.
pub struct Prover<'a> {
    relaxation: Relaxation<'a>,
    branching: Branching,
    group: Group,
    root: Program,
    is_root_solved: bool,
    tree: Option<Tree>,
    /// Whether floats have failed, so that there is nothing more to gain.
    pub is_stuck: bool,
}

impl<'a> Prover<'a> {
    pub fn new(arena: &'a Arena, base: &[u64], standing: &Standing, budget: &mut Budget) -> Self {
        let table = (Subspaces::cost(arena.workload) <= MOST_SUBSPACE_CUTS)
            .then(|| Subspaces::new(arena.workload, budget));
        let mut subspaces = table.flatten().map(|table| table.all()).unwrap_or_default();
        subspaces.retain(|(basis, _)| basis.len() > 1);
        budget.spend(20 * (subspaces.len() + arena.points.len()) * arena.points.len());
        let menu = Menu::of_orbits(arena, Vec::new(), base);
        Self {
            root: Program::new(&menu, standing.nodes()),
            group: if menu.base_size() == 0 { file_symmetries(arena) } else { Group::new() },
            relaxation: Relaxation::new(arena, menu, &subspaces, 0),
            branching: Branching::new(arena),
            is_root_solved: false,
            tree: None,
            is_stuck: false,
        }
    }

    pub fn is_at_root(&self) -> bool {
        !self.is_root_solved
    }

    /// Goes on until `pause` steps of the budget are spent.
    pub fn advance(&mut self, standing: &mut Standing, pause: u64, budget: &mut Budget) {
        let resume_at = budget.left().saturating_sub(pause);
        while budget.left() > resume_at
            && !budget.is_spent()
            && !standing.is_closed()
            && !self.is_stuck
        {
            if self.is_root_solved {
                self.branch(standing, budget.left() - resume_at, budget);
            } else {
                self.tighten_root(standing, budget);
            }
        }
    }

    fn limits(&self, nodes: u64) -> Limits {
        let nodes = nodes.saturating_sub(self.relaxation.menu.base_size());
        Limits { cost: nodes, nodes }
    }

    fn tighten_root(&mut self, standing: &mut Standing, budget: &mut Budget) {
        let (before, limits) = (self.root.objective(), self.limits(standing.nodes()));
        let solved = self.relaxation.tighten(&mut self.root, limits, (8, 200), budget);
        self.is_stuck = matches!(solved, Solved::Unknown);
        self.is_root_solved =
            self.root.objective() < before + 0.002 || matches!(solved, Solved::Pruned);
        let arena = self.relaxation.arena;
        if self.root.objective() > standing.proof.checked_bound as f64 + 1e-6
            && self.relaxation.menu.base_size() == 0
        {
            let cuts = self.root.proof();
            budget.spend(cuts.len() * arena.points.len() * (20 + arena.space.size / 4));
            if let Ok(bound) = dual_bound(arena.workload, &cuts) {
                standing.prove(Proof::new(bound, Argument::Dual { cuts }));
            }
        }
    }

    fn branch(&mut self, standing: &mut Standing, pause: u64, budget: &mut Budget) {
        let limits = self.limits(standing.bound);
        if self.tree.as_ref().is_none_or(|tree| tree.limits.nodes != limits.nodes) {
            self.root.trim();
            self.tree = Some(Tree::new(self.root.clone(), limits, self.group.clone()));
        }
        let Some(tree) = &mut self.tree else { return };
        match tree.advance(&mut self.relaxation, &mut self.branching, pause, budget) {
            Progress::Found(counts) => standing.offer(self.relaxation.arena.placement(&counts)),
            Progress::Exhausted => standing.rule_out(Search::BranchAndCut),
            Progress::Inconclusive => self.is_stuck = true,
            Progress::Paused => {}
        }
    }
}
