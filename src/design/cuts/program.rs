//! One linear program over the variables, stated in its dual form: its rows are the variables, and
//! its columns are the inequalities.
//!
//! Adding an inequality then adds a column, so the simplex goes on from where it was. Every basis
//! on the way is a lower bound, which is confirmed in integers before anything rests on it.

use std::sync::Arc;

use super::variables::Variables;
use crate::model::Budget;
use crate::solve::lp::{Simplex, Status};
use crate::verify::{Justification, WeightedCut};

/// `Σ coefficient × amount >= need`, over the variables.
#[derive(Debug)]
pub struct Inequality {
    pub coefficients: Vec<i32>,
    pub need: i64,
    /// Why it holds for every design. A branching decision has none.
    pub justification: Option<Justification>,
}

impl Inequality {
    /// The decision that the nodes, with those of the base, pay at least `need` at these prices.
    pub fn at_least(variables: &Variables, prices: &[u16], need: u64) -> Self {
        Self {
            coefficients: variables.coefficients(prices),
            need: need as i64 - variables.paid_by_base(prices),
            justification: None,
        }
    }

    /// The decision that they pay at most `limit`.
    pub fn at_most(variables: &Variables, prices: &[u16], limit: u64) -> Self {
        let opposite = Self::at_least(variables, prices, limit);
        let coefficients = opposite.coefficients.into_iter().map(|value| -value).collect();
        Self { coefficients, need: -opposite.need, justification: None }
    }

    fn scale(&self) -> f64 {
        f64::from(self.coefficients.iter().fold(1, |highest, value| value.abs().max(highest)))
    }
}

/// Only designs within both limits are of interest.
#[derive(Clone, Copy, Debug)]
pub struct Cutoff {
    pub cost: u64,
    /// Nodes beyond the base.
    pub nodes: u64,
}

/// The inequalities in use, and a basis.
#[derive(Clone)]
pub struct Program {
    simplex: Simplex,
    inequalities: Vec<Arc<Inequality>>,
    /// Needs are divided by this, to suit the tolerances of floats.
    unit: f64,
}

/// Inequalities with whole weights, whose sum rules out every design within a cutoff.
pub type Refutation = Vec<(Arc<Inequality>, u64)>;

/// A sum of inequalities with whole weights, in which a multiplier of 1 has the weight `scale`.
struct WholeSum<'a> {
    terms: Vec<(&'a Arc<Inequality>, u64)>,
    scale: i128,
}

impl Program {
    /// A program with no inequality yet, for designs of about `nodes` nodes.
    pub fn new(variables: &Variables, nodes: u64) -> Self {
        let costs: Vec<f64> =
            variables.all.iter().map(|variable| f64::from(variable.cost)).collect();
        let unit = (nodes as f64 / 100.0).max(1.0);
        Self { simplex: Simplex::new(&costs), inequalities: Vec::new(), unit }
    }

    pub fn add(&mut self, inequality: Arc<Inequality>) {
        let scale = inequality.scale();
        let entries = inequality.coefficients.iter().enumerate().filter(|(_, value)| **value != 0);
        let cost = inequality.need as f64 / self.unit / scale;
        self.simplex.add_column(cost, entries.map(|(at, &value)| (at, f64::from(value) / scale)));
        self.inequalities.push(inequality);
    }

    pub(super) fn inequality_count(&self) -> usize {
        self.inequalities.len()
    }

    pub(super) fn unit(&self) -> f64 {
        self.unit
    }

    /// Drops the cuts that have room to spare. The pool brings them back if they are violated
    /// again.
    pub fn drop_slack_cuts(&mut self) {
        let is_decision: Vec<bool> =
            self.inequalities.iter().map(|inequality| inequality.justification.is_none()).collect();
        self.simplex.retain_columns(&mut self.inequalities, |place, gain| {
            is_decision[place] || gain > -0.05 / self.unit
        });
    }

    /// Pivots until the objective is optimal or reaches `target`.
    pub(super) fn optimise(&mut self, target: f64, budget: &mut Budget) -> Status {
        self.simplex.optimise(target / self.unit, budget)
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective() * self.unit
    }

    /// The amount of each variable at an optimum.
    pub(super) fn amounts(&self) -> Vec<f64> {
        self.simplex.duals().iter().map(|dual| (dual * self.unit).max(0.0)).collect()
    }

    /// The prices and the need of each cut in use that came from prices.
    pub fn priced_cuts(&self) -> impl Iterator<Item = (&[u16], i64)> {
        self.inequalities.iter().filter_map(|inequality| match &inequality.justification {
            Some(Justification::Prices(prices)) => Some((&prices[..], inequality.need)),
            _ => None,
        })
    }

    /// A sum of the inequalities that rules out everything within the cutoff. This is exact.
    /// Along a ray, costs play no part.
    pub(super) fn refutation(
        &self,
        ray: Option<usize>,
        variables: &Variables,
        cutoff: Cutoff,
    ) -> Option<Refutation> {
        let WholeSum { terms, scale } = match ray {
            Some(ray) => WholeSum { scale: 0, ..self.whole_sum(self.simplex.ray(ray)) },
            None => self.whole_sum(self.simplex.solution()),
        };
        let mut overcharges: Vec<i128> =
            variables.all.iter().map(|variable| -scale * i128::from(variable.cost)).collect();
        let mut need = 0;
        for &(inequality, weight) in &terms {
            need += i128::from(weight) * i128::from(inequality.need);
            for (total, &value) in overcharges.iter_mut().zip(&inequality.coefficients) {
                *total += i128::from(weight) * i128::from(value);
            }
        }
        // Rounding may charge a variable above its cost. The amounts add up to no more than the
        // nodes.
        let overcharge = overcharges.into_iter().fold(0, i128::max);
        if need <= scale * i128::from(cutoff.cost) + overcharge * i128::from(cutoff.nodes) {
            return None;
        }
        Some(
            terms
                .into_iter()
                .map(|(inequality, weight)| (Arc::clone(inequality), weight))
                .collect(),
        )
    }

    /// The current bound as a sum of cuts, for a program over single points with no base or
    /// decision.
    pub fn weighted_cuts(&self) -> Vec<WeightedCut> {
        let mut cuts = Vec::new();
        for (inequality, weight) in self.whole_sum(self.simplex.solution()).terms {
            if let Ok(need) = u64::try_from(inequality.need)
                && let Some(justification) = inequality.justification.clone()
            {
                cuts.push(WeightedCut { weight, need, justification });
            }
        }
        cuts
    }

    fn whole_sum(&self, multipliers: Vec<(usize, f64)>) -> WholeSum<'_> {
        let highest = multipliers.iter().fold(1.0, |highest, (_, value)| value.max(highest));
        let scale = (2_f64.powi(46) / highest).floor();
        let mut terms = Vec::new();
        for (column, multiplier) in multipliers {
            let inequality = &self.inequalities[column];
            let weight = (multiplier * scale / inequality.scale()).round() as u64;
            if weight > 0 {
                terms.push((inequality, weight));
            }
        }
        WholeSum { terms, scale: scale as i128 }
    }
}
