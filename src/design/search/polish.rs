//! Among designs of one size, prefers nodes that stay as they are, then plain copies and short sums.

use super::branching::{Branching, Group};
use super::menu::Item;
use super::relaxation::{Inequality, Limits, Program, Relaxation};
use super::tree::{Progress, Tree};
use super::{Arena, Cut, Judge, Menu, Ruling};
use crate::control::Budget;

/// The most points for which branch and cut looks for the very best.
const MOST_EXACT_POINTS: usize = 63;

/// A design under improvement.
pub struct Polisher<'a> {
    arena: &'a Arena<'a>,
    /// Nodes that must stay.
    base: &'a [u64],
    /// Nodes that had better stay.
    old: &'a [u64],
    pub counts: Vec<u64>,
}

impl<'a> Polisher<'a> {
    pub fn new(arena: &'a Arena, base: &'a [u64], old: &'a [u64], counts: Vec<u64>) -> Self {
        Self { arena, base, old, counts }
    }

    pub fn polish(&mut self, budget: &mut Budget) {
        budget.lend(budget.left() / 3, |budget| self.move_nodes(budget));
        if self.arena.points.len() <= MOST_EXACT_POINTS {
            budget.lend(budget.left() * 2 / 3, |budget| self.branch(budget));
        }
        self.move_nodes(budget);
    }

    /// The cost of a point's copy number `copy`, counted from 1.
    fn cost(&self, point: usize, copy: u64) -> (bool, u32) {
        (copy > self.old[point], self.arena.width(point))
    }

    /// Moves nodes to cheaper points for as long as the design holds.
    fn move_nodes(&mut self, budget: &mut Budget) {
        let menu = Menu::of_orbits(self.arena, Vec::new(), self.base);
        let mut judge = Judge::new(self.arena, &menu, 0);
        let mut cuts = super::first_cuts(self.arena, &menu);
        let mut is_improving = true;
        while std::mem::take(&mut is_improving) {
            let mut sources: Vec<usize> = (0..self.counts.len())
                .filter(|&point| self.counts[point] > self.base[point])
                .collect();
            sources.sort_by_key(|&point| std::cmp::Reverse(self.cost(point, self.counts[point])));
            let mut targets: Vec<usize> = (0..self.counts.len()).collect();
            targets.sort_by_key(|&point| self.cost(point, self.counts[point] + 1));
            for (&from, &to) in
                sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to)))
            {
                let mut amount = 1;
                while amount > 0 && !budget.is_spent() {
                    let has_moved =
                        self.try_move((from, to, amount), &mut judge, &mut cuts, budget);
                    is_improving |= has_moved;
                    amount = if has_moved { amount * 2 } else { amount / 2 };
                }
            }
        }
    }

    fn try_move(
        &mut self,
        (from, to, amount): (usize, usize, u64),
        judge: &mut Judge,
        cuts: &mut Vec<Cut>,
        budget: &mut Budget,
    ) -> bool {
        let Some(left) =
            self.counts[from].checked_sub(amount).filter(|&left| left >= self.base[from])
        else {
            return false;
        };
        if from == to || self.cost(to, self.counts[to] + amount) >= self.cost(from, left + 1) {
            return false;
        }
        let mut counts = self.counts.clone();
        (counts[from], counts[to]) = (left, counts[to] + amount);
        let used: Vec<usize> = (0..counts.len()).filter(|&point| counts[point] > 0).collect();
        let tolerate = self.arena.workload.tolerate;
        let is_broken = |cut: &Cut| {
            let paid: u64 =
                used.iter().map(|&point| u64::from(cut.prices[point]) * counts[point]).sum();
            paid < if tolerate == 0 { cut.need } else { cut.need_with_failures(tolerate) }
        };
        let broken = cuts.iter().rposition(is_broken);
        budget.spend(
            2 * counts.len()
                + (cuts.len() - broken.unwrap_or(0))
                    * (used.len() + counts.len() * tolerate.min(1) as usize),
        );
        if let Some(place) = broken {
            cuts[place..].rotate_left(1);
            return false;
        }
        match judge.examine(&counts, budget) {
            Ruling::Holds => self.counts = counts,
            Ruling::Breaks(found) => cuts.extend(found),
            Ruling::Unknown => {}
        }
        self.counts[from] == left
    }

    /// Minimises the nodes that change, or with no old design the files summed over all nodes.
    fn branch(&mut self, budget: &mut Budget) {
        let (arena, points) = (self.arena, 0..self.counts.len());
        let keepable: Vec<usize> =
            points.clone().filter(|&point| self.old[point] > self.base[point]).collect();
        let price = |point: usize| if keepable.is_empty() { arena.width(point) } else { 1 };
        let fresh = points.clone().map(|point| Item { points: vec![point], cost: price(point) });
        let items = fresh
            .chain(keepable.iter().map(|&point| Item { points: vec![point], cost: 0 }))
            .collect();
        let menu = Menu { items, base: self.base.to_vec(), symmetries: Vec::new() };
        let free = |point: usize| self.old[point].max(self.base[point]);
        let cost = |counts: &[u64]| {
            points
                .clone()
                .map(|point| counts[point].saturating_sub(free(point)) * u64::from(price(point)))
                .sum::<u64>()
        };

        let nodes = self.counts.iter().sum::<u64>() - menu.base_size();
        let mut root = Program::new(&menu, nodes);
        let mut at_most = |is_counted: &dyn Fn(usize) -> bool, most: u64| {
            let coefficients =
                (0..menu.items.len()).map(|item| -i32::from(is_counted(item))).collect();
            root.add(Inequality { coefficients, need: -(most as i64), ground: None }.into());
        };
        at_most(&|_| true, nodes);
        for (place, &point) in keepable.iter().enumerate() {
            at_most(&|item| item == points.end + place, self.old[point] - self.base[point]);
        }
        let Some(cheaper) = cost(&self.counts).checked_sub(1) else { return };
        let mut tree = Tree::new(root, Limits { cost: cheaper, nodes }, Group::new());
        let (mut relaxation, mut branching) =
            (Relaxation::new(arena, menu, &[], 0), Branching::new(arena));
        let mut best = self.counts.clone();
        while let Progress::Found(counts) =
            tree.advance(&mut relaxation, &mut branching, u64::MAX, budget)
        {
            if cost(&counts) > tree.limits.cost {
                break;
            }
            best = counts;
            let Some(cheaper) = cost(&best).checked_sub(1) else { break };
            tree.limits.cost = cheaper;
        }
        self.counts = best;
    }
}
