//! The linear relaxation over a menu, stated in its dual form: rows are items, and columns are inequalities.
//!
//! Adding an inequality then adds a column, so the simplex goes on from where it was. Every basis
//! on the way is a lower bound, which is confirmed in integers before anything rests on it.

use std::sync::Arc;

use super::{Arena, Cut, Judge, Menu, Ruling};
use crate::bounds::{Ground, WeightedCut};
use crate::control::Budget;
use crate::lp::{Simplex, Status};

const MOST_POOL_ENTRIES: usize = 3_000_000;
const MOST_LEARNED: usize = 2500;

/// `Σ coefficient × amount >= need`, over the items.
#[derive(Debug)]
pub struct Inequality {
    pub coefficients: Vec<i32>,
    pub need: i64,
    /// Why it holds for every design. A branching decision has none.
    pub ground: Option<Ground>,
}

/// One linear program: the inequalities in use, and a basis.
#[derive(Clone)]
pub struct Program {
    simplex: Simplex,
    inequalities: Vec<Arc<Inequality>>,
    /// Needs are divided by this, to suit the tolerances of floats.
    unit: f64,
}

/// How far solving a program got.
pub enum Solved {
    /// Nothing within the limits obeys the inequalities. This is exact.
    Pruned,
    /// The cheapest amounts of the items.
    At(Vec<f64>),
    Unknown,
}

/// The designs that are of interest.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub cost: u64,
    /// Nodes beyond the base.
    pub nodes: u64,
}

/// The known inequalities, which programs draw on as they break them.
pub struct Relaxation<'a> {
    pub arena: &'a Arena<'a>,
    pub menu: Menu,
    pub judge: Judge<'a>,
    pool: Vec<Arc<Inequality>>,
    /// For each item, its coefficient in each pooled inequality.
    by_item: Vec<Vec<f32>>,
    /// For each pooled inequality: its need, its length, and the round in which it was last broken.
    facts: Vec<(f64, f64, u64)>,
    permanent: usize,
    round: u64,
}

impl Program {
    pub fn new(menu: &Menu, size: u64) -> Self {
        let costs: Vec<f64> = menu.items.iter().map(|item| f64::from(item.cost)).collect();
        Self {
            simplex: Simplex::new(&costs),
            inequalities: Vec::new(),
            unit: (size as f64 / 100.0).max(1.0),
        }
    }

    pub fn add(&mut self, inequality: Arc<Inequality>) {
        let scale = inequality.scale();
        let entries = inequality.coefficients.iter().enumerate().filter(|(_, value)| **value != 0);
        let cost = inequality.need as f64 / self.unit / scale;
        self.simplex
            .add_column(cost, entries.map(|(item, &value)| (item, f64::from(value) / scale)));
        self.inequalities.push(inequality);
    }

    /// Drops the cuts that have room to spare. The pool brings them back if they are broken again.
    pub fn trim(&mut self) {
        let is_decision: Vec<bool> =
            self.inequalities.iter().map(|inequality| inequality.ground.is_none()).collect();
        self.simplex.retain_columns(&mut self.inequalities, |place, gain| {
            is_decision[place] || gain > -0.05 / self.unit
        });
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective() * self.unit
    }

    /// The cuts in use that came from prices.
    pub fn priced(&self) -> impl Iterator<Item = (&[u16], i64)> {
        self.inequalities.iter().filter_map(|inequality| match &inequality.ground {
            Some(Ground::Prices(prices)) => Some((&prices[..], inequality.need)),
            _ => None,
        })
    }

    /// Multipliers rounded to whole numbers, with 1 becoming the returned scale.
    fn whole(&self, multipliers: Vec<(usize, f64)>) -> (Vec<(&Inequality, u64)>, i128) {
        let highest = multipliers.iter().fold(1.0, |highest, (_, value)| value.max(highest));
        let scale = (2_f64.powi(46) / highest).floor();
        let weigh = |(column, value): (usize, f64)| {
            let inequality = &*self.inequalities[column];
            (inequality, (value * scale / inequality.scale()).round() as u64)
        };
        (
            multipliers.into_iter().map(weigh).filter(|(_, weight)| *weight > 0).collect(),
            scale as i128,
        )
    }

