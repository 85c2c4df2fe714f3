//! Linear programming. Floats find a basis, and fractions decide whether it is right.

mod dixon;
mod exact;
mod gub;
mod kernels;
mod simplex;
#[cfg(test)]
mod tests;

pub use exact::{Outcome, Program, Solution};
pub use gub::GubSimplex;
pub use simplex::{Simplex, Status};
