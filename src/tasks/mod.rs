//! The steps that the commands, the language server and the library share.

mod check;
mod clock;
mod plan_scheme;

pub use check::CheckedScheme;
pub use clock::Clock;
pub use plan_scheme::layout_of_plan;
