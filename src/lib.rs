//! A compiler for storage layouts.
//!
//! A spec lists every mix of request rates that some files may see. [`compile`] finds the fewest
//! nodes that serve all of them, each storing one file or a linear combination of files, and
//! [`verify`] rechecks a stored plan in exact arithmetic.
//!
//! ```
//! let plan = srr::compile("l1 + l2 <= 5", &srr::Options::default())?;
//! assert_eq!((plan.node_count(), plan.replication_node_count()), (8, 10));
//! assert!(plan.is_optimal());
//!
//! let stored = plan.to_json();
//! assert_eq!(srr::verify(&stored)?.columns(), plan.columns());
//! # Ok::<(), srr::Error>(())
//! ```
//!
//! Inside, each stage is one module and one type:
//!
//! ```text
//! text ─syntax→ Tree ─spec→ Spec ─design→ Candidate ─plan→ Plan ─report→ text
//! ```
//!
//! `docs/architecture.md` shows the modules that the stages rest on.

mod analysis;
mod api;
mod bounds;
#[doc(hidden)]
pub mod cli;
mod coding;
mod control;
mod demand;
mod design;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod layout;
mod limits;
mod lp;
mod number;
mod plan;
mod region;
mod report;
mod serve;
mod spec;
mod syntax;
mod text;

pub use api::{Column, Options, Plan, compile, verify};
pub use design::Effort;
pub use error::{Error, ErrorKind};