    /// Whether a sum of the inequalities rules out everything within the limits. Along a ray, costs play no part.
    fn refutes(&self, ray: Option<usize>, menu: &Menu, limits: Limits) -> bool {
        let (weighted, scale) =
            self.whole(ray.map_or_else(|| self.simplex.solution(), |ray| self.simplex.ray(ray)));
        let scale = if ray.is_some() { 0 } else { scale };
        let mut excess: Vec<i128> =
            menu.items.iter().map(|item| -scale * i128::from(item.cost)).collect();
        let mut need = 0;
        for (inequality, weight) in weighted {
            need += i128::from(weight) * i128::from(inequality.need);
            excess
                .iter_mut()
                .zip(&inequality.coefficients)
                .for_each(|(total, &value)| *total += i128::from(weight) * i128::from(value));
        }
        // Rounding may charge an item above its cost. No design has more items than nodes.
        need > scale * i128::from(limits.cost)
            + excess.into_iter().fold(0, i128::max) * i128::from(limits.nodes)
    }

    /// The current lower bound as a sum of cuts, for a program with no decisions on the plain menu.
    pub fn proof(&self) -> Vec<WeightedCut> {
        let cut = |(inequality, weight): (&Inequality, u64)| {
            Some(WeightedCut {
                weight,
                need: u64::try_from(inequality.need).ok()?,
                ground: inequality.ground.clone()?,
            })
        };
        self.whole(self.simplex.solution()).0.into_iter().filter_map(cut).collect()
    }
}

impl Inequality {
    fn scale(&self) -> f64 {
        f64::from(self.coefficients.iter().fold(1, |highest, value| value.abs().max(highest)))
    }
}

impl<'a> Relaxation<'a> {
    /// Starts from the hyperplane cuts and from bounds on subspaces.
    pub fn new(arena: &'a Arena, menu: Menu, subspaces: &[(Vec<usize>, u64)], seed: u64) -> Self {
        let (judge, by_item) = (Judge::new(arena, &menu, seed), vec![Vec::new(); menu.items.len()]);
        let mut relaxation = Self {
            arena,
            menu,
            judge,
            pool: Vec::new(),
            by_item,
            facts: Vec::new(),
            permanent: 0,
            round: 0,
        };
        super::first_cuts(arena, &relaxation.menu)
            .into_iter()
            .for_each(|cut| relaxation.learn(cut));
        for (basis, need) in subspaces {
            let inequality = relaxation.inequality(Ground::Subspace(basis.clone()), *need);
            relaxation.pool(inequality);
        }
        relaxation.permanent = relaxation.pool.len();
        relaxation
    }

    pub fn inequality(&self, ground: Ground, need: u64) -> Inequality {
        let (coefficients, paid) =
            self.menu.fold(&ground.prices(&self.arena.space, &self.arena.points));
        Inequality { coefficients, need: need as i64 - paid, ground: Some(ground) }
    }

    pub fn learn(&mut self, cut: Cut) {
        if self.pool.len() - self.permanent
            >= MOST_LEARNED.min(MOST_POOL_ENTRIES / self.arena.points.len())
            && self.permanent > 0
        {
            let mut learned: Vec<_> = self
                .pool
                .split_off(self.permanent)
                .into_iter()
                .zip(self.facts.split_off(self.permanent))
                .collect();
            self.by_item.iter_mut().for_each(|coefficients| coefficients.truncate(self.permanent));
            learned.sort_by_key(|(_, facts)| facts.2);
            learned.drain(learned.len() / 2..).for_each(|(inequality, _)| self.pool(inequality));
        }
        let need = cut.need_with_failures(self.arena.workload.tolerate);
        self.pool(self.inequality(Ground::Prices(cut.prices), need));
    }

