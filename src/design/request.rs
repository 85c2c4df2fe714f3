//! What a caller asks of the compiler besides the spec.

use crate::control::Control;
use crate::plan::Plan;

/// How much work a search may do. It is counted in steps, so results do not depend on the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A twentieth of the normal work.
    Quick,
    /// Up to about five seconds for six files, and half a minute for twelve.
    #[default]
    Normal,
    /// Ten times the normal work.
    Thorough,
}

impl Effort {
    pub(super) fn scaled(self, normal_steps: u64) -> u64 {
        match self {
            Self::Quick => normal_steps / 20,
            Self::Normal => normal_steps,
            Self::Thorough => normal_steps * 10,
        }
    }
}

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
