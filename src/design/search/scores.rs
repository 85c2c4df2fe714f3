//! The known cuts as local search sees them: how far each is from holding, and how much that matters.

use multiversion::multiversion;

use super::{Cut, Menu};
use crate::control::Budget;

const LANES: usize = 8;

/// Cuts folded onto a menu. Lists over cuts or items are padded to whole vectors.
#[derive(Default)]
pub struct Scores {
    cuts: Vec<Cut>,
    by_cut: Vec<Vec<f32>>,
    by_item: Vec<Vec<f32>>,
    /// The need less what the design pays, before any failure.
    deficits: Vec<f32>,
    /// The same after the worst failure, and the most that one more node can then add.
    exposed: Vec<f32>,
    ceilings: Vec<f32>,
    weights: Vec<f32>,
    /// What a weight grows by: the inverse of the cut's typical price.
    increments: Vec<f32>,
    last_broken: Vec<u64>,
    /// The highest price of any item.
    highest: Vec<f32>,
    /// The cuts that are broken, or that one item less could break.
    tight: Vec<usize>,
    pub broken: Vec<usize>,
}

impl Scores {
    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn add(&mut self, cut: Cut, menu: &Menu, amounts: &[u64], now: u64) {
        let (coefficients, _) = menu.fold(&cut.prices);
        let place = self.cuts.len();
        let padded = (place + 1).next_multiple_of(LANES);
        self.by_item.resize(coefficients.len(), Vec::new());
        for (list, &value) in self.by_item.iter_mut().zip(&coefficients) {
            list.resize(padded, 0.0);
            list[place] = value as f32;
        }
        let mean_weight = self
            .weights
            .iter()
            .zip(&self.increments)
            .take(place)
            .map(|(weight, step)| weight / step)
            .sum::<f32>()
            / place.max(1) as f32;
        for list in [&mut self.deficits, &mut self.exposed, &mut self.weights, &mut self.increments]
        {
            list.resize(padded, 0.0);
        }
        let (total, squares) = cut
            .prices
            .iter()
            .map(|&price| f32::from(price))
            .fold((0.0, 0.0), |(a, b), price| (a + price, b + price * price));
        self.increments[place] = if squares > 0.0 { total / squares } else { 1.0 };
        self.weights[place] = self.increments[place] * mean_weight.max(1.0);
        self.ceilings.resize(padded, f32::MAX);
        self.last_broken.push(now);
        self.highest.push(coefficients.iter().copied().max().unwrap_or(0) as f32);
        self.by_cut.push(coefficients.iter().map(|&value| value as f32).collect());
        self.deficits[place] = deficit(&cut, menu, amounts);
        self.cuts.push(cut);
    }

    /// Forgets the half of the cuts after the first `permanent` that has held longest.
    pub fn forget(&mut self, permanent: usize, menu: &Menu, amounts: &[u64]) {
        let old = std::mem::take(self);
        let mut ages = old.last_broken[permanent..].to_vec();
        ages.sort_unstable();
        let median = ages.get(ages.len() / 2).copied().unwrap_or(0);
        for (place, cut) in old
            .cuts
            .into_iter()
            .enumerate()
            .filter(|&(place, _)| place < permanent || old.last_broken[place] > median)
        {
            self.add(cut, menu, amounts, old.last_broken[place]);
            self.weights[self.cuts.len() - 1] = old.weights[place];
        }
    }

    /// Works the deficits out afresh for other amounts.
    pub fn reset(&mut self, menu: &Menu, amounts: &[u64]) {
        self.deficits
            .iter_mut()
            .zip(&self.cuts)
            .for_each(|(own, cut)| *own = deficit(cut, menu, amounts));
    }

    /// Accounts for `change` more of an item.
    pub fn shift(&mut self, item: usize, change: f32) {
        if let Some(coefficients) = self.by_item.get(item) {
            subtract_multiple(&mut self.deficits, change, coefficients);
        }
    }

