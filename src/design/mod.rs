//! Finds the fewest nodes that serve a region.

mod certify;
mod ilp;
mod placement;
mod request;
mod search;
mod seeds;
mod standing;

pub use ilp::{Model, export};
pub use request::{Effort, Method, Request};

use placement::Placement;

use crate::{bounds::Workload, control::*, error::Error, number::Fraction, plan::Plan, spec::Spec};
pub enum Kept {
    Serves(Box<Plan>),
    Fails(Unfit),
}
pub enum Unfit {
    Demand(Vec<Fraction>),
    Changed(&'static str),
}
pub fn compile(_: &Spec, _: &Request) -> Result<Plan, Error> {
    Err(Error::bug("not built yet"))
}
pub fn keep(_: &Spec, _: &Plan, _: &Control) -> Result<Kept, Error> {
    Err(Error::bug("not built yet"))
}
pub fn share_within(_: &Spec, _: u64, _: &Request) -> Result<Fraction, Error> {
    Err(Error::bug("not built yet"))
}
pub fn hyperplane_ilp(_: &Workload, _: Budget) -> Option<u64> {
    None
}
