//! Gives each node of a new plan its name, so that old nodes stay or are rewritten in a safe order.
//!
//! A migration adds nodes first and removes them last, which is always safe. Between the two it
//! rewrites nodes in the order of the old columns, which is the order followed here.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::design::problem::PreviousPlan;
use crate::effort;
use crate::model::Span;
use crate::model::{Column, Field, Node, NodeGroup, NodeNames, Scheme};
use crate::spec::Spec;
use crate::verify::Plan;

/// `nodes` are distinct, hold one item each, and come with their copies.
pub fn name_nodes(spec: &Spec, previous: &PreviousPlan, nodes: Vec<(Node, u64)>) -> Scheme {
    let mut namer = Namer {
        field: spec.settings.field,
        columns: nodes.iter().map(|(node, _)| &node.items[0]).collect(),
        copies: nodes.iter().map(|(_, copies)| *copies).collect(),
        names: vec![NodeNames::default(); nodes.len()],
        lacking: (0..nodes.len()).collect(),
    };
    if let Some(plan) = previous.plan {
        let unused = namer.keep_names(previous);
        namer.rewrite(previous, plan, unused, spec.files.len());
    }
    let node_count = namer.copies.iter().sum();
    let stored = previous.plan.iter().flat_map(|plan| &plan.columns);
    let taken: NodeNames = stored.map(|column| column.nodes.clone()).collect();
    namer.give_to_any(&mut fresh_names(spec, &taken, node_count));

    let names = namer.names;
    let groups = nodes.into_iter().zip(names).map(|((node, _), names)| NodeGroup { node, names });
    Scheme {
        files: spec.files.clone(),
        field: spec.settings.field,
        reads: spec.settings.reads,
        groups: groups.collect(),
        racks: Vec::new(),
        layered: Vec::new(),
    }
}

/// At least `count` names that are not `taken`: the spec's machines, then new ones.
pub fn fresh_names(spec: &Spec, taken: &NodeNames, count: u64) -> NodeNames {
    let mut names = spec.nodes.clone().unwrap_or_default();
    let prefix = if spec.nodes.is_some() { "extra" } else { "n" };
    let made_up = NodeNames::numbered(prefix, 1, count + taken.count() + names.count());
    names.append(made_up.without(&names));
    names.without(taken)
}

/// The new columns, and the names that each has so far.
struct Namer<'a> {
    field: &'static Field,
    columns: Vec<&'a Column>,
    copies: Vec<u64>,
    names: Vec<NodeNames>,
    /// The columns that lack names.
    lacking: BTreeSet<usize>,
}

/// Files and old columns that are looked at together to see whether a rewrite is safe.
struct Scope {
    files: IndexSet<usize>,
    old_columns: Vec<usize>,
}

/// What it takes to rewrite the last node of an old column without losing a file.
enum Replacement {
    NotNeeded,
    /// This new column must be written first.
    Column(usize),
    /// No one column is enough.
    Impossible,
}

