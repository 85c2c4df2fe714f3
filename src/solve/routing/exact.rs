//! The routing program in fractions, started from where floats ended.

use dashu_int::UBig;

use super::router::Goal;
use super::{Network, RecoverySet, Router};
use crate::model::Budget;
use crate::number::{Fraction, approximate, common_denominator, ratio, sum};
use crate::solve::lp::{Outcome, Program, Solution};

/// Requests that take one way.
#[derive(Clone, Debug)]
pub struct Flow {
    pub set: RecoverySet,
    pub rate: Fraction,
}

/// The prices that prove how far a demand can grow.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The price of a read on each host. All capacity together costs the largest multiple that is served.
    pub prices: Vec<Fraction>,
    /// The price of each file's cheapest way, so that the demand costs at least 1.
    /// `None` for a file with no way at all.
    pub costs: Vec<Option<Fraction>>,
}

/// The exact program, and the way behind each of its columns.
struct Master<'a> {
    network: &'a Network,
    goal: Goal,
    program: Program,
    ways: Vec<Option<RecoverySet>>,
    wanted: Vec<usize>,
}

impl<'a> Router<'a> {
    /// Flows that serve `demand` exactly. The inner `None` means that there are none; the outer, that
    /// the budget ran out. With `fewest_reads`, no other flows read less.
    pub fn route(
        &mut self,
        demand: &[Fraction],
        capacities: &[Fraction],
        fewest_reads: bool,
        budget: &mut Budget,
    ) -> Option<Option<Vec<Flow>>> {
        let serves_all =
            |values: &[(usize, Fraction)]| sum(values.iter().map(|(_, rate)| rate)) == sum(demand);
        if fewest_reads {
            // A charge small enough never makes it pay to drop a request.
            for thrift in [12, 24, 64, 512] {
                let mut master =
                    self.master(Goal::Serve { thrift: Some(thrift) }, demand, capacities, budget);
                let values = master.solve(budget)?.values;
                if serves_all(&values) {
                    return Some(Some(master.flows(values)));
                }
                if self.route(demand, capacities, false, budget)?.is_none() {
                    return Some(None);
                }
            }
        }
        let mut master = self.master(Goal::Serve { thrift: None }, demand, capacities, budget);
        let values = match master.program.basic_solution().filter(|values| serves_all(values)) {
            Some(values) => values,
            None => master.solve(budget)?.values,
        };
        Some(serves_all(&values).then(|| master.flows(values)))
    }

    /// How far a demand other than zero can grow. `None` if the budget runs out.
    pub fn reach(
        &mut self,
        demand: &[Fraction],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Option<Reach> {
        let Solution { mut duals, .. } =
            self.master(Goal::Scale, demand, capacities, budget).solve(budget)?;
        duals.truncate(self.network.host_count);
        let mut costs = vec![None; demand.len()];
        for (cost, way) in
            cheapest(self.network, &duals, |_| true, &(0..demand.len()).collect::<Vec<_>>(), budget)
        {
            costs[way.file] = Some(cost);
        }
        Some(Reach { prices: duals, costs })
    }

    fn master(
        &mut self,
        goal: Goal,
        demand: &[Fraction],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Master<'a> {
        // The basis does not depend on the units, so floats get ones that suit their tolerances.
        let unit_of =
            |values: &[Fraction]| values.iter().map(approximate).fold(f64::MIN_POSITIVE, f64::max);
        let demand_unit = unit_of(demand);
        let capacity_unit = if goal == Goal::Scale { unit_of(capacities) } else { demand_unit };
        let floats = |values: &[Fraction], unit: f64| {
            values
                .iter()
                .map(|value| (approximate(value) / unit * 64.0).min(1e9))
                .collect::<Vec<_>>()
        };
        self.optimise(
            goal,
            &floats(demand, demand_unit),
            &floats(capacities, capacity_unit),
            budget,
        );

        let file_limits = demand
            .iter()
            .map(|rate| if goal == Goal::Scale { Fraction::ZERO } else { rate.clone() });
        let program = Program::new(capacities.iter().cloned().chain(file_limits).collect());
        let wanted = (0..demand.len()).filter(|&file| !demand[file].is_zero()).collect();
        let mut master = Master { network: self.network, goal, program, ways: Vec::new(), wanted };
        if goal == Goal::Scale {
            master
                .program
                .add_column(Fraction::ONE, (capacities.len()..).zip(demand.iter().cloned()));
            master.ways.push(None);
        }
        let rows = capacities.len() + demand.len();
        let mut basis = self.simplex.basis().to_vec();
        for variable in basis.iter_mut().filter(|variable| **variable >= rows) {
            *variable = rows + self.ways[*variable - rows].clone().map_or(0, |way| master.add(way));
        }
        budget.spend(2000 * rows);
        master.program.start_from(basis);
        master
    }
}

impl Master<'_> {
    /// The gain from a request, the charge for each of its reads, and its entry in its file's row.
    fn terms(&self) -> (Fraction, Fraction, Fraction) {
        match self.goal {
            Goal::Serve { thrift } => {
                let charge =
                    thrift.map_or(Fraction::ZERO, |bits| ratio(1, UBig::ONE << bits as usize));
                (Fraction::ONE, charge, Fraction::ONE)
            }
            Goal::Scale => (Fraction::ZERO, Fraction::ZERO, Fraction::NEG_ONE),
        }
    }

