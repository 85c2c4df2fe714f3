//! What a caller asks of a demand file.

use super::choices::Choices;
use super::selection::Selection;

/// What to read from a demand file.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub choices: &'a Choices,
    pub selection: Selection<'a>,
    /// The most rates that the result may hold.
    pub room: usize,
}
