//! Lower bounds on the number of nodes, and their proofs.
//!
//! Everything but `hyperplane` is integer or fraction arithmetic, which the verifier repeats.

mod counting;
mod dual;
mod hyperplane;
mod proof;
mod subspaces;
mod workload;

pub use counting::{Counting, griesmer, replication, replication_within_limit};
pub use dual::{Ground, WeightedCut, dual_bound};
pub use hyperplane::hyperplane_lp;
pub use proof::{Argument, Proof, Search};
pub use subspaces::Subspaces;
pub use workload::{MOST_FILES, Workload, required_demands};
