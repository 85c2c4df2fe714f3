//! Not built yet: the questions about a scheme.
use super::*;
use crate::{coding::*, control::Control, error::Error, number::Fraction, region::Region, spec::Spec};
pub fn durability(_: &Scheme) -> Durability {
    Durability::AtLeast(0)
}
pub fn recipes(_: &Scheme, _: usize, _: usize) -> Vec<Vec<Read>> {
    Vec::new()
}
pub fn check(_: &Spec, _: &Scheme, _: &Control) -> Result<Check, Error> {
    Err(Error::bug("not built yet"))
}
pub fn served_region(_: &Scheme, _: &Control) -> Result<ServedRegion, Error> {
    Err(Error::bug("not built yet"))
}
pub struct Router;
impl Router {
    pub fn new(_: &Scheme, _: &NodeNames) -> Result<Self, Error> {
        Err(Error::bug("not built yet"))
    }
    pub fn split(&self, _: &[Fraction]) -> Result<Split, Error> {
        Err(Error::bug("not built yet"))
    }
}
pub fn served_outline(_: &Scheme, _: u32, _: usize, _: usize) -> Option<Outline> {
    None
}
pub fn wanted_outline(_: &Region, _: usize, _: usize) -> Outline {
    Vec::new()
}
