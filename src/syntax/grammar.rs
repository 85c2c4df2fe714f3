//! The parser that `grammar/srr.pest` generates.

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/srr.pest"]
pub struct Grammar;
