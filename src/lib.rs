//! A compiler for storage layouts.

mod analysis;
mod bounds;
#[doc(hidden)]
pub mod cli;
mod coding;
mod control;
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

pub use error::{Error, ErrorKind};
