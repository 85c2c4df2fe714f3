//! The characters that word processors put in place of plain ones.

use std::borrow::Cow;
use std::str::Chars;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The text in Unicode's composed form, so that names that look equal are equal.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// Whether a character is a space of any width, zero included.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Whether a character is a hyphen, a minus sign or the dash that stands in for one.
pub fn is_minus(character: char) -> bool {
    matches!(character, '-' | '−' | '–')
}

/// The characters that end a quotation, if `opening` starts one.
pub fn closing_quotes(opening: char) -> Option<&'static [char]> {
    match opening {
        '"' => Some(&['"']),
        '\'' => Some(&['\'']),
        '“' | '”' | '„' => Some(&['”', '“', '"']),
        '‘' | '’' => Some(&['’', '\'']),
        _ => None,
    }
}

/// Turns curly quotes and unusual spaces between the strings of TOML or JSON into plain ones.
///
/// What is inside a string or a comment stays. Padding keeps every byte offset, and so every span.
pub fn plain_punctuation(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if let Some(closers) = closing_quotes(character) {
            pad(&mut plain, character);
            copy_string(&mut characters, closers, &mut plain);
        } else if character == '#' {
            let rest = characters.as_str();
            let comment_end = rest.find('\n').unwrap_or(rest.len());
            plain.push('#');
            plain.push_str(&rest[..comment_end]);
            characters = rest[comment_end..].chars();
        } else if is_blank(character) && !character.is_ascii() {
            pad(&mut plain, character);
            plain.push(' ');
        } else {
            plain.push(character);
        }
    }
    Cow::Owned(plain)
}

/// Copies a string, whose opening quote has been read, between plain quotes. It ends with its line
/// at the latest.
fn copy_string(characters: &mut Chars, closers: &[char], plain: &mut String) {
    let quote = if closers.contains(&'"') { '"' } else { '\'' };
    plain.push(quote);
    while let Some(character) = characters.next() {
        if closers.contains(&character) {
            plain.push(quote);
            pad(plain, character);
            return;
        }
        plain.push(character);
        if character == '\n' {
            return;
        }
        if character == '\\'
            && quote == '"'
            && let Some(escaped) = characters.next()
        {
            plain.push(escaped);
        }
    }
}

/// Makes up for the bytes that are lost when an ASCII character stands in for `replaced`.
fn pad(plain: &mut String, replaced: char) {
    for _ in 1..replaced.len_utf8() {
        plain.push(' ');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_changes_only_between_strings() {
        let text = "a\u{A0}= [“x”, \"“y”\u{A0}\\\"\"] # it’s\nb = ‘z’";
        let plain = plain_punctuation(text);
        assert_eq!(plain, "a  = [  \"x\"  , \"“y”\u{A0}\\\"\"] # it’s\nb =   'z'  ");
        assert_eq!(plain.len(), text.len());
    }
}
