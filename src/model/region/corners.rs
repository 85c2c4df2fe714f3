//! The peak demands of a region: serving them serves all of it (Lemmas 1 and 2).

use super::cone::Cone;
use super::pareto::pareto_front;
use super::quotient::Quotient;
use super::row_index::RowIndex;
use super::rows::{Demand, Region, Row, TooLarge};
use crate::model::{Budget, limits};
use crate::number::{Fraction, rank, sum};

/// Vertices that generate the lower set of a polytope.
pub struct PeakVertices {
    pub demands: Vec<Demand>,
    /// Whether it is known that no mixture of the others covers any of them.
    pub are_all_needed: bool,
}

impl Region {
    /// Demands that generate the region, highest first.
    ///
    /// None is below another, but with points, surges or negative coefficients one may be below a
    /// mixture.
    pub fn corners(&self, budget: &mut Budget) -> Result<Vec<Demand>, TooLarge> {
        let vertices = self.vertices(budget)?;
        let mut corners = vertices.demands;
        if !vertices.are_all_needed || !self.points.is_empty() {
            corners.extend(self.points.iter().cloned());
            corners = pareto_front(corners, budget)?;
        }
        corners = self.with_every_surge(corners, budget, pareto_front)?;
        corners.sort_unstable_by(|a, b| b.cmp(a));
        Ok(corners)
    }

    /// Demands of one file each that generate a region around this one: that of a single row on all
    /// files.
    pub fn enclosing_simplex(&self) -> Option<Vec<Demand>> {
        if !self.points.is_empty() || !self.surges.is_empty() {
            return None;
        }
        let intercepts = self
            .rows
            .iter()
            .filter(|row| row.terms.len() == self.file_count && row.is_positive_sum())
            .map(intercepts)
            .min_by_key(|intercepts| sum(intercepts))?;
        if intercepts[0] <= Fraction::ZERO {
            return None;
        }
        let mut demands = vec![vec![Fraction::ZERO; self.file_count]; self.file_count];
        for (file, intercept) in intercepts.into_iter().enumerate() {
            demands[file][file] = intercept;
        }
        Some(demands)
    }

    /// Vertices that generate the polytope's lower set.
    pub fn vertices(&self, budget: &mut Budget) -> Result<PeakVertices, TooLarge> {
        if self.rows.is_empty() {
            return Ok(PeakVertices { demands: Vec::new(), are_all_needed: true });
        }
        if self.file_count > limits::ENUMERATED_FILES {
            return Err(TooLarge);
        }
        let index = RowIndex::new(self);
        let classes = index.classes(false);
        let mut vertices = Vec::new();
        for vertex in index.sorted_vertices(&classes, budget)? {
            budget.spend(200 * self.file_count);
            if index.is_peak_vertex(&vertex) {
                arrange(vertex, &classes, &mut vertices)?;
            }
        }
        Ok(PeakVertices { demands: vertices, are_all_needed: index.is_monotone })
    }
}

impl RowIndex<'_> {
    /// The vertices of the part of the polytope where rates fall within each class.
    fn sorted_vertices(
        &self,
        classes: &[Vec<usize>],
        budget: &mut Budget,
    ) -> Result<Vec<Demand>, TooLarge> {
        // Each coordinate raises a class's first few files together, so the orthant is that part.
        let mut groups = Vec::new();
        for class in classes {
            for length in 1..=class.len() {
                groups.push(class[..length].to_vec());
            }
        }
        let quotient = Quotient { floors: &self.floors, groups };
        let mut cone = Cone::orthant(self.region.file_count);
        let (mut linear, chosen): (Vec<&Row>, Vec<&Row>) =
            self.linking_rows().partition(|row| row.choice.is_none());
        // Wide rows first keep the cone small on the way.
        linear.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        for row in linear {
            quotient.cut(&mut cone, row, budget)?;
        }
        // The first file of a class has its highest rate, so its cap holds for the rest.
        for class in classes {
            if let Some(cap) = &self.caps[class[0]] {
                let row = Row::linear([(class[0], Fraction::ONE)], cap.clone());
                quotient.cut(&mut cone, &row, budget)?;
            }
        }
        quotient.cut_lazily(&mut cone, &chosen, budget)?;
        let vertices = cone.vertices().ok_or(TooLarge)?;
        if vertices.is_empty() {
            return Err(TooLarge);
        }
        budget.spend(10 * vertices.len() * quotient.groups.iter().map(Vec::len).sum::<usize>());
        Ok(vertices.iter().map(|vertex| quotient.spread(vertex, true)).collect())
    }

    /// Whether `rates` is a vertex of the whole polytope, and in a monotone one also a maximal
    /// demand.
    fn is_peak_vertex(&self, rates: &[Fraction]) -> bool {
        // A file is blocked if its cap or a tight row keeps it from rising alone.
        let mut is_blocked = vec![false; rates.len()];
        let mut moves = JointMoves::new(rates.len());
        for (file, rate) in rates.iter().enumerate() {
            is_blocked[file] = self.caps[file].as_ref() == Some(rate);
            if is_blocked[file] || *rate == self.floors[file] {
                moves.fix(file);
            }
        }
        let mut normals = Vec::new();
        for row in self.linking_rows().filter(|row| row.load(rates) == row.bound) {
            let normal = row.hardest_at(rates);
            for file in normal.files() {
                is_blocked[file] = true;
            }
            normals.push(normal);
            // Each choice among tied files is tight, and all stay so only if those move together.
            if let Some(choice) = &row.choice
                && let Some(tied) = choice.tied_files(rates)
            {
                for &file in &tied {
                    is_blocked[file] = true;
                }
                moves.join(&tied);
            }
        }
        if self.is_monotone && is_blocked.contains(&false) {
            return false;
        }
        moves.are_all_stopped_by(&normals)
    }
}

