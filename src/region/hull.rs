//! Drops the demands that a mixture of others covers, by Clarkson's method.
//!
//! Floats propose each mixture and fractions confirm it, so no demand is dropped on a rounding error.

use rustc_hash::FxHashSet;

use super::{Demand, Region, TooLarge};
use crate::control::Budget;
use crate::limits;
use crate::lp::{Outcome, Program, Simplex};
use crate::number::{Fraction, approximate, ratio, sum};

/// Far above the rounding error of a sum of products that are not negative.
const MARGIN: f64 = 1e-9;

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
    let mut seen = FxHashSet::default();
    let mut order: Vec<usize> = (0..demands.len()).filter(|&at| seen.insert(demands[at])).collect();
    drop(seen);
    let mut hull = Hull::new(demands);
    let size = |at: usize| hull.floats(at).iter().map(|rate| rate * rate).sum::<f64>();
    order.sort_by_cached_key(|&at| std::cmp::Reverse(size(at).to_bits()));
    let mut is_kept = vec![false; demands.len()];
    for &demand in &order {
        while !is_kept[demand]
            && let Some(direction) = hull.separate(demand, budget)?
        {
            // The furthest demand in that direction is a vertex. Looking for it pays only while they are few.
            let rivals = if hull.kept.len() < 2000 { &order[..] } else { &[] };
            let heights =
                rivals.iter().filter(|&&at| !is_kept[at]).map(|&at| (hull.height(at, &direction), at));
            let furthest = heights.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(demand, |(_, at)| at);
            budget.spend(rivals.len() * hull.width);
            is_kept[furthest] = true;
            hull.kept.push(furthest);
        }
        if hull.kept.len() > limits::GENERATORS {
            return Err(TooLarge);
        }
    }
    for place in (0..hull.kept.len()).rev() {
        let demand = hull.kept.swap_remove(place);
        if hull.separate(demand, budget)?.is_some() {
            hull.kept.push(demand);
        }
    }
    hull.kept.sort_unstable();
    Ok(hull.kept)
}

struct Hull<'a> {
    demands: &'a [&'a Demand],
    width: usize,
    /// Each rate as a share of its file's peak.
    shares: Vec<f64>,
    kept: Vec<usize>,
}

impl<'a> Hull<'a> {
    fn new(demands: &'a [&'a Demand]) -> Self {
        let width = demands.first().map_or(0, |demand| demand.len());
        let mut shares: Vec<f64> = demands.iter().flat_map(|demand| demand.iter().map(approximate)).collect();
        for file in 0..width {
            let peak =
                shares[file..].iter().step_by(width).fold(f64::MIN_POSITIVE, |peak, &rate| peak.max(rate));
            shares[file..].iter_mut().step_by(width).for_each(|rate| *rate /= peak);
        }
        Self { demands, width, shares, kept: Vec::new() }
    }

    fn floats(&self, demand: usize) -> &[f64] {
        &self.shares[demand * self.width..][..self.width]
    }

    fn height(&self, demand: usize, direction: &[f64]) -> f64 {
        self.floats(demand).iter().zip(direction).map(|(rate, weight)| rate * weight).sum()
    }

    /// `None` if the kept demands cover `demand`, and otherwise a direction in which it stands out.
    fn separate(&self, demand: usize, budget: &mut Budget) -> Result<Option<Vec<f64>>, TooLarge> {
        if budget.is_spent() {
            return Err(TooLarge);
        }
        let own = self.floats(demand);
        let seems_above = |other: usize| self.floats(other).iter().zip(own).all(|(high, low)| high >= low);
        if self
            .kept
            .iter()
            .any(|&other| seems_above(other) && self.is_covered(demand, &[(other, Fraction::ONE)]))
        {
            budget.spend(500);
            return Ok(None);
        }
        // Maximise t with t × demand below a mixture. The first column is t.
        let mut limits = vec![0.0; self.width + 1];
        limits[self.width] = 1.0;
        let mut simplex = Simplex::new(&limits);
        simplex.add_column(1.0, own.iter().copied().enumerate());
        let mut mixed = Vec::new();
        let (direction, rival) = loop {
            simplex.optimise(1.001, budget);
            let direction: Vec<f64> =
                simplex.duals()[..self.width].iter().map(|dual| dual.max(0.0)).collect();
            let heights = self.kept.iter().map(|&other| (self.height(other, &direction), other));
            let (rival, highest) = heights.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((-1.0, demand));
            budget.spend(self.kept.len() * self.width);
            if simplex.objective() > 1.0005
                || rival <= simplex.objective() + MARGIN
                || mixed.contains(&highest)
            {
                break (direction, rival);
            }
            simplex.add_column(0.0, self.floats(highest).iter().map(|rate| -rate).chain([1.0]).enumerate());
            mixed.push(highest);
        };
        if self.height(demand, &direction) > rival * (1.0 + MARGIN) + f64::MIN_POSITIVE {
            return Ok(Some(direction));
        }
        let weights = simplex.solution().into_iter().filter(|&(column, _)| column > 0);
        let mixture: Vec<_> = weights
            .map(|(column, weight)| (mixed[column - 1], ratio((weight * 1_048_575.0) as u64, 1_u32 << 20)))
            .collect();
        budget.spend(200 * self.width * mixture.len());
        let is_covered = self.is_covered(demand, &mixture)
            || self.is_covered_by_any(demand, &mixed, budget)?
            || self.is_covered_by_any(demand, &self.kept, budget)?;
        Ok((!is_covered).then_some(direction))
    }

    fn is_covered(&self, demand: usize, mixture: &[(usize, Fraction)]) -> bool {
        let mixed =
            |file: usize| sum(mixture.iter().map(|(other, weight)| weight * &self.demands[*other][file]));
        !mixture.is_empty()
            && sum(mixture.iter().map(|(_, weight)| weight)) <= Fraction::ONE
            && (0..self.width).all(|file| mixed(file) >= self.demands[demand][file])
    }

    /// The same program in fractions, for demands too near the boundary for floats.
    fn is_covered_by_any(
        &self,
        demand: usize,
        others: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        let mut program =
            Program::new((0..=self.width).map(|row| Fraction::from(u8::from(row == self.width))).collect());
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
