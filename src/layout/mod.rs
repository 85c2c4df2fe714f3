//! The layouts that people already run, in every form that `--scheme` takes but plans.

mod align;
mod codes;
mod combination;
mod defaults;
mod family;
mod inline;
mod matrix;
mod nodes;
mod parsed;
#[cfg(test)]
mod tests;
mod write;

use std::sync::Arc;

use crate::error::{Error, Source};
use crate::model::limits;
use crate::text::{check_size, composed};

pub use align::align;
pub use defaults::{Defaults, MatrixForm};
pub use parsed::Layout;
pub use write::{Capacities, item_text, to_toml};

/// Reads a scheme from the command line: a family such as `rs:6,3`, or items such as `a, b, a+b`.
pub fn from_argument(text: &str, defaults: &Defaults) -> Result<Layout, Error> {
    let source = Source::new("--scheme", composed(text));
    check_size(&source, limits::TEXT_BYTES, "scheme")?;
    if family::is_family(&source.text) {
        Ok(family::read(&source, defaults)?)
    } else {
        inline::read(&source, defaults)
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
