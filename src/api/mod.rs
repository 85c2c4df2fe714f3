//! What programs can call. It touches no file.

mod check;
mod demands;
mod diagnostic;
mod format;
mod number;
mod plan;
mod routing;
mod search;
mod spec;

pub use check::Check;
pub use demands::Demands;
pub use diagnostic::{Diagnostic, Label};
pub use format::Format;
pub use number::Number;
pub use plan::{Column, Node, Objective, Plan, Step, verify};
pub use routing::{Read, Route, Routing};
pub use search::Search;
pub use spec::{Options, Spec, compile};
