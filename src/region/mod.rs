//! Regions of demands: their constraints, generating sets and the function T.
//!
//! `cone`, `corners`, `pareto`, `peaks` and `survey` use no float and no solver, because the
//! verifier relies on them.

mod cone;
mod corners;
mod greedy;
mod hull;
mod model;
mod optimise;
mod pareto;
mod peaks;
mod roster;
mod subsets;
mod survey;
mod symmetry;
#[cfg(test)]
mod tests;

pub use cone::Cone;
pub use hull::undominated;
pub use model::{Choice, Demand, Flaw, Region, Row, TooLarge};
pub use optimise::Extreme;
pub use subsets::{closure, members, subset_leaders, subset_peaks};
pub use survey::Survey;
pub use symmetry::{Orbits, interchangeable};
