//! Splits a demand over a layered block in the way that its structure shows to work.
//!
//! Spare copies and the layers of the busy files fill up to some level. In the layers of all files,
//! plain copies take all up to a threshold, and the few files above it spread over their checks.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::checks::{EvenSets, Uses, WideComponent};
use crate::effort::analysis::layered as effort;
use crate::number::{Fraction, sum};
use crate::solve::routing::{Flow, RecoverySet, sort_flows};

/// The routing of one demand on a wide component. Rates are in the user's units.
pub struct WideRouting {
    /// Absent if they are too many to list.
    pub flows: Option<Vec<Flow>>,
    /// The load on all nodes of each host together.
    pub loads: Vec<Fraction>,
    pub peak: Fraction,
}

/// Who takes how much of each file, in nodes.
struct Shares {
    plain: Vec<Fraction>,
    /// A file and a place among the codes, with the rate that all uses there take of it.
    coded: Vec<(usize, usize, Fraction)>,
    /// What no code can take.
    rest: Vec<Fraction>,
    /// Without `rest`, no node is loaded further.
    level: Fraction,
}

impl WideComponent<'_> {
    /// The files, as places in the scheme, that cannot be recovered. `None` if a file may or may not
    /// be within the limit on reads.
    pub fn lost_files(&self) -> Option<Vec<usize>> {
        let mut lost = Vec::new();
        for file in (0..self.spare.len()).filter(|&file| self.plain_hosts[file].is_none()) {
            if self.codes.iter().all(|own| self.even_sets(own, file, 1).sets.is_empty()) {
                match self.any_set(file) {
                    None => lost.push(self.block.files[file]),
                    Some(set)
                        if self
                            .component
                            .reads
                            .is_some_and(|own| set.items.len() > own as usize) =>
                    {
                        return None;
                    }
                    Some(_) => {}
                }
            }
        }
        Some(lost)
    }

    /// No split has a lower peak load, since every request reads a node that involves its file.
    pub fn peak_bound(&self, demand: &[Fraction]) -> Fraction {
        let copies = &self.component.part.hosts.copies;
        let holders =
            self.block.holders(|column| self.hosts[column].map_or(0, |host| copies[host]));
        let share = |rate: &Fraction, nodes: u64| rate / Fraction::from(nodes.max(1));
        let of_files = demand.iter().zip(holders).map(|(rate, nodes)| share(rate, nodes));
        of_files.fold(share(&sum(demand), copies.iter().sum()), Fraction::max)
            / self.block.capacity()
    }

    /// The demand asks for no lost file. Its flows are listed if they have at most `room` terms.
    pub fn route(&self, demand: &[Fraction], room: usize) -> WideRouting {
        let shares =
            self.best_shares(&Vec::from_iter(demand.iter().map(|own| own / self.block.capacity())));
        let full = self.spread(&shares, usize::MAX, room);
        if full.flows.is_some() {
            return full;
        }
        // Fewer checks load the nodes less evenly, but may do, and can be listed.
        let mut most = 1;
        loop {
            let fewer = self.spread(&shares, most, room);
            match fewer.flows {
                None => return full,
                Some(_) if fewer.peak <= Fraction::ONE => return fewer,
                Some(_) => most *= 2,
            }
        }
    }

    /// All requests for a file on one recovery set, unless it is lost.
    pub fn one_route(&self, file: usize) -> Vec<Flow> {
        let check = || self.codes.iter().find_map(|own| self.even_sets(own, file, 1).sets.pop());
        let set = self.plain_set(file).or_else(check).or_else(|| self.any_set(file));
        Vec::from_iter(set.map(|set| Flow { set, rate: Fraction::ONE }))
    }

    /// The shares of a file when no other is asked for, if they have at most `room` terms.
    pub fn shares_alone(&self, file: usize, room: usize) -> Option<Vec<Flow>> {
        let mut demand = vec![Fraction::ZERO; self.spare.len()];
        demand[file] = Fraction::ONE / self.block.capacity();
        self.spread(&self.best_shares(&demand), usize::MAX, room).flows
    }

    fn best_shares(&self, demand: &[Fraction]) -> Shares {
        let rates = self.planned_rates(demand);
        let mut best = self.shares(demand, &rates, &Fraction::ONE);
        let has_one_tier = self.block.stack.files.iter().all(|own| own.len() == demand.len());
        if has_one_tier && self.spare.iter().all(|&own| own == 0) {
            return best;
        }
        let (mut low, mut high) = (Fraction::ZERO, best.level.clone());
        for _ in 0..effort::LEVEL_BISECTIONS {
            let middle = (&low + &high) / Fraction::from(2);
            let shares = self.shares(demand, &rates, &middle);
            *(if shares.level <= middle { &mut high } else { &mut low }) = middle.clone();
            if shares.level < best.level {
                best = shares;
            }
        }
        best
    }

    /// For each of the codes and each wanted file, a rate that all its uses serve.
    fn planned_rates(&self, demand: &[Fraction]) -> Vec<Vec<Fraction>> {
        let of_code = |uses: &Uses| {
            let promised = &*self.block.layers[uses.layer].rate - Fraction::from(uses.down_count);
            let of_file = |file: usize| match file {
                _ if demand[file].is_zero() || !uses.has_file(file) => Fraction::ZERO,
                _ if uses.has_plain_copy_up(file) => promised.clone().max(Fraction::ONE),
                _ => self.even_sets(uses, file, usize::MAX).rate,
            };
            (0..demand.len()).map(|file| of_file(file) * Fraction::from(uses.count)).collect()
        };
        self.codes.iter().map(of_code).collect()
    }

    fn shares(&self, demand: &[Fraction], rates: &[Vec<Fraction>], level: &Fraction) -> Shares {
        let on_spare =
            |(rate, &spare): (&Fraction, &u64)| rate.clone().min(level * Fraction::from(spare));
        let plain: Vec<Fraction> = demand.iter().zip(&self.spare).map(on_spare).collect();
        let rest = demand.iter().zip(&plain).map(|(rate, own)| rate - own).collect();
        let used =
            plain.iter().zip(&self.spare).map(|(own, &spare)| own / Fraction::from(spare.max(1)));
        let mut shares =
            Shares { level: used.max().unwrap_or_default(), plain, coded: Vec::new(), rest };
        let width = |code: usize| self.block.stack.files[self.codes[code].layer].len();
        let codes: Vec<usize> = (0..self.codes.len()).collect();
        for tier in codes.chunk_by(|&a, &b| width(a) == width(b)).rev() {
            let served: Vec<Fraction> = (0..demand.len())
                .map(|file| sum(tier.iter().map(|&own| &rates[own][file])))
                .collect();
            let is_last = width(tier[0]) == demand.len();
            let threshold = if is_last {
                self.fill_plain_copies(tier, &served, &mut shares)
            } else {
                Fraction::ZERO
            };
            let files = Vec::from_iter(
                (0..demand.len())
                    .filter(|&own| !served[own].is_zero() && !shares.rest[own].is_zero()),
            );
            let load = sum(files.iter().map(|&file| &shares.rest[file] / &served[file]));
            let part = if is_last || load <= *level { Fraction::ONE } else { level / &load };
            for file in files {
                let taken = &shares.rest[file] * &part;
                for &code in tier.iter().filter(|&&own| !rates[own][file].is_zero()) {
                    shares.coded.push((file, code, &taken * &rates[code][file] / &served[file]));
                }
                shares.rest[file] -= taken;
            }
            shares.level = shares.level.max(threshold + load * part);
        }
        shares
    }

    /// Returns the threshold. Raising it pays until the files above it would load the checks less
    /// than it loads a plain copy.
    fn fill_plain_copies(
        &self,
        tier: &[usize],
        served: &[Fraction],
        shares: &mut Shares,
    ) -> Fraction {
        let mut loads = Vec::new();
        for file in (0..served.len()).filter(|&own| !shares.rest[own].is_zero()) {
            let codes =
                tier.iter().map(|&own| &self.codes[own]).filter(|own| own.has_plain_copy_up(file));
            let copies = Fraction::from(codes.map(|own| own.count).sum::<u64>());
            if !copies.is_zero() {
                loads.push((&shares.rest[file] / &copies, file, copies));
            }
        }
        loads.sort_unstable_by(|a, b| b.cmp(a));
        let mut saving = Fraction::ZERO;
        let last = loads.iter().find(|(_, file, copies)| {
            saving += copies / &served[*file];
            saving >= Fraction::ONE
        });
        let threshold = last.map_or(Fraction::ZERO, |(load, ..)| load.clone());
        for (load, file, copies) in loads {
            let taken = load.min(threshold.clone()) * copies;
            shares.rest[file] -= &taken;
            shares.plain[file] += taken;
        }
        threshold
    }

    /// Each code spreads a file over its plain copy and up to `most` of its checks.
    fn spread(&self, shares: &Shares, most: usize, room: usize) -> WideRouting {
        let part = &self.component.part;
        let mut routing = Listing {
            wide: self,
            rates: Some(BTreeMap::new()),
            loads: vec![Fraction::ZERO; part.items.len()],
            room,
        };
        let mut plain = shares.plain.clone();
        for (file, code, rate) in &shares.coded {
            let uses = &self.codes[*code];
            let EvenSets { sets, rate: coded } = self.even_sets(uses, *file, most);
            let own = Fraction::from(u8::from(uses.has_plain_copy_up(*file)));
            let on_checks = rate * &coded / (own + &coded);
            plain[*file] += rate - &on_checks;
            routing.add(sets, &on_checks);
        }
        for (file, rate) in shares.rest.iter().enumerate().filter(|(_, own)| !own.is_zero()) {
            routing.add(Vec::from_iter(self.any_set(file)), rate);
        }
        for (file, rate) in plain.iter().enumerate().filter(|(_, own)| !own.is_zero()) {
            routing.add(Vec::from_iter(self.plain_set(file)), rate);
        }
        let Listing { rates, loads, .. } = routing;
        let on_one_node =
            loads.iter().zip(&part.hosts.copies).map(|(load, &own)| load / Fraction::from(own));
        let capacity = self.block.capacity();
        let mut flows = rates.map(|all| {
            Vec::from_iter(all.into_iter().map(|(set, rate)| Flow { set, rate: rate * capacity }))
        });
        if let Some(own) = &mut flows {
            sort_flows(own);
        }
        WideRouting {
            flows,
            peak: on_one_node.max().unwrap_or_default(),
            loads: loads.into_iter().map(|own| own * capacity).collect(),
        }
    }
}

