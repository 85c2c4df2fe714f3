//! Numbers that are written with commas or spaces.

use super::ParseFailure;
use crate::error::Diagnostic;
use crate::syntax::is_word_character;
use crate::text::{excerpt, is_blank};

impl ParseFailure<'_> {
    /// `1,5`, `1,000` and `1 000`.
    pub(super) fn number_with_separator(&self) -> Option<Diagnostic> {
        let comma = self.after.starts_with(',');
        let left = if comma { self.before } else { self.before.trim_end_matches(is_blank) };
        let right = &self.after[usize::from(comma)..];
        let stem = left.trim_end_matches(is_digit);
        let whole = &left[stem.len()..];
        let rest = &right[..right.bytes().take_while(u8::is_ascii_digit).count()];
        if whole.is_empty()
            || rest.is_empty()
            || stem.ends_with(is_word_character)
            || (!comma && rest.len() != 3)
        {
            return None;
        }
        let span = stem.len()..self.statement.len() - right.len() + rest.len();
        let more = right[rest.len()..].strip_prefix([',', '.', ' ']);
        if stem.ends_with('.') || more.is_some_and(|own| own.starts_with(is_digit)) {
            return Some(self.number_with_several_separators(span.start, comma));
        }
        let marks = match (comma, rest.len()) {
            (false, _) => "_",
            (true, 3) => "_.",
            (true, _) => ".",
        };
        let mut error = separator_in_number(comma);
        let mut shown = Vec::new();
        for mark in marks.chars() {
            shown.push(format!("`{}{mark}{}`", excerpt(whole), excerpt(rest)));
            error = error.replacement(format!("{whole}{mark}{rest}"));
        }
        let choice = if shown.len() > 1 { ", whichever is meant" } else { "" };
        let error = error.help(format!("write {}{choice}", shown.join(" or ")));
        Some(self.at(error, span, "this number"))
    }

    /// `1,000,000` and `1.200,50`. `inside` is any place in the number.
    fn number_with_several_separators(&self, inside: usize, has_comma: bool) -> Diagnostic {
        let separator = if has_comma { ',' } else { ' ' };
        let start =
            self.statement[..inside].trim_end_matches(|own| is_digit(own) || own == '.').len();
        let rest = &self.statement[start..];
        let after = rest.trim_start_matches(|own| is_digit(own) || own == '.' || own == separator);
        let number = rest[..rest.len() - after.len()].trim_end_matches(separator);
        let mut error = separator_in_number(has_comma)
            .help("put `_` between thousands and `.` before decimals, as in `1_200.5`");
        let whole = number.split('.').next().unwrap_or(number);
        let mut groups = whole.split(separator).skip(1);
        if !number[whole.len()..].contains(separator) && groups.all(|group| group.len() == 3) {
            error = error.replacement(number.replace(separator, "_"));
        }
        self.at(error, start..start + number.len(), "this number")
    }
}

fn separator_in_number(is_comma: bool) -> Diagnostic {
    if is_comma {
        Diagnostic::error("srr::decimal_comma", "a number cannot hold a comma")
    } else {
        Diagnostic::error("srr::syntax", "a number cannot hold a space")
    }
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}
