//! From the text of a spec to a tree with spans, and back to tidy text.

mod build;
mod examples;
mod explain;
mod format;
mod grammar;
mod names;
mod parse;
mod split;
mod tree;

pub use examples::{cluster_example, statement_example};
pub use explain::keyword_as_name;
pub use format::format;
pub use names::{KEYWORDS, first_word, in_quotes, is_word_character, leading_name, quote, unquote};
pub use parse::parse;
pub use split::{comments, quotations, statements, unclosed_quote, written_names};
pub use tree::*;
