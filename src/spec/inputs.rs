//! What the caller supplies besides the text of a spec.

use crate::demand::Choices;
use crate::error::Diagnostic;
use crate::number::Fraction;
use crate::text;

/// What a spec takes from outside its text.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    /// Values for constants. They replace a `let`, or define a name that the spec uses without one.
    pub overrides: &'a [(String, Fraction)],
    /// Fetches a demand file or a table of sizes by its path as the spec writes it.
    pub load: &'a (dyn Fn(&str, &Choices) -> Result<text::Parts, Diagnostic> + Sync),
    /// The files for a spec that neither declares nor numbers its own.
    pub default_files: Option<&'a [String]>,
}
