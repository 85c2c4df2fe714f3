//! From the text of a spec to a tree with spans, and back to tidy text.

mod build;
mod explain;
mod format;
mod grammar;
mod split;
mod tree;

use std::sync::Arc;

use crate::error::{Diagnostic, Source};
use crate::text::Findings;

pub use explain::keyword_as_name;
pub use format::format;
pub use grammar::{KEYWORDS, leading_name, quote, unquote};
pub use tree::*;

/// Parses every statement that can be parsed, and notes an error for each of the others.
///
/// It fails as a whole only when the text is past a limit.
pub fn parse(source: &Arc<Source>, findings: &mut Findings) -> Result<Tree, Diagnostic> {
    let mut tree = Tree { statements: Vec::new(), lost_declarations: false };
    for span in split::statements(source)? {
        match grammar::parse(source, &span) {
            Ok(pair) => tree.statements.push(build::statement(pair, span)),
            Err(error) => {
                findings.add(error);
                tree.lost_declarations |=
                    findings.is_full() || explain::may_declare(&source.text[span]);
                if findings.is_full() {
                    break;
                }
            }
        }
    }
    Ok(tree)
}
