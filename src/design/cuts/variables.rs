//! The variables of a search: single points, or whole orbits of points.

use std::collections::BTreeSet;

use super::column_space::ColumnSpace;

/// Nodes that are added or removed together.
#[derive(Clone, Debug)]
pub struct Variable {
    /// One node for each of these points.
    pub points: Vec<usize>,
    /// Its coefficient in the objective.
    pub cost: u32,
}

/// A design is `base` and a whole amount of each variable.
#[derive(Clone, Debug)]
pub struct Variables {
    pub all: Vec<Variable>,
    /// The copies of each point that every design has.
    pub base: Vec<u64>,
    /// Permutations of the files that map every variable onto itself.
    pub symmetries: Vec<Vec<usize>>,
}

impl Variables {
    /// One variable for each point, costing its one node.
    pub fn of_points(columns: &ColumnSpace, base: &[u64]) -> Self {
        Self::of_orbits(columns, Vec::new(), base)
    }

    /// The orbits of the points under `symmetries`, each costing its number of nodes.
    pub fn of_orbits(columns: &ColumnSpace, symmetries: Vec<Vec<usize>>, base: &[u64]) -> Self {
        let moves: Vec<_> =
            symmetries.iter().map(|permutation| columns.moved(permutation)).collect();
        let mut is_taken = vec![false; columns.points.len()];
        let mut all = Vec::new();
        for first in 0..is_taken.len() {
            let mut open = vec![first];
            let mut points = Vec::new();
            while let Some(point) = open.pop() {
                if !is_taken[point] {
                    is_taken[point] = true;
                    points.push(point);
                    open.extend(moves.iter().map(|moved| moved[point]));
                }
            }
            if !points.is_empty() {
                all.push(Variable { cost: points.len() as u32, points });
            }
        }
        Self { all, base: base.to_vec(), symmetries }
    }

    /// Only the variables that combine at most `width` files.
    pub fn narrowed(mut self, columns: &ColumnSpace, width: u32) -> Self {
        self.all.retain(|variable| columns.width(variable.points[0]) <= width);
        self
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// The points that a design can use.
    pub fn points(&self) -> Vec<usize> {
        let mut points: BTreeSet<usize> =
            (0..self.base.len()).filter(|&point| self.base[point] > 0).collect();
        for variable in &self.all {
            points.extend(&variable.points);
        }
        points.into_iter().collect()
    }

    pub fn base_size(&self) -> u64 {
        self.base.iter().sum()
    }

    /// The copies of each point for these amounts of the variables.
    pub fn copies(&self, amounts: &[f64]) -> Vec<f64> {
        let mut copies: Vec<f64> = self.base.iter().map(|&count| count as f64).collect();
        for (variable, &amount) in self.all.iter().zip(amounts) {
            if amount > 0.0 {
                for &point in &variable.points {
                    copies[point] += amount;
                }
            }
        }
        copies
    }

    /// What one of each variable pays at these prices of the points.
    pub fn coefficients(&self, prices: &[u16]) -> Vec<i32> {
        self.all
            .iter()
            .map(|variable| variable.points.iter().map(|&point| i32::from(prices[point])).sum())
            .collect()
    }

    pub fn paid_by_base(&self, prices: &[u16]) -> i64 {
        self.base.iter().zip(prices).map(|(&count, &price)| count as i64 * i64::from(price)).sum()
    }
}
