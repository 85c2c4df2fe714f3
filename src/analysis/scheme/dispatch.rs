//! Splits a demand over the nodes: first for the lowest peak load, then for the fewest reads.

use rayon::prelude::*;

use super::effort::Allowance;
use super::loss::lost_files;
use super::piece::{Piece, pieces, wanted};
use crate::analysis::{Load, Route, Split};
use crate::error::Error;
use crate::model::{NameIndex, NodeNames, Scheme};
use crate::number::Fraction;
use crate::solve::routing::{Balancer, Flow};

/// Demands in a row that each start from the routing of the one before. Fixed, so that the routes
/// do not depend on the threads.
const CHUNK: usize = 64;
/// In a scheme of more nodes, a route names equal nodes together.
const MOST_NAMED_NODES: u64 = 2_000;

/// A scheme with some nodes down, ready for any number of demands.
pub struct Dispatcher<'a> {
    allowance: Allowance<'a>,
    pieces: Vec<Piece>,
    /// Files that the nodes which are up cannot recover.
    lost: Vec<usize>,
    /// Nodes that are up but store nothing.
    idle: Vec<Load>,
    names_each_node: bool,
}

/// The flows of each piece for one demand.
struct Routing {
    flows: Vec<Vec<Flow>>,
    peak: Fraction,
    bound: Fraction,
    has_fewest_reads: bool,
}

impl<'a> Dispatcher<'a> {
    pub fn new(scheme: &Scheme, down: &NodeNames, allowance: Allowance<'a>) -> Result<Self, Error> {
        let mut up = scheme.clone();
        for (group, names) in
            NameIndex::new(scheme.groups.iter().map(|group| &group.names)).locate(down)
        {
            if let Some(group) = group.map(|group| &mut up.groups[group]) {
                group.names = group.names.without(&names);
            }
        }
        let pieces = pieces(&up, |_| true)?;
        let lost = lost_files(&pieces, &mut allowance.demand());
        let idle = (up.groups.into_iter())
            .filter(|group| {
                group.names.count() > 0 && group.node.items.iter().all(|item| item.width() == 0)
            })
            .map(|group| Load {
                nodes: group.names,
                rate: Fraction::ZERO,
                capacity: group.node.capacity,
            });
        Ok(Self {
            allowance,
            pieces,
            lost,
            idle: idle.collect(),
            names_each_node: scheme.node_count() <= MOST_NAMED_NODES,
        })
    }

    pub fn split(&self, demand: &[Fraction]) -> Split {
        self.split_with(&mut self.balancers(), demand)
    }

    /// The split of each demand of a series.
    pub fn split_all(&self, demands: &[Vec<Fraction>]) -> Vec<Split> {
        let split_chunk = |chunk: &[Vec<Fraction>]| {
            let mut balancers = self.balancers();
            chunk.iter().map(|demand| self.split_with(&mut balancers, demand)).collect::<Vec<_>>()
        };
        // A short series is cut finer, so that it still keeps the threads busy.
        demands
            .par_chunks(CHUNK.min(demands.len().div_ceil(16)).max(1))
            .flat_map_iter(split_chunk)
            .collect()
    }

