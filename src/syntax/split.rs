//! Cuts a spec into statements, and holds the limits that keep the parser's stack and memory small.

use std::sync::Arc;

use super::names::{is_keyword, leading_name};
use crate::error::{Diagnostic, Source, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::text::{check_size, closing_quotes, is_blank};

/// A line that ends in one of these goes on.
pub const OPERATORS: &str = "+-−–*·⋅×∗/^,<>=≤≥⩽⩾≦≧([";
const LATEX_OPERATORS: [&str; 8] =
    ["le", "leq", "leqslant", "ge", "geq", "geqslant", "cdot", "times"];

/// What a lexeme does to the statement around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lexeme {
    Ignored,
    LineBreak,
    Semicolon,
    Open,
    Close,
    Operator,
    Other,
}

/// The span of each statement, without the comments and spaces around it.
pub fn statements(source: &Arc<Source>) -> Result<Vec<Span>, Diagnostic> {
    check_size(source, limits::TEXT_BYTES, "spec")?;
    let mut statements: Vec<Span> = Vec::new();
    let mut depth = 0usize;
    let mut symbols = 0;
    let mut has_ended = true;
    let mut goes_on = false;
    for (lexeme, span) in lexemes(&source.text) {
        match lexeme {
            Lexeme::Ignored => {}
            Lexeme::LineBreak => {
                if !goes_on {
                    has_ended = true;
                }
            }
            Lexeme::Semicolon => {
                has_ended = true;
                depth = 0;
            }
            Lexeme::Open | Lexeme::Close | Lexeme::Operator | Lexeme::Other => {
                // A closing bracket may stand on a line of its own.
                let starts = has_ended && !(lexeme == Lexeme::Close && depth > 0);
                if !starts && let Some(statement) = statements.last_mut() {
                    statement.end = span.end;
                } else {
                    statements.push(span.clone());
                    depth = 0;
                }
                has_ended = false;
                goes_on = matches!(lexeme, Lexeme::Open | Lexeme::Operator);
                match lexeme {
                    Lexeme::Open => depth += 1,
                    Lexeme::Close => depth = depth.saturating_sub(1),
                    _ => {}
                }
                if goes_on || starts {
                    symbols += 1;
                }
                check_limits(depth, symbols)
                    .map_err(|error| error.at(source, span, "the limit is passed here"))?;
            }
        }
    }
    Ok(statements)
}

fn check_limits(depth: usize, symbols: usize) -> Result<(), Diagnostic> {
    if depth > limits::NESTING {
        return Err(past_limit(limits::NESTING, "brackets open at once")
            .help("close the brackets, or name the inner parts with `let`"));
    }
    if symbols > limits::SYMBOLS {
        return Err(past_limit(
            limits::SYMBOLS,
            "operators, commas, brackets and statements in a spec",
        )
        .help("shorten long sums with `total of GROUP`, and move points to a `demand` file"));
    }
    Ok(())
}

/// The innermost bracket of a statement that is never closed.
pub fn unclosed_bracket(statement: &str) -> Option<Span> {
    let mut open = Vec::new();
    for (lexeme, span) in lexemes(statement) {
        match lexeme {
            Lexeme::Open => open.push(span),
            Lexeme::Close => {
                open.pop();
            }
            _ => {}
        }
    }
    open.pop()
}

/// Where the quotation starts that a statement ends in the middle of.
pub fn unclosed_quote(statement: &str) -> Option<usize> {
    // A quotation that is still open takes in whatever follows.
    let (_, last) = lexemes(&format!("{statement}+")).last()?;
    closing_quotes(statement[last.start..].chars().next()?).map(|_| last.start)
}

/// The comments of a text, in order.
pub fn comments(text: &str) -> impl Iterator<Item = Span> + '_ {
    lexemes(text).map(|(_, span)| span).filter(|span| is_comment(&text[span.clone()]))
}

/// The texts in quotes, in order.
pub fn quotations(text: &str) -> impl Iterator<Item = Span> + '_ {
    let is_quote = |first| closing_quotes(first).is_some();
    lexemes(text).map(|(_, span)| span).filter(move |span| text[span.clone()].starts_with(is_quote))
}

/// Each word or quotation outside the comments that can be a name, and its place.
pub fn written_names(text: &str) -> Vec<(String, Span)> {
    let mut names: Vec<(String, Span)> = Vec::new();
    for (lexeme, Span { start, .. }) in lexemes(text) {
        let is_inside_last = names.last().is_some_and(|(_, last)| start < last.end);
        if lexeme == Lexeme::Other
            && !is_inside_last
            && let Some((name, length)) = leading_name(&text[start..])
        {
            names.push((name, start..start + length));
        }
    }
    names.retain(|(_, span)| !is_keyword(&text[span.clone()]));
    names
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

fn lexemes(text: &str) -> impl Iterator<Item = (Lexeme, Span)> + '_ {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (lexeme, length) = first_lexeme(&text[start..])?;
        start += length;
        Some((lexeme, start - length..start))
    })
}

/// The lexeme that a text starts with, and its length in bytes.
fn first_lexeme(text: &str) -> Option<(Lexeme, usize)> {
    let first = text.chars().next()?;
    if let Some(closers) = closing_quotes(first) {
        return Some((Lexeme::Other, quoted_length(text, closers)));
    }
    if is_comment(text) {
        return Some((Lexeme::Ignored, text.find('\n').unwrap_or(text.len())));
    }
    let lexeme = match first {
        '\\' if text.starts_with("\\,") => return Some((Lexeme::Ignored, 2)),
        '\\' => {
            let length = text[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
            let is_operator = LATEX_OPERATORS.contains(&&text[1..=length]);
            return Some((if is_operator { Lexeme::Operator } else { Lexeme::Other }, 1 + length));
        }
        '\n' => Lexeme::LineBreak,
        ';' => Lexeme::Semicolon,
        '(' | '[' => Lexeme::Open,
        ')' | ']' => Lexeme::Close,
        _ if first == '$' || is_blank(first) => Lexeme::Ignored,
        _ if OPERATORS.contains(first) => Lexeme::Operator,
        _ => Lexeme::Other,
    };
    Some((lexeme, first.len_utf8()))
}

/// The length of a quotation, which ends with its line at the latest.
fn quoted_length(text: &str, closers: &[char]) -> usize {
    let mut characters = text.char_indices().skip(1).peekable();
    while let Some((offset, character)) = characters.next() {
        match character {
            '\n' => return offset,
            '\\' => {
                // An escaped quote closes nothing.
                characters.next_if(|&(_, next)| matches!(next, '\\' | '"'));
            }
            _ if closers.contains(&character) => return offset + character.len_utf8(),
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Vec<&str> {
        statements(&Source::new("spec", text))
            .unwrap()
            .into_iter()
            .map(|span| &text[span])
            .collect()
    }

    #[test]
    fn lines_go_on_after_an_operator_or_before_a_closing_bracket() {
        assert_eq!(split("a + # one\n\n b \\le\n 2; c\n"), ["a + # one\n\n b \\le\n 2", "c"]);
        assert_eq!(split("point (\n1,\n2\n)\nx"), ["point (\n1,\n2\n)", "x"]);
    }

    #[test]
    fn an_unclosed_bracket_or_quote_spoils_only_its_statement() {
        assert_eq!(
            split("(a <= 2\nfiles \"a;#\", \"b\nc // d"),
            ["(a <= 2", "files \"a;#\", \"b", "c"]
        );
    }
}
