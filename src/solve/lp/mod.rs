//! Linear programming. Floats find a basis, and fractions decide whether it is right.

mod exact;
mod gub;
mod lifting;
mod simplex;

pub use exact::{Outcome, Program, Solution};
pub use gub::GubSimplex;
pub use simplex::{Simplex, Status};
