//! The table of node loads, which the reports on plans and on routes share.

use super::document::{Heading, numbers, words};
use super::numbers::{percent, rate};
use super::phrase::{Bar, Phrase, code};
use super::wording::node_list;
use crate::model::NodeNames;
use crate::number::{Fraction, approximate};

pub fn load_headings() -> Vec<Heading> {
    vec![words("Nodes"), numbers("Load on each"), numbers("Of capacity"), words("")]
}

pub fn load_row(nodes: &NodeNames, load: &Fraction, capacity: &Fraction) -> Vec<Phrase> {
    let share = load / capacity;
    vec![code(node_list(nodes)), rate(load).into(), percent(&share).into(), load_bar(&share)]
}

/// A gauge of a node's load as a share of its capacity.
pub fn load_bar(share: &Fraction) -> Phrase {
    Bar { share: approximate(share), is_over: *share > Fraction::ONE }.into()
}
