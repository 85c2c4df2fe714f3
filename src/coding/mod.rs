//! Finite fields, coded columns, and the schemes that place them on nodes.

mod column;
mod field;
mod names;
mod scheme;

pub use column::Column;
pub use field::Field;
pub use names::{NameRun, NodeNames};
pub use scheme::{NodeGroup, Scheme};
