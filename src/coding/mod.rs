//! Finite fields, coded columns, recovery sets, and the schemes that place columns on nodes.

mod column;
mod failures;
mod field;
mod file_names;
mod name_index;
mod names;
mod recovery;
mod scheme;
mod space;
mod span;

pub use column::Column;
pub use failures::cover_failures;
pub use field::Field;
pub use file_names::{FileNames, are_numbered, name_fault, numbered_files, rate_number};
pub use name_index::NameIndex;
pub use names::{NameRun, NodeNames};
pub use recovery::{Finder, Price, Table, UNREACHABLE, is_mds, minimal_sets};
pub use scheme::{NodeGroup, Scheme};
pub use space::Space;
pub use span::{Span, decode};
