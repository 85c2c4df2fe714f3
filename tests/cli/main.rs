//! Runs the `srr` binary as a user would, with one module for each command.

mod sandbox;
