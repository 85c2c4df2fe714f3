//! Goes through every listed demand under every failure and surge, for the highest load.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::headroom::{Headroom, KnownSets, NodeRoute};
use super::loads::{Case, DemandLoads, Loads, Router, WorstCase};
use crate::model::{Budget, Demand, FailureModel, Node, Region, Scheme, limits};
use crate::number::{Fraction, sum};
use crate::verify::fault::{Fault, charge, require, too_many};
use crate::verify::format::StoredRoute;
use crate::verify::routings::{Item, host_loads};

/// Cases that are routed at once, which bounds the memory of their routings.
const BATCH: usize = 64;

/// The groups of each largest failure that differs from the others, unless they are too many.
/// Each group of the scheme is one node. If nothing fails, there is one with no node.
fn distinct_failures(scheme: &Scheme, failures: FailureModel) -> Option<Vec<Vec<usize>>> {
    if failures.is_none() || scheme.nodes_in_use() == 0 {
        return Some(vec![Vec::new()]);
    }
    let mut classes: IndexMap<&Node, Vec<usize>> = IndexMap::new();
    for (place, group) in scheme.groups.iter().enumerate() {
        if !group.node.items.is_empty() {
            classes.entry(&group.node).or_default().push(place);
        }
    }
    let racks: Vec<_> = scheme.groups.iter().map(|group| group.node.rack).collect();
    failures.list(&Vec::from_iter(classes.into_values()), &racks, limits::CLUSTER_FAILURES)
}

/// Each way to give every surge one of its files, unless they are too many.
pub fn surge_choices(region: &Region) -> Option<Vec<Vec<usize>>> {
    let mut choices = vec![Vec::new()];
    for surge in &region.surges {
        if choices.len() * surge.files.len() > limits::SURGE_CHOICES {
            return None;
        }
        let mut longer = Vec::new();
        for choice in &choices {
            longer.extend(surge.files.iter().map(|&file| [&choice[..], &[file]].concat()));
        }
        choices = longer;
    }
    Some(choices)
}

/// A routing that has been checked.
struct Routing {
    routes: Vec<NodeRoute>,
    /// The rate of reads on each node.
    loads: Vec<Fraction>,
}

/// A demand and a failure, with the choices of surged files that are not settled yet.
struct OpenCase {
    demand: usize,
    failure: usize,
    choices: Vec<usize>,
}

pub struct Cases<'a> {
    scheme: &'a Scheme,
    region: &'a Region,
    router: &'a mut dyn Router,
    items: Vec<Item<'a>>,
    failures: Vec<Vec<usize>>,
    choices: Vec<Vec<usize>>,
    known: KnownSets,
    loads: Loads,
    /// What each node carries at the highest load so far.
    limits: Vec<Fraction>,
    budget: Budget<'static>,
}

impl<'a> Cases<'a> {
    /// Each group of the scheme is one node.
    pub fn new(
        scheme: &'a Scheme,
        region: &'a Region,
        failures: FailureModel,
        router: &'a mut dyn Router,
        budget: Budget<'static>,
    ) -> Result<Self, Fault> {
        let mut items = Vec::new();
        for (host, group) in scheme.groups.iter().enumerate() {
            items.extend(group.node.items.iter().map(|column| Item { column, host }));
        }
        Ok(Self {
            scheme,
            region,
            router,
            items,
            failures: distinct_failures(scheme, failures).ok_or_else(|| too_many("failures"))?,
            choices: Vec::new(),
            known: KnownSets::of_plain_copies(scheme),
            loads: Loads::default(),
            limits: vec![Fraction::ZERO; scheme.groups.len()],
            budget,
        })
    }

    /// A file that nobody asks for must stay readable too.
    pub fn check_reading(&mut self) -> Result<(), Fault> {
        for failures in self.failures.clone().chunks(BATCH) {
            let mut cases = Vec::new();
            for down in failures {
                let is_in_doubt = |file| self.known.usable(file, down).next().is_none();
                let files = 0..self.scheme.files.len();
                if files.clone().any(is_in_doubt) {
                    let demand = files.map(|file| u8::from(is_in_doubt(file)).into()).collect();
                    cases.push(Case { demand: Cow::Owned(demand), down, is_shown: false });
                }
                self.spend(20 * self.scheme.files.len())?;
            }
            self.route(&cases, |_| "not every file can be read".to_owned())?;
        }
        Ok(())
    }

