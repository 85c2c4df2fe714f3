//! First placements for a cluster, which need no routing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use multiversion::multiversion;

use super::design::Design;
use super::local_search::{Item, Layout, independent_groups};
use super::problem::ClusterProblem;
use crate::effort::cluster as effort;
use crate::model::{Budget, Column};
use crate::number::Fraction;
use crate::sorting::SortByPlaces;

/// A file gets no further copy once each of its copies takes less than this share of a node.
const LEAST_SHARE_PER_COPY: f64 = 0.02;

/// So many machines that are as far as can be from lacking either capacity or room.
pub fn choose_machines(problem: &ClusterProblem, count: usize) -> Vec<usize> {
    let machines = &problem.machines;
    let largest = problem.sizes.iter().copied().max().unwrap_or(1);
    let all_sizes = problem.sizes.iter().sum::<u64>() as f64;
    let total = problem.in_float_units(&problem.total).max(f64::MIN_POSITIVE);
    let capacity = |place: usize| machines[place].capacity / total;
    let room = |place: usize| {
        let machine = &machines[place];
        (if machine.most_items == 1 { machine.room.min(largest) } else { machine.room }) as f64
            / all_sizes
    };
    let mut best = Vec::new();
    let mut best_margin = f64::MIN;
    for tenths in [5, 3, 7, 1, 9, 0, 10] {
        let share = f64::from(tenths) / 10.0;
        let worth = |place: usize| share * capacity(place) + (1.0 - share) * room(place);
        let mut places: Vec<usize> = (0..machines.len()).collect();
        places.order_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        places.truncate(count);
        let margin = places
            .iter()
            .map(|&place| capacity(place))
            .sum::<f64>()
            .min(places.iter().map(|&place| room(place)).sum());
        if margin > best_margin {
            best = places;
            best_margin = margin;
        }
    }
    best.sort_unstable();
    best
}

/// Gives the spare room to the highest peaks, and puts files that peak together on different nodes.
/// `None` if no way was found to fit one copy of each file.
pub fn spread<'a>(
    problem: &'a ClusterProblem,
    machines: Vec<usize>,
    load: f64,
    budget: &mut Budget,
) -> Option<Layout<'a>> {
    let mut layout = Layout::empty(problem, machines);
    let groups = independent_groups(problem, layout.node_count());
    let steps = &problem.busiest_first;
    let steps = &steps[..steps.len().min(effort::STEPS_FOR_SPREADING)];
    let series: Vec<Vec<f32>> = (0..problem.file_count())
        .map(|file| steps.iter().map(|&step| (problem.rates[step][file] / load) as f32).collect())
        .collect();
    for (group, files) in groups.iter().zip(deal_files(problem, &layout, &groups)) {
        let copies = copy_counts(problem, &layout, group, &files, &problem.float_peaks, Some(load));
        budget.spend(copies.iter().sum::<usize>() * group.len() * (20 + steps.len() / 4));
        let mut spreader = Spreader {
            series: &series,
            group: group.clone(),
            loads: vec![vec![0.0; steps.len()]; group.len()],
        };
        spreader.place_all(problem, &mut layout, &files, &copies)?;
    }
    Some(layout)
}

/// The rule of balancers that place by average load: each spare slot goes to the file with the
/// highest mean load per copy, and then the heaviest copy goes first onto the lightest node.
pub fn greedy<'a>(problem: &'a ClusterProblem, machines: Vec<usize>) -> Option<Layout<'a>> {
    let region = &problem.spec.region;
    let mut means = problem.float_peaks.clone();
    if region.rows.is_empty() {
        means.fill(0.0);
        for point in &region.points {
            for (mean, rate) in means.iter_mut().zip(point) {
                *mean += crate::number::approximate(rate);
            }
        }
    }
    let mut layout = Layout::empty(problem, machines);
    let nodes = 0..layout.node_count();
    let files: Vec<usize> = (0..problem.file_count()).collect();
    let copies = copy_counts(problem, &layout, &nodes, &files, &means, None);
    let weights: Vec<f64> = files.iter().map(|&file| means[file] / copies[file] as f64).collect();
    let mut order = files;
    order.order_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let mut loads = vec![0.0; nodes.len()];
    for file in order {
        let item = Item::plain(file);
        for _ in 0..copies[file] {
            let open = nodes
                .clone()
                .filter(|&node| layout.has_room(node, item) && !layout.holds(node, item));
            let Some(node) = open.min_by(|&a, &b| f64::total_cmp(&loads[a], &loads[b])) else {
                break;
            };
            loads[node] += weights[file] / layout.machines[node].capacity;
            layout.add(node, item);
        }
    }
    if layout.holders.iter().any(Vec::is_empty) { None } else { Some(layout) }
}

