//! Lists recovery sets, for schemes whose space is too large for a table.

use super::span::decode;
use crate::effort::recovery as effort;
use crate::model::Span;
use crate::model::{Budget, Column, Field};

/// For each file, the supports of all combinations of the columns that give it.
///
/// Those form a coset of the relations among the columns. `None` if it is too large.
pub(super) fn cosets(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
    reads: Option<u32>,
) -> Option<Vec<Vec<Vec<u16>>>> {
    // The rank is at most the number of files, which rules out most schemes before any work.
    let fewest_relations = columns.len().saturating_sub(file_count);
    if !cosets_fit(field, fewest_relations, file_count, columns.len()) {
        return None;
    }
    let (span, relations) = Span::tracking(field, file_count, columns.iter());
    if !cosets_fit(field, relations.len(), file_count, columns.len()) {
        return None;
    }
    let most_reads = reads.map_or(file_count, |reads| reads as usize);
    let mut sets_by_file = Vec::with_capacity(file_count);
    for file in 0..file_count {
        let mut sets = Vec::new();
        if let Some(combination) = span.express(&Column::plain(file), columns.len()) {
            sets.extend(coset(field, combination, &relations).iter().map(|each| support(each)));
        }
        sets.retain(|set| set.len() <= most_reads);
        sets.sort_unstable();
        sets.dedup();
        sets_by_file.push(sets);
    }
    Some(sets_by_file)
}

fn cosets_fit(field: &Field, relations: usize, file_count: usize, column_count: usize) -> bool {
    let Some(size) = field.order().checked_pow(relations as u32) else { return false };
    size <= effort::VECTORS_PER_COSET
        && size * file_count * column_count <= effort::COSET_ENTRIES_IN_ALL
}

/// `start` plus each combination of `relations`.
fn coset(field: &Field, start: Vec<u8>, relations: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut vectors = vec![start];
    for relation in relations {
        let known = vectors.len();
        for factor in 1..field.order() {
            for place in 0..known {
                let mut moved = vectors[place].clone();
                field.add_multiple(&mut moved, factor as u8, relation);
                vectors.push(moved);
            }
        }
    }
    vectors
}

fn support(vector: &[u8]) -> Vec<u16> {
    (0..vector.len()).filter(|&at| vector[at] != 0).map(|at| at as u16).collect()
}

/// For each file, its minimal recovery sets of at most `reads` columns.
/// `None` if the budget runs out.
pub fn minimal_sets(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
    reads: Option<u32>,
    budget: &mut Budget,
) -> Option<Vec<Vec<Vec<u16>>>> {
    let mut holders = vec![Vec::new(); file_count];
    for (place, column) in columns.iter().enumerate() {
        for &(file, coefficient) in column.terms() {
            holders[file].push((place, coefficient));
        }
    }
    let mut search = MinimalSetSearch {
        field,
        columns,
        holders,
        most_reads: reads.map_or(file_count, |reads| reads as usize),
        span: Span::new(field, file_count),
        chosen: Vec::new(),
        is_barred: vec![false; columns.len()],
        involved: Vec::new(),
        places: vec![None; file_count],
        found: Vec::new(),
    };
    let mut sets_by_file = Vec::with_capacity(file_count);
    for file in 0..file_count {
        search.involve(file);
        search.extend(file, budget)?;
        search.keep_involved(0);
        sets_by_file.push(std::mem::take(&mut search.found));
    }
    Some(sets_by_file)
}

/// A depth-first search for minimal recovery sets.
///
/// Its vectors have entries only for the files that it has met, so its work does not grow with the
/// others.
struct MinimalSetSearch<'a> {
    field: &'static Field,
    columns: &'a [Column],
    /// For each file, the columns that involve it and its coefficient there.
    holders: Vec<Vec<(usize, u8)>>,
    most_reads: usize,
    span: Span,
    chosen: Vec<usize>,
    /// The columns that are chosen, or whose sets an earlier branch has listed.
    is_barred: Vec<bool>,
    /// The wanted file, then those of the chosen columns.
    involved: Vec<usize>,
    /// The place of each file among those.
    places: Vec<Option<usize>>,
    found: Vec<Vec<u16>>,
}

impl MinimalSetSearch<'_> {
    fn involve(&mut self, file: usize) -> usize {
        *self.places[file].get_or_insert_with(|| {
            self.involved.push(file);
            self.involved.len() - 1
        })
    }

    fn keep_involved(&mut self, count: usize) {
        for file in self.involved.drain(count..) {
            self.places[file] = None;
        }
    }

    /// Some functional is zero on the chosen columns but not on the file. Any recovery set has a
    /// column on which it is not zero either, so the search branches on the first such column.
    ///
    /// `None` if the budget runs out.
    fn extend(&mut self, file: usize, budget: &mut Budget) -> Option<()> {
        let width = self.involved.len();
        let depth = self.chosen.len();
        budget.spend(300 + (2 * depth + 4) * width);
        if budget.is_spent() {
            return None;
        }
        let Some(missing) = self.span.reduce(&mut Column::plain(0).to_dense(width)) else {
            let columns: Vec<_> = self.chosen.iter().map(|&at| &self.columns[at]).collect();
            budget.spend(depth * (200 + (depth + 4) * (width + depth)));
            // The set is minimal if it needs each of its columns.
            if !decode(self.field, &columns, file)?.contains(&0) {
                let mut set: Vec<u16> = self.chosen.iter().map(|&at| at as u16).collect();
                set.sort_unstable();
                self.found.push(set);
            }
            return Some(());
        };
        if depth == self.most_reads {
            return Some(());
        }
        let branches = self.branches(missing, budget);
        for &column in &branches {
            self.is_barred[column] = true;
            let mut vector = vec![0; width];
            for &(file, coefficient) in self.columns[column].terms() {
                let place = self.involve(file);
                vector.resize(self.involved.len(), 0);
                vector[place] = coefficient;
            }
            self.span.push(vector).ok()?;
            self.chosen.push(column);
            self.extend(file, budget)?;
            self.chosen.pop();
            self.span.pop();
            self.keep_involved(width);
        }
        for column in branches {
            self.is_barred[column] = false;
        }
        Some(())
    }

    /// The open columns on which the functional for one entry is not zero.
    fn branches(&self, entry: usize, budget: &mut Budget) -> Vec<usize> {
        let mut terms = Vec::new();
        for (place, factor) in self.span.functional(entry) {
            let holders = &self.holders[self.involved[place]];
            budget.spend(10 * holders.len());
            for &(column, coefficient) in holders {
                if self.may_choose(column) {
                    terms.push((column, self.field.mul(factor, coefficient)));
                }
            }
        }
        Column::new(self.field, terms).files().collect()
    }

    fn may_choose(&self, column: usize) -> bool {
        if self.is_barred[column] {
            return false;
        }
        // The last column is a combination of the file and the others, so it adds no new file.
        let is_last = self.chosen.len() + 1 == self.most_reads;
        !is_last || self.columns[column].files().all(|file| self.places[file].is_some())
    }
}
