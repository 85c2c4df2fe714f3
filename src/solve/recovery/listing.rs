//! Lists recovery sets, for schemes whose space is too large for a table.

use crate::model::{Budget, Column, Field};
use crate::solve::recovery::{Span, decode};

/// Entries in the lists of all files together, when they come from cosets.
const MOST_COSET_ENTRIES: usize = 6_000_000;
const MOST_COSET_SIZE: usize = 4096;

/// The supports of all ways to combine the columns into each file, if the columns have few relations.
pub(super) fn cosets(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
    reads: Option<u32>,
) -> Option<Vec<Vec<Vec<u16>>>> {
    let fits = |relations: usize| {
        let size =
            field.order().checked_pow(relations as u32).filter(|&size| size <= MOST_COSET_SIZE)?;
        (size * file_count * columns.len() <= MOST_COSET_ENTRIES).then_some(())
    };
    fits(columns.len().saturating_sub(file_count))?;
    let (span, relations) = Span::tracking(field, file_count, columns.iter());
    fits(relations.len())?;
    let sets_of = |file: usize| {
        let mut ways: Vec<Vec<u8>> =
            span.express(&Column::plain(file), columns.len()).into_iter().collect();
        for relation in &relations {
            let known = ways.len();
            for (factor, way) in
                (1..field.order()).flat_map(|factor| (0..known).map(move |way| (factor, way)))
            {
                let mut moved = ways[way].clone();
                field.add_multiple(&mut moved, factor as u8, relation);
                ways.push(moved);
            }
        }
        let support = |way: &Vec<u8>| {
            (0..).zip(way).filter(|(_, entry)| **entry != 0).map(|(at, _)| at).collect::<Vec<u16>>()
        };
        let mut sets: Vec<_> = ways
            .iter()
            .map(support)
            .filter(|set| set.len() <= reads.map_or(file_count, |reads| reads as usize))
            .collect();
        sets.sort_unstable();
        sets.dedup();
        sets
    };
    Some((0..file_count).map(sets_of).collect())
}

/// For each file, its minimal recovery sets of at most `reads` columns. `None` if the budget runs out.
pub fn minimal_sets(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
    reads: Option<u32>,
    budget: &mut Budget,
) -> Option<Vec<Vec<Vec<u16>>>> {
    let mut holders = vec![Vec::new(); file_count];
    for (place, column) in columns.iter().enumerate() {
        column
            .terms()
            .iter()
            .for_each(|&(file, coefficient)| holders[file].push((place, coefficient)));
    }
    let mut lister = Lister {
        field,
        columns,
        holders,
        most: reads.map_or(file_count, |reads| reads as usize),
        span: Span::new(field, file_count),
        chosen: Vec::new(),
        is_barred: vec![false; columns.len()],
        involved: Vec::new(),
        places: vec![None; file_count],
        found: Vec::new(),
    };
    let sets_of = |file: usize| {
        lister.involve(file);
        lister.extend(file, budget)?;
        lister.keep_involved(0);
        Some(std::mem::take(&mut lister.found))
    };
    (0..file_count).map(sets_of).collect()
}

/// Its vectors have entries only for the files that it has met, so its work does not grow with the others.
struct Lister<'a> {
    field: &'static Field,
    columns: &'a [Column],
    /// For each file, the columns that involve it and its coefficient there.
    holders: Vec<Vec<(usize, u8)>>,
    most: usize,
    span: Span,
    chosen: Vec<usize>,
    is_barred: Vec<bool>,
    /// The wanted file, then those of the chosen columns.
    involved: Vec<usize>,
    /// The place of each file among those.
    places: Vec<Option<usize>>,
    found: Vec<Vec<u16>>,
}

impl Lister<'_> {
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
    fn extend(&mut self, file: usize, budget: &mut Budget) -> Option<()> {
        let (width, depth) = (self.involved.len(), self.chosen.len());
        budget.spend(300 + (2 * depth + 4) * width);
        if budget.is_spent() {
            return None;
        }
        let Some(missing) = self.span.reduce(&mut Column::plain(0).to_dense(width)) else {
            let columns: Vec<_> = self.chosen.iter().map(|&at| &self.columns[at]).collect();
            budget.spend(depth * (200 + (depth + 4) * (width + depth)));
            if !decode(self.field, &columns, file)?.contains(&0) {
                let mut set: Vec<u16> = self.chosen.iter().map(|&at| at as u16).collect();
                set.sort_unstable();
                self.found.push(set);
            }
            return Some(());
        };
        if depth == self.most {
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
        branches.iter().for_each(|&column| self.is_barred[column] = false);
        Some(())
    }

    /// The open columns on which the functional for one entry is not zero.
    fn branches(&self, entry: usize, budget: &mut Budget) -> Vec<usize> {
        // The last column must be a combination of the file and the others, so it brings in no new file.
        let is_last = self.chosen.len() + 1 == self.most;
        let may_follow = |column: usize| {
            !self.is_barred[column]
                && (!is_last
                    || self.columns[column].files().all(|file| self.places[file].is_some()))
        };
        let mut terms = Vec::new();
        for (place, factor) in self.span.functional(entry) {
            let holders = &self.holders[self.involved[place]];
            budget.spend(10 * holders.len());
            for &(column, coefficient) in holders.iter().filter(|(column, _)| may_follow(*column)) {
                terms.push((column, self.field.mul(factor, coefficient)));
            }
        }
        Column::new(self.field, terms).files().collect()
    }
}