impl Namer<'_> {
    /// Moves up to `most` of `names` to a column, as far as it lacks any.
    fn give(&mut self, column: usize, names: &mut NodeNames, most: u64) {
        let lacking = self.copies[column] - self.names[column].count();
        let given = names.take(lacking.min(most));
        if given.count() == lacking {
            self.lacking.remove(&column);
        }
        self.names[column].append(given);
    }

    fn give_to_any(&mut self, names: &mut NodeNames) {
        while !names.runs().is_empty()
            && let Some(&column) = self.lacking.first()
        {
            self.give(column, names, u64::MAX);
        }
    }

    /// Lets old nodes stay as they are. Returns the others, for each old column.
    fn keep_names(&mut self, previous: &PreviousPlan) -> Vec<NodeNames> {
        let places: FxHashMap<&Column, usize> = self.columns.iter().copied().zip(0..).collect();
        let mut unused = Vec::new();
        for old in &previous.columns {
            let mut names = old.usable.clone();
            if let Some(&place) = old.column.as_ref().and_then(|column| places.get(column)) {
                self.give(place, &mut names, u64::MAX);
            }
            unused.push(names);
        }
        unused
    }

    /// Reuses the old nodes that do not stay. One that no new column can safely replace is left
    /// for removal.
    fn rewrite(
        &mut self,
        previous: &PreviousPlan,
        plan: &Plan,
        unused: Vec<NodeNames>,
        file_count: usize,
    ) {
        let scopes = scopes(previous, plan, file_count);
        let mut scope_of = vec![0; unused.len()];
        for (place, scope) in scopes.iter().enumerate() {
            for &column in &scope.old_columns {
                scope_of[column] = place;
            }
        }
        let mut starting_with: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (at, column) in self.columns.iter().enumerate() {
            if let Some(first) = column.files().next() {
                starting_with.entry(first).or_default().push(at);
            }
        }
        let kept_files: BTreeSet<usize> =
            previous.places.iter().copied().filter(|&file| previous.is_in_spec(file)).collect();

        let mut is_gone = vec![false; unused.len()];
        for (at, mut names) in unused.into_iter().enumerate() {
            let loses_every_node = names.count() == plan.columns[at].copies;
            if loses_every_node && !self.lacking.is_empty() {
                let Scope { files, old_columns } = &scopes[scope_of[at]];
                let remaining: Vec<&Column> = old_columns
                    .iter()
                    .filter(|&&other| other != at && !is_gone[other])
                    .filter_map(|&other| previous.columns[other].column.as_ref())
                    .collect();
                let mut new_columns: Vec<usize> = files
                    .iter()
                    .filter_map(|file| starting_with.get(file))
                    .flatten()
                    .copied()
                    .collect();
                new_columns
                    .retain(|&new| self.columns[new].files().all(|file| files.contains(&file)));
                match self.replacement(files, &kept_files, &remaining, &new_columns) {
                    Replacement::NotNeeded => {}
                    Replacement::Column(column) => self.give(column, &mut names, 1),
                    Replacement::Impossible => continue,
                }
                is_gone[at] = true;
            }
            self.give_to_any(&mut names);
        }
    }

    /// What must be written for the `kept_files` among `files` to be recoverable from the
    /// `remaining` old columns and the new columns that have nodes.
    fn replacement(
        &self,
        files: &IndexSet<usize>,
        kept_files: &BTreeSet<usize>,
        remaining: &[&Column],
        new_columns: &[usize],
    ) -> Replacement {
        let written = new_columns.iter().filter(|&&at| self.names[at].count() > 0);
        let at_hand: Vec<&Column> =
            remaining.iter().copied().chain(written.map(|&at| self.columns[at])).collect();
        // A file with a plain copy drops out of the other columns, which leaves few in a wide code.
        let known: FxHashSet<usize> = at_hand.iter().filter_map(|own| own.only_file()).collect();
        let open: Vec<usize> = files.iter().copied().filter(|file| !known.contains(file)).collect();
        let dense =
            |column: &Column| Vec::from_iter(open.iter().map(|&file| column.coefficient(file)));
        let recovers_all = |span: &Span| {
            let mut needed = open.iter().filter(|file| kept_files.contains(file));
            needed.all(|&file| span.reduce(&mut dense(&Column::plain(file))).is_none())
        };
        let mut span = Span::new(self.field, open.len());
        for column in at_hand.into_iter().filter(|own| own.width() > 1) {
            // A column that the span holds already changes nothing.
            let _ = span.push(dense(column));
        }
        if recovers_all(&span) {
            return Replacement::NotNeeded;
        }
        for &at in new_columns.iter().filter(|at| self.lacking.contains(at)) {
            let mut wider = span.clone();
            if wider.push(dense(self.columns[at])).is_ok() && recovers_all(&wider) {
                return Replacement::Column(at);
            }
        }
        Replacement::Impossible
    }
}

/// All files together if they are few, and otherwise each old block on its own.
fn scopes(previous: &PreviousPlan, plan: &Plan, file_count: usize) -> Vec<Scope> {
    if plan.files.len() + file_count <= effort::replan::FILES_REWRITTEN_TOGETHER {
        let files = (0..file_count).chain(previous.places.iter().copied()).collect();
        return vec![Scope { files, old_columns: (0..plan.columns.len()).collect() }];
    }
    let mut scopes = Vec::new();
    for instance in plan.blocks.iter().flat_map(|block| &block.instances) {
        let files = instance.files.iter().map(|&file| previous.places[file]).collect();
        scopes.push(Scope { files, old_columns: instance.columns.clone() });
    }
    scopes
}
