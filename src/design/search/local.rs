//! Local search: swaps nodes to satisfy the known cuts at a fixed size, and then asks the judge.

use super::relaxation::{Limits, Program, Relaxation, Solved};
use super::scores::{Scores, highest};
use super::{Arena, Cut, Judge, Menu, Ruling, Standing};
use crate::control::Budget;
use crate::design::Placement;

/// The most steps for which a move may not be undone. Steps count from beyond it, so that none starts out barred.
const TENURE: u64 = 3;
const FIRST_STEP: u64 = TENURE + 1;
/// How many of the nodes that are missed least are tried in a swap.
const SOURCES_TRIED: usize = 8;
/// How often old stress fades, and how much of it stays.
const FADE_PERIOD: u64 = 1000;
const KEPT_STRESS: f32 = 0.7;
/// The steps spent on a bold target before it gives ground.
const PATIENCE: u64 = 1500;
const MOST_LEARNED: usize = 1500;
/// From here on, a search starts from the linear relaxation.
const MANY_NODES_PER_FILE: u64 = 12;

/// A search over one menu that can be paused.
pub struct Local<'a> {
    arena: &'a Arena<'a>,
    menu: Menu,
    judge: Judge<'a>,
    random: fastrand::Rng,
    scores: Scores,
    permanent_cuts: usize,
    amounts: Vec<u64>,
    /// The items whose amount is not zero.
    used: Vec<usize>,
    /// Nodes now, and nodes allowed, with the base.
    size: u64,
    target: u64,
    /// The step at which each item last changed.
    changed: Vec<u64>,
    /// The items that were last moved from.
    left: [usize; 8],
    step: u64,
    target_since: u64,
    gains: Vec<f32>,
}

impl<'a> Local<'a> {
    pub fn new(
        arena: &'a Arena,
        menu: Menu,
        standing: &Standing,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        let count = menu.items.len();
        let mut local = Self {
            arena,
            judge: Judge::new(arena, &menu, seed),
            random: fastrand::Rng::with_seed(seed),
            scores: Scores::default(),
            permanent_cuts: 0,
            amounts: vec![0; count],
            used: Vec::new(),
            size: 0,
            target: standing.nodes() - 1,
            changed: vec![0; count],
            step: FIRST_STEP,
            left: [0; 8],
            target_since: 0,
            gains: vec![0.0; count],
            menu,
        };
        super::first_cuts(arena, &local.menu).into_iter().for_each(|cut| local.learn(cut, budget));
        local.permanent_cuts = local.scores.cut_count();
        local.adopt(&standing.best, budget);
        if standing.nodes() > MANY_NODES_PER_FILE * arena.space.file_count as u64 {
            budget.lend(budget.left() / 8, |budget| {
                local.start_from_relaxation(standing, seed, budget)
            });
        }
        local
    }

    /// With many nodes, rounding the linear relaxation lands nearer than single swaps can get.
    fn start_from_relaxation(&mut self, standing: &Standing, seed: u64, budget: &mut Budget) {
        if self.menu.items.len() > super::MOST_RELAXED_ITEMS {
            return;
        }
        let mut relaxation = Relaxation::new(self.arena, self.menu.clone(), &[], seed);
        let mut program = Program::new(&self.menu, standing.nodes());
        let limits = Limits { cost: 2 * standing.nodes(), nodes: 2 * standing.nodes() };
        let Solved::At(amounts) = relaxation.tighten(&mut program, limits, (200, 64), budget)
        else {
            return;
        };
        self.set(amounts.iter().map(|amount| amount.round() as u64).collect(), budget);
        let nodes = (program.objective() as u64 + self.menu.base_size()).max(standing.bound);
        self.target = self.target.min(nodes + self.used.len() as u64 / 4);
        self.judge = relaxation.judge;
        let tolerate = self.arena.workload.tolerate;
        for (prices, need) in program.priced() {
            let mut cut = Cut { prices: prices.to_vec(), need: 0 };
            cut.need = (need + self.menu.fold(prices).1) as u64 - cut.need_with_failures(tolerate);
            self.learn(cut, budget);
        }
    }

