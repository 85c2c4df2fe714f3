//! Questions about a region that take a solver, and that the checker therefore never asks.

mod closure;
mod flaws;
mod hull;
mod optimise;
mod packed_demands;
mod symmetry;
#[cfg(test)]
mod tests;

pub use closure::closure;
pub use flaws::Flaw;
pub use hull::undominated;
pub use optimise::Extreme;
pub use symmetry::{
    Orbits, generating_swaps, interchangeable, interchangeable_files, permutations_within,
};
