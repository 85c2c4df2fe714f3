//! A design for one block, and the best one so far.

mod incumbent;
mod placement;

pub use incumbent::Incumbent;
pub use placement::Placement;
