//! What the programs are made of. Each minimises the sum of the copies, and no variable is
//! negative.

use dashu_int::IBig;

use crate::model::{Column, Field, Space};
use crate::number::Fraction;

/// A column that a node may store.
pub struct Point {
    /// The paper's index: the coefficients as digits in base q, with the first file highest.
    pub number: usize,
    pub column: Column,
}

impl Point {
    /// The points of the projective space by rising number, if there are at most `most`.
    pub fn all(field: &'static Field, file_count: usize, most: usize) -> Result<Vec<Self>, String> {
        let Some(space) = Space::new(field, file_count, most * (field.order() - 1) + 1) else {
            return Err(format!(
                "the limit is {most} possible columns, and {file_count} files over {field:?} have \
                 more"
            ));
        };
        let mut points = Vec::new();
        for number in 1..space.size {
            let column = space.column(number).renamed(|digit| file_count - 1 - digit);
            if let [(_, 1), ..] = column.terms() {
                points.push(Self { number, column });
            }
        }
        Ok(points)
    }
}

/// An unknown. Points go by their place in [`Point::all`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// The paper's n: the whole number of nodes that store a point.
    Copies { point: usize },
    /// The paper's α: the rate that one recovery set of a file carries in one case.
    Share { case: usize, file: usize, set: usize },
    /// Binary: whether at least `count` nodes store a point.
    Reaches { point: usize, count: u64 },
    /// Binary: whether more nodes store a point than in the design that failed in some round.
    Exceeds { round: usize, point: usize },
}

/// Which way a constraint points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    AtLeast,
    AtMost,
}

/// A linear constraint.
pub struct Row {
    pub name: String,
    pub terms: Vec<(Variable, IBig)>,
    pub sense: Sense,
    pub bound: Fraction,
}

impl Row {
    pub fn new(
        name: String,
        terms: Vec<(Variable, IBig)>,
        sense: Sense,
        bound: impl Into<Fraction>,
    ) -> Self {
        Self { name, terms, sense, bound: bound.into() }
    }
}
