//! Random small schemes, and answers about them from every recovery set and every failure.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::model::{
    Budget, Column, FailureModel, Field, Node, NodeGroup, NodeNames, Scheme, members,
    numbered_racks,
};
use crate::number::{Fraction, ratio};
use crate::solve::lp::{Outcome, Program};
use crate::solve::recovery::decode;
use crate::text::numbered_files;

/// Up to nine items. Nodes may be equal, empty, uneven, or hold two items.
pub fn random_scheme(random: &mut Rng, file_count: usize) -> Scheme {
    let field = Field::of(*random.choice(&[2, 2, 2, 3, 4, 256]).unwrap()).unwrap();
    let is_uneven = random.bool();
    let racks = if random.bool() { numbered_racks(3) } else { Vec::new() };
    let (mut groups, mut nodes, mut size) = (Vec::new(), 0, random.usize(file_count..8));
    while size > 0 {
        let (copies, count) =
            if is_uneven { (random.u64(1..3), random.usize(1..3)) } else { (1, 1) };
        let mut item = |_| {
            let width = *random.choice(&[1, 1, 2, 2, 4]).unwrap();
            let mut term = |_| (random.usize(..file_count), random.usize(1..field.order()) as u8);
            Column::new(field, (0..width).map(&mut term))
        };
        let items: Vec<_> = (0..count).map(&mut item).filter(|item| item.width() > 0).collect();
        let capacity = if is_uneven { ratio(random.u64(1..5), 2_u8) } else { Fraction::ONE };
        groups.push(NodeGroup {
            names: NodeNames::numbered("n", nodes + 1, copies),
            node: Node { items, capacity, rack: random.choice(0..racks.len()) },
        });
        nodes += copies;
        size = size.saturating_sub(copies as usize * count);
    }
    let reads = Some(random.u32(1..8)).filter(|&reads| reads < 4);
    Scheme { files: numbered_files(file_count), field, reads, groups, racks, layered: Vec::new() }
}

/// A scheme with each node on its own, and all its recovery sets.
pub struct Brute {
    pub names: Vec<String>,
    pub capacities: Vec<Fraction>,
    racks: Vec<Option<usize>>,
    /// A file, and the node of each item in a set that recovers it.
    sets: Vec<(usize, Vec<usize>)>,
    file_count: usize,
}

impl Brute {
    pub fn new(scheme: &Scheme) -> Self {
        let (mut names, mut capacities, mut items) = (Vec::new(), Vec::new(), Vec::new());
        let mut racks = Vec::new();
        for group in &scheme.groups {
            for name in group.names.iter() {
                items.extend(group.node.items.iter().map(|item| (names.len(), item)));
                names.push(name);
                racks.push(group.node.rack);
                capacities.push(group.node.capacity.clone());
            }
        }
        let mut sets = Vec::new();
        for mask in
            (1..1_u32 << items.len()).filter(|mask| mask.count_ones() <= scheme.reads.unwrap_or(99))
        {
            let (nodes, columns): (Vec<_>, Vec<_>) =
                (0..items.len()).filter(|at| mask >> at & 1 == 1).map(|at| items[at]).unzip();
            let recovers = |&file: &usize| {
                decode(scheme.field, &columns, file).is_some_and(|factors| !factors.contains(&0))
            };
            sets.extend((0..scheme.files.len()).filter(recovers).map(|file| (file, nodes.clone())));
        }
        Self { names, capacities, racks, sets, file_count: scheme.files.len() }
    }

    /// Every set of nodes that may be down together, as a mask.
    pub fn failures(&self, failures: FailureModel) -> impl Iterator<Item = u32> {
        (0..1_u32 << self.names.len()).filter(move |&down| self.allows(failures, down))
    }

    pub fn allows(&self, failures: FailureModel, down: u32) -> bool {
        u64::from(down.count_ones()) <= failures.nodes() || self.racks_of(down) <= failures.racks()
    }

