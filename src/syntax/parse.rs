//! Runs the parser on each statement, so that one error does not hide the next.

use std::sync::Arc;

use pest::Parser;
use pest::iterators::Pair;

use super::explain::{explain, may_declare};
use super::grammar::{Grammar, Rule};
use super::tree::Tree;
use super::{build, split};
use crate::error::{Diagnostic, Source, Span};
use crate::text::Diagnostics;

/// Parses every statement that can be parsed, and notes an error for each of the others.
///
/// It fails as a whole only when the text is past a limit.
pub fn parse(source: &Arc<Source>, diagnostics: &mut Diagnostics) -> Result<Tree, Diagnostic> {
    let mut tree = Tree { statements: Vec::new(), unparsed: Vec::new(), lost_declarations: false };
    for span in split::statements(source)? {
        match parse_statement(source, &span) {
            Ok(pair) => tree.statements.push(build::statement(pair, span)),
            Err(error) => {
                diagnostics.add(error);
                tree.unparsed.push(span.clone());
                if diagnostics.is_full() {
                    // Any of the statements that are left unread may declare names.
                    tree.lost_declarations = true;
                    break;
                }
                tree.lost_declarations |= may_declare(&source.text[span]);
            }
        }
    }
    Ok(tree)
}

/// Parses the statement at `span`. The pair's own spans count from the start of the statement.
pub fn parse_statement<'a>(
    source: &'a Arc<Source>,
    span: &Span,
) -> Result<Pair<'a, Rule>, Diagnostic> {
    match Grammar::parse(Rule::statement, &source.text[span.clone()]) {
        Ok(mut pairs) => Ok(pairs.next().expect("a statement has one rule")),
        Err(error) => Err(explain(source, span, &error)),
    }
}
