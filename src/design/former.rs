//! An old plan, seen from a new spec.

use rustc_hash::FxHashMap;

use super::Placement;
use crate::coding::{Column, NameIndex, NodeNames};
use crate::plan::Plan;
use crate::spec::Spec;

/// The nodes of one old column.
pub struct OldColumn {
    /// What they store, unless it means something else in the spec's field.
    /// Files that the spec has dropped are numbered after its own.
    pub column: Option<Column>,
    /// Those that the spec may still use.
    pub at_hand: NodeNames,
}

/// What a new plan can take over. Without an old plan it is empty.
pub struct Former<'a> {
    pub plan: Option<&'a Plan>,
    pub columns: Vec<OldColumn>,
    /// The place of each old file.
    pub places: Vec<usize>,
    /// For each file of the spec, the columns that start with it.
    starting_with: Vec<Vec<usize>>,
}

impl<'a> Former<'a> {
    pub fn new(spec: &Spec, plan: Option<&'a Plan>) -> Self {
        let count = spec.files.len();
        let mut former = Self {
            plan,
            columns: Vec::new(),
            places: Vec::new(),
            starting_with: vec![Vec::new(); count],
        };
        let Some(plan) = plan else { return former };
        let known: FxHashMap<&String, usize> = spec.files.iter().zip(0..).collect();
        former.places = (count..)
            .zip(&plan.files)
            .map(|(spare, name)| known.get(name).copied().unwrap_or(spare))
            .collect();
        let machines = spec.nodes.as_ref().map(|machines| NameIndex::new([machines]));
        for (at, stored) in plan.columns.iter().enumerate() {
            let is_portable = plan.means_the_same_in(at, spec.settings.field);
            let column = is_portable.then(|| plan.column(at).renamed(|file| former.places[file]));
            let at_hand = match &machines {
                Some(machines) => {
                    machines.locate(&stored.nodes).swap_remove(&Some(0)).unwrap_or_default()
                }
                None => stored.nodes.clone(),
            };
            let first = column.as_ref().and_then(|column| column.files().next());
            first
                .filter(|&file| file < count)
                .into_iter()
                .for_each(|file| former.starting_with[file].push(at));
            former.columns.push(OldColumn { column, at_hand });
        }
        former
    }

    /// The old nodes that store nothing but `files`, numbered by their place in that list.
    pub fn placement(&self, files: &[usize]) -> Placement {
        let place = |file: usize| files.iter().position(|&own| own == file);
        let inside = |&at: &usize| {
            let OldColumn { column, at_hand } = &self.columns[at];
            let column = column
                .as_ref()
                .filter(|column| column.files().all(|file| place(file).is_some()))?;
            Some((column.renamed(|file| place(file).unwrap_or(0)), at_hand.count()))
        };
        Placement::new(files.iter().flat_map(|&file| &self.starting_with[file]).filter_map(inside))
    }

    /// The old blocks, without the files that the spec has dropped.
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let instances =
            self.plan.iter().flat_map(|plan| &plan.blocks).flat_map(|block| &block.instances);
        let left = |files: &[usize]| -> Vec<usize> {
            files
                .iter()
                .map(|&file| self.places[file])
                .filter(|&file| file < self.starting_with.len())
                .collect()
        };
        instances.map(|instance| left(&instance.files)).filter(|files| !files.is_empty()).collect()
    }

    /// Why some old node cannot stay as it is.
    pub fn obstacle(&self) -> Option<String> {
        let plan = self.plan?;
        if let Some(dropped) = self.places.iter().position(|&file| file >= self.starting_with.len())
        {
            return Some(format!(
                "it stores `{}`, which the spec does not have",
                plan.files[dropped]
            ));
        }
        plan.columns.iter().zip(&self.columns).find_map(|(stored, old)| {
            match stored.nodes.without(&old.at_hand).iter().next() {
                Some(machine) => {
                    Some(format!("it uses the machine `{machine}`, which the spec does not name"))
                }
                None => {
                    old.column.is_none().then(|| format!("it is coded over GF({})", plan.field))
                }
            }
        })
    }
}
