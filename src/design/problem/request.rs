//! What a caller asks of the compiler besides the spec.

use crate::effort::Effort;
use crate::model::{Budget, Control};
use crate::verify::Plan;

/// Which engine designs the plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    /// Proposition 2 as printed.
    Ilp,
}

/// The options of one compilation.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub effort: Effort,
    pub method: Method,
    /// A plan whose nodes had better stay as they are.
    pub from: Option<&'a Plan>,
    /// Whether they must stay.
    pub add_only: bool,
    pub control: &'a Control,
}

impl<'a> Request<'a> {
    /// An allowance that is `normal_steps` at normal effort.
    pub fn budget(&self, normal_steps: u64) -> Budget<'a> {
        Budget::new(self.effort.for_design(normal_steps), self.control)
    }
}
