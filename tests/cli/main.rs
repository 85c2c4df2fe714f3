//! Runs the `srr` binary as a user would, with one module for each command.

mod architecture;
mod bounds;
mod build;
mod check;
mod claims;
mod cluster;
mod cluster_export;
mod cluster_replan;
mod compile;
mod diagnostics;
mod docs;
mod export;
mod fixtures;
mod fmt;
mod formats;
mod habits;
mod inputs;
mod limits;
mod logs;
mod promises;
mod region;
mod route;
mod sandbox;
mod table;
mod tools;
mod verify;
