//! The program that places each item and routes each listed demand.
//!
//! A request may read an item from any node that has it, whatever else it reads. So a routing goes
//! in two steps, from files to recovery sets and from items to nodes, and no set names its nodes.

use super::frame::{Frame, LOAD, used};
use super::items::Items;
use crate::design::ilp::lp_file::{LARGEST_COEFFICIENT, LpFile, minus, plus};
use crate::design::ilp::program::Sense;
use crate::model::{Demand, Objective};
use crate::number::{Fraction, ratio, sum};

/// The rates of a demand are shown in a comment up to this many files.
const SHOWN_FILES: usize = 10;

/// The routing variables that the program would have.
pub fn share_count(frame: &Frame, items: &Items, demands: &[Demand]) -> usize {
    let node_count = frame.nodes.len();
    // Placing an item counts as much as routing it.
    let mut count = items.all.len() * node_count;
    for demand in demands {
        let wanted = (0..demand.len()).filter(|&file| !demand[file].is_zero());
        count += match &items.sets {
            None => wanted.count() * node_count,
            Some(sets) => {
                wanted.map(|file| sets[file].len()).sum::<usize>() + items.all.len() * node_count
            }
        };
    }
    count
}

pub fn write(frame: &Frame, items: &Items, demands: &[Demand]) -> String {
    let mut writer = Writer { file: frame.introduce(), frame, items };
    writer.explain(demands);
    let mut stored = Vec::new();
    for node in 0..frame.nodes.len() {
        for item in 0..items.all.len() {
            stored.push((writer.size(item), writer.stores(node, item)));
        }
    }
    let mut binaries = frame.binaries();
    binaries.extend(stored.iter().map(|(_, name)| name.clone()));
    frame.minimise(&mut writer.file, stored);
    for node in 0..frame.nodes.len() {
        writer.limit_room(node);
    }
    for file in 0..frame.spec.files.len() {
        writer.keep_readable(file);
    }
    for (place, demand) in demands.iter().enumerate() {
        let rates: Demand = demand.iter().map(|rate| rate / &frame.rate_unit).collect();
        writer.route(place + 1, &rates);
    }
    writer.file.declare(&[], &binaries);
    writer.file.finish()
}

struct Writer<'a> {
    file: LpFile,
    frame: &'a Frame<'a>,
    items: &'a Items,
}

