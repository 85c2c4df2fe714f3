//! Linear spans of columns, by Gaussian elimination.

use super::Field;

/// Independent vectors in echelon form.
/// Pivots lie in the first `width` entries; the rest ride along.
///
/// A vector may leave out zeros at its end, if it is no shorter than those before it.
#[derive(Clone, Debug)]
pub struct Span {
    pub field: &'static Field,
    pub width: usize,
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

    /// Each vector after the place of its pivot, which is 1.
    pub fn rows(&self) -> &[(usize, Vec<u8>)] {
        &self.rows
    }
}
