//! An exact search for plain copies of interchangeable files, which are combinatorial batch codes.
//!
//! Such a design is how many files lie on each set of nodes. Hall's condition limits how many lie
//! within each set, and the search branches on y(S, j): the files with at most j copies, all in S.
//!
//! It is orbital branching under the permutations that keep some atoms of nodes. All limits of a
//! subproblem are invariant under those, so its relaxation has a symmetric optimum, and needs only
//! one variable for each way to take some nodes from every atom.

use indexmap::IndexMap;

use crate::design::cluster::design::Design;
use crate::design::cluster::problem::ClusterProblem;
use crate::design::cluster::target::{Decision, Target};
use crate::effort::cluster as effort;
use crate::model::{Budget, Column, Objective, RowIndex, WeighedHost, members};
use crate::number::{Fraction, floor_count, sum};
use crate::solve::lp::{Outcome, Program};
use crate::sorting::SortByPlaces;

pub fn applies(problem: &ClusterProblem, target: &Target) -> bool {
    let cluster = problem.cluster;
    let is_plain = target.coded_items == 0 || !problem.has_use_for_coding();
    // Which of unequal machines to use is a choice that this search does not make.
    let counts_nodes = cluster.objective == Objective::Nodes;
    let are_machines_fixed = !counts_nodes || cluster.spread_order.is_some();
    let may_be_few = counts_nodes || problem.machines.len() <= effort::NODES_OF_SETS;
    let first = &problem.machines[0];
    let room_of = |kind| problem.machines.iter().find(|own| own.kind == kind).unwrap_or(first).room;
    is_plain
        && may_be_few
        && target.copies == usize::MAX
        && problem.machines.iter().all(|machine| machine.room == room_of(machine.kind))
        && (are_machines_fixed || cluster.machines.len() == 1)
        && cluster.has_equal_sizes()
        && problem.file_count() > effort::FILES_OF_CONFIGURATIONS
        && RowIndex::new(problem.region).classes(true).len() == 1
}

pub struct NodeSetSearch<'a> {
    problem: &'a ClusterProblem<'a>,
    /// T of so many files, where it has been needed.
    totals: IndexMap<usize, Fraction>,
}

/// The limits of one subproblem. Sets are masks of nodes.
#[derive(Clone)]
struct Subproblem {
    atoms: Vec<usize>,
    /// The least and the most y(S, j), by set and then by j.
    lower: Vec<Vec<u64>>,
    upper: Vec<Vec<u64>>,
}

/// What all subproblems of one target share.
struct Tree {
    node_count: usize,
    files: u64,
    /// No file needs more copies.
    most_copies: usize,
    slots: Vec<u64>,
    most_items: u64,
}

/// The sets with the same number of nodes in each atom.
struct Orbit {
    sets: Vec<usize>,
    /// Its place among the variables, if files may lie on its sets.
    variable: Option<usize>,
}

impl<'a> NodeSetSearch<'a> {
    pub fn new(problem: &'a ClusterProblem) -> Self {
        Self { problem, totals: IndexMap::new() }
    }

    pub fn decide(&mut self, target: &Target, budget: &mut Budget) -> Decision {
        let problem = self.problem;
        let node_count = target.goal.nodes as usize;
        if node_count > effort::NODES_OF_SETS {
            return Decision::Unknown;
        }
        let files = problem.file_count() as u64;
        let mut most_within = vec![0];
        for set in 1..1_usize << node_count {
            let capacity = capacity_left(problem, set);
            if capacity.is_zero() {
                most_within.push(0);
                continue;
            }
            let Some(most) = self.most_files(target, &capacity, budget) else {
                return Decision::Unknown;
            };
            most_within.push(most);
        }
        let too_small = (0..most_within.len()).filter(|&set| most_within[set] < files);
        let most_copies =
            too_small.map(|set| set.count_ones() as usize + 1).max().unwrap_or(1).min(node_count);
        let machines = &problem.machines[..node_count];
        // All sizes are equal, so the unit of size is one file.
        let slots =
            machines.iter().map(|machine| machine.room.min(machine.most_items as u64)).collect();
        let tree = Tree { node_count, files, most_copies, slots, most_items: target.stored };

        let mut atoms = vec![0; problem.cluster.machines.len()];
        for (node, machine) in machines.iter().enumerate() {
            atoms[machine.kind] |= 1 << node;
        }
        let mut root = Subproblem {
            atoms,
            lower: vec![vec![0; most_copies + 1]; most_within.len()],
            upper: most_within.iter().map(|&most| vec![most; most_copies + 1]).collect(),
        };
        root.lower[most_within.len() - 1][most_copies] = files;
        tree.search(root, budget)
    }

