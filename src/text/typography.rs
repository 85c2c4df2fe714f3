//! The characters that word processors put in place of plain ones.

use std::borrow::Cow;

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
    let padding = |character: char| std::iter::repeat_n(' ', character.len_utf8() - 1);
    while let Some(character) = characters.next() {
        if let Some(closers) = closing_quotes(character) {
            let quote = if closers.contains(&'"') { '"' } else { '\'' };
            plain.extend(padding(character).chain([quote]));
            while let Some(inner) = characters.next() {
                if closers.contains(&inner) {
                    plain.extend([quote].into_iter().chain(padding(inner)));
                    break;
                }
                plain.push(inner);
                match inner {
                    '\\' if quote == '"' => plain.extend(characters.next()),
                    '\n' => break,
                    _ => {}
                }
            }
        } else if character == '#' {
            let (comment, rest) =
                characters.as_str().split_once('\n').unwrap_or((characters.as_str(), ""));
            plain.push('#');
            plain.push_str(comment);
            plain.extend((characters.as_str().len() > comment.len()).then_some('\n'));
            characters = rest.chars();
        } else if is_blank(character) && !character.is_ascii() {
            plain.extend(padding(character).chain([' ']));
        } else {
            plain.push(character);
        }
    }
    Cow::Owned(plain)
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