    pub fn measure(mut self, demands: &[Demand]) -> Result<Loads, Fault> {
        self.check_reading()?;
        self.choices = surge_choices(self.region).ok_or_else(|| too_many("ways to surge"))?;
        let mut order: Vec<usize> = (0..demands.len()).collect();
        let has_further_cases = !self.failures[0].is_empty() || !self.region.surges.is_empty();
        let mut batch = BATCH;
        if has_further_cases {
            // The sooner the highest load is known, the more cases fit below it.
            order.sort_by_cached_key(|&place| std::cmp::Reverse(sum(&demands[place])));
            batch = 1;
        }
        self.loads.by_demand = vec![DemandLoads::default(); demands.len()];
        let mut rest = &order[..];
        while !rest.is_empty() {
            let places;
            (places, rest) = rest.split_at(batch.min(rest.len()));
            let routings = self.route_with_all_up(demands, places)?;
            if has_further_cases {
                self.settle(demands, places, &routings)?;
            }
            batch = BATCH.min(2 * batch);
        }
        Ok(self.loads)
    }

    fn route_with_all_up(
        &mut self,
        demands: &[Demand],
        places: &[usize],
    ) -> Result<Vec<Routing>, Fault> {
        let case =
            |&at: &usize| Case { demand: Cow::Borrowed(&demands[at]), down: &[], is_shown: true };
        let cases: Vec<Case> = places.iter().map(case).collect();
        let routings = self.route(&cases, |at| format!("at peak demand {}", places[at]))?;
        for (&place, routing) in places.iter().zip(&routings) {
            let load = self.record(place, &[], &[], routing);
            self.loads.usual_peak = load.max(self.loads.usual_peak.clone());
            let decoding = routing.routes.iter().filter(|route| route.nodes.len() > 1);
            self.loads.by_demand[place] = DemandLoads {
                nodes: routing.loads.clone(),
                requests: sum(&demands[place]),
                decoded: sum(decoding.map(|route| &route.rate)),
            };
        }
        Ok(routings)
    }

    /// Settles every failure and surge of some demands, given their routings with all nodes up.
    fn settle(
        &mut self,
        demands: &[Demand],
        places: &[usize],
        routings: &[Routing],
    ) -> Result<(), Fault> {
        let mut open = Vec::new();
        for (&demand, routing) in places.iter().zip(routings) {
            let mut routes_on = vec![Vec::new(); routing.loads.len()];
            for (place, route) in routing.routes.iter().enumerate() {
                for &node in &route.nodes {
                    routes_on[node].push(place);
                }
            }
            for failure in 0..self.failures.len() {
                let mut displaced: Vec<usize> = self.failures[failure]
                    .iter()
                    .flat_map(|&node| &routes_on[node])
                    .copied()
                    .collect();
                displaced.sort_unstable();
                displaced.dedup();
                self.spend(400 * (displaced.len() + self.choices.len()) + 100 * routes_on.len())?;
                let choices = self.unsettled_after_failure(routing, failure, &displaced);
                if !choices.is_empty() {
                    open.push(OpenCase { demand, failure, choices });
                }
                while open.len() >= BATCH {
                    self.route_one_choice_of_each(demands, &mut open)?;
                }
            }
        }
        while !open.is_empty() {
            self.route_one_choice_of_each(demands, &mut open)?;
        }
        Ok(())
    }

    fn unsettled_after_failure(
        &self,
        routing: &Routing,
        failure: usize,
        displaced: &[usize],
    ) -> Vec<usize> {
        let down = &self.failures[failure];
        let mut headroom = self.headroom(routing, down);
        let mut displaced: Vec<&NodeRoute> =
            displaced.iter().map(|&at| &routing.routes[at]).collect();
        for route in &displaced {
            headroom.release(route, &route.rate);
        }
        displaced.sort_by_cached_key(|route| self.known.usable(route.file, down).count());
        let mut choices: Vec<usize> = (0..self.choices.len()).collect();
        if displaced.iter().all(|route| headroom.place(route.file, &route.rate)) {
            choices.retain(|&choice| !self.has_room_for(choice, &mut headroom));
        }
        choices
    }

