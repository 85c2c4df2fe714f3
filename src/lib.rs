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
//! text ─syntax→ Tree ─spec→ Spec ─design→ Candidate ─verify→ Plan ─report→ text
//! ```
//!
//! The modules are listed from the top down, and each imports only from later groups or from its
//! own. `docs/architecture.md` says where a change goes.

// What users call.
mod api;
#[doc(hidden)]
pub mod cli;
#[cfg(fuzzing)]
pub mod fuzzing;

// Answers, as text in each format.
mod report;

// Questions about a spec or a layout, and the search for a placement.
mod analysis;
mod bounds;
mod design;

// Readers: layouts, plans, specs and demand files, down to their bytes.
mod codes;
mod demand;
mod layout;
mod plan;
mod spec;
mod syntax;
mod text;

// Solvers, and how much work each method may do.
mod effort;
mod solve;
mod sorting;

// The checker, and all that it trusts.
mod error;
mod model;
mod number;
mod verify;

pub use api::{Column, Node, Objective, Options, Plan, compile, verify};
pub use effort::Effort;
pub use error::{Error, ErrorKind};