    fn balancers(&self) -> Vec<Balancer<'_>> {
        self.pieces.iter().map(|piece| Balancer::new(&piece.network)).collect()
    }

    fn split_with(&self, balancers: &mut [Balancer], demand: &[Fraction]) -> Split {
        let unrecoverable: Vec<_> =
            self.lost.iter().copied().filter(|&file| !demand[file].is_zero()).collect();
        let routing = unrecoverable.is_empty().then(|| self.routing(balancers, demand)).flatten();
        let no_flows = vec![Vec::new(); self.pieces.len()];
        let flows = routing.as_ref().map_or(&no_flows, |routing| &routing.flows);
        let (mut routes, mut loads) = (Vec::new(), Vec::new());
        for (piece, flows) in self.pieces.iter().zip(flows) {
            let (names, pools) = (&piece.part.names, &piece.part.hosts);
            let shares: Vec<Fraction> = (piece.network.loads(flows).into_iter().zip(&pools.copies))
                .map(|(load, &copies)| load / Fraction::from(copies))
                .collect();
            match self.names_each_node {
                true => routes.extend(piece.node_routes(flows, &shares)),
                false => routes.extend(flows.iter().map(|flow| piece.route(flow))),
            }
            let hosts = names.iter().cloned().zip(shares).zip(pools.rates.iter().cloned());
            loads.extend(hosts.map(|((nodes, rate), capacity)| Load { nodes, rate, capacity }));
        }
        routes.sort_by_key(|route| route.file);
        loads.extend(self.idle.iter().cloned());
        let is_best = routing
            .as_ref()
            .is_none_or(|routing| routing.bound == routing.peak && routing.has_fewest_reads);
        let (peak_load, peak_bound) = routing.map(|routing| (routing.peak, routing.bound)).unzip();
        Split {
            demand: demand.to_vec(),
            peak_load,
            peak_bound,
            is_best,
            routes,
            loads,
            unrecoverable,
        }
    }

    /// `None` if a wanted file cannot be read.
    fn routing(&self, balancers: &mut [Balancer], demand: &[Fraction]) -> Option<Routing> {
        let budget = &mut self.allowance.demand();
        let mut routing = Routing {
            flows: Vec::new(),
            peak: Fraction::ZERO,
            bound: Fraction::ZERO,
            has_fewest_reads: true,
        };
        let tasks: Vec<_> = self
            .pieces
            .iter()
            .map(|piece| (piece.own(demand), piece.part.hosts.capacities(&piece.none_down())))
            .collect();
        for (balancer, (own, capacities)) in balancers.iter_mut().zip(&tasks) {
            if wanted(own).is_empty() {
                routing.flows.push(Vec::new());
                continue;
            }
            let balance = balancer.balance(own, capacities, budget)?;
            (routing.peak, routing.bound) =
                (routing.peak.max(balance.peak), routing.bound.max(balance.bound));
            routing.flows.push(balance.flows);
        }
        for ((balancer, (own, capacities)), flows) in
            balancers.iter_mut().zip(&tasks).zip(&mut routing.flows)
        {
            if flows.iter().all(|flow| flow.set.items.len() == 1) {
                continue;
            }
            let allowed: Vec<Fraction> =
                capacities.iter().map(|capacity| capacity * &routing.peak).collect();
            match balancer.route(own, &allowed, true, budget).flatten() {
                Some(fewest) => *flows = fewest,
                None => routing.has_fewest_reads = false,
            }
        }
        Some(routing)
    }
}

impl Piece {
    fn route(&self, flow: &Flow) -> Route {
        Route {
            file: self.part.files[flow.set.file],
            rate: flow.rate.clone(),
            reads: self.reads(&flow.set),
        }
    }

    /// Routes that name single nodes. Each node of a host is filled to its share before the next is used.
    fn node_routes(&self, flows: &[Flow], shares: &[Fraction]) -> Vec<Route> {
        let mut waiting = self.part.names.clone();
        let mut filling = vec![(NodeNames::default(), Fraction::ZERO); waiting.len()];
        let mut routes = Vec::new();
        for flow in flows {
            let (pooled, mut left) = (self.route(flow), flow.rate.clone());
            while !left.is_zero() {
                let mut route = Route { rate: left.clone(), ..pooled.clone() };
                for (host, count) in self.network.reads(&flow.set) {
                    if filling[host].1.is_zero() {
                        filling[host] = (waiting[host].take(1), shares[host].clone());
                    }
                    route.rate = route.rate.min(&filling[host].1 / Fraction::from(count));
                }
                for (read, &item) in route.reads.iter_mut().zip(&flow.set.items) {
                    let (node, room) = &mut filling[self.part.items[item].host];
                    read.nodes = node.clone();
                    *room -= &route.rate;
                }
                left -= &route.rate;
                routes.push(route);
            }
        }
        routes
    }
}