    /// Each routing also settles the other choices that fit in the place of its own.
    fn route_one_choice_of_each(
        &mut self,
        demands: &[Demand],
        open: &mut Vec<OpenCase>,
    ) -> Result<(), Fault> {
        let mut chosen = Vec::new();
        for own in open.iter_mut() {
            let files = self.choices[own.choices.remove(0)].clone();
            chosen.push((files, self.failures[own.failure].clone()));
        }
        let mut cases = Vec::new();
        for (own, (files, down)) in open.iter().zip(&chosen) {
            let demand = Cow::Owned(self.region.surged(&demands[own.demand], files));
            cases.push(Case { demand, down, is_shown: false });
        }
        let routings = self.route(&cases, |at| format!("at peak demand {}", open[at].demand))?;
        for ((own, (files, down)), routing) in open.iter().zip(&chosen).zip(&routings) {
            self.record(own.demand, down, files, routing);
        }
        for ((own, (files, down)), mut routing) in open.iter_mut().zip(&chosen).zip(routings) {
            self.spend(400 * own.choices.len())?;
            let mut headroom = self.headroom(&routing, down);
            for (surge, &file) in self.region.surges.iter().zip(files) {
                let mut left = surge.rate.clone();
                for route in routing.routes.iter_mut().filter(|route| route.file == file) {
                    let taken = (&left).min(&route.rate).clone();
                    headroom.release(route, &taken);
                    route.rate -= &taken;
                    left -= taken;
                }
            }
            own.choices.retain(|&choice| !self.has_room_for(choice, &mut headroom));
        }
        open.retain(|own| !own.choices.is_empty());
        Ok(())
    }

    /// The routing must have been recorded, so that it is within the limits.
    fn headroom<'h>(&'h self, routing: &Routing, down: &'h [usize]) -> Headroom<'h> {
        let free = self.limits.iter().zip(&routing.loads).map(|(limit, load)| limit - load);
        Headroom::new(&self.known, down, free.collect())
    }

    fn has_room_for(&self, choice: usize, headroom: &mut Headroom) -> bool {
        let rates = self.region.surges.iter().map(|surge| &surge.rate);
        headroom.could_place(self.choices[choice].iter().copied().zip(rates))
    }

    /// Returns the busiest node's share of its capacity.
    fn record(
        &mut self,
        demand: usize,
        down: &[usize],
        surged: &[usize],
        routing: &Routing,
    ) -> Fraction {
        let capacities = self.scheme.groups.iter().map(|group| &group.node.capacity);
        let shares = routing.loads.iter().zip(capacities.clone()).map(|(load, own)| load / own);
        let load = shares.max().unwrap_or_default();
        if load > self.loads.peak {
            self.loads.peak = load.clone();
            self.limits = capacities.map(|capacity| capacity * &load).collect();
            self.loads.worst = Some(WorstCase {
                demand,
                down: down.to_vec(),
                surged: surged.to_vec(),
                nodes: routing.loads.clone(),
            });
        }
        load
    }

    /// Asks the router, and checks what it proposes. `name` words a case for a fault.
    fn route(
        &mut self,
        cases: &[Case],
        name: impl Fn(usize) -> String,
    ) -> Result<Vec<Routing>, Fault> {
        self.spend(cases.len() * 2000 * (self.items.len() + 50))?;
        let mut proposals = self.router.route(self.scheme, cases, &mut self.budget).into_iter();
        self.spend(0)?;
        let mut routings = Vec::new();
        for (place, case) in cases.iter().enumerate() {
            routings.push(self.checked(case, proposals.next().flatten()).map_err(|fault| {
                let down = self.scheme.nodes_of(case.down);
                let failure = if case.down.is_empty() {
                    String::new()
                } else {
                    format!(" with `{down}` down")
                };
                fault.prefixed(&format!("{}{failure}: ", name(place)))
            })?);
        }
        Ok(routings)
    }

    fn checked(
        &mut self,
        case: &Case,
        proposal: Option<Vec<StoredRoute>>,
    ) -> Result<Routing, Fault> {
        let Some(stored) = proposal else { return Err("no routing was found".to_owned().into()) };
        let Scheme { field, reads, groups, .. } = self.scheme;
        let loads = host_loads(
            &case.demand,
            &stored,
            &self.items,
            groups.len(),
            field,
            *reads,
            &mut self.budget,
        )
        .map_err(|fault| fault.prefixed("the routing "))?;
        require!(
            case.down.iter().all(|&node| loads[node].is_zero()),
            "the routing reads a node that is down"
        );
        let mut routes = Vec::with_capacity(stored.len());
        for StoredRoute { file, rate, columns: mut nodes, .. } in stored {
            for item in &mut nodes {
                *item = self.items[*item].host;
            }
            nodes.sort_unstable();
            let route = NodeRoute { file, rate: rate.0, nodes };
            self.known.learn(&route);
            routes.push(route);
        }
        Ok(Routing { routes, loads })
    }

    fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        charge(&mut self.budget, steps, "demands, failures and surges")
    }
}
