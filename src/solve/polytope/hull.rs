//! Drops the demands that a mixture of others covers, by Clarkson's method.
//!
//! Floats propose each mixture and whole numbers confirm it, so rounding never drops a demand.

use super::packed_demands::{Furthest, PackedDemands};
use crate::effort::polytope as effort;
use crate::model::{Budget, Demand, Region, TooLarge, limits};
use crate::number::Fraction;
use crate::solve::lp::{Outcome, Program, Simplex};

/// Far above the rounding error of a sum of products that are not negative.
const MARGIN: f64 = 1e-9;
/// The steps into which a file's peak is divided, and the total weight of a mixture.
const GRID: u64 = 1 << 52;
/// The cost of one entry of a program in fractions.
const STEPS_PER_EXACT_ENTRY: usize = 1000;

impl Region {
    /// The minimal generating set, highest first.
    pub fn generators(&self, budget: &mut Budget) -> Result<Vec<Demand>, TooLarge> {
        let vertices = self.vertices(budget)?;
        let mut generators = vertices.demands;
        if !vertices.are_all_needed || !self.points.is_empty() {
            let all: Vec<&Demand> = self.points.iter().chain(&generators).collect();
            generators = undominated(&all, budget)?.into_iter().map(|at| all[at].clone()).collect();
        }
        generators = self.with_every_surge(generators, budget, |demands, budget| {
            let needed = undominated(&demands.iter().collect::<Vec<_>>(), budget)?;
            Ok(needed.into_iter().map(|at| demands[at].clone()).collect())
        })?;
        generators.sort_unstable_by(|a, b| b.cmp(a));
        Ok(generators)
    }
}

