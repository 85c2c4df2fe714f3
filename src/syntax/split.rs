//! Cuts a spec into statements, and holds the limits that keep the parser's stack and memory small.

use std::sync::Arc;

use crate::error::{Diagnostic, Source, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::text::{check_size, closing_quotes, is_blank};

/// A line that ends in one of these goes on.
const OPERATORS: &str = "+-−–*·⋅×∗/^,<>=≤≥⩽⩾≦≧([";
const LATEX_OPERATORS: [&str; 8] =
    ["le", "leq", "leqslant", "ge", "geq", "geqslant", "cdot", "times"];

/// What a piece of text does to the statement around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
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
    let (mut depth, mut symbols) = (0usize, 0);
    let (mut ended, mut goes_on) = (true, false);
    for (piece, span) in pieces(&source.text) {
        match piece {
            Piece::Ignored => {}
            Piece::LineBreak => ended |= !goes_on,
            Piece::Semicolon => (ended, depth) = (true, 0),
            _ => {
                // A closing bracket may stand on a line of its own.
                let starts = ended && !(piece == Piece::Close && depth > 0);
                match statements.last_mut() {
                    Some(statement) if !starts => statement.end = span.end,
                    _ => {
                        statements.push(span.clone());
                        depth = 0;
                    }
                }
                (ended, goes_on) = (false, matches!(piece, Piece::Open | Piece::Operator));
                depth = (depth + usize::from(piece == Piece::Open))
                    .saturating_sub(usize::from(piece == Piece::Close));
                symbols += usize::from(goes_on || starts);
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
    for (piece, span) in pieces(statement) {
        match piece {
            Piece::Open => open.push(span),
            Piece::Close => open.truncate(open.len().saturating_sub(1)),
            _ => {}
        }
    }
    open.pop()
}

/// The comments of a text, in order.
pub fn comments(text: &str) -> impl Iterator<Item = Span> + '_ {
    pieces(text).map(|(_, span)| span).filter(|span| is_comment(&text[span.clone()]))
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

fn pieces(text: &str) -> impl Iterator<Item = (Piece, Span)> + '_ {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (piece, length) = first_piece(&text[start..])?;
        start += length;
        Some((piece, start - length..start))
    })
}

fn first_piece(text: &str) -> Option<(Piece, usize)> {
    let first = text.chars().next()?;
    if let Some(closers) = closing_quotes(first) {
        return Some((Piece::Other, quoted_length(text, closers)));
    }
    let piece = match first {
        _ if is_comment(text) => {
            return Some((Piece::Ignored, text.find('\n').unwrap_or(text.len())));
        }
        '\\' if text.starts_with("\\,") => return Some((Piece::Ignored, 2)),
        '\\' => {
            let length = text[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
            let is_operator = LATEX_OPERATORS.contains(&&text[1..=length]);
            return Some((if is_operator { Piece::Operator } else { Piece::Other }, 1 + length));
        }
        '\n' => Piece::LineBreak,
        ';' => Piece::Semicolon,
        '(' | '[' => Piece::Open,
        ')' | ']' => Piece::Close,
        _ if first == '$' || is_blank(first) => Piece::Ignored,
        _ if OPERATORS.contains(first) => Piece::Operator,
        _ => Piece::Other,
    };
    Some((piece, first.len_utf8()))
}

/// The length of a quotation, which ends with its line at the latest.
fn quoted_length(text: &str, closers: &[char]) -> usize {
    let mut characters = text.char_indices().skip(1).peekable();
    while let Some((offset, character)) = characters.next() {
        match character {
            '\n' => return offset,
            '\\' => drop(characters.next_if(|&(_, next)| matches!(next, '\\' | '"'))),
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
