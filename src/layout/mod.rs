//! Reads the schemes that people already run.
