//! Linear spans of columns, by Gaussian elimination.

use crate::model::{Column, Field};

/// Independent vectors in echelon form.
/// Pivots lie in the first `width` entries; the rest ride along.
///
/// A vector may leave out zeros at its end, if it is no shorter than those before it.
#[derive(Clone, Debug)]
pub struct Span {
    field: &'static Field,
    width: usize,
    /// Each vector after the place of its pivot, which is 1.
    rows: Vec<(usize, Vec<u8>)>,
}

impl Span {
    pub fn new(field: &'static Field, width: usize) -> Self {
        Self { field, width, rows: Vec::new() }
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Subtracts the part of `vector` that the span holds, and returns the first entry left.
    pub fn reduce(&self, vector: &mut [u8]) -> Option<usize> {
        for (pivot, row) in &self.rows {
            if vector[*pivot] != 0 {
                self.field.add_multiple(vector, self.field.neg(vector[*pivot]), row);
            }
        }
        vector.iter().take(self.width).position(|&entry| entry != 0)
    }

    /// Adds `vector` to the span. If it was there already, the error is what is left of it.
    pub fn push(&mut self, mut vector: Vec<u8>) -> Result<(), Vec<u8>> {
        let Some(pivot) = self.reduce(&mut vector) else { return Err(vector) };
        let factor = self.field.inv(vector[pivot]);
        for entry in &mut vector {
            if *entry != 0 {
                *entry = self.field.mul(*entry, factor);
            }
        }
        self.rows.push((pivot, vector));
        Ok(())
    }

    pub fn pop(&mut self) {
        self.rows.pop();
    }

    /// The functional that gives entry `at` of a reduced vector. It is zero on the whole span.
    pub fn functional(&self, at: usize) -> Vec<(usize, u8)> {
        let mut terms = vec![(at, 1)];
        for (pivot, row) in self.rows.iter().rev() {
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
    // Only the files that occur matter, and they may be few of many.
    let mut files: Vec<usize> =
        columns.iter().flat_map(|column| column.files()).chain([file]).collect();
    files.sort_unstable();
    files.dedup();
    let place = |file: usize| files.partition_point(|&other| other < file);
    let columns: Vec<Column> = columns.iter().map(|column| column.renamed(place)).collect();
    let (span, _) = Span::tracking(field, files.len(), columns.iter());
    span.express(&Column::plain(place(file)), columns.len())
}
