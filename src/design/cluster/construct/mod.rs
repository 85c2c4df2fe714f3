//! First placements for a cluster, which need no routing.

mod all_peaks;
mod copies;
mod from_previous;
mod machines;

pub use all_peaks::for_all_peaks;
pub use copies::{greedy, spread};
pub use from_previous::near_previous;
pub use machines::{choose_machines, rack_by_rack};
