//! Questions about a spec or an existing scheme, answered exactly.

mod answers;

pub use answers::*;
