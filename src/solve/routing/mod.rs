//! A scheme and a demand give a routing, or prices that prove there is none.
//!
//! Recovery sets enter the routing program only as the prices call for them. A [`Router`] serves the
//! search, whose designs have more nodes than files. A [`Balancer`] serves the analysis of any scheme.

mod balance;
mod balancer;
mod exact;
mod failures;
mod network;
mod parts;
mod router;

pub use balancer::Balancer;
pub use exact::Flow;
pub use failures::{Hosts, Unserved, left_after};
pub use network::{Item, Network, RecoverySet};
pub use parts::{Part, Tie, split};
pub use router::Router;
