//! Which rows of a region the others imply.

use std::cmp::Ordering;

use indexmap::IndexMap;

use crate::analysis::Redundancy;
use crate::model::{Budget, Region, Row, RowIndex};
use crate::number::Fraction;
use crate::solve::polytope::Extreme;

/// The cost of copying and surveying one term or file of a region.
const TERM_WORK: usize = 400;

/// Judges each row by how far its left side reaches under all the others.
pub fn of_rows(region: &Region, budget: &mut Budget) -> Option<Vec<Redundancy>> {
    let terms = region.rows.iter().map(|row| row.files().count() + 1).sum::<usize>();
    let pass = TERM_WORK * (region.file_count + terms);
    if (pass as u64).saturating_mul(region.rows.len() as u64) > budget.left() {
        return None;
    }
    let judge = |place: usize| {
        let mut rows = region.rows.clone();
        let row = rows.remove(place);
        let others = Region { file_count: region.file_count, rows, points: Vec::new() };
        let mut verdict = Redundancy::Strict;
        for objective in linear_forms(&row, &others) {
            budget.spend(pass);
            let reach = match others.maximise(&objective, budget) {
                Extreme::At(reach, _) => reach.cmp(&row.bound),
                Extreme::Unbounded => Ordering::Greater,
                Extreme::Empty | Extreme::Unknown => return None,
            };
            match reach {
                Ordering::Greater => return Some(Redundancy::Needed),
                Ordering::Equal => verdict = Redundancy::Redundant,
                Ordering::Less => {}
            }
        }
        Some(verdict)
    };
    (0..region.rows.len()).map(judge).collect()
}

/// The row under each way to make its choice, up to swapping files that it and `others` treat alike.
fn linear_forms<'a>(row: &'a Row, others: &Region) -> impl Iterator<Item = Row> + use<'a> {
    let (count, chosen, weight) = match &row.choice {
        Some(choice) => (choice.count, &choice.files[..], choice.weight.clone()),
        None => (0, &[][..], Fraction::ZERO),
    };
    let mut groups: IndexMap<_, Vec<usize>> = IndexMap::new();
    for (class, files) in RowIndex::new(others).classes(false).into_iter().enumerate() {
        for file in files.into_iter().filter(|file| chosen.binary_search(file).is_ok()) {
            let term = row.terms.binary_search_by_key(&file, |term| term.0).ok();
            groups.entry((class, term.map(|term| &row.terms[term].1))).or_default().push(file);
        }
    }
    let groups: Vec<Vec<usize>> = groups.into_values().collect();
    splits(count, groups.iter().map(Vec::len).collect()).map(move |taken| {
        let files = groups.iter().zip(taken).flat_map(|(group, taken)| &group[..taken]);
        let terms = row.terms.iter().cloned().chain(files.map(|&file| (file, weight.clone())));
        Row::linear(terms, row.bound.clone())
    })
}

/// Every way to take `count` things from groups of these sizes.
fn splits(count: usize, sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let from_the_front = |mut count: usize, sizes: &[usize]| {
        let take = |&size: &usize| {
            let taken = size.min(count);
            count -= taken;
            taken
        };
        sizes.iter().map(take).collect::<Vec<_>>()
    };
    std::iter::successors(Some(from_the_front(count, &sizes)), move |taken| {
        let first = taken.iter().position(|&taken| taken > 0)?;
        let raised = (first + 1..sizes.len()).find(|&group| taken[group] < sizes[group])?;
        let mut next = from_the_front(taken[..raised].iter().sum::<usize>() - 1, &sizes[..raised]);
        next.extend(&taken[raised..]);
        next[raised] += 1;
        Some(next)
    })
}
