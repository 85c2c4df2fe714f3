//! Measured demands: tables, request logs, and the answers of metrics stores.
//!
//! Every reader decides from evidence, says what it decided, and refuses what has two readings.
//!
//! ```text
//! text ─csv, metrics→ Recording ─naming, selection, alignment→ Demands and their Description
//! ```

mod alignment;
mod assembly;
mod choices;
mod counters;
mod csv;
mod decimal_mark;
mod description;
mod instants;
mod metrics;
mod naming;
mod rates;
mod recording;
mod selection;
mod steps;
#[cfg(test)]
mod tests;
mod times;
mod units;
mod vocabulary;

use crate::error::{Diagnostic, Error};
use crate::number::Fraction;
use crate::text::Parts;

pub use assembly::too_many_rates;
pub use choices::{Choices, Spelling, Term};
pub use description::{Description, Field, LeftOut, Origin};
pub use selection::Selection;

/// One demand for each time step of a file.
#[derive(Clone, Debug)]
pub struct Demands {
    pub files: Vec<String>,
    /// What reports call each time step.
    pub labels: Vec<Box<str>>,
    /// One rate for each file, at each time step.
    pub rates: Vec<Vec<Fraction>>,
    pub description: Description,
    pub warnings: Vec<Diagnostic>,
}

/// What to read from a demand file.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub choices: &'a Choices,
    pub selection: Selection<'a>,
    /// The most rates that the result may hold.
    pub room: usize,
}

/// Reads the demands in a text of any of the formats.
pub fn read(parts: Parts, query: Query) -> Result<Demands, Error> {
    match metrics::Format::of(&parts.first().text) {
        Some(format) => {
            assembly::assemble(metrics::record(&parts.joined()?, format, query)?, query)
        }
        None => csv::read(parts, query),
    }
}
