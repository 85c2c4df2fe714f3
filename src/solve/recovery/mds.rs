//! Recognises systematic Reed–Solomon codes, of any length.

use rustc_hash::FxHashSet;

use crate::model::{Column, Field};
use crate::solve::recovery::Span;

/// Whether the columns are recognised as a systematic code in which any `file_count` recover everything.
pub fn is_mds<'a>(
    field: &'static Field,
    file_count: usize,
    columns: impl Iterator<Item = &'a Column>,
) -> bool {
    let columns: Vec<Column> = columns.map(|column| column.normalised(field)).collect();
    columns.iter().collect::<FxHashSet<_>>().len() == columns.len()
        && plain_columns(field, file_count, &columns).is_some()
}

/// The place of each file's plain copy, if the other columns form a generalised Cauchy matrix.
///
/// That is so when its entries are nonzero, their inverses form a matrix of rank at most 2, and no
/// two rows or columns are proportional (Roth and Seroussi, 1985). Then every square part is invertible.
pub(super) fn plain_columns(
    field: &'static Field,
    file_count: usize,
    columns: &[Column],
) -> Option<Vec<usize>> {
    let parities: Vec<&Column> = columns.iter().filter(|column| column.width() > 1).collect();
    if parities.iter().any(|column| column.width() < file_count)
        || columns.len() != file_count + parities.len()
    {
        return None;
    }
    let inverses: Vec<Vec<u8>> = parities
        .iter()
        .map(|column| column.terms().iter().map(|&(_, entry)| field.inv(entry)).collect())
        .collect();
    let mut span = Span::new(field, file_count);
    if inverses.iter().filter(|&inverse| span.push(inverse.clone()).is_ok()).nth(2).is_some() {
        return None;
    }
    let row = |file: usize| {
        Column::new(field, inverses.iter().map(|column| column[file]).enumerate()).normalised(field)
    };
    if parities.len() > 1 && (0..file_count).map(row).collect::<FxHashSet<_>>().len() < file_count {
        return None;
    }
    let mut plain = vec![0; file_count];
    for (place, column) in columns.iter().enumerate().filter(|(_, column)| column.width() == 1) {
        column.files().for_each(|file| plain[file] = place);
    }
    (!parities.is_empty()).then_some(plain)
}
