//! The peak demands of a region: serving them serves all of it (Lemmas 1 and 2).

use super::pareto::pareto_front;
use super::{Cone, Demand, Quotient, Region, Row, RowIndex, TooLarge};
use crate::model::{Budget, limits};
use crate::number::{Fraction, sum};

impl Region {
    /// Demands that generate the region, highest first.
    ///
    /// None is below another, but with points or negative coefficients one may be below a mixture.
    pub fn corners(&self, budget: &mut Budget) -> Result<Vec<Demand>, TooLarge> {
        let (mut corners, is_minimal) = self.vertices(budget)?;
        if !is_minimal || !self.points.is_empty() {
            corners.extend(self.points.iter().cloned());
            corners = pareto_front(corners, budget)?;
        }
        corners.sort_unstable_by(|a, b| b.cmp(a));
        Ok(corners)
    }

    /// Demands of one file each that generate a region around this one: that of a single row on all files.
    pub fn enclosing_simplex(&self) -> Option<Vec<Demand>> {
        let spans_all = |row: &&Row| {
            row.choice.is_none()
                && row.terms.len() == self.file_count
                && row.easing_files().next().is_none()
        };
        let reaches = |row: &Row| {
            row.terms.iter().map(|(_, coefficient)| &row.bound / coefficient).collect::<Vec<_>>()
        };
        let rows = self.rows.iter().filter(|_| self.points.is_empty()).filter(spans_all);
        let reaches = rows
            .map(reaches)
            .min_by_key(|reaches| sum(reaches))
            .filter(|reaches| reaches[0] > Fraction::ZERO)?;
        let alone = |file: usize| {
            (0..self.file_count)
                .map(|at| if at == file { reaches[at].clone() } else { Fraction::ZERO })
                .collect()
        };
        Some((0..self.file_count).map(alone).collect())
    }

    /// Vertices that generate the polytope's lower set, and whether all of them are needed.
    pub fn vertices(&self, budget: &mut Budget) -> Result<(Vec<Demand>, bool), TooLarge> {
        if self.rows.is_empty() {
            return Ok((Vec::new(), true));
        }
        if self.file_count > limits::ENUMERATED_FILES {
            return Err(TooLarge);
        }
        let survey = RowIndex::new(self);
        let classes = survey.classes(false);
        let mut vertices = Vec::new();
        for vertex in survey.sorted_vertices(&classes, budget)? {
            budget.spend(200 * self.file_count);
            if survey.is_peak_vertex(&vertex) {
                arrange(vertex, &classes, &mut vertices)?;
            }
        }
        Ok((vertices, survey.is_monotone))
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
        let groups: Vec<Vec<usize>> = classes
            .iter()
            .flat_map(|class| (1..=class.len()).map(|length| class[..length].to_vec()))
            .collect();
        let quotient = Quotient { floors: &self.floors, groups };
        let mut cone = Cone::orthant(self.region.file_count);
        let (mut linear, chosen): (Vec<&Row>, Vec<&Row>) =
            self.linking_rows().partition(|row| row.choice.is_none());
        // Wide rows first keep the cone small on the way.
        linear.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        let caps = classes.iter().filter_map(|class| {
            Some(Row::linear([(class[0], Fraction::ONE)], self.caps[class[0]].clone()?))
        });
        for row in linear.into_iter().cloned().chain(caps) {
            let folded = quotient.fold(&row);
            cone.cut(&folded.terms, &folded.bound, budget)?;
        }
        quotient.cut_lazily(&mut cone, &chosen, budget)?;
        let vertices = cone.vertices().filter(|vertices| !vertices.is_empty()).ok_or(TooLarge)?;
        budget.spend(10 * vertices.len() * quotient.groups.iter().map(Vec::len).sum::<usize>());
        Ok(vertices.iter().map(|vertex| quotient.spread(vertex, true)).collect())
    }

    /// Whether `rates` is a vertex of the whole polytope, and in a monotone one also a maximal demand.
    fn is_peak_vertex(&self, rates: &[Fraction]) -> bool {
        let count = rates.len();
        let mut is_blocked: Vec<bool> =
            (0..count).map(|file| self.caps[file].as_ref() == Some(&rates[file])).collect();
        // Files that the tight rows force to move together share a label. `count` labels those that cannot move.
        let mut labels: Vec<usize> =
            (0..count)
                .map(|file| {
                    if is_blocked[file] || rates[file] == self.floors[file] { count } else { file }
                })
                .collect();
        let mut normals = Vec::new();
        for row in self.linking_rows().filter(|row| row.load(rates) == row.bound) {
            let normal = row.hardest_at(rates);
            normal.files().for_each(|file| is_blocked[file] = true);
            normals.push(normal);
            let Some(choice) = &row.choice else { continue };
            let ranked = choice.ranked(rates);
            let last = &rates[ranked[choice.count - 1]];
            if ranked.get(choice.count).is_some_and(|&next| rates[next] == *last) {
                let tied: Vec<usize> =
                    ranked.into_iter().filter(|&file| rates[file] == *last).collect();
                tied.iter().for_each(|&file| is_blocked[file] = true);
                let merged: Vec<usize> = tied.iter().map(|&file| labels[file]).collect();
                let highest = merged.iter().copied().max().unwrap_or(count);
                labels
                    .iter_mut()
                    .filter(|label| merged.contains(label))
                    .for_each(|label| *label = highest);
            }
        }
        if self.is_monotone && is_blocked.contains(&false) {
            return false;
        }
        let free: Vec<usize> = (0..count).filter(|&file| labels[file] == file).collect();
        let on_free = |normal: &Row| {
            let mut entries = vec![Fraction::ZERO; free.len()];
            for (file, coefficient) in &normal.terms {
                free.binary_search(&labels[*file])
                    .into_iter()
                    .for_each(|at| entries[at] += coefficient);
            }
            entries
        };
        normals.len() >= free.len()
            && crate::number::rank(normals.iter().map(on_free).collect()) == free.len()
    }
}

/// Adds every distinct way to permute `vertex` within the classes, where its rates start out falling.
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
    (0..tail.len() / 2).for_each(|at| rates.swap(tail[at], tail[tail.len() - 1 - at]));
    descent.is_some()
}
