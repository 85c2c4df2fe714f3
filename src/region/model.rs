//! What a region is made of.

use crate::number::Fraction;

/// The term `weight × (sum of any count of files)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// From 1 to the number of files.
    pub count: usize,
    /// Distinct, in rising order.
    pub files: Vec<usize>,
    /// Not zero.
    pub weight: Fraction,
}

/// The constraint `terms + choice <= bound`, for every way of making the choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// Nonzero coefficients of distinct files, in rising order of file.
    pub terms: Vec<(usize, Fraction)>,
    /// Keeps `each` and `any` symbolic.
    pub choice: Option<Choice>,
    pub bound: Fraction,
}

/// The lower set of the convex hull of a polytope and some points.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub file_count: usize,
    /// The polytope, together with `rate >= 0`. With no rows there is no polytope.
    pub rows: Vec<Row>,
    /// Demands with one rate per file, none negative.
    pub points: Vec<Vec<Fraction>>,
}

/// Why some rows describe no polytope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// These rows contradict each other, and none of them can be left out.
    Empty(Vec<usize>),
    /// Nothing limits the rates of these files.
    Unbounded(Vec<usize>),
}
