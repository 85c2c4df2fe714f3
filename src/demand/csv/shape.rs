//! Which columns of a table hold its times, its names and its rates.

use crate::demand::description::Description;
use crate::error::Diagnostic;

/// Where the rates of a table are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rates {
    /// Each of these columns is a series.
    PerSeries(Vec<usize>),
    /// Each of these columns is a time step.
    PerStep(Vec<usize>),
    Column(usize),
    /// Each row is one request.
    RowCount,
}

impl Rates {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::PerSeries(columns) | Self::PerStep(columns) => columns,
            Self::Column(column) => std::slice::from_ref(column),
            Self::RowCount => &[],
        }
    }
}

/// How to read a table.
pub struct Shape {
    pub time: Vec<usize>,
    /// The columns that tell the series of a row, with those that best name it first.
    pub labels: Vec<usize>,
    /// How many of the labels were chosen as the name.
    pub chosen_labels: usize,
    pub rates: Rates,
    /// The column that gives the unit of each row.
    pub unit: Option<usize>,
    /// The column that says what each row measures.
    pub metric: Option<usize>,
    pub description: Description,
    pub warnings: Vec<Diagnostic>,
}
