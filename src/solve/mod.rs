//! Solvers that the search and the analysis share. Floats may guide them, and fractions decide.

pub mod lp;
pub mod polytope;
pub mod recovery;
pub mod rounding;
pub mod routing;
