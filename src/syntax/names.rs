//! The spelling of names: keywords, quotes and escapes.

use std::borrow::Cow;

use pest::Parser;

use super::grammar::{Grammar, Rule};
use crate::model::limits;

/// The words that are names only in quotes.
pub const KEYWORDS: [&str; 15] = [
    "files", "nodes", "group", "let", "point", "demand", "headroom", "field", "capacity",
    "tolerate", "reads", "each", "total", "any", "of",
];

/// The name that a text starts with, and its length there. Keywords count as names.
pub fn leading_name(text: &str) -> Option<(String, usize)> {
    // The parser's setup is linear in its input, and no name is longer than this.
    let text = &text[..text.floor_char_boundary(2 * limits::NAME_BYTES + 8)];
    let pair = Grammar::parse(Rule::any_name, text).ok()?.next()?;
    let written = pair.as_str();
    let name = if pair.as_rule() == Rule::quoted { unquote(written) } else { written.to_owned() };
    Some((name, written.len()))
}

/// A name as a spec must write it.
pub fn quote(name: &str) -> Cow<'_, str> {
    if Grammar::parse(Rule::bare, name).is_ok_and(|pairs| pairs.as_str() == name) {
        return Cow::Borrowed(name);
    }
    Cow::Owned(in_quotes(name))
}

/// A text in plain double quotes.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The text between the quotes. A backslash escapes only `"` and itself, so Windows paths work as
/// typed.
pub fn unquote(quoted: &str) -> String {
    let mut inner = quoted.chars();
    inner.next();
    inner.next_back();
    let mut inner = inner.peekable();
    let mut text = String::new();
    while let Some(character) = inner.next() {
        if character == '\\'
            && let Some(escaped) = inner.next_if(|next| matches!(next, '\\' | '"'))
        {
            text.push(escaped);
        } else {
            text.push(character);
        }
    }
    text
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

pub fn first_word(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_word_character).len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_quoted_only_where_needed() {
        for name in ["video", "índice", "totals", "λ₁", "视频"] {
            assert_eq!(quote(name), name);
        }
        for name in KEYWORDS.into_iter().chain(["Total", "a b", "1x", "a\"b\\", "a·b"]) {
            assert_ne!(quote(name), name);
            assert_eq!(unquote(&quote(name)), name);
        }
    }
}
