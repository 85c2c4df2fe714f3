//! From the text of a spec to a tree with spans, and back to tidy text.

mod build;
mod explain;
mod format;
mod grammar;
mod names;
mod parse;
mod split;
mod tree;

pub use explain::{cluster_example, keyword_as_name};
pub use format::format;
pub use names::{KEYWORDS, leading_name, quote, unquote};
pub use parse::parse;
pub use tree::*;
