//! Drops the demands that a mixture of others covers, by Clarkson's method.
//!
//! Floats propose each mixture and whole numbers confirm it, so no demand is dropped on a rounding error.

use dashu_int::{IBig, UBig};

use super::packed_demands::PackedDemands;
use crate::model::{Budget, Demand, Region, TooLarge, limits};
use crate::number::Fraction;
use crate::solve::lp::{Outcome, Program, Simplex};

/// Far above the rounding error of a sum of products that are not negative.
const MARGIN: f64 = 1e-9;
/// The steps into which a file's peak is divided, and the total weight of a mixture.
const GRID: u64 = 1 << 52;
/// The first demands to be kept. They lie far apart, and cover most of the others between them.
const OUTPOSTS: usize = 64;
/// The cost of one entry of a program in fractions.
const EXACT_WORK: usize = 1000;

impl Region {
    /// The minimal generating set, highest first.
    pub fn generators(&self, budget: &mut Budget) -> Result<Vec<Demand>, TooLarge> {
        let (mut generators, is_minimal) = self.vertices(budget)?;
        if !is_minimal || !self.points.is_empty() {
            let all: Vec<&Demand> = self.points.iter().chain(&generators).collect();
            generators = undominated(&all, budget)?.into_iter().map(|at| all[at].clone()).collect();
        }
        generators.sort_unstable_by(|a, b| b.cmp(a));
        Ok(generators)
    }
}

/// The places of the demands that no mixture of the others covers. Of equal demands, the first counts.
pub fn undominated(demands: &[&Demand], budget: &mut Budget) -> Result<Vec<usize>, TooLarge> {
    if demands.iter().all(|demand| *demand == demands[0]) {
        return Ok((0..demands.len().min(1)).collect());
    }
    if demands[0].len() > limits::BLOCK_FILES {
        return Err(TooLarge);
    }
    let mut hull = Hull::new(demands);
    let mut open = hull.distinct_by_size();
    let mut room = OUTPOSTS;
    while !open.is_empty() {
        open = hull.sieve(open, room, budget)?;
        room *= 8;
    }
    let mut needed = Vec::new();
    for entry in (0..hull.kept.places.len()).rev() {
        let demand = hull.kept.places[entry];
        hull.withdraw(entry);
        if hull.separate(demand, budget)?.is_some() {
            hull.restore(entry);
            needed.push(demand);
        }
    }
    needed.sort_unstable();
    Ok(needed)
}

struct Hull<'a> {
    demands: &'a [&'a Demand],
    width: usize,
    /// Each rate in steps of its file's peak over [`GRID`], rounded down.
    steps: Vec<u64>,
    kept: PackedDemands,
    is_kept: Vec<bool>,
}

fn shares(steps: &[u64]) -> impl Iterator<Item = f64> + '_ {
    steps.iter().map(|&steps| steps as i64 as f64 / GRID as f64)
}