    /// The most files that nodes with this capacity can have to themselves.
    fn most_files(
        &mut self,
        target: &Target,
        capacity: &Fraction,
        budget: &mut Budget,
    ) -> Option<u64> {
        let mut most = 0;
        let mut too_many = self.problem.file_count() + 1;
        while most + 1 < too_many {
            let count = (most + too_many) / 2;
            if !self.totals.contains_key(&count) {
                let (total, _) =
                    self.problem.region.peak_of(&(0..count).collect::<Vec<_>>(), budget)?;
                self.totals.insert(count, total);
            }
            if target.goal.allows(&self.totals[&count], capacity) {
                most = count
            } else {
                too_many = count
            }
        }
        Some(most as u64)
    }
}

/// The capacity of a set of nodes after its worst failure. It is 0 if a loss can take them all.
fn capacity_left(problem: &ClusterProblem, set: usize) -> Fraction {
    let weighed = |node: usize| {
        WeighedHost::single(problem.machines[node].rack, problem.capacity_of(node).clone())
    };
    let hosts: Vec<_> = members(set).map(weighed).collect();
    let all = sum(hosts.iter().map(|host| &host.all));
    if problem.settings.survival.heaviest(&hosts).0 == all {
        return Fraction::ZERO;
    }
    all - problem.settings.failures.heaviest(&hosts).0
}

impl Tree {
    fn search(&self, root: Subproblem, budget: &mut Budget) -> Decision {
        let mut open = vec![root];
        while let Some(mut subproblem) = open.pop() {
            budget.spend((100 * self.node_count * self.most_copies) << self.node_count);
            self.round_limits(&mut subproblem);
            let orbits = self.orbits(&subproblem);
            if budget.is_spent()
                || orbits.iter().filter(|orbit| orbit.variable.is_some()).count()
                    > effort::SET_VARIABLES
            {
                return Decision::Unknown;
            }
            let amounts = match self.relaxation(&subproblem, &orbits, budget).solve(budget) {
                Outcome::Infeasible => continue,
                Outcome::Optimal(solution) if -&solution.objective > self.most_items.into() => {
                    continue;
                }
                Outcome::Optimal(solution) => self.amounts(&orbits, solution.values),
                Outcome::Unbounded(_) | Outcome::GaveUp => return Decision::Unknown,
            };
            match self.fractional_count(&orbits, &amounts) {
                Some((orbit, copies, count)) => {
                    open.extend(self.split(subproblem, orbit, copies, count))
                }
                None => return Decision::Met(self.design(&amounts)),
            }
        }
        Decision::Impossible
    }

    /// A file with at most j copies in S lies within all but j of the sets with one node less, so
    /// their limits add up to one for S, which is rounded down (Katona, Nemetz and Simonovits,
    /// 1964).
    fn round_limits(&self, subproblem: &mut Subproblem) {
        let upper = &mut subproblem.upper;
        for set in 1..upper.len() {
            let size = set.count_ones() as usize;
            for copies in (1..=self.most_copies).rev() {
                if copies < size {
                    let total: u64 = members(set).map(|node| upper[set ^ 1 << node][copies]).sum();
                    upper[set][copies] = upper[set][copies].min(total / (size - copies) as u64);
                }
                upper[set][copies - 1] = upper[set][copies - 1].min(upper[set][copies]);
            }
        }
    }

    /// In rising order of their size.
    fn orbits(&self, subproblem: &Subproblem) -> Vec<Orbit> {
        let mut sets: Vec<usize> = (1..1 << self.node_count).collect();
        sets.order_by_key(|set| set.count_ones());
        let mut by_counts: IndexMap<Vec<u32>, Vec<usize>> = IndexMap::new();
        for set in sets {
            let counts = subproblem.atoms.iter().map(|atom| (atom & set).count_ones());
            by_counts.entry(counts.collect()).or_default().push(set);
        }
        let mut orbits = Vec::new();
        let mut variable_count = 0;
        for sets in by_counts.into_values() {
            let size = sets[0].count_ones() as usize;
            let mut variable = None;
            if size <= self.most_copies && subproblem.upper[sets[0]][size] > 0 {
                variable = Some(variable_count);
                variable_count += 1;
            }
            orbits.push(Orbit { sets, variable });
        }
        orbits
    }

