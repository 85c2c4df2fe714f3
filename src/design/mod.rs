//! Finds the fewest nodes that serve a region.
//!
//! `partition` splits the files into blocks, `block` designs each from `seeds` and by `search`,
//! and `assemble` turns the designs into a candidate for the verifier.

mod assemble;
mod block;
mod certify;
mod classify;
mod compile;
mod former;
mod ilp;
mod keep;
mod naming;
mod partition;
mod placement;
mod regrow;
mod request;
mod search;
mod seeds;
mod standing;
#[cfg(test)]
mod tests;
mod workshop;

pub use block::hyperplane_ilp;
pub use compile::compile;
pub use ilp::{Model, export};
pub use keep::{Kept, Unfit, keep};
pub use request::{Effort, Method, Request};

use placement::Placement;
