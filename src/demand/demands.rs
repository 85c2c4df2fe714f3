//! What reading a demand file yields.

use super::description::Description;
use crate::error::Diagnostic;
use crate::number::Fraction;

/// One demand for each time step of a file.
#[derive(Clone, Debug)]
pub struct Demands {
    pub files: Vec<String>,
    /// What reports call each time step.
    pub labels: Vec<Box<str>>,
    /// One rate for each file, at each time step.
    pub rates: Vec<Vec<Fraction>>,
    pub description: Description,
    pub warnings: Vec<Diagnostic>,
}