impl Writer<'_> {
    fn size(&self, item: usize) -> Fraction {
        &self.items.all[item].size / &self.frame.size_unit
    }

    fn stores(&self, node: usize, item: usize) -> String {
        format!("x{}_{}", node + 1, self.items.all[item].number)
    }

    fn reads(&self, case: usize, node: usize, item: usize) -> String {
        format!("r{case}_{}_{}", node + 1, self.items.all[item].number)
    }

    fn explain(&mut self, demands: &[Demand]) {
        let spec = self.frame.spec;
        let file = &mut self.file;
        file.list_files(&spec.files);
        file.comment("xN_J: whether node N stores item J.");
        file.comment("rC_N_J: in case C, the rate at which node N reads item J.");
        file.comment("The cases are the spec's points and time steps, and then its corners.");
        if spec.files.len() <= SHOWN_FILES {
            for (place, demand) in demands.iter().enumerate() {
                let rates: Vec<String> = demand.iter().map(ToString::to_string).collect();
                file.comment(&format!("Case {}: demand ({})", place + 1, rates.join(", ")));
            }
        }
        let Some(sets) = &self.items.sets else {
            file.comment("Item J is a copy of file J.");
            return;
        };
        file.comment(&format!(
            "Item J has the digits of J in base {} as coefficients, with file 1 as the high digit.",
            spec.settings.field.order()
        ));
        file.comment("aC_F_Y: in case C, the rate of file F that goes to its recovery set Y.");
        file.comment("bF_Y: positive only if set Y of file F is stored, which keeps F readable.");
        for (owner, sets) in sets.iter().enumerate() {
            for (place, set) in sets.iter().enumerate() {
                let number = |&item: &u16| self.items.all[usize::from(item)].number.to_string();
                let numbers = set.iter().map(number).collect::<Vec<_>>().join(",");
                file.comment(&format!("File {}, set {}: {{{numbers}}}", owner + 1, place + 1));
            }
        }
    }

    fn limit_room(&mut self, node: usize) {
        let own_room = &self.frame.nodes[node].room;
        let counts_nodes = self.frame.minimises(Objective::Nodes);
        let mut terms = Vec::new();
        let mut all_items = Fraction::ZERO;
        for item in 0..self.items.all.len() {
            let stores = self.stores(node, item);
            let size = if own_room.is_some() { self.size(item) } else { Fraction::ONE };
            terms.push(plus(&size, &stores));
            all_items += size;
            if counts_nodes {
                let name = format!("use{}_{}", node + 1, self.items.all[item].number);
                let terms = [format!("+ {stores}"), format!("- {}", used(node))];
                self.file.row(&name, &terms, Sense::AtMost, &Fraction::ZERO);
            }
        }
        let mut room = own_room.clone().unwrap_or(Fraction::ONE).min(all_items);
        // This only tightens the relaxation, so it is not worth a large coefficient.
        if counts_nodes && room <= LARGEST_COEFFICIENT.into() {
            terms.push(minus(&room, &used(node)));
            room = Fraction::ZERO;
        }
        self.file.row(&format!("room{}", node + 1), &terms, Sense::AtMost, &room);
    }

    /// Holds for every file, since a rate may be zero or below the solver's tolerance.
    fn keep_readable(&mut self, file: usize) {
        let nodes = 0..self.frame.nodes.len();
        let name = format!("keep{}", file + 1);
        let Some(sets) = &self.items.sets else {
            let copies: Vec<_> =
                nodes.map(|node| format!("+ {}", self.stores(node, file))).collect();
            self.file.row(&name, &copies, Sense::AtLeast, &Fraction::ONE);
            return;
        };
        let mut uses = vec![Vec::new(); self.items.all.len()];
        let shares = split(&sets[file], &format!("b{}", file + 1), &mut uses);
        self.file.row(&name, &shares, Sense::AtLeast, &Fraction::ONE);
        for (item, mut terms) in uses.into_iter().enumerate() {
            if !terms.is_empty() {
                terms.extend(nodes.clone().map(|node| format!("- {}", self.stores(node, item))));
                let name = format!("{name}_{}", self.items.all[item].number);
                self.file.row(&name, &terms, Sense::AtMost, &Fraction::ZERO);
            }
        }
    }

    fn route(&mut self, case: usize, rates: &[Fraction]) {
        let most_reads = match &self.items.sets {
            None => self.serve_from_copies(case, rates),
            Some(sets) => self.serve_from_sets(case, rates, sets),
        };
        let smallest = ratio(1, LARGEST_COEFFICIENT);
        for (node, machine) in self.frame.nodes.iter().enumerate() {
            let mut load = Vec::new();
            for (item, mut most) in most_reads.iter().enumerate() {
                if most.is_zero() {
                    continue;
                }
                if !self.frame.minimises(Objective::Load) {
                    most = most.min(&machine.capacity);
                }
                // Any higher limit is as exact, and a tiny one would cost the solver precision.
                let limit = minus(most.max(&smallest), &self.stores(node, item));
                let reads = format!("+ {}", self.reads(case, node, item));
                let name = format!("hold{case}_{}_{}", node + 1, self.items.all[item].number);
                self.file.row(&name, &[reads.clone(), limit], Sense::AtMost, &Fraction::ZERO);
                load.push(reads);
            }
            if load.is_empty() {
                continue;
            }
            let mut bound = Fraction::ZERO;
            match self.frame.cluster.objective {
                Objective::Nodes => load.push(minus(&machine.capacity, &used(node))),
                Objective::Storage => bound = machine.capacity.clone(),
                Objective::Load => load.push(minus(&machine.capacity, LOAD)),
            }
            self.file.row(&format!("load{case}_{}", node + 1), &load, Sense::AtMost, &bound);
        }
    }

    /// Returns the highest rate at which each item is read.
    fn serve_from_copies(&mut self, case: usize, rates: &[Fraction]) -> Vec<Fraction> {
        for (file, rate) in rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero()) {
            let nodes = 0..self.frame.nodes.len();
            let reads: Vec<_> =
                nodes.map(|node| format!("+ {}", self.reads(case, node, file))).collect();
            self.file.row(&format!("serve{case}_{}", file + 1), &reads, Sense::AtLeast, rate);
        }
        rates.to_vec()
    }

    /// Returns the highest rate at which each item is read.
    fn serve_from_sets(
        &mut self,
        case: usize,
        rates: &[Fraction],
        sets: &[Vec<Vec<u16>>],
    ) -> Vec<Fraction> {
        let mut uses = vec![Vec::new(); self.items.all.len()];
        for (file, rate) in rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero()) {
            let shares = split(&sets[file], &format!("a{case}_{}", file + 1), &mut uses);
            self.file.row(&format!("serve{case}_{}", file + 1), &shares, Sense::AtLeast, rate);
        }
        // A request reads an item at most once.
        let total = sum(rates);
        let mut most_reads = vec![Fraction::ZERO; uses.len()];
        for (item, mut terms) in uses.into_iter().enumerate() {
            if !terms.is_empty() {
                let nodes = 0..self.frame.nodes.len();
                terms.extend(nodes.map(|node| format!("- {}", self.reads(case, node, item))));
                let name = format!("read{case}_{}", self.items.all[item].number);
                self.file.row(&name, &terms, Sense::AtMost, &Fraction::ZERO);
                most_reads[item] = total.clone();
            }
        }
        most_reads
    }
}

/// A term for each recovery set, which is also added to the `uses` of the set's items.
fn split(sets: &[Vec<u16>], prefix: &str, uses: &mut [Vec<String>]) -> Vec<String> {
    let mut shares = Vec::new();
    for (place, set) in sets.iter().enumerate() {
        let share = format!("+ {prefix}_{}", place + 1);
        for &item in set {
            uses[usize::from(item)].push(share.clone());
        }
        shares.push(share);
    }
    shares
}
