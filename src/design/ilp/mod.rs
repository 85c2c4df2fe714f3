//! The paper's integer programs, as printed. Not built yet.

use super::Placement;
use crate::bounds::Workload;
use crate::control::Control;
use crate::error::Error;
use crate::spec::Spec;

/// Which program to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Exact,
    Hyperplane,
}

/// The program in LP format.
pub fn export(_: &Spec, _: Model) -> Result<String, Error> {
    Err(Error::bug("not built yet"))
}

/// A design that keeps the nodes of `base`, and whether the solver proved it smallest.
/// `None` if `control` stopped the solver before it had one.
pub fn solve(_: &Workload, _base: &Placement, _: &Control) -> Result<Option<(Placement, bool)>, Error> {
    Err(Error::bug("not built yet"))
}
