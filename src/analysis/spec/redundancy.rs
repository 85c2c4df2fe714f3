//! Which rows of a region the others imply.

use std::cmp::Ordering;

use indexmap::IndexMap;

use crate::analysis::Redundancy;
use crate::model::{Budget, Region, Row, RowIndex};
use crate::number::Fraction;
use crate::solve::polytope::Extreme;

/// The cost of copying and indexing one term or file of a region.
const STEPS_PER_TERM: usize = 400;

/// Judges each row by how far its left side reaches under all the others.
pub fn of_rows(region: &Region, budget: &mut Budget) -> Option<Vec<Redundancy>> {
    let terms = region.rows.iter().map(|row| row.files().count() + 1).sum::<usize>();
    let steps_per_program = STEPS_PER_TERM * (region.file_count + terms);
    if (steps_per_program as u64).saturating_mul(region.rows.len() as u64) > budget.left() {
        return None;
    }
    (0..region.rows.len()).map(|place| of_row(region, place, steps_per_program, budget)).collect()
}

/// A row with a choice stands for many linear rows, and is needed if any of them is.
fn of_row(
    region: &Region,
    place: usize,
    steps_per_program: usize,
    budget: &mut Budget,
) -> Option<Redundancy> {
    let mut rows = region.rows.clone();
    let row = rows.remove(place);
    let others = Region::new(region.file_count, rows, Vec::new());
    let groups = interchangeable_choices(&row, &others);
    let sizes: Vec<usize> = groups.iter().map(Vec::len).collect();
    let count = row.choice.as_ref().map_or(0, |choice| choice.count);

    let mut verdict = Redundancy::Strict;
    let mut selection = Some(first_selection(count, &sizes));
    while let Some(taken) = selection {
        budget.spend(steps_per_program);
        let reach = match others.maximise(&linear_form(&row, &groups, &taken), budget) {
            Extreme::At(reach, _) => reach.cmp(&row.bound),
            Extreme::Unbounded => Ordering::Greater,
            Extreme::Empty | Extreme::Unknown => return None,
        };
        match reach {
            Ordering::Greater => return Some(Redundancy::Needed),
            Ordering::Equal => verdict = Redundancy::Redundant,
            Ordering::Less => {}
        }
        selection = next_selection(&taken, &sizes);
    }
    Some(verdict)
}

/// The files that a row chooses from, in groups that it and `others` treat alike. So it matters
/// only how many are taken from each group.
fn interchangeable_choices(row: &Row, others: &Region) -> Vec<Vec<usize>> {
    let Some(choice) = &row.choice else { return Vec::new() };
    let mut groups: IndexMap<_, Vec<usize>> = IndexMap::new();
    for (class, files) in RowIndex::new(others).classes(false).into_iter().enumerate() {
        for file in files {
            if choice.files.binary_search(&file).is_ok() {
                groups.entry((class, plain_coefficient(row, file))).or_default().push(file);
            }
        }
    }
    groups.into_values().collect()
}

/// The coefficient of a file outside the row's choice.
fn plain_coefficient(row: &Row, file: usize) -> Option<&Fraction> {
    let place = row.terms.binary_search_by_key(&file, |&(file, _)| file).ok()?;
    let (_, coefficient) = &row.terms[place];
    Some(coefficient)
}

/// The row when its choice falls on the first `taken` files of each group.
fn linear_form(row: &Row, groups: &[Vec<usize>], taken: &[usize]) -> Row {
    let mut terms = row.terms.clone();
    if let Some(choice) = &row.choice {
        for (group, &taken) in groups.iter().zip(taken) {
            terms.extend(group[..taken].iter().map(|&file| (file, choice.weight.clone())));
        }
    }
    Row::linear(terms, row.bound.clone())
}

/// How many of `count` things come from each group, if the earliest groups give all they can.
fn first_selection(mut count: usize, sizes: &[usize]) -> Vec<usize> {
    let mut selection = Vec::with_capacity(sizes.len());
    for &size in sizes {
        let taken = size.min(count);
        selection.push(taken);
        count -= taken;
    }
    selection
}

/// The next selection of as many things, in colexicographic order.
fn next_selection(taken: &[usize], sizes: &[usize]) -> Option<Vec<usize>> {
    let first = taken.iter().position(|&taken| taken > 0)?;
    let raised = (first + 1..sizes.len()).find(|&group| taken[group] < sizes[group])?;
    let mut next = first_selection(taken[..raised].iter().sum::<usize>() - 1, &sizes[..raised]);
    next.extend(&taken[raised..]);
    next[raised] += 1;
    Some(next)
}
