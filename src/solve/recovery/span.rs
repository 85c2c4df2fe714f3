//! How the vectors of a span are made from its columns.

use rustc_hash::FxHashMap;

use crate::model::{Column, Field, Span};

impl Span {
    /// The functional that gives entry `at` of a reduced vector. It is zero on the whole span.
    pub fn functional(&self, at: usize) -> Vec<(usize, u8)> {
        let mut terms = vec![(at, 1)];
        for (pivot, row) in self.rows().iter().rev() {
            let mut value = 0;
            for &(place, factor) in &terms {
                let entry = row.get(place).copied().unwrap_or(0);
                value = self.field.add(value, self.field.mul(factor, entry));
            }
            if value != 0 {
                terms.push((*pivot, self.field.neg(value)));
            }
        }
        terms
    }

    /// The span of `columns`, where the entries that ride along tell how each vector is made from
    /// them.
    /// With it come the combinations of the columns that give zero.
    pub fn tracking<'a>(
        field: &'static Field,
        width: usize,
        columns: impl ExactSizeIterator<Item = &'a Column>,
    ) -> (Self, Vec<Vec<u8>>) {
        let mut span = Self::new(field, width);
        let mut relations = Vec::new();
        let length = width + columns.len();
        for (place, column) in columns.enumerate() {
            let mut vector = column.to_dense(length);
            vector[width + place] = 1;
            if let Err(rest) = span.push(vector) {
                relations.push(rest[width..].to_vec());
            }
        }
        (span, relations)
    }

    /// For a tracking span of `count` columns, coefficients that combine them into `target`.
    pub fn express(&self, target: &Column, count: usize) -> Option<Vec<u8>> {
        let mut vector = target.to_dense(self.width + count);
        if self.reduce(&mut vector).is_some() {
            return None;
        }
        Some(vector[self.width..].iter().map(|&entry| self.field.neg(entry)).collect())
    }
}

/// Coefficients that combine `columns` into `file`, if there are any.
pub fn decode(field: &'static Field, columns: &[&Column], file: usize) -> Option<Vec<u8>> {
    // Plain copies take their files out of the other columns, which leaves little of a wide set.
    let mut plain = FxHashMap::default();
    for (place, column) in columns.iter().enumerate().rev() {
        plain.extend(column.only_file().map(|own| (own, place)));
    }
    let coded: Vec<usize> = (0..columns.len()).filter(|&own| columns[own].width() > 1).collect();
    let involved = coded.iter().flat_map(|&own| columns[own].files()).chain([file]);
    let mut open: Vec<usize> = involved.filter(|own| !plain.contains_key(own)).collect();
    open.sort_unstable();
    open.dedup();
    let on_open = |column: &Column| {
        let terms = column.terms().iter();
        Column::new(
            field,
            terms.filter_map(|&(own, by)| Some((open.binary_search(&own).ok()?, by))),
        )
    };
    let rests: Vec<Column> = coded.iter().map(|&own| on_open(columns[own])).collect();
    let (span, _) = Span::tracking(field, open.len(), rests.iter());
    let factors = span.express(&on_open(&Column::plain(file)), coded.len())?;

    let mut coefficients = vec![0; columns.len()];
    let mut make_up = |file: usize, lacking: u8| {
        if let Some(&place) = plain.get(&file) {
            let factor = field.mul(lacking, field.inv(columns[place].coefficient(file)));
            coefficients[place] = field.add(coefficients[place], factor);
        }
    };
    make_up(file, 1);
    for (&place, &factor) in coded.iter().zip(&factors) {
        for &(own, by) in columns[place].terms() {
            make_up(own, field.neg(field.mul(factor, by)));
        }
    }
    for (place, factor) in coded.into_iter().zip(factors) {
        coefficients[place] = factor;
    }
    Some(coefficients)
}

/// The files that no combination of `columns` gives, in rising order.
pub fn lost_files<'a>(
    field: &'static Field,
    file_count: usize,
    columns: impl Iterator<Item = &'a Column>,
) -> Vec<usize> {
    // A file with a plain copy is known, and drops out of the other columns.
    let mut is_known = vec![false; file_count];
    let mut coded = Vec::new();
    for column in columns {
        match *column.terms() {
            [(file, _)] => is_known[file] = true,
            _ => coded.push(column),
        }
    }
    let mut is_coded = vec![false; file_count];
    for file in coded.iter().flat_map(|column| column.files()) {
        is_coded[file] = !is_known[file];
    }
    let open: Vec<usize> = (0..file_count).filter(|&file| is_coded[file]).collect();
    let mut span = Span::new(field, open.len());
    for column in coded.iter().filter(|column| column.files().any(|file| is_coded[file])) {
        // A column that is in the span already changes nothing.
        let _ = span.push(open.iter().map(|&file| column.coefficient(file)).collect());
    }
    for (place, &file) in open.iter().enumerate() {
        is_known[file] = span.reduce(&mut Column::plain(place).to_dense(open.len())).is_none();
    }
    (0..file_count).filter(|&file| !is_known[file]).collect()
}