    /// Whether every column of `design` is on the menu.
    pub fn can_express(&self, design: &Placement) -> bool {
        let (points, counts) = (self.menu.points(), self.arena.counts(design));
        self.menu.symmetries.is_empty()
            && points.iter().map(|&point| counts[point]).sum::<u64>() == design.node_count()
    }

    /// Goes on from the part of `design` that the menu can express.
    pub fn adopt(&mut self, design: &Placement, budget: &mut Budget) {
        let counts = self.arena.counts(design);
        let spare = |&point: &usize| counts[point].saturating_sub(self.menu.base[point]);
        self.set(
            self.menu
                .items
                .iter()
                .map(|item| item.points.iter().map(spare).sum::<u64>() / item.points.len() as u64)
                .collect(),
            budget,
        );
    }

    fn set(&mut self, amounts: Vec<u64>, budget: &mut Budget) {
        self.used = (0..amounts.len()).filter(|&item| amounts[item] > 0).collect();
        self.size = self.menu.base_size()
            + self.used.iter().map(|&item| amounts[item] * self.nodes_of(item)).sum::<u64>();
        self.amounts = amounts;
        self.scores.reset(&self.menu, &self.amounts);
        budget.spend(2 * self.scores.cut_count() * self.arena.points.len());
    }

    fn nodes_of(&self, item: usize) -> u64 {
        self.menu.items[item].cost.into()
    }

    fn learn(&mut self, cut: Cut, budget: &mut Budget) {
        if self.scores.cut_count() >= self.permanent_cuts + MOST_LEARNED && self.step > FIRST_STEP {
            self.scores.forget(self.permanent_cuts, &self.menu, &self.amounts);
            budget.spend(self.scores.cut_count() * 10 * self.arena.points.len());
        }
        budget.spend(10 * self.arena.points.len() + self.scores.cut_count());
        self.scores.add(cut, &self.menu, &self.amounts, self.step);
    }

    /// Searches for designs smaller than the best, until `pause` steps of the budget are spent.
    pub fn advance(&mut self, standing: &mut Standing, pause: u64, budget: &mut Budget) {
        let resume_at = budget.left().saturating_sub(pause);
        while budget.left() > resume_at && !budget.is_spent() && !standing.is_closed() {
            self.aim(standing);
            self.step += 1;
            self.survey(budget);
            if self.size > self.target {
                self.remove(budget);
            } else if self.scores.broken.is_empty() {
                self.submit(standing, budget);
            } else {
                self.scores.stress(self.step);
                if self.size == self.target && self.menu.symmetries.is_empty() {
                    self.swap(budget);
                } else {
                    self.add(budget);
                }
            }
            if self.step.is_multiple_of(FADE_PERIOD) {
                self.scores.relax(KEPT_STRESS);
            }
        }
    }

    /// Keeps the target below the best design, and gives ground where it has proved too bold.
    fn aim(&mut self, standing: &Standing) {
        let highest = standing.nodes() - 1;
        if self.target < highest && self.step > self.target_since + PATIENCE {
            self.target += (highest - self.target).div_ceil(2).min(1 + self.used.len() as u64 / 8);
            self.target_since = self.step;
        }
        self.target = self.target.max(standing.bound).min(highest);
    }

    fn survey(&mut self, budget: &mut Budget) {
        // Failures come only with menus whose items are single points.
        let tolerate = self.arena.workload.tolerate;
        let items = self.menu.items.iter().zip(&self.amounts);
        let nodes = items.map(|(item, amount)| amount + self.menu.base[item.points[0]]).enumerate();
        self.scores.survey(tolerate, nodes, budget);
    }

    fn submit(&mut self, standing: &mut Standing, budget: &mut Budget) {
        let amounts: Vec<f64> = self.amounts.iter().map(|&amount| amount as f64).collect();
        let counts: Vec<u64> =
            self.menu.spread(&amounts).into_iter().map(|copies| copies as u64).collect();
        match self.judge.examine(&counts, budget) {
            Ruling::Holds => {
                standing.offer(Placement {
                    symmetries: self.menu.symmetries.clone(),
                    ..self.arena.placement(&counts)
                });
                let was_easy = self.step < self.target_since + 300;
                let stride = if was_easy {
                    (self.size.saturating_sub(standing.bound) / 6).clamp(1, 100)
                } else {
                    1
                };
                (self.target, self.target_since) = (self.size.saturating_sub(stride), self.step);
            }
            Ruling::Breaks(cuts) => cuts.into_iter().for_each(|cut| self.learn(cut, budget)),
            Ruling::Unknown => {
                let item = self.random.usize(..self.amounts.len());
                self.change(item, true);
            }
        }
    }

