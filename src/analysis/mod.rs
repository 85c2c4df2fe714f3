//! Questions about a spec or an existing scheme, answered exactly.

mod answers;
mod pending_spec;
mod scheme;

pub use answers::*;
pub use pending_spec::*;
pub use scheme::{Dispatcher, check, durability, recipes, served_outlines, served_region, wanted_outline};
