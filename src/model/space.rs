//! GF(q)^k with its vectors numbered: file `i` is the digit of q^i.

use super::{Column, Field};

/// All combinations of a few files.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    pub field: &'static Field,
    pub file_count: usize,
    /// The number of vectors.
    pub size: usize,
}

impl Space {
    /// The space, if it has at most `most` vectors.
    pub fn new(field: &'static Field, file_count: usize, most: usize) -> Option<Self> {
        let size = field.order().checked_pow(u32::try_from(file_count).ok()?)?;
        (size <= most).then_some(Self { field, file_count, size })
    }

    pub fn unit(&self, file: usize) -> usize {
        self.field.order().pow(file as u32)
    }

    pub fn vector(&self, column: &Column) -> usize {
        column
            .terms()
            .iter()
            .map(|&(file, coefficient)| self.unit(file) * usize::from(coefficient))
            .sum()
    }

    pub fn column(&self, vector: usize) -> Column {
        Column::from_dense(&self.digits(vector).collect::<Vec<_>>())
    }

    pub fn digits(&self, mut vector: usize) -> impl Iterator<Item = u8> + use<> {
        let order = self.field.order();
        (0..self.file_count).map(move |_| {
            let digit = vector % order;
            vector /= order;
            digit as u8
        })
    }

    /// The set of files that a vector involves, as a mask.
    pub fn support(&self, vector: usize) -> usize {
        if self.field.order() == 2 {
            return vector;
        }
        self.digits(vector).enumerate().map(|(file, digit)| usize::from(digit != 0) << file).sum()
    }

    /// `a + factor × b`.
    pub fn add_multiple(&self, a: usize, factor: u8, b: usize) -> usize {
        if self.field.order() == 2 {
            return a ^ (b * usize::from(factor));
        }
        let field = self.field;
        let mut total = 0;
        let mut place = 1;
        for (a, b) in self.digits(a).zip(self.digits(b)) {
            total += place * usize::from(field.add(a, field.mul(factor, b)));
            place *= field.order();
        }
        total
    }

    /// `vector + step` for every vector in order, built digit by digit.
    pub fn translation(&self, step: usize) -> Vec<usize> {
        let mut sums = Vec::with_capacity(self.size);
        sums.push(0);
        for digit in self.digits(step) {
            let length = sums.len();
            for _ in 1..self.field.order() {
                sums.extend_from_within(..length);
            }
            for (own, run) in sums.chunks_mut(length).enumerate() {
                let offset = length * usize::from(self.field.add(own as u8, digit));
                for sum in run {
                    *sum += offset;
                }
            }
        }
        sums
    }

    /// The multiples of a vector, without zero.
    pub fn multiples(&self, vector: usize) -> impl Iterator<Item = usize> + '_ {
        (1..self.field.order()).map(move |factor| self.add_multiple(0, factor as u8, vector))
    }

    pub fn is_orthogonal(&self, a: usize, b: usize) -> bool {
        if self.field.order() == 2 {
            return (a & b).count_ones().is_multiple_of(2);
        }
        let mut product = 0;
        for (a, b) in self.digits(a).zip(self.digits(b)) {
            product = self.field.add(product, self.field.mul(a, b));
        }
        product == 0
    }

    /// The multiple of `vector` whose first nonzero digit is 1.
    pub fn normalised(&self, vector: usize) -> usize {
        let first = self.digits(vector).find(|&digit| digit != 0).unwrap_or(1);
        self.add_multiple(0, self.field.inv(first), vector)
    }

    /// One vector from each line through the origin, in rising order: the columns worth storing.
    pub fn points(&self) -> Vec<usize> {
        (1..self.size)
            .filter(|&vector| self.digits(vector).find(|&digit| digit != 0) == Some(1))
            .collect()
    }
}