impl<'a> Hull<'a> {
    fn new(demands: &'a [&'a Demand]) -> Self {
        let width = demands[0].len();
        let scale = |file: usize| {
            let peak =
                demands.iter().map(|demand| &demand[file]).max().filter(|peak| !peak.is_zero());
            peak.map_or(Fraction::ZERO, |peak| Fraction::from(GRID) / peak).into_parts()
        };
        let scales: Vec<(IBig, UBig)> = (0..width).map(scale).collect();
        let in_steps = |(rate, (above, below)): (&Fraction, &(IBig, UBig))| {
            u64::try_from(rate.numerator() * above / (rate.denominator() * below)).unwrap_or(0)
        };
        let mut steps = Vec::with_capacity(demands.len() * width);
        steps.extend(demands.iter().flat_map(|demand| demand.iter().zip(&scales).map(in_steps)));
        Self {
            demands,
            width,
            steps,
            kept: PackedDemands::new(width),
            is_kept: vec![false; demands.len()],
        }
    }

    fn steps(&self, demand: usize) -> &[u64] {
        &self.steps[demand * self.width..][..self.width]
    }

    fn shares(&self, demand: usize) -> impl Iterator<Item = f64> + '_ {
        shares(self.steps(demand))
    }

    /// The first of each set of equal demands, with the largest in front, since they are the likely vertices.
    fn distinct_by_size(&self) -> Vec<usize> {
        let size = |at: usize| self.shares(at).map(|share| share * share).sum::<f64>().to_bits();
        let mut order: Vec<(u64, usize)> =
            (0..self.demands.len()).map(|at| (size(at), at)).collect();
        order.sort_unstable_by(|a, b| {
            b.0.cmp(&a.0).then_with(|| (self.demands[a.1], a.1).cmp(&(self.demands[b.1], b.1)))
        });
        order.dedup_by(|later, kept| {
            later.0 == kept.0 && self.demands[later.1] == self.demands[kept.1]
        });
        order.into_iter().map(|(_, at)| at).collect()
    }

    fn keep(&mut self, demand: usize) {
        self.kept.push(demand, std::iter::empty());
        self.restore(self.kept.places.len() - 1);
    }

    fn withdraw(&mut self, entry: usize) {
        self.is_kept[self.kept.places[entry]] = false;
        self.kept.set(entry, std::iter::repeat(0.0));
    }

    fn restore(&mut self, entry: usize) {
        let demand = self.kept.places[entry];
        self.is_kept[demand] = true;
        self.kept.set(entry, shares(&self.steps[demand * self.width..]));
    }

    /// Keeps vertices until there are `room` of them, and returns the demands that they leave uncovered.
    fn sieve(
        &mut self,
        open: Vec<usize>,
        room: usize,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, TooLarge> {
        let mut rivals = PackedDemands::new(self.width);
        open.iter().for_each(|&demand| rivals.push(demand, self.shares(demand)));
        let mut uncovered = Vec::new();
        for demand in open {
            while !self.is_kept[demand]
                && let Some(direction) = self.separate(demand, budget)?
            {
                if self.kept.places.len() >= room {
                    uncovered.push(demand);
                    break;
                }
                budget.spend(rivals.places.len() * self.width / 2);
                let furthest =
                    rivals.furthest(usize::MAX, &direction).map(|(_, entry)| rivals.places[entry]);
                self.keep(furthest.filter(|&furthest| !self.is_kept[furthest]).unwrap_or(demand));
            }
            if self.kept.places.len() > limits::GENERATORS {
                return Err(TooLarge);
            }
        }
        Ok(uncovered)
    }

    /// `None` if the kept demands cover `demand`, and otherwise a direction in which it stands out.
    fn separate(&self, demand: usize, budget: &mut Budget) -> Result<Option<Vec<f64>>, TooLarge> {
        budget.spend(1000 + self.width * self.width);
        if budget.is_spent() {
            return Err(TooLarge);
        }
        // Maximise t with t × demand below a mixture. The first column is t.
        let mut limits = vec![0.0; self.width + 1];
        limits[self.width] = 1.0;
        let mut simplex = Simplex::new(&limits);
        simplex.add_column(1.0, self.shares(demand).enumerate());
        let (mut mixed, mut direction) = (Vec::new(), vec![0.0; self.width]);
        loop {
            simplex.optimise(1.000_002, budget);
            let reach = simplex.objective();
            if reach > 1.000_001 {
                break;
            }
            direction
                .iter_mut()
                .zip(simplex.duals())
                .for_each(|(weight, dual)| *weight = dual.max(0.0));
            let height: f64 =
                self.shares(demand).zip(&direction).map(|(share, weight)| share * weight).sum();
            let clear = height * (1.0 - MARGIN) - direction.iter().sum::<f64>() / GRID as f64;
            let mut furthest = |count: usize| {
                budget.spend(200 + count.min(self.kept.places.len()) * self.width / 4);
                self.kept.furthest(count, &direction)
            };
            let rival = furthest(OUTPOSTS)
                .filter(|rival| rival.0 > height)
                .or_else(|| furthest(usize::MAX));
            if rival.map_or(0.0, |rival| rival.0) < clear {
                return Ok(Some(direction));
            }
            let better = rival
                .filter(|rival| rival.0 > reach + MARGIN)
                .map(|(_, entry)| self.kept.places[entry]);
            let Some(better) = better.filter(|better| !mixed.contains(better)) else { break };
            simplex
                .add_column(0.0, self.shares(better).map(|share| -share).chain([1.0]).enumerate());
            mixed.push(better);
        }
        let weights = simplex.solution().into_iter().filter(|&(column, _)| column > 0);
        let whole = |weight: f64| (weight.min(1.0) * GRID as f64) as u64;
        let mixture: Vec<_> =
            weights.map(|(column, weight)| (mixed[column - 1], whole(weight))).collect();
        let is_covered =
            self.is_well_below(demand, &mixture) || self.is_just_covered(demand, &mixed, budget)?;
        Ok((!is_covered).then_some(direction))
    }

    /// Whether the mixture covers `demand` even with its own rates rounded down and the demand's up.
    fn is_well_below(&self, demand: usize, mixture: &[(usize, u64)]) -> bool {
        let total: u128 = mixture.iter().map(|&(_, weight)| u128::from(weight)).sum();
        let covers = |file: usize| {
            let parts = mixture
                .iter()
                .map(|&(other, weight)| u128::from(weight) * u128::from(self.steps(other)[file]));
            parts.sum::<u128>() >= total * u128::from(self.steps(demand)[file] + 1)
                || self.demands[demand][file].is_zero()
        };
        total > 0 && (0..self.width).all(covers)
    }

    /// Decides a demand that is too near the boundary for floats, trying the cheapest proofs first.
    fn is_just_covered(
        &self,
        demand: usize,
        mixed: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        let kept = || self.kept.places.iter().copied().filter(|&other| self.is_kept[other]);
        let is_above = |other: usize| {
            self.steps(other).iter().zip(self.steps(demand)).all(|(high, low)| high >= low)
                && self.demands[other]
                    .iter()
                    .zip(self.demands[demand])
                    .all(|(high, low)| high >= low)
        };
        budget.spend(4 * self.kept.places.len());
        Ok(kept().any(is_above)
            || self.is_covered_by_any(demand, mixed, budget)?
            || self.is_covered_by_any(demand, &kept().collect::<Vec<_>>(), budget)?)
    }

    /// The program of [`Self::separate`] in fractions.
    fn is_covered_by_any(
        &self,
        demand: usize,
        others: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        budget.spend(EXACT_WORK * self.width * (self.width + others.len()));
        let mut program = Program::new(
            (0..=self.width).map(|row| Fraction::from(u8::from(row == self.width))).collect(),
        );
        program.add_column(Fraction::ONE, self.demands[demand].iter().cloned().enumerate());
        for &other in others {
            let entries = self.demands[other].iter().map(|rate| -rate).chain([Fraction::ONE]);
            program.add_column(Fraction::ZERO, entries.enumerate());
        }
        match program.solve(budget) {
            Outcome::Optimal(solution) => Ok(solution.objective >= Fraction::ONE),
            Outcome::Unbounded(_) => Ok(!others.is_empty()),
            Outcome::Infeasible | Outcome::GaveUp => Err(TooLarge),
        }
    }
}