/// Serves every file at its peak at once, within capacity: a file that one node cannot carry gets
/// nodes of its own, and the others share nodes. `None` if that takes more machines than there are.
pub fn for_all_peaks(problem: &ClusterProblem) -> Option<Design> {
    let machines = &problem.machines;
    let mut design =
        Design { machines: (0..machines.len()).collect(), items: vec![Vec::new(); machines.len()] };
    let mut capacities: Vec<Fraction> =
        (0..machines.len()).map(|at| problem.capacity_of(at).clone()).collect();
    let mut rooms: Vec<u64> = machines.iter().map(|machine| machine.room).collect();
    let mut files: Vec<usize> = (0..problem.file_count()).collect();
    files.order_by_key(|&file| Reverse(&problem.peaks[file]));
    let mut first_open = 0;
    for file in files {
        let size = problem.sizes[file];
        let mut missing = problem.peaks[file].clone();
        let fits =
            |at: usize| size <= rooms[at] && design.items[at].len() < machines[at].most_items;
        if let Some(at) =
            (first_open..machines.len()).find(|&at| fits(at) && missing <= capacities[at])
        {
            capacities[at] -= missing;
            rooms[at] -= size;
            design.items[at].push(Column::plain(file));
        } else {
            let mut unused =
                (0..machines.len()).filter(|&at| fits(at) && design.items[at].is_empty());
            let mut own = Vec::new();
            while own.is_empty() || missing > Fraction::ZERO {
                let at = unused.next()?;
                missing -= &capacities[at];
                own.push(at);
            }
            for at in own {
                rooms[at] = 0;
                design.items[at].push(Column::plain(file));
            }
        }
        while rooms.get(first_open) == Some(&0) {
            first_open += 1;
        }
    }
    Some(design)
}

/// The files of each group, dealt in turn from the busiest down, in proportion to its room.
fn deal_files(
    problem: &ClusterProblem,
    layout: &Layout,
    groups: &[Range<usize>],
) -> Vec<Vec<usize>> {
    let mut files: Vec<usize> = (0..problem.file_count()).collect();
    files.order_by(|&a, &b| problem.float_peaks[b].total_cmp(&problem.float_peaks[a]));
    let rooms: Vec<f64> =
        groups.iter().map(|group| room_of(problem, layout, group) as f64).collect();
    let mut dealt = vec![Vec::new(); groups.len()];
    let mut sizes = vec![0.0; groups.len()];
    for file in files {
        let size = problem.sizes[file] as f64;
        let fullness = |group: usize| (sizes[group] + size) / rooms[group];
        let group =
            (0..groups.len()).min_by(|&a, &b| fullness(a).total_cmp(&fullness(b))).unwrap_or(0);
        sizes[group] += size;
        dealt[group].push(file);
    }
    dealt
}

fn room_of(problem: &ClusterProblem, layout: &Layout, nodes: &Range<usize>) -> u64 {
    let mean_size = problem.sizes.iter().sum::<u64>().div_ceil(problem.sizes.len() as u64);
    let machines = layout.machines[nodes.clone()].iter();
    machines
        .map(|machine| if machine.most_items == 1 { mean_size } else { machine.room })
        .fold(0, u64::saturating_add)
}

/// The copies of each of `files`, when the spare room goes to the highest rate per copy.
/// With a `load` to aim at, room stays empty rather than hold copies that could not help.
fn copy_counts(
    problem: &ClusterProblem,
    layout: &Layout,
    nodes: &Range<usize>,
    files: &[usize],
    rates: &[f64],
    load: Option<f64>,
) -> Vec<usize> {
    let needed: u64 = files.iter().map(|&file| problem.sizes[file]).sum();
    let mut spare = room_of(problem, layout, nodes).saturating_sub(needed);
    let weakest =
        layout.machines[nodes.clone()].iter().map(|machine| machine.capacity).fold(1.0, f64::min);
    let mut most_copies = nodes.len();
    let mut least_rate = 0.0;
    if let Some(load) = load {
        // So many nodes carry any whole demand.
        let enough = (problem.in_float_units(&problem.total) / (load * weakest)).ceil();
        most_copies = most_copies.min(enough as usize);
        least_rate = load * weakest * LEAST_SHARE_PER_COPY;
    }
    let mut copies = vec![1; files.len()];
    // Floats that are not negative have the order of their bits.
    let mut queue: BinaryHeap<(u64, Reverse<usize>)> =
        (0..files.len()).map(|place| (rates[files[place]].to_bits(), Reverse(place))).collect();
    let mut item_count = files.len();
    while let Some((per_copy, Reverse(place))) = queue.pop() {
        let size = problem.sizes[files[place]];
        if f64::from_bits(per_copy) < least_rate
            || item_count >= effort::ITEMS_AT_FIRST.max(2 * files.len())
        {
            break;
        }
        if size <= spare && copies[place] < most_copies {
            spare -= size;
            copies[place] += 1;
            item_count += 1;
            queue.push(((rates[files[place]] / copies[place] as f64).to_bits(), Reverse(place)));
        }
    }
    copies
}

