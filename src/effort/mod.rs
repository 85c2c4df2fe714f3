//! How much work each method may do. Every limit and share of effort is here, with its reason.
//!
//! Work is counted in steps of about a nanosecond, so results do not depend on the machine. What
//! no effort can lift is in `model::limits`.

pub mod analysis;
pub mod cluster;
mod design;
pub mod layers;
mod solve;

pub use design::*;
pub use solve::*;

/// How much work a search may do. It is counted in steps, so results do not depend on the machine.
///
/// ```
/// let mut options = srr::Options::default();
/// options.effort = srr::Effort::Quick;
/// assert_eq!(srr::compile("l1 + l2 <= 5", &options)?.node_count(), 8);
/// # Ok::<(), srr::Error>(())
/// ```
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
    pub(crate) fn for_design(self, normal_steps: u64) -> u64 {
        match self {
            Self::Quick => normal_steps / 20,
            Self::Normal => normal_steps,
            Self::Thorough => normal_steps * 10,
        }
    }

    /// An analysis ends when it has its answer, so a high ceiling costs little.
    pub(crate) fn for_analysis(self, normal_steps: u64) -> u64 {
        match self {
            Self::Thorough => normal_steps * 50,
            _ => self.for_design(normal_steps),
        }
    }
}
