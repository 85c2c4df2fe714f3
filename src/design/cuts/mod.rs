//! The integer program of a block, which local search and branch and cut both work on.
//!
//! Its variables count the nodes that store each column. Its constraints are too many to list, so
//! the separator finds them as cuts, from the prices at which a design fails to route a demand.

mod column_space;
mod cut;
mod lifting;
mod pool;
mod program;
mod relaxation;
mod separator;
mod variables;

pub use column_space::ColumnSpace;
pub use cut::{Cut, initial_cuts};
pub use program::{Cutoff, Inequality, Program, Refutation};
pub use relaxation::{Relaxation, Solved};
pub use separator::{Separation, Separator};
pub use variables::{Variable, Variables};
