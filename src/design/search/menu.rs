//! The choices that a search makes: single points, or whole orbits of points.

use std::collections::BTreeSet;

use super::Arena;

/// Nodes that are added or removed together.
#[derive(Clone, Debug)]
pub struct Item {
    /// One node for each of these points.
    pub points: Vec<usize>,
    pub cost: u32,
}

/// A design is `base` and any number of each item.
#[derive(Clone, Debug)]
pub struct Menu {
    pub items: Vec<Item>,
    pub base: Vec<u64>,
    /// Permutations of the files that map every item onto itself.
    pub symmetries: Vec<Vec<usize>>,
}

impl Menu {
    /// The orbits of the points under `symmetries`, each costing its number of nodes.
    pub fn of_orbits(arena: &Arena, symmetries: Vec<Vec<usize>>, base: &[u64]) -> Self {
        let moves: Vec<Vec<usize>> =
            symmetries.iter().map(|permutation| arena.moved(permutation)).collect();
        let mut is_taken = vec![false; arena.points.len()];
        let mut items = Vec::new();
        for first in 0..is_taken.len() {
            let (mut open, mut points) = (vec![first], Vec::new());
            while let Some(point) = open.pop() {
                if !std::mem::replace(&mut is_taken[point], true) {
                    points.push(point);
                    open.extend(moves.iter().map(|moved| moved[point]));
                }
            }
            items
                .extend((!points.is_empty()).then_some(Item { cost: points.len() as u32, points }));
        }
        Self { items, base: base.to_vec(), symmetries }
    }

    /// Only the items that combine at most `width` files.
    pub fn narrowed(mut self, arena: &Arena, width: u32) -> Self {
        self.items.retain(|item| arena.width(item.points[0]) <= width);
        self
    }

    /// The points that a design can use.
    pub fn points(&self) -> Vec<usize> {
        let in_base = (0..self.base.len()).filter(|&point| self.base[point] > 0);
        let points: BTreeSet<usize> =
            self.items.iter().flat_map(|item| item.points.iter().copied()).chain(in_base).collect();
        points.into_iter().collect()
    }

    pub fn base_size(&self) -> u64 {
        self.base.iter().sum()
    }

    /// The copies of each point for these amounts of the items.
    pub fn spread(&self, amounts: &[f64]) -> Vec<f64> {
        let mut copies: Vec<f64> = self.base.iter().map(|&count| count as f64).collect();
        for (item, amount) in self.items.iter().zip(amounts).filter(|(_, amount)| **amount > 0.0) {
            item.points.iter().for_each(|&point| copies[point] += amount);
        }
        copies
    }

    /// What each item costs at `prices`, and what the base does.
    pub fn fold(&self, prices: &[u16]) -> (Vec<i32>, i64) {
        let of_item = |item: &Item| item.points.iter().map(|&point| i32::from(prices[point])).sum();
        let of_base = self
            .base
            .iter()
            .zip(prices)
            .map(|(&count, &price)| count as i64 * i64::from(price))
            .sum();
        (self.items.iter().map(of_item).collect(), of_base)
    }
}

/// Generators of some groups that permute interchangeable files, most promising first.
pub fn symmetry_groups(arena: &Arena) -> Vec<Vec<Vec<usize>>> {
    // Acts on the first files of each class, numbered 0 to length - 1, and fixes `fixed` files.
    let acting = |fixed: usize, image: &dyn Fn(usize, usize) -> usize| {
        let mut permutation: Vec<usize> = (0..arena.space.file_count).collect();
        for class in &arena.classes {
            let length = if class.len() > fixed + 1 { class.len() - fixed } else { class.len() };
            (0..length).for_each(|at| permutation[class[at]] = class[image(at, length) % length]);
        }
        permutation
    };
    let shift = |fixed: usize, by: usize| acting(fixed, &|at, _| at + by);
    let is_unit =
        |factor: usize, length: usize| (1..length).any(|inverse| inverse * factor % length == 1);
    let times = |fixed: usize, factor: usize| {
        acting(fixed, &|at, length| if is_unit(factor, length) { at * factor } else { at })
    };
    let mut groups = vec![vec![shift(0, 1)], vec![shift(1, 1)]];
    for fixed in [0, 1] {
        groups.extend([2, 3, 5].map(|factor| vec![shift(fixed, 1), times(fixed, factor)]));
        groups.extend([2, 3, 4].map(|by| vec![shift(fixed, by)]));
    }
    groups.extend([
        vec![shift(2, 1)],
        vec![shift(2, 2)],
        vec![shift(0, 1), acting(0, &|at, length| length - at)],
    ]);
    groups.push(vec![shift(0, 1), acting(0, &|at, _| if at < 2 { 1 - at } else { at })]);
    let mut seen = vec![Menu::of_orbits(arena, Vec::new(), &[]).partition()];
    groups.retain(|group| {
        let partition = Menu::of_orbits(arena, group.clone(), &[]).partition();
        let is_new = !seen.contains(&partition);
        seen.push(partition);
        is_new
    });
    groups
}

impl Menu {
    /// The item of each point.
    fn partition(&self) -> Vec<usize> {
        let mut owners = vec![0; self.items.iter().map(|item| item.points.len()).sum()];
        for (at, item) in self.items.iter().enumerate() {
            item.points.iter().for_each(|&point| owners[point] = at);
        }
        owners
    }
}