/// How a demand can move while its tight constraints stay tight.
struct JointMoves {
    /// Files that must move together share a label, which is the highest of them.
    /// Files that cannot move at all have the number of files as their label.
    labels: Vec<usize>,
}

impl JointMoves {
    fn new(file_count: usize) -> Self {
        Self { labels: (0..file_count).collect() }
    }

    /// Only for a file that is not yet joined to another.
    fn fix(&mut self, file: usize) {
        self.labels[file] = self.labels.len();
    }

    fn join(&mut self, files: &[usize]) {
        let joined: Vec<usize> = files.iter().map(|&file| self.labels[file]).collect();
        let Some(&highest) = joined.iter().max() else { return };
        for label in &mut self.labels {
            if joined.contains(label) {
                *label = highest;
            }
        }
    }

    /// Whether every move changes the left side of one of these linear rows.
    fn are_all_stopped_by(&self, rows: &[Row]) -> bool {
        let free: Vec<usize> =
            (0..self.labels.len()).filter(|&file| self.labels[file] == file).collect();
        if rows.len() < free.len() {
            return false;
        }
        let mut matrix = vec![vec![Fraction::ZERO; free.len()]; rows.len()];
        for (entries, row) in matrix.iter_mut().zip(rows) {
            for (file, coefficient) in &row.terms {
                if let Ok(at) = free.binary_search(&self.labels[*file]) {
                    entries[at] += coefficient;
                }
            }
        }
        rank(matrix) == free.len()
    }
}

/// The rate at which each file of a linear row meets the bound alone.
fn intercepts(row: &Row) -> Vec<Fraction> {
    row.terms.iter().map(|(_, coefficient)| &row.bound / coefficient).collect()
}

/// Adds every distinct permutation of `vertex` within the classes, where its rates must be falling.
fn arrange(
    mut vertex: Demand,
    classes: &[Vec<usize>],
    all: &mut Vec<Demand>,
) -> Result<(), TooLarge> {
    loop {
        if all.len() >= limits::GENERATORS || all.len() * vertex.len() > limits::VERTEX_RATES {
            return Err(TooLarge);
        }
        all.push(vertex.clone());
        // As in an odometer, the next class moves on when one wraps round.
        if !classes.iter().any(|class| previous_permutation(&mut vertex, class)) {
            return Ok(());
        }
    }
}

/// Steps down in lexicographic order. From the last arrangement it wraps round and returns false.
fn previous_permutation(rates: &mut [Fraction], files: &[usize]) -> bool {
    let descent = (1..files.len()).rev().find(|&at| rates[files[at - 1]] > rates[files[at]]);
    if let Some(at) = descent {
        let lower = (at..files.len())
            .rev()
            .find(|&other| rates[files[other]] < rates[files[at - 1]])
            .unwrap_or(at);
        rates.swap(files[at - 1], files[lower]);
    }
    let tail = &files[descent.unwrap_or(0)..];
    for at in 0..tail.len() / 2 {
        rates.swap(tail[at], tail[tail.len() - 1 - at]);
    }
    descent.is_some()
}
