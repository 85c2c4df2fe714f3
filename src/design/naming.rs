//! Gives each node of a new plan its name, so that old nodes stay or are rewritten in a safe order.
//!
//! A migration adds nodes first and removes them last, which is always safe. Between the two it
//! rewrites nodes in the order of the old columns, which is the order followed here.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::former::Former;
use crate::coding::{Column, Field, NodeNames, Span};
use crate::spec::Spec;

/// The most files that are looked at together to see whether a rewrite is safe. Past that, one old block is.
const MOST_FILES_TOGETHER: usize = 64;

struct Namer<'a> {
    field: &'static Field,
    columns: &'a [(Column, u64)],
    names: Vec<NodeNames>,
    /// The columns that lack names.
    open: BTreeSet<usize>,
}

/// The names of the nodes of each column.
pub fn name_nodes(spec: &Spec, former: &Former, columns: &[(Column, u64)]) -> Vec<NodeNames> {
    let (names, open) = (vec![NodeNames::default(); columns.len()], (0..columns.len()).collect());
    let mut namer = Namer { field: spec.settings.field, columns, names, open };
    let places: FxHashMap<&Column, usize> =
        columns.iter().map(|(column, _)| column).zip(0..).collect();
    let mut leftovers: Vec<NodeNames> =
        former.columns.iter().map(|old| old.at_hand.clone()).collect();
    for (old, names) in former.columns.iter().zip(&mut leftovers) {
        old.column
            .iter()
            .filter_map(|column| places.get(column))
            .for_each(|&at| namer.give(at, names, u64::MAX));
    }
    namer.rewrite(former, leftovers, spec.files.len());

    let stored = former.plan.iter().flat_map(|plan| &plan.columns);
    let taken: NodeNames = stored.map(|column| column.nodes.clone()).collect();
    let machines = spec.nodes.clone().unwrap_or_default();
    let plenty =
        columns.iter().map(|(_, copies)| copies).sum::<u64>() + taken.count() + machines.count();
    let made_up = NodeNames::numbered(if spec.nodes.is_some() { "extra" } else { "n" }, 1, plenty);
    let fresh: NodeNames = [machines.clone(), made_up.without(&machines)].into_iter().collect();
    namer.fill(&mut fresh.without(&taken));
    namer.names
}

impl Namer<'_> {
    fn give(&mut self, column: usize, names: &mut NodeNames, most: u64) {
        let lacking = self.columns[column].1 - self.names[column].count();
        let given = names.take(lacking.min(most));
        if given.count() == lacking {
            self.open.remove(&column);
        }
        self.names[column].append(given);
    }

    fn fill(&mut self, names: &mut NodeNames) {
        while let Some(&column) = self.open.first().filter(|_| !names.runs().is_empty()) {
            self.give(column, names, u64::MAX);
        }
    }

    /// Reuses the old nodes that do not stay. One that no new column can safely replace is left for removal.
    fn rewrite(&mut self, former: &Former, leftovers: Vec<NodeNames>, file_count: usize) {
        let Some(plan) = former.plan else { return };
        let mut scopes: Vec<(IndexSet<usize>, Vec<usize>)> = Vec::new();
        if plan.files.len() + file_count <= MOST_FILES_TOGETHER {
            scopes.push((
                (0..file_count).chain(former.places.iter().copied()).collect(),
                (0..leftovers.len()).collect(),
            ));
        } else {
            for instance in plan.blocks.iter().flat_map(|block| &block.instances) {
                scopes.push((
                    instance.files.iter().map(|&file| former.places[file]).collect(),
                    instance.columns.clone(),
                ));
            }
        }
        let scope_of: FxHashMap<usize, usize> = scopes
            .iter()
            .enumerate()
            .flat_map(|(scope, (_, columns))| columns.iter().map(move |&at| (at, scope)))
            .collect();
        let mut starting_with: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (at, (column, _)) in self.columns.iter().enumerate() {
            column.files().take(1).for_each(|file| starting_with.entry(file).or_default().push(at));
        }
        let old_files: BTreeSet<usize> =
            former.places.iter().copied().filter(|&file| file < file_count).collect();
        let mut is_gone = vec![false; leftovers.len()];
        for (at, mut names) in leftovers.into_iter().enumerate() {
            if names.count() == plan.columns[at].copies && !self.open.is_empty() {
                let (files, old_columns) = &scopes[scope_of[&at]];
                let inside =
                    |new: &usize| self.columns[*new].0.files().all(|file| files.contains(&file));
                let new_columns: Vec<usize> = files
                    .iter()
                    .filter_map(|file| starting_with.get(file))
                    .flatten()
                    .copied()
                    .filter(inside)
                    .collect();
                let others = old_columns.iter().filter(|&&other| other != at && !is_gone[other]);
                let others = others.filter_map(|&other| former.columns[other].column.as_ref());
                let needed: Vec<usize> =
                    files.iter().copied().filter(|file| old_files.contains(file)).collect();
                let Some(stand_in) = self.stand_in(files, &needed, others, &new_columns) else {
                    continue;
                };
                stand_in.into_iter().for_each(|column| self.give(column, &mut names, 1));
                is_gone[at] = true;
            }
            self.fill(&mut names);
        }
    }

    /// What must be written, if anything, for the `needed` files to be recoverable from the `others` and
    /// the new columns that have nodes. `None` if no one column is enough.
    fn stand_in<'c>(
        &'c self,
        files: &IndexSet<usize>,
        needed: &[usize],
        others: impl Iterator<Item = &'c Column>,
        new_columns: &[usize],
    ) -> Option<Option<usize>> {
        let dense = |column: &Column| {
            column.renamed(|file| files.get_index_of(&file).unwrap_or(0)).to_dense(files.len())
        };
        let written = new_columns
            .iter()
            .filter(|&&at| self.names[at].count() > 0)
            .map(|&at| &self.columns[at].0);
        let mut span = Span::new(self.field, files.len());
        others.chain(written).for_each(|column| drop(span.push(dense(column))));
        let is_enough = |span: &Span| {
            needed.iter().all(|&file| span.reduce(&mut dense(&Column::plain(file))).is_none())
        };
        if is_enough(&span) {
            return Some(None);
        }
        let mends = |at: &usize| {
            let mut wider = span.clone();
            wider.push(dense(&self.columns[*at].0)).is_ok() && is_enough(&wider)
        };
        new_columns.iter().copied().filter(|at| self.open.contains(at)).find(mends).map(Some)
    }
}
