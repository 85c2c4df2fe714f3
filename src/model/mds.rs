//! Recognises systematic Reed–Solomon codes, of any length.

use rustc_hash::FxHashSet;

use super::{Column, Field, Span};

/// Whether the columns are recognised as a systematic code in which any `file_count` recover
/// everything.
pub fn is_mds<'a>(
    field: &'static Field,
    file_count: usize,
    columns: impl Iterator<Item = &'a Column>,
) -> bool {
    let columns: Vec<Column> = columns.map(|column| column.normalised(field)).collect();
    columns.iter().collect::<FxHashSet<_>>().len() == columns.len()
        && plain_columns_of_mds(field, file_count, &columns).is_some()
}

/// The place of each file's plain copy, if the other columns form a generalised Cauchy matrix.
///
/// That is so when its entries are nonzero, their inverses form a matrix of rank at most 2, and no
/// two rows or columns are proportional (Roth and Seroussi, 1985).
/// Then every square part is invertible.
pub fn plain_columns_of_mds(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
) -> Option<Vec<usize>> {
    let parities: Vec<&Column> = columns.iter().filter(|column| column.width() > 1).collect();
    if parities.is_empty()
        || parities.iter().any(|column| column.width() < file_count)
        || columns.len() != file_count + parities.len()
    {
        return None;
    }
    let mut inverses: Vec<Vec<u8>> = Vec::new();
    for column in &parities {
        inverses.push(column.terms().iter().map(|&(_, entry)| field.inv(entry)).collect());
    }
    let mut span = Span::new(field, file_count);
    for inverse in &inverses {
        if span.push(inverse.clone()).is_ok() && span.rank() > 2 {
            return None;
        }
    }
    if parities.len() > 1 && has_proportional_rows(field, file_count, &inverses) {
        return None;
    }
    let mut plain = vec![0; file_count];
    for (place, column) in columns.iter().enumerate() {
        if let [(file, _)] = column.terms() {
            plain[*file] = place;
        }
    }
    Some(plain)
}

fn has_proportional_rows(field: &Field, row_count: usize, columns: &[Vec<u8>]) -> bool {
    let mut distinct = FxHashSet::default();
    for row in 0..row_count {
        let entries = columns.iter().map(|column| column[row]);
        distinct.insert(Column::new(field, entries.enumerate()).normalised(field));
    }
    distinct.len() < row_count
}