/// Flows in the making, in nodes.
struct Listing<'a> {
    wide: &'a WideComponent<'a>,
    rates: Option<BTreeMap<RecoverySet, Fraction>>,
    loads: Vec<Fraction>,
    /// The terms that may still be listed.
    room: usize,
}

impl Listing<'_> {
    /// The sets share the rate equally.
    fn add(&mut self, sets: Vec<RecoverySet>, rate: &Fraction) {
        let items = &self.wide.component.part.items;
        let each = rate / Fraction::from(sets.len().max(1));
        let mut reads: FxHashMap<usize, usize> = FxHashMap::default();
        for &item in sets.iter().flat_map(|set| &set.items) {
            *reads.entry(item).or_default() += 1;
        }
        let mut terms = 0;
        for (item, count) in reads {
            self.loads[item] += &each * Fraction::from(count);
            terms += count * (effort::TERMS_OF_A_READ + items[item].column.width());
        }
        // One route for a file is no more than any other scheme lists.
        match self.room.checked_sub(if sets.len() > 1 { terms } else { 0 }) {
            Some(room) => self.room = room,
            None => self.rates = None,
        }
        if let Some(rates) = &mut self.rates {
            for set in sets {
                *rates.entry(set).or_default() += &each;
            }
        }
    }
}
