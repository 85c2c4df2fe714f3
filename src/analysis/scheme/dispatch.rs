//! Splits a demand over the nodes: first for the lowest peak load, then for the fewest reads.

use super::loss::lost_files;
use super::piece::{Piece, Spent, WORK, pieces, wanted};
use crate::analysis::{Load, Route, Split};
use crate::coding::{NameIndex, NodeNames, Scheme};
use crate::control::{Budget, Control};
use crate::error::Error;
use crate::number::Fraction;
use crate::serve::{Flow, Router};

/// In a scheme of more nodes, a route names equal nodes together.
const MOST_NAMED_NODES: u64 = 2_000;

/// A scheme with some nodes down, ready for any number of demands.
pub struct Dispatcher {
    pieces: Vec<Piece>,
    /// Files that the nodes which are up cannot recover.
    lost: Vec<usize>,
    /// Nodes that are up but store nothing.
    idle: Vec<Load>,
    names_each_node: bool,
}

impl Dispatcher {
    pub fn new(scheme: &Scheme, down: &NodeNames) -> Result<Self, Error> {
        let mut up = scheme.clone();
        for (group, names) in NameIndex::new(scheme.groups.iter().map(|group| &group.names)).locate(down) {
            if let Some(group) = group.map(|group| &mut up.groups[group]) {
                group.names = group.names.without(&names);
            }
        }
        let pieces = pieces(&up, |_| true)?;
        let lost = lost_files(&pieces, &mut Budget::fixed(WORK));
        let idle = (up.groups.into_iter())
            .filter(|group| group.names.count() > 0 && group.items.iter().all(|item| item.width() == 0))
            .map(|group| Load { nodes: group.names, rate: Fraction::ZERO, capacity: group.capacity });
        Ok(Self {
            pieces,
            lost,
            idle: idle.collect(),
            names_each_node: scheme.node_count() <= MOST_NAMED_NODES,
        })
    }

    pub fn split(&self, demand: &[Fraction]) -> Result<Split, Error> {
        let unrecoverable: Vec<_> =
            self.lost.iter().copied().filter(|&file| !demand[file].is_zero()).collect();
        let (peak_load, flows) = match unrecoverable.is_empty() {
            true => self.flows(demand).map(|(peak, flows)| (Some(peak), flows)),
            false => Ok((None, vec![Vec::new(); self.pieces.len()])),
        }
        .map_err(|spent| spent.explain(&Control::default()))?;
        let (mut routes, mut loads) = (Vec::new(), Vec::new());
        for (piece, flows) in self.pieces.iter().zip(&flows) {
            let (names, pools) = (&piece.part.names, &piece.part.pools);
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
        Ok(Split { demand: demand.to_vec(), peak_load, routes, loads, unrecoverable })
    }

    /// The lowest peak load of a demand for files that can be read, and each piece's flows under it.
    fn flows(&self, demand: &[Fraction]) -> Result<(Fraction, Vec<Vec<Flow>>), Spent> {
        let (mut peak, mut tasks) = (Fraction::ZERO, Vec::new());
        for piece in &self.pieces {
            let (own, capacities) = (piece.own(demand), piece.part.pools.capacities(&piece.none_down()));
            let mut router = Router::new(&piece.network);
            if !wanted(&own).is_empty() {
                let reach = router.reach(&own, &capacities, &mut Budget::fixed(WORK)).ok_or(Spent)?;
                peak = peak.max(Fraction::ONE / reach.scale);
            }
            tasks.push((router, own, capacities));
        }
        let flows = tasks.into_iter().map(|(mut router, own, capacities)| {
            if wanted(&own).is_empty() {
                return Ok(Vec::new());
            }
            let allowed: Vec<Fraction> = capacities.into_iter().map(|capacity| capacity * &peak).collect();
            router.route(&own, &allowed, true, &mut Budget::fixed(WORK)).flatten().ok_or(Spent)
        });
        let flows = flows.collect::<Result<_, _>>()?;
        Ok((peak, flows))
    }
}

impl Piece {
    fn route(&self, flow: &Flow) -> Route {
        Route { file: self.part.files[flow.way.file], rate: flow.rate.clone(), reads: self.reads(&flow.way) }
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
                for (host, count) in self.network.reads(&flow.way) {
                    if filling[host].1.is_zero() {
                        filling[host] = (waiting[host].take(1), shares[host].clone());
                    }
                    route.rate = route.rate.min(&filling[host].1 / Fraction::from(count));
                }
                for (read, &item) in route.reads.iter_mut().zip(&flow.way.items) {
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