    /// Finds the broken cuts. `nodes` lists the items in use with their copies, and matters only with failures.
    pub fn survey(
        &mut self,
        tolerate: u32,
        nodes: impl Iterator<Item = (usize, u64)>,
        budget: &mut Budget,
    ) {
        self.exposed.copy_from_slice(&self.deficits);
        if tolerate > 0 && !self.cuts.is_empty() {
            // Each layer keeps the highest prices that the layers above passed on.
            let mut dearest = vec![vec![0.0; self.deficits.len()]; tolerate as usize];
            for item in nodes.flat_map(|(item, copies)| {
                std::iter::repeat_n(item, copies.min(tolerate.into()) as usize)
            }) {
                let mut passed = self.by_item[item].clone();
                dearest.iter_mut().for_each(|layer| keep_higher(layer, &mut passed));
                budget.spend((dearest.len() + 1) * passed.len() / 5);
            }
            dearest.iter().for_each(|layer| subtract_multiple(&mut self.exposed, -1.0, layer));
            self.ceilings =
                dearest.pop().unwrap_or_default().into_iter().map(|price| price.max(1.0)).collect();
        }
        self.broken.clear();
        self.tight.clear();
        self.tight.extend(
            (0..)
                .zip(self.exposed.iter().zip(&self.highest))
                .filter(|(_, (exposed, highest))| *exposed + *highest > 0.0)
                .map(|(cut, _)| cut),
        );
        self.broken.extend(self.tight.iter().filter(|&&cut| self.exposed[cut] > 0.0));
        budget.spend(100 + 2 * self.cuts.len());
    }

    /// How much weighted deficit one more of each item would remove, once `leaving` has left.
    pub fn gains(&self, leaving: Option<usize>, gains: &mut [f32], budget: &mut Budget) {
        gains.fill(0.0);
        budget.spend(20 + 2 * self.tight.len() + gains.len() / 4);
        for &cut in &self.tight {
            let deficit = self.exposed[cut] + leaving.map_or(0.0, |item| self.by_item[item][cut]);
            if deficit > 0.0 {
                add_capped(
                    gains,
                    self.weights[cut],
                    &self.by_cut[cut],
                    deficit.min(self.ceilings[cut]),
                );
                budget.spend(10 + gains.len() / 10);
            }
        }
    }

    /// How much weighted deficit one less of each item would add.
    pub fn losses(&self, items: &[usize], budget: &mut Budget) -> Vec<f32> {
        budget.spend(50 + self.tight.len() * (3 + items.len()));
        let mut losses = vec![0.0; items.len()];
        for &cut in &self.tight {
            let (coefficients, room, weight) =
                (&self.by_cut[cut], lesser(self.exposed[cut], 0.0), self.weights[cut]);
            for (loss, &item) in losses.iter_mut().zip(items) {
                *loss += weight * greater(coefficients[item] + room, 0.0);
            }
        }
        losses
    }

    /// Makes the cuts that are still broken matter more.
    pub fn stress(&mut self, now: u64) {
        for &cut in &self.broken {
            self.weights[cut] += self.increments[cut];
            self.last_broken[cut] = now;
        }
    }

    /// Lets old stress fade.
    pub fn relax(&mut self, keep: f32) {
        self.weights
            .iter_mut()
            .zip(&self.increments)
            .for_each(|(weight, step)| *weight = *weight * keep + step * (1.0 - keep));
    }
}

fn deficit(cut: &Cut, menu: &Menu, amounts: &[u64]) -> f32 {
    let price = |point: usize| i128::from(cut.prices[point]);
    let items = menu.items.iter().zip(amounts).filter(|(_, amount)| **amount > 0);
    let of_items = items.map(|(item, &amount)| {
        item.points.iter().map(|&point| price(point)).sum::<i128>() * i128::from(amount)
    });
    let of_base = menu
        .base
        .iter()
        .enumerate()
        .filter(|(_, count)| **count > 0)
        .map(|(point, &count)| price(point) * i128::from(count));
    (i128::from(cut.need) - of_items.chain(of_base).sum::<i128>()) as f32
}

// Plain comparisons compile to one vector instruction, which `f32::min` does not.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract_multiple(totals: &mut [f32], factor: f32, values: &[f32]) {
    totals.iter_mut().zip(values).for_each(|(total, value)| *total -= factor * value);
}

#[multiversion(targets("x86_64+avx2"))]
fn keep_higher(kept: &mut [f32], passed: &mut [f32]) {
    kept.iter_mut().zip(passed).for_each(|(kept, passed)| {
        (*kept, *passed) = (greater(*kept, *passed), lesser(*kept, *passed))
    });
}

#[multiversion(targets("x86_64+avx2"))]
fn add_capped(totals: &mut [f32], weight: f32, values: &[f32], cap: f32) {
    totals.iter_mut().zip(values).for_each(|(total, &value)| *total += weight * lesser(value, cap));
}

#[multiversion(targets("x86_64+avx2"))]
pub fn highest(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = greater(lanes[lane], chunk[lane]);
        }
    }
    lanes.iter().chain(rest).copied().fold(0.0, greater)
}
