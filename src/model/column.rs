//! One stored item: a linear combination of files.

use super::Field;

/// The nonzero coefficients of a linear combination, in the order of the files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Column(Vec<(usize, u8)>);

impl Column {
    /// The sum of `(file, coefficient)` terms, which may repeat a file.
    pub fn new(field: &Field, terms: impl IntoIterator<Item = (usize, u8)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_unstable();
        terms.dedup_by(|(file, coefficient), (kept_file, total)| {
            let same_file = file == kept_file;
            if same_file {
                *total = field.add(*total, *coefficient);
            }
            same_file
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        Self(terms)
    }

    /// The sum of some wide columns on the first `file_count` files.
    pub fn sum<'a>(
        field: &Field,
        file_count: usize,
        columns: impl Iterator<Item = &'a Self>,
    ) -> Self {
        let mut dense = vec![0; file_count];
        for &(file, coefficient) in columns.flat_map(Self::terms) {
            dense[file] = field.add(dense[file], coefficient);
        }
        Self::from_dense(&dense)
    }

    /// A plain copy of one file.
    pub fn plain(file: usize) -> Self {
        Self(vec![(file, 1)])
    }

    /// The column with one coefficient per file.
    pub fn from_dense(coefficients: &[u8]) -> Self {
        Self(coefficients.iter().copied().enumerate().filter(|&(_, value)| value != 0).collect())
    }

    pub fn to_dense(&self, file_count: usize) -> Vec<u8> {
        let mut dense = vec![0; file_count];
        for &(file, coefficient) in &self.0 {
            dense[file] = coefficient;
        }
        dense
    }

    pub fn terms(&self) -> &[(usize, u8)] {
        &self.0
    }

    pub fn files(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().map(|&(file, _)| file)
    }

    /// The file, if the column is a multiple of just one.
    pub fn only_file(&self) -> Option<usize> {
        match *self.terms() {
            [(file, _)] => Some(file),
            _ => None,
        }
    }

    pub fn coefficient(&self, file: usize) -> u8 {
        self.0.binary_search_by_key(&file, |&(file, _)| file).map_or(0, |place| self.0[place].1)
    }

    /// How many files the column combines.
    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// The same combination of other files. `rename` must be one to one.
    pub fn renamed(&self, rename: impl Fn(usize) -> usize) -> Self {
        let mut terms: Vec<_> = self.0.iter().map(|&(file, value)| (rename(file), value)).collect();
        terms.sort_unstable();
        Self(terms)
    }

    /// The multiple whose first coefficient is 1. Multiples of a column recover the same files.
    pub fn normalised(&self, field: &Field) -> Self {
        let factor = self.0.first().map_or(1, |&(_, first)| field.inv(first));
        Self(self.0.iter().map(|&(file, value)| (file, field.mul(value, factor))).collect())
    }
}
