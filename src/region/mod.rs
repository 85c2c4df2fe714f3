//! Regions of demands: their constraints, generating sets and the function T.

mod model;

pub use model::{Choice, Flaw, Region, Row};
