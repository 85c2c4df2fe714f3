//! The plan that runs today, seen from a new spec.

use rustc_hash::FxHashMap;

use crate::design::solution::Placement;
use crate::model::{Column, NameIndex, NodeNames};
use crate::spec::Spec;
use crate::verify::Plan;

/// The nodes of one column of the previous plan.
pub struct PreviousColumn {
    /// What they store, unless it means something else in the spec's field.
    pub column: Option<Column>,
    /// Those that the spec may still use.
    pub usable: NodeNames,
}

/// What a new plan can take over. Without a previous plan it is empty.
pub struct PreviousPlan<'a> {
    pub plan: Option<&'a Plan>,
    pub columns: Vec<PreviousColumn>,
    /// The place in the spec of each of its files. Dropped files are numbered after the spec's own.
    pub places: Vec<usize>,
    /// For each file of the spec, the columns that start with it.
    starting_with: Vec<Vec<usize>>,
}

impl<'a> PreviousPlan<'a> {
    pub fn new(spec: &Spec, plan: Option<&'a Plan>) -> Self {
        let file_count = spec.files.len();
        let mut previous = Self {
            plan,
            columns: Vec::new(),
            places: Vec::new(),
            starting_with: vec![Vec::new(); file_count],
        };
        let Some(plan) = plan else { return previous };
        let known: FxHashMap<&String, usize> = spec.files.iter().zip(0..).collect();
        for (at, name) in plan.files.iter().enumerate() {
            previous.places.push(known.get(name).copied().unwrap_or(file_count + at));
        }
        let machines = spec.nodes.as_ref().map(|machines| NameIndex::new([machines]));
        for (at, stored) in plan.columns.iter().enumerate() {
            let mut column = None;
            if plan.means_the_same_in(at, spec.settings.field) {
                column = Some(plan.column(at).renamed(|file| previous.places[file]));
            }
            if let Some(first) = column.as_ref().and_then(|column| column.files().next())
                && first < file_count
            {
                previous.starting_with[first].push(at);
            }
            let usable = match &machines {
                Some(machines) => {
                    machines.locate(&stored.nodes).swap_remove(&Some(0)).unwrap_or_default()
                }
                None => stored.nodes.clone(),
            };
            previous.columns.push(PreviousColumn { column, usable });
        }
        previous
    }

    /// The nodes that store nothing but `files`, numbered by their place in that list.
    pub fn placement(&self, files: &[usize]) -> Placement {
        let place = |file: usize| files.iter().position(|&own| own == file);
        let mut inside = Vec::new();
        for &at in files.iter().flat_map(|&file| &self.starting_with[file]) {
            if let PreviousColumn { column: Some(column), usable } = &self.columns[at]
                && column.files().all(|file| place(file).is_some())
            {
                inside.push((column.renamed(|file| place(file).unwrap_or(0)), usable.count()));
            }
        }
        Placement::new(inside)
    }

    /// The files of each block with routings, without those that the spec has dropped.
    pub fn listed_blocks(&self) -> Vec<Vec<usize>> {
        let Some(plan) = self.plan else { return Vec::new() };
        let mut blocks = Vec::new();
        let listed = plan.blocks.iter().filter(|block| block.layers.is_empty());
        for instance in listed.flat_map(|block| &block.instances) {
            let mut files: Vec<usize> =
                instance.files.iter().map(|&file| self.places[file]).collect();
            files.retain(|&file| self.is_in_spec(file));
            if !files.is_empty() {
                blocks.push(files);
            }
        }
        blocks
    }

    /// Why some node cannot stay as it is.
    pub fn obstacle(&self) -> Option<String> {
        let plan = self.plan?;
        if let Some(dropped) = self.places.iter().position(|&file| !self.is_in_spec(file)) {
            let name = &plan.files[dropped];
            return Some(format!("it stores `{name}`, which the spec does not have"));
        }
        for (stored, previous) in plan.columns.iter().zip(&self.columns) {
            if let Some(machine) = stored.nodes.without(&previous.usable).iter().next() {
                return Some(format!(
                    "it uses the machine `{machine}`, which the spec does not name"
                ));
            }
            if previous.column.is_none() {
                return Some(format!("it is coded over GF({})", plan.field));
            }
        }
        None
    }

    pub fn is_in_spec(&self, place: usize) -> bool {
        place < self.starting_with.len()
    }
}
