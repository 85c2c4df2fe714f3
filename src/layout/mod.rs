//! The layouts that people already run, in every form that `--scheme` takes but plans.

mod align;
mod codes;
mod combination;
mod defaults;
mod family;
mod inline;
mod matrix;
mod nodes;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::error::{Diagnostic, Error, Source};
use crate::model::{Column, Field, Node, NodeGroup, NodeNames, Scheme};
use crate::number::Fraction;
use crate::text::{are_numbered, check_size, composed};

pub use align::align;
pub use defaults::Defaults;
pub use matrix::MatrixForm;

/// A scheme as a user gave it.
#[derive(Clone, Debug)]
pub struct Layout {
    pub scheme: Scheme,
    /// False when the files are just `l1` to `lk`, so that only their order means anything.
    pub named: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Layout {
    /// Each column alone on `copies` nodes, which are called `n1`, `n2` and so on.
    fn of_columns(
        files: Vec<String>,
        field: &'static Field,
        columns: Vec<Column>,
        copies: u64,
        defaults: &Defaults,
    ) -> Self {
        let groups = columns.into_iter().zip(0..).map(|(column, place)| NodeGroup {
            names: NodeNames::numbered("n", 1 + place * copies, copies),
            node: Node {
                items: if column.width() == 0 { Vec::new() } else { vec![column] },
                capacity: defaults.capacity.clone().unwrap_or(Fraction::ONE),
            },
        });
        Self::from(Scheme { files, field, reads: defaults.reads, groups: groups.collect() })
    }
}

impl From<Scheme> for Layout {
    fn from(scheme: Scheme) -> Self {
        Self { named: !are_numbered(&scheme.files), scheme, warnings: Vec::new() }
    }
}

/// Reads a scheme from the command line: a family such as `rs:6,3`, or items such as `a, b, a+b`.
pub fn from_argument(text: &str, defaults: &Defaults) -> Result<Layout, Error> {
    let source = Source::new("--scheme", composed(text));
    check_size(&source, crate::model::limits::TEXT_BYTES, "scheme")?;
    match family::is_family(&source.text) {
        true => Ok(family::read(&source, defaults)?),
        false => inline::read(&source, defaults),
    }
}

/// Reads a TOML layout or a generator matrix.
pub fn from_file(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    if nodes::is_toml(source) {
        nodes::read(source, defaults)
    } else {
        matrix::read(source, defaults)
    }
}