    /// Adds the item that gains most per node, unless it has only just left.
    fn add(&mut self, budget: &mut Budget) {
        self.scores.gains(None, &mut self.gains, budget);
        budget.spend(2 * self.gains.len());
        let recent = self.step - 1 - self.random.u64(..TENURE);
        let room = self.target - self.menu.base_size();
        let mut best = (0.0, 0, self.random.usize(..self.gains.len()));
        for (item, (&gain, own)) in self.gains.iter().zip(&self.menu.items).enumerate() {
            if gain >= best.0 * own.cost as f32
                && self.changed[item] < recent
                && u64::from(own.cost) <= room
            {
                let candidate = (gain / own.cost as f32, self.step - self.changed[item], item);
                best = if candidate > best { candidate } else { best };
            }
        }
        self.change(best.2, true);
    }

    /// Makes the best move of one node to another point, unless that undoes a recent move.
    fn swap(&mut self, budget: &mut Budget) {
        let tenure = 1 + self.random.u64(..TENURE);
        let is_recent = |item: usize| self.changed[item] + tenure >= self.step;
        let mut leaving: Vec<(f32, usize)> = self
            .scores
            .losses(&self.used, budget)
            .into_iter()
            .zip(self.used.iter().copied())
            .filter(|&(_, item)| !is_recent(item))
            .collect();
        leaving.sort_by(|a, b| a.0.total_cmp(&b.0).then(self.changed[a.1].cmp(&self.changed[b.1])));
        let barred: Vec<usize> =
            self.left.iter().copied().filter(|&item| is_recent(item)).collect();
        budget.spend(60 * self.used.len());
        let mut best = (f32::MIN, None);
        for &(loss, from) in leaving.iter().take(SOURCES_TRIED) {
            self.scores.gains(Some(from), &mut self.gains, budget);
            barred.iter().chain([&from]).for_each(|&item| self.gains[item] = -1.0);
            let gain = highest(&self.gains);
            if gain - loss > best.0 {
                let equals = (0..self.gains.len()).filter(|&item| self.gains[item] == gain);
                best = (
                    gain - loss,
                    equals.min_by_key(|&item| self.changed[item]).map(|to| (from, to)),
                );
                budget.spend(self.gains.len() / 2);
            }
        }
        match best.1 {
            Some((from, to)) => {
                self.change(from, false);
                self.change(to, true);
                self.left.rotate_right(1);
                self.left[0] = from;
            }
            None => self.add(budget),
        }
    }

    /// Removes the item that loses least per node, unless it has only just come.
    fn remove(&mut self, budget: &mut Budget) {
        let mut best = (true, f32::MAX, 0, None);
        for (&item, loss) in self.used.iter().zip(self.scores.losses(&self.used, budget)) {
            let loss = loss / self.nodes_of(item) as f32;
            let candidate =
                (self.changed[item] + 1 >= self.step, loss, self.changed[item], Some(item));
            best = if candidate < best { candidate } else { best };
        }
        best.3.into_iter().for_each(|item| self.change(item, false));
    }

    fn change(&mut self, item: usize, is_added: bool) {
        if is_added {
            self.used.extend((self.amounts[item] == 0).then_some(item));
            (self.amounts[item], self.size) =
                (self.amounts[item] + 1, self.size + self.nodes_of(item));
        } else {
            (self.amounts[item], self.size) =
                (self.amounts[item] - 1, self.size - self.nodes_of(item));
            self.used.retain(|&used| self.amounts[used] > 0);
        }
        self.scores.shift(item, if is_added { 1.0 } else { -1.0 });
        self.changed[item] = self.step;
    }
}