/// Places copies so that the squared load over the busiest demands stays least, with each file
/// split evenly over its copies.
struct Spreader<'a> {
    series: &'a [Vec<f32>],
    group: Range<usize>,
    /// For each node of the group, its share of its capacity at each demand.
    loads: Vec<Vec<f32>>,
}

impl Spreader<'_> {
    fn place_all(
        &mut self,
        problem: &ClusterProblem,
        layout: &mut Layout,
        files: &[usize],
        copies: &[usize],
    ) -> Option<()> {
        let mut order: Vec<usize> = (0..files.len()).collect();
        let weight = |place: usize| problem.float_peaks[files[place]] / copies[place] as f64;
        order.order_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        if !problem.cluster.has_equal_sizes() {
            self.place_first_copies(problem, layout, files, copies)?;
        }
        for place in order {
            let file = files[place];
            while layout.holders[file].len() < copies[place]
                && let Some(node) = self.quietest_node(layout, file)
            {
                self.put(layout, node, file, copies[place]);
            }
            if layout.holders[file].is_empty() {
                return None;
            }
        }
        Some(())
    }

    /// With unequal sizes, every file gets its room before any gets a second copy.
    fn place_first_copies(
        &mut self,
        problem: &ClusterProblem,
        layout: &mut Layout,
        files: &[usize],
        copies: &[usize],
    ) -> Option<()> {
        let mut order: Vec<usize> = (0..files.len()).collect();
        order.order_by_key(|&place| Reverse(problem.sizes[files[place]]));
        let before = (layout.clone(), self.loads.clone());
        for is_packing_tightly in [false, true] {
            for &place in &order {
                let file = files[place];
                let node = if is_packing_tightly {
                    let open =
                        self.group.clone().filter(|&node| layout.has_room(node, Item::plain(file)));
                    open.min_by_key(|&node| layout.free_room(node))
                } else {
                    self.quietest_node(layout, file)
                };
                let Some(node) = node else { break };
                self.put(layout, node, file, copies[place]);
            }
            if files.iter().all(|&file| !layout.holders[file].is_empty()) {
                return Some(());
            }
            (*layout, self.loads) = before.clone();
        }
        None
    }

    fn quietest_node(&self, layout: &Layout, file: usize) -> Option<usize> {
        let item = Item::plain(file);
        let mut best = None;
        let mut best_key = (f32::MAX, 0);
        for node in self.group.clone() {
            if layout.has_room(node, item) && !layout.holds(node, item) {
                let overlap = dot(&self.loads[node - self.group.start], &self.series[file]);
                let key = (overlap, layout.items[node].len());
                if best.is_none() || key < best_key {
                    best = Some(node);
                    best_key = key;
                }
            }
        }
        best
    }

    fn put(&mut self, layout: &mut Layout, node: usize, file: usize, copies: usize) {
        layout.add(node, Item::plain(file));
        let share = 1.0 / (copies as f64 * layout.machines[node].capacity) as f32;
        for (load, rate) in self.loads[node - self.group.start].iter_mut().zip(&self.series[file]) {
            *load += share * rate;
        }
    }
}

// Each lane works alone, so wider vectors change the speed and never the result.
#[multiversion(targets("x86_64+avx2"))]
fn dot(left: &[f32], right: &[f32]) -> f32 {
    let (left_chunks, left_rest) = left.as_chunks::<8>();
    let (right_chunks, right_rest) = right.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (left, right) in left_chunks.iter().zip(right_chunks) {
        for lane in 0..8 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.iter().sum::<f32>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f32>()
}
