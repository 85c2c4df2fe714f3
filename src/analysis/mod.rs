//! Questions about a spec or an existing scheme, answered exactly.

mod answers;
mod pending_scheme;
mod pending_spec;

pub use answers::*;
pub use pending_scheme::*;
pub use pending_spec::*;
