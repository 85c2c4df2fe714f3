//! A few small recovery sets of each file.

use super::component::{Component, components};
use super::layered::{WideComponent, outside, wide_components};
use crate::analysis::Read;
use crate::effort::analysis::report as effort;
use crate::model::{Budget, NodeNames, Scheme};

/// For each of `files`, up to `most` recovery sets that share no node, each the smallest that the
/// earlier ones leave. A scheme that is too large to analyse gives none.
pub fn disjoint_recovery_sets(
    scheme: &Scheme,
    files: &[usize],
    most: usize,
) -> Vec<Vec<Vec<Read>>> {
    let wide = wide_components(scheme, &NodeNames::default());
    let is_searched = outside(scheme, wide.iter().map(|own| &own.block.files));
    let components =
        components(scheme, &|file| is_searched[file] && files.contains(&file)).unwrap_or_default();
    let of_wide = |own: &WideComponent, file: usize| {
        let sets = own.disjoint_sets(own.block.files.binary_search(&file).ok()?, most);
        Some(sets.iter().map(|set| own.component.reads(set)).collect())
    };
    let of_file = |&file: &usize| {
        wide.iter()
            .find_map(|own| of_wide(own, file))
            .unwrap_or_else(|| recipes_of_file(&components, file, most))
    };
    files.iter().map(of_file).collect()
}

fn recipes_of_file(components: &[Component], file: usize, most: usize) -> Vec<Vec<Read>> {
    for component in components {
        if let Ok(place) = component.part.files.binary_search(&file) {
            return component.disjoint_recovery_sets(place, most);
        }
    }
    Vec::new()
}

impl Component {
    fn disjoint_recovery_sets(&self, file: usize, most: usize) -> Vec<Vec<Read>> {
        let mut budget = Budget::fixed(effort::RECOVERY_SET_STEPS);
        // The hosts of earlier sets count as down.
        let mut used = self.none_down();
        let mut sets = Vec::new();
        while sets.len() < most
            && !budget.is_spent()
            && let Some(set) = self.smallest_recovery_sets(&[file], &used, &mut budget).pop()
        {
            for (host, _) in self.network.reads(&set) {
                used[host] = self.part.hosts.copies[host];
            }
            sets.push(self.reads(&set));
        }
        sets
    }
}
