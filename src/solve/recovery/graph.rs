//! Recovery sets where every column is a file or the difference of two.
//!
//! Such columns are the edges of a graph on the files and a root, where a plain copy joins its file
//! to the root. The minimal recovery sets of a file are then its paths to the root.

use super::distances::{Price, PricedSet};
use crate::model::{Budget, Column, Field};

/// The two ends of each column. The root is numbered after the files.
#[derive(Clone, Debug)]
pub struct Graph {
    edges: Vec<[usize; 2]>,
    root: usize,
    most_reads: usize,
}

/// The last edge of a path from the root, and the place of the step before it.
struct Step {
    edge: usize,
    before: Option<usize>,
}

impl Graph {
    /// `None` if some column is of another kind.
    pub fn new(
        field: &Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
    ) -> Option<Self> {
        let mut edges = Vec::new();
        for column in columns {
            edges.push(match *column.terms() {
                [(file, _)] => [file, file_count],
                [(a, one), (b, other)] if field.add(one, other) == 0 => [a, b],
                _ => return None,
            });
        }
        Some(Self {
            edges,
            root: file_count,
            most_reads: reads.map_or(file_count, |reads| reads as usize),
        })
    }

    /// The cheapest path of each of `files`, by Bellman and Ford. One that costs `ceiling` is none.
    pub fn cheapest<P: Price>(
        &self,
        prices: &[P],
        ceiling: &P,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<PricedSet<P>> {
        let mut distances = vec![ceiling.clone(); self.root + 1];
        distances[self.root] = P::default();
        let mut last_steps: Vec<Option<usize>> = vec![None; self.root + 1];
        let mut steps: Vec<Step> = Vec::new();
        // Each round extends only the paths of the round before, so it adds at most one read.
        for _ in 0..self.most_reads {
            budget.spend(10 * (self.edges.len() + self.root));
            let old_distances = distances.clone();
            let old_steps = last_steps.clone();
            let known = steps.len();
            for (edge, &[a, b]) in self.edges.iter().enumerate() {
                for (from, to) in [(a, b), (b, a)] {
                    let through = old_distances[from].plus(&prices[edge]);
                    if through < distances[to] {
                        distances[to] = through;
                        last_steps[to] = Some(steps.len());
                        steps.push(Step { edge, before: old_steps[from] });
                    }
                }
            }
            if steps.len() == known {
                break;
            }
        }
        let mut found = Vec::with_capacity(files.len());
        for &file in files {
            let mut columns = Vec::new();
            let mut step = last_steps[file];
            while let Some(at) = step {
                columns.push(steps[at].edge);
                step = steps[at].before;
            }
            found.push(PricedSet { price: distances[file].clone(), columns });
        }
        found
    }
}