    fn pool(&mut self, inequality: impl Into<Arc<Inequality>>) {
        let inequality = inequality.into();
        let length = inequality
            .coefficients
            .iter()
            .map(|&value| f64::from(value).powi(2))
            .sum::<f64>()
            .sqrt();
        self.by_item
            .iter_mut()
            .zip(&inequality.coefficients)
            .for_each(|(list, &value)| list.push(value as f32));
        self.facts.push((inequality.need as f64, length.max(1.0), self.round));
        self.pool.push(inequality);
    }

    /// Solves `program` under all pooled inequalities.
    pub fn solve(&mut self, program: &mut Program, limits: Limits, budget: &mut Budget) -> Solved {
        let mut target = (limits.cost as f64 + 0.01) / program.unit;
        for _ in 0..200 + 4 * self.menu.items.len() {
            let status = program.simplex.optimise(target, budget);
            let ray = if let Status::Unbounded(variable) = status { Some(variable) } else { None };
            if ray.is_some() || program.objective() > limits.cost as f64 + 1e-7 {
                budget.spend(4 * self.menu.items.len().pow(2));
                if program.refutes(ray, &self.menu, limits) {
                    return Solved::Pruned;
                }
            }
            match status {
                Status::Reached => target = f64::INFINITY,
                Status::Unbounded(_) | Status::GaveUp => break,
                Status::Optimal => {
                    let amounts: Vec<f64> = program
                        .simplex
                        .duals()
                        .iter()
                        .map(|dual| (dual * program.unit).max(0.0))
                        .collect();
                    let broken = self.most_broken(&amounts, program.unit, budget);
                    if broken.is_empty() {
                        return Solved::At(amounts);
                    }
                    if program.inequalities.len() > 2 * self.menu.items.len() + 40 {
                        program.trim();
                    }
                    broken.into_iter().for_each(|place| program.add(Arc::clone(&self.pool[place])));
                }
            }
        }
        Solved::Unknown
    }

    /// Solves `program`, asking the judge for cuts on up to `demands` demands until it has no more, or `rounds` have passed.
    pub fn tighten(
        &mut self,
        program: &mut Program,
        limits: Limits,
        (rounds, demands): (usize, usize),
        budget: &mut Budget,
    ) -> Solved {
        let mut solved = self.solve(program, limits, budget);
        for _ in 0..rounds {
            let Solved::At(amounts) = &solved else { break };
            let Ruling::Breaks(cuts) =
                self.judge.probe(&self.menu.spread(amounts), demands, budget)
            else {
                break;
            };
            cuts.into_iter().for_each(|cut| self.learn(cut));
            match self.solve(program, limits, budget) {
                Solved::Unknown => break,
                next => solved = next,
            }
        }
        solved
    }

    fn most_broken(&mut self, amounts: &[f64], unit: f64, budget: &mut Budget) -> Vec<usize> {
        self.round += 1;
        let mut paid = vec![0.0; self.pool.len()];
        for (coefficients, &amount) in
            self.by_item.iter().zip(amounts).filter(|(_, amount)| **amount > 1e-11)
        {
            add_multiple(&mut paid, amount, coefficients);
            budget.spend(paid.len() / 3);
        }
        let depth = |(place, (paid, (need, length, _))): (usize, (&f64, &(f64, f64, u64)))| {
            (need - paid > 1e-8 * unit * length + 1e-6).then(|| ((need - paid) / length, place))
        };
        let mut broken: Vec<(f64, usize)> =
            paid.iter().zip(&self.facts).enumerate().filter_map(depth).collect();
        let most = 6 + self.menu.items.len() / 16;
        if broken.len() > most {
            broken.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            broken.truncate(most);
        }
        budget.spend(2 * paid.len() + 8 * broken.len() * amounts.len());
        broken.iter().for_each(|&(_, place)| self.facts[place].2 = self.round);
        broken.into_iter().map(|(_, place)| place).collect()
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_multiple(totals: &mut [f64], factor: f64, values: &[f32]) {
    totals.iter_mut().zip(values).for_each(|(total, &value)| *total += factor * f64::from(value));
}
