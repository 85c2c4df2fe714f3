//! What to branch on: how many columns share a prefix, which fixes the matrix row by row.
//!
//! Under a symmetry, either some image of a set has many nodes, and it may as well be the set
//! itself, or all its images have few. This is orbital branching.

use std::sync::Arc;

use indexmap::IndexMap;

use super::relaxation::Inequality;
use super::{Arena, Menu};
use crate::control::Budget;

const MOST_SYMMETRIES: usize = 720;

/// Permutations of the points that keep a subproblem as it is. The identity is left out.
pub type Group = Vec<Arc<[usize]>>;

/// Sets of points to count nodes in, from coarse to fine. The finest are the single points.
pub struct Branching {
    levels: Vec<Vec<Vec<usize>>>,
}

impl Branching {
    pub fn new(arena: &Arena) -> Self {
        let space = arena.space;
        let mut files: Vec<usize> = (0..space.file_count).collect();
        files.sort_by_key(|&file| std::cmp::Reverse(&arena.workload.t[1 << file]));
        let level = |length: usize| {
            let mut sets: IndexMap<usize, Vec<usize>> = IndexMap::new();
            for (place, &point) in arena.points.iter().enumerate() {
                let digits: Vec<u8> = space.digits(point).collect();
                let prefix = files[..length]
                    .iter()
                    .map(|&file| usize::from(digits[file]) * space.unit(file))
                    .sum();
                sets.entry(space.normalised(prefix)).or_default().push(place);
            }
            sets.into_values().collect()
        };
        let mut levels: Vec<Vec<Vec<usize>>> = (0..=space.file_count).map(level).collect();
        // Plain copies decide most about routing, so they come right after the total.
        if arena.needs_routing {
            levels
                .insert(1, files.iter().map(|&file| vec![arena.place(space.unit(file))]).collect());
        }
        Self { levels }
    }

    /// The children of a subproblem whose relaxation has these copies, unless they are all whole.
    pub fn split(
        &mut self,
        menu: &Menu,
        copies: &[f64],
        group: &Group,
        budget: &mut Budget,
    ) -> Option<Vec<(Vec<Inequality>, Group)>> {
        let (set, count) = self.levels.iter().find_map(|sets| {
            let counted =
                sets.iter().map(|set| (set, set.iter().map(|&point| copies[point]).sum::<f64>()));
            let distance = |count: f64| (count - count.round()).abs();
            counted
                .filter(|&(_, count)| distance(count) > 1e-5 + count * 1e-13)
                .max_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))
        })?;
        budget.spend((2 * self.levels.len() + 4 * group.len()) * copies.len());
        let indicator = |points: &mut dyn Iterator<Item = usize>| {
            let mut is_in = vec![0_u16; copies.len()];
            points.for_each(|point| is_in[point] = 1);
            is_in
        };
        let own = indicator(&mut set.iter().copied());
        let (mut images, mut stabiliser) = (vec![own.clone()], Group::new());
        for moved in group {
            let image = indicator(&mut set.iter().map(|&point| moved[point]));
            if image == own {
                stabiliser.push(Arc::clone(moved));
            } else if !images.contains(&image) {
                images.push(image);
            }
        }
        let at_least = |set: &[u16], sign: i32, count: f64| {
            let (coefficients, paid) = menu.fold(set);
            let coefficients = coefficients.into_iter().map(|value| sign * value).collect();
            Inequality { coefficients, need: i64::from(sign) * (count as i64 - paid), ground: None }
        };
        let many = (vec![at_least(&own, 1, count.ceil())], stabiliser);
        let few = (
            images.iter().map(|image| at_least(image, -1, count.floor())).collect(),
            group.clone(),
        );
        Some(if count.fract() < 0.5 { vec![many, few] } else { vec![few, many] })
    }
}

/// All permutations of interchangeable files, or those of as many files as keep the group small.
pub fn file_symmetries(arena: &Arena) -> Group {
    let mut permutations = vec![(0..arena.space.file_count).collect::<Vec<usize>>()];
    for class in &arena.classes {
        for last in 1..class.len() {
            if permutations.len() * (last + 1) > MOST_SYMMETRIES {
                break;
            }
            // Swapping the next file with each earlier one runs through the cosets.
            let known = permutations.clone();
            for (&earlier, mut permutation) in class[..last]
                .iter()
                .flat_map(|earlier| known.iter().map(move |known| (earlier, known.clone())))
            {
                permutation.swap(earlier, class[last]);
                permutations.push(permutation);
            }
        }
    }
    permutations[1..].iter().map(|permutation| arena.moved(permutation).into()).collect()
}
