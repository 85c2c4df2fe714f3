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
mod demands;
mod description;
mod instants;
mod metrics;
mod naming;
mod numbers;
mod query;
mod rates;
mod recording;
mod selection;
mod steps;
#[cfg(test)]
mod tests;
mod times;
mod units;
mod vocabulary;

use crate::error::Error;
use crate::text::Parts;

pub use assembly::too_many_rates;
pub use choices::{Choices, Spelling, Term, offered_clauses};
pub use csv::{Cell, Record, Records, declared_delimiter};
pub use decimal_mark::MarkEvidence;
pub use demands::Demands;
pub use description::{Description, Field, LeftOut, Origin};
pub use numbers::{exact_rate, from_numbers};
pub use query::Query;
pub use rates::{Mark, Reading, read as read_rate, resembles_number, written_unit};
pub use selection::{Name as SeriesName, Selection, match_names};
pub use vocabulary::is_name as is_name_heading;

/// Reads the demands in a text of any of the formats.
pub fn read(parts: Parts, query: Query) -> Result<Demands, Error> {
    match metrics::Format::of(&parts.first().text) {
        Some(format) => {
            let recording = metrics::record(&parts.joined()?, format, query)?;
            assembly::assemble(recording, query)
        }
        None => csv::read(parts, query),
    }
}