    /// How many racks some nodes are in.
    pub fn racks_of(&self, nodes: u32) -> u64 {
        BTreeSet::from_iter(members(nodes as usize).map(|node| self.racks[node])).len() as u64
    }

    pub fn mask(&self, nodes: &NodeNames) -> u32 {
        nodes.iter().map(|name| 1 << self.names.iter().position(|own| *own == name).unwrap()).sum()
    }

    pub fn sets(&self, down: u32) -> impl Iterator<Item = &(usize, Vec<usize>)> {
        self.sets.iter().filter(move |(_, nodes)| nodes.iter().all(|node| down >> node & 1 == 0))
    }

    pub fn lost(&self, down: u32) -> Vec<usize> {
        (0..self.file_count).filter(|&file| self.sets(down).all(|set| set.0 != file)).collect()
    }

    /// The program with a row for each node, then one for each file that must get at least
    /// `floors`.
    fn program(
        &self,
        down: u32,
        load: &Fraction,
        floors: &[Fraction],
        gain: fn(usize) -> i64,
    ) -> Program {
        let limits = self.capacities.iter().map(|capacity| capacity * load);
        let mut program = Program::new(limits.chain(floors.iter().map(|floor| -floor)).collect());
        for (file, nodes) in self.sets(down) {
            let reads = nodes.chunk_by(|a, b| a == b).map(|run| (run[0], run.len().into()));
            program.add_column(
                gain(nodes.len()).into(),
                reads.chain([(self.names.len() + file, Fraction::NEG_ONE)]),
            );
        }
        program
    }

    /// The largest multiple of a demand that is served. `None` for the zero demand.
    pub fn scale(&self, demand: &[Fraction], down: u32) -> Option<Fraction> {
        let mut program =
            self.program(down, &Fraction::ONE, &vec![Fraction::ZERO; demand.len()], |_| 0);
        program.add_column(Fraction::ONE, (self.names.len()..).zip(demand.iter().cloned()));
        optimum(program)
    }

    /// The lowest load of one split for all demands. No wanted file may be lost.
    pub fn fixed_load(&self, demands: &[Vec<Fraction>]) -> Fraction {
        let nodes = self.names.len();
        let rows = demands.len() * nodes;
        let lost = self.lost(0);
        let whole =
            (0..self.file_count).map(|file| -Fraction::from(u8::from(!lost.contains(&file))));
        let mut program =
            Program::new(vec![Fraction::ZERO; rows].into_iter().chain(whole).collect());
        program.add_column(
            Fraction::NEG_ONE,
            (0..rows).map(|row| (row, -&self.capacities[row % nodes])),
        );
        for (file, set) in &self.sets {
            let mut entries = Vec::new();
            for (step, demand) in demands.iter().enumerate() {
                let load = |run: &[usize]| {
                    (step * nodes + run[0], &demand[*file] * Fraction::from(run.len()))
                };
                entries.extend(set.chunk_by(|a, b| a == b).map(load));
            }
            entries.push((rows + file, Fraction::NEG_ONE));
            program.add_column(Fraction::ZERO, entries);
        }
        -optimum(program).unwrap()
    }

    pub fn max_total(&self) -> Fraction {
        optimum(self.program(0, &Fraction::ONE, &vec![Fraction::ZERO; self.file_count], |_| 1))
            .unwrap()
    }

    /// The fewest reads that serve a demand with no node above `load` times its capacity.
    pub fn fewest_reads(&self, demand: &[Fraction], down: u32, load: &Fraction) -> Fraction {
        -optimum(self.program(down, load, demand, |reads| -(reads as i64))).unwrap()
    }
}

fn optimum(mut program: Program) -> Option<Fraction> {
    let Outcome::Optimal(solution) = program.solve(&mut Budget::fixed(u64::MAX)) else {
        return None;
    };
    Some(solution.objective)
}