/// The places of the demands that no mixture of the others covers.
/// Of equal demands, the first counts.
pub fn undominated(demands: &[&Demand], budget: &mut Budget) -> Result<Vec<usize>, TooLarge> {
    if demands.iter().all(|demand| *demand == demands[0]) {
        return Ok((0..demands.len().min(1)).collect());
    }
    if demands[0].len() > limits::BLOCK_FILES {
        return Err(TooLarge);
    }
    let mut hull = Hull::new(demands);
    let mut open = hull.distinct_by_size();
    let mut most_kept = effort::FIRST_HULL_VERTICES;
    while !open.is_empty() {
        open = hull.grow(open, most_kept, budget)?;
        most_kept *= effort::HULL_GROWTH_PER_PASS;
    }
    // A demand that was kept early may be covered by later ones.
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

/// The demands that are kept so far, among all.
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

/// The factor that takes the peak of a file to [`GRID`], or 0 if it has no requests.
fn steps_per_unit(demands: &[&Demand], file: usize) -> Fraction {
    match demands.iter().map(|demand| &demand[file]).max() {
        Some(peak) if !peak.is_zero() => Fraction::from(GRID) / peak,
        _ => Fraction::ZERO,
    }
}

impl<'a> Hull<'a> {
    fn new(demands: &'a [&'a Demand]) -> Self {
        let width = demands[0].len();
        let scales: Vec<Fraction> = (0..width).map(|file| steps_per_unit(demands, file)).collect();
        let mut steps = Vec::with_capacity(demands.len() * width);
        for demand in demands {
            for (rate, scale) in demand.iter().zip(&scales) {
                // A product of fractions would be reduced first, which is slow.
                let numerator = rate.numerator() * scale.numerator();
                let denominator = rate.denominator() * scale.denominator();
                steps.push(u64::try_from(numerator / denominator).unwrap_or(0));
            }
        }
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

    /// The first of each set of equal demands, with the largest in front, since they are the likely
    /// vertices.
    fn distinct_by_size(&self) -> Vec<usize> {
        let size = |at: usize| self.shares(at).map(|share| share * share).sum::<f64>().to_bits();
        let mut order: Vec<(u64, usize)> =
            (0..self.demands.len()).map(|at| (size(at), at)).collect();
        order.sort_unstable_by(|&(a_size, a), &(b_size, b)| {
            b_size.cmp(&a_size).then_with(|| (self.demands[a], a).cmp(&(self.demands[b], b)))
        });
        order.dedup_by_key(|&mut (size, at)| (size, self.demands[at]));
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

    /// Keeps vertices up to `most_kept`, and returns the `open` demands that they leave uncovered.
    fn grow(
        &mut self,
        open: Vec<usize>,
        most_kept: usize,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, TooLarge> {
        let mut candidates = PackedDemands::new(self.width);
        for &demand in &open {
            candidates.push(demand, self.shares(demand));
        }
        let mut uncovered = Vec::new();
        for demand in open {
            while !self.is_kept[demand]
                && let Some(direction) = self.separate(demand, budget)?
            {
                if self.kept.places.len() >= most_kept {
                    uncovered.push(demand);
                    break;
                }
                budget.spend(candidates.places.len() * self.width / 2);
                // The furthest candidate is a vertex, which `demand` itself need not be.
                let furthest = candidates.furthest(usize::MAX, &direction);
                match furthest.map(|furthest| candidates.places[furthest.entry]) {
                    Some(vertex) if !self.is_kept[vertex] => self.keep(vertex),
                    _ => self.keep(demand),
                }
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
        let mut mixed = Vec::new();
        let mut direction = vec![0.0; self.width];
        loop {
            simplex.optimise(1.000_002, budget);
            let reach = simplex.objective();
            if reach > 1.000_001 {
                break;
            }
            for (weight, dual) in direction.iter_mut().zip(simplex.duals()) {
                *weight = dual.max(0.0);
            }
            let height: f64 =
                self.shares(demand).zip(&direction).map(|(share, weight)| share * weight).sum();
            let clearly_lower =
                height * (1.0 - MARGIN) - direction.iter().sum::<f64>() / GRID as f64;
            let furthest = self.far_kept_demand(&direction, height, budget);
            if furthest.map_or(0.0, |furthest| furthest.height) < clearly_lower {
                return Ok(Some(direction));
            }
            let Some(furthest) = furthest else { break };
            let better = self.kept.places[furthest.entry];
            let gains = furthest.height > reach + MARGIN;
            if !gains || mixed.contains(&better) {
                break;
            }
            let entries = self.shares(better).map(|share| -share).chain([1.0]);
            simplex.add_column(0.0, entries.enumerate());
            mixed.push(better);
        }
        let mut mixture = Vec::new();
        for (column, weight) in simplex.solution() {
            if column > 0 {
                mixture.push((mixed[column - 1], (weight.min(1.0) * GRID as f64) as u64));
            }
        }
        let is_covered =
            self.is_well_below(demand, &mixture) || self.is_just_covered(demand, &mixed, budget)?;
        Ok((!is_covered).then_some(direction))
    }

    /// The furthest of the first kept demands if it is above `height`, or else the furthest of all.
    fn far_kept_demand(
        &self,
        direction: &[f64],
        height: f64,
        budget: &mut Budget,
    ) -> Option<Furthest> {
        let count = self.kept.places.len();
        let first_few = count.min(effort::FIRST_HULL_VERTICES);
        budget.spend(200 + first_few * self.width / 4);
        if let Some(furthest) = self.kept.furthest(first_few, direction)
            && furthest.height > height
        {
            return Some(furthest);
        }
        budget.spend(200 + count * self.width / 4);
        self.kept.furthest(count, direction)
    }

    /// Whether the mixture covers `demand` even with its rates rounded down and the demand's up.
    fn is_well_below(&self, demand: usize, mixture: &[(usize, u64)]) -> bool {
        let total: u128 = mixture.iter().map(|&(_, weight)| u128::from(weight)).sum();
        if total == 0 {
            return false;
        }
        for file in 0..self.width {
            let mut supplied = 0;
            for &(other, weight) in mixture {
                supplied += u128::from(weight) * u128::from(self.steps(other)[file]);
            }
            let needed = total * u128::from(self.steps(demand)[file] + 1);
            if supplied < needed && !self.demands[demand][file].is_zero() {
                return false;
            }
        }
        true
    }

    /// Decides a demand that is too near the boundary for floats, trying the cheapest proofs first.
    fn is_just_covered(
        &self,
        demand: usize,
        mixed: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        let kept = || self.kept.places.iter().copied().filter(|&other| self.is_kept[other]);
        budget.spend(4 * self.kept.places.len());
        Ok(kept().any(|other| self.is_at_least(other, demand))
            || self.is_covered_by_mixture_of(demand, mixed, budget)?
            || self.is_covered_by_mixture_of(demand, &kept().collect::<Vec<_>>(), budget)?)
    }

    /// Whether no rate of `high` is below that of `low`. The steps rule out most pairs quickly.
    fn is_at_least(&self, high: usize, low: usize) -> bool {
        self.steps(high).iter().zip(self.steps(low)).all(|(high, low)| high >= low)
            && self.demands[high].iter().zip(self.demands[low]).all(|(high, low)| high >= low)
    }

    /// The program of [`Self::separate`] in fractions.
    fn is_covered_by_mixture_of(
        &self,
        demand: usize,
        others: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        budget.spend(STEPS_PER_EXACT_ENTRY * self.width * (self.width + others.len()));
        let mut limits = vec![Fraction::ZERO; self.width + 1];
        limits[self.width] = Fraction::ONE;
        let mut program = Program::new(limits);
        program.add_column(Fraction::ONE, self.demands[demand].iter().cloned().enumerate());
        for &other in others {
            let entries = self.demands[other].iter().map(|rate| -rate).chain([Fraction::ONE]);
            program.add_column(Fraction::ZERO, entries.enumerate());
        }
        match program.solve(budget) {
            Outcome::Optimal(solution) => Ok(solution.objective >= Fraction::ONE),
            Outcome::Unbounded(_) => Ok(!others.is_empty()),
            Outcome::Infeasible(_) | Outcome::GaveUp => Err(TooLarge),
        }
    }
}