    fn add(&mut self, way: RecoverySet) -> usize {
        let (gain, charge, sign) = self.terms();
        let reads = self.network.reads(&way).map(|(host, count)| (host, count.into()));
        let entries = reads.chain([(self.network.host_count + way.file, sign)]);
        self.program.add_column(gain - charge * UBig::from(way.items.len()), entries);
        self.ways.push(Some(way));
        self.ways.len() - 1
    }

    /// Adds ways until none gains.
    fn solve(&mut self, budget: &mut Budget) -> Option<Solution> {
        let (hosts, (gain, charge, sign)) = (self.network.host_count, self.terms());
        loop {
            let Outcome::Optimal(solution) = self.program.finish(budget) else { return None };
            let prices: Vec<_> =
                solution.duals[..hosts].iter().map(|dual| dual + &charge).collect();
            let mut ways = cheapest(self.network, &prices, |_| true, &self.wanted, budget);
            ways.retain(|(cost, way)| *cost < &gain - &sign * &solution.duals[hosts + way.file]);
            if ways.is_empty() {
                return Some(solution);
            }
            for (_, way) in ways {
                self.add(way);
            }
        }
    }

    fn flows(&self, values: Vec<(usize, Fraction)>) -> Vec<Flow> {
        let flow = |(column, rate): (usize, Fraction)| {
            Some(Flow { set: self.ways[column].clone()?, rate })
        };
        let mut flows: Vec<Flow> = values.into_iter().filter_map(flow).collect();
        sort_flows(&mut flows);
        flows
    }
}

/// By file, with the shortest ways first.
pub(super) fn sort_flows(flows: &mut [Flow]) {
    flows.sort_by(|a, b| {
        (a.set.file, a.set.items.len(), &a.set).cmp(&(b.set.file, b.set.items.len(), &b.set))
    });
}

/// The cheapest ways over the hosts that are up, at exact prices, which may be zero.
pub(super) fn cheapest(
    network: &Network,
    prices: &[Fraction],
    is_up: impl Fn(usize) -> bool,
    files: &[usize],
    budget: &mut Budget,
) -> Vec<(Fraction, RecoverySet)> {
    // No minimal way is longer than the number of files, so the added 1s only break ties.
    let unit = common_denominator(prices) * (network.file_count + 1);
    let mut whole: Vec<UBig> = prices
        .iter()
        .map(|price| UBig::try_from((price * &unit).floor()).unwrap_or_default() + 1_u8)
        .collect();
    let ceiling =
        whole.iter().max().map_or(UBig::ONE, |highest| highest * (network.file_count + 1));
    for host in (0..whole.len()).filter(|&host| !is_up(host)) {
        whole[host].clone_from(&ceiling);
    }
    let ways: Vec<RecoverySet> = match u32::try_from(&ceiling)
        .ok()
        .filter(|&ceiling| ceiling <= crate::solve::recovery::UNREACHABLE)
    {
        Some(ceiling) => {
            let small: Vec<u32> =
                whole.iter().map(|price| u32::try_from(price).unwrap_or(ceiling)).collect();
            network
                .cheapest(&small, &ceiling, files, budget)
                .into_iter()
                .map(|(_, way)| way)
                .collect()
        }
        None => network
            .cheapest(&whole, &ceiling, files, budget)
            .into_iter()
            .map(|(_, way)| way)
            .collect(),
    };
    ways.into_iter()
        .map(|way| (sum(way.items.iter().map(|&item| &prices[network.items[item].host])), way))
        .collect()
}

impl Network {
    /// The load that flows put on each host.
    pub fn loads(&self, flows: &[Flow]) -> Vec<Fraction> {
        let mut loads = vec![Fraction::ZERO; self.host_count];
        for flow in flows {
            flow.set.items.iter().for_each(|&item| loads[self.items[item].host] += &flow.rate);
        }
        loads
    }
}
