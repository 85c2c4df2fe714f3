//! Not built yet: the questions about a spec.
use super::*;
use crate::{control::Control, error::Error, plan::Plan, spec::Spec};
pub fn normal_form(_: &Spec, _: &Control) -> Result<NormalForm, Error> {
    Err(Error::bug("not built yet"))
}
pub fn bounds(_: &Spec, _: bool, _: &Control) -> Bounds {
    Bounds { t: Vec::new(), t_is_complete: false, named: Vec::new() }
}
pub fn deciding_points(_: &Spec, _: &Plan) -> Vec<usize> {
    Vec::new()
}