    /// Its variables are the files on one set of each orbit, and it maximises minus the items.
    fn relaxation(
        &self,
        subproblem: &Subproblem,
        orbits: &[Orbit],
        budget: &mut Budget,
    ) -> Program {
        let variables: Vec<&Orbit> =
            orbits.iter().filter(|orbit| orbit.variable.is_some()).collect();
        let mut limits: Vec<Fraction> = Vec::new();
        let mut columns = vec![Vec::new(); variables.len()];
        let mut add_row = |counts: &[i64], sign: i64, limit: u64| {
            for (column, &count) in columns.iter_mut().zip(counts).filter(|(_, count)| **count != 0)
            {
                column.push((limits.len(), Fraction::from(sign * count)));
            }
            limits.push(Fraction::from(sign) * Fraction::from(limit));
        };
        for set in orbits.iter().map(|orbit| orbit.sets[0]) {
            let (lower, upper) = (&subproblem.lower[set], &subproblem.upper[set]);
            let top = self.most_copies.min(set.count_ones() as usize);
            for copies in 1..=self.most_copies {
                let has_upper =
                    copies <= top && self.is_limit_needed(&subproblem.upper, set, copies, top);
                if !has_upper && lower[copies] == 0 {
                    continue;
                }
                let is_counted =
                    |own: &&usize| **own & !set == 0 && own.count_ones() as usize <= copies;
                let counts: Vec<i64> = variables
                    .iter()
                    .map(|orbit| orbit.sets.iter().filter(is_counted).count() as i64)
                    .collect();
                budget.spend((2 << self.node_count) + 200 * variables.len());
                if has_upper {
                    add_row(&counts, 1, upper[copies]);
                }
                if lower[copies] > 0 {
                    add_row(&counts, -1, lower[copies]);
                }
            }
        }
        for node in subproblem.atoms.iter().filter_map(|&atom| members(atom).next()) {
            if self.slots[node] < self.files {
                let on_node = |orbit: &&Orbit| {
                    orbit.sets.iter().filter(|&set| set >> node & 1 == 1).count() as i64
                };
                add_row(&variables.iter().map(on_node).collect::<Vec<_>>(), 1, self.slots[node]);
            }
        }
        let mut program = Program::new(limits);
        for (orbit, entries) in variables.iter().zip(columns) {
            program.add_column(
                -Fraction::from(orbit.sets.len() * orbit.sets[0].count_ones() as usize),
                entries,
            );
        }
        program
    }

    /// Whether a limit follows neither from that on more copies nor from that of a larger set.
    fn is_limit_needed(&self, upper: &[Vec<u64>], set: usize, copies: usize, top: usize) -> bool {
        let own = upper[set][copies];
        let mut larger =
            (0..self.node_count).map(|node| set | 1 << node).filter(|&larger| larger != set);
        (copies == top || own < upper[set][copies + 1])
            && larger.all(|larger| own < upper[larger][copies])
    }

    /// The files on each set.
    fn amounts(&self, orbits: &[Orbit], values: Vec<(usize, Fraction)>) -> Vec<Fraction> {
        let mut amounts = vec![Fraction::ZERO; 1 << self.node_count];
        for (variable, value) in values {
            for orbit in orbits.iter().filter(|orbit| orbit.variable == Some(variable)) {
                for &set in &orbit.sets {
                    amounts[set] = value.clone();
                }
            }
        }
        amounts
    }

    /// An orbit, a number of copies and the whole part of a y(S, j) that is no whole number.
    /// The counts over all nodes come first, as they cost no symmetry.
    fn fractional_count<'o>(
        &self,
        orbits: &'o [Orbit],
        amounts: &[Fraction],
    ) -> Option<(&'o Orbit, usize, u64)> {
        let size = |set: usize| set.count_ones() as usize;
        for copies in 1..=self.most_copies {
            let count =
                sum((1..amounts.len()).filter(|&set| size(set) <= copies).map(|set| &amounts[set]));
            if !count.is_int() {
                return Some((orbits.last()?, copies, floor_count(&count)));
            }
        }
        // The smaller sets hold whole numbers of files, so the first fraction makes its y one too.
        let orbit = orbits.iter().find(|orbit| !amounts[orbit.sets[0]].is_int())?;
        let set = orbit.sets[0];
        let count = sum((1..amounts.len()).filter(|own| own & !set == 0).map(|own| &amounts[own]));
        Some((orbit, size(set), floor_count(&count)))
    }

    /// Either all sets of the orbit have at most `count`, or the first has more. That comes last.
    fn split(
        &self,
        subproblem: Subproblem,
        orbit: &Orbit,
        copies: usize,
        count: u64,
    ) -> [Subproblem; 2] {
        let mut few = subproblem.clone();
        for &set in &orbit.sets {
            few.upper[set][copies] = count;
        }
        let mut many = subproblem;
        let set = orbit.sets[0];
        many.lower[set][copies] = count + 1;
        many.atoms = many
            .atoms
            .iter()
            .flat_map(|atom| [atom & set, atom & !set])
            .filter(|&atom| atom != 0)
            .collect();
        [few, many]
    }

    fn design(&self, amounts: &[Fraction]) -> Design {
        let mut design = Design {
            machines: (0..self.node_count).collect(),
            items: vec![Vec::new(); self.node_count],
        };
        let mut file = 0;
        for (set, amount) in amounts.iter().enumerate() {
            for _ in 0..floor_count(amount) {
                for node in members(set) {
                    design.items[node].push(Column::plain(file));
                }
                file += 1;
            }
        }
        design
    }
}
