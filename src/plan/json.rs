//! Plans to and from JSON.

use std::sync::Arc;

use serde::Deserialize;

use crate::error::{Diagnostic, Error, Source};
use crate::text;
use crate::verify::{Candidate, FORMAT, Plan, VERSION};

const LINE_WIDTH: usize = 120;

/// The keys that every version has.
#[derive(Deserialize)]
struct Header {
    format: Option<serde_json::Value>,
    version: Option<serde_json::Value>,
}

impl Plan {
    /// Parses and verifies a plan.
    pub fn read(source: &Arc<Source>) -> Result<Self, Error> {
        let header: Header = text::from_json(source)?;
        let at_key = |diagnostic: Diagnostic, key: &str, label: &str| {
            let span = source.text.find(key).map_or(0..0, |start| start..start + key.len());
            Error::from(diagnostic.at(source, span, label))
        };
        if header.format.is_none_or(|format| format != FORMAT) {
            let diagnostic =
                Diagnostic::error("srr::not_a_plan", format!("{} is not a plan", source.name));
            let diagnostic = diagnostic.help("`srr compile SPEC -o plan.json` writes one");
            return Err(at_key(
                diagnostic,
                "\"format\"",
                &format!("a plan has \"format\": \"{FORMAT}\""),
            ));
        }
        if let Some(version) =
            header.version.and_then(|version| version.as_u64()).filter(|&version| version > VERSION)
        {
            let message =
                format!("this plan has format version {version}, which is newer than this srr");
            let diagnostic = Diagnostic::error("srr::newer_plan", message)
                .help("upgrade srr, or compile the spec again");
            return Err(at_key(
                diagnostic,
                "\"version\"",
                &format!("this srr reads up to version {VERSION}"),
            ));
        }
        text::from_json::<Candidate>(source)?.verify()
    }

    /// The plan as JSON, with short values on one line so that it stays small and easy to diff.
    pub fn to_json(&self) -> String {
        indent(&serde_json::to_string::<Candidate>(self).expect("a plan has only string keys"))
    }
}

/// The characters of compact JSON, each with whether it lies outside a string.
fn scan(json: &str) -> impl Iterator<Item = (usize, char, bool)> + '_ {
    let (mut is_quoted, mut is_escaped) = (false, false);
    json.char_indices().map(move |(at, character)| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        (at, character, !is_quoted)
    })
}

/// Whether the list or object at the start of `json` is short, or holds no other.
fn stays_on_one_line(json: &str) -> bool {
    let (mut depth, mut is_flat) = (0, true);
    for (at, character, _) in scan(json).filter(|(_, _, is_bare)| *is_bare) {
        match character {
            '[' | '{' => (depth, is_flat) = (depth + 1, is_flat && depth == 0),
            ']' | '}' => depth -= 1,
            _ => {}
        }
        if depth == 0 || (!is_flat && at > LINE_WIDTH) {
            break;
        }
    }
    depth == 0
}

fn indent(json: &str) -> String {
    let mut text = String::with_capacity(json.len() * 3 / 2);
    // How many of the open brackets spread over lines, and how many inside those do not.
    let (mut spread, mut inline) = (0, 0);
    let new_line = |text: &mut String, depth: usize| {
        text.extend(std::iter::once("\n").chain(std::iter::repeat_n("  ", depth)))
    };
    for (at, character, is_bare) in scan(json) {
        if is_bare && matches!(character, ']' | '}') && inline == 0 {
            spread -= 1;
            new_line(&mut text, spread);
        }
        text.push(character);
        match character {
            _ if !is_bare => {}
            '[' | '{' if inline > 0 || stays_on_one_line(&json[at..]) => inline += 1,
            '[' | '{' => {
                spread += 1;
                new_line(&mut text, spread);
            }
            ']' | '}' if inline > 0 => inline -= 1,
            ',' if inline == 0 => new_line(&mut text, spread),
            ',' | ':' => text.push(' '),
            _ => {}
        }
    }
    text + "\n"
}

#[cfg(test)]
mod tests {
    #[test]
    fn indenting_leaves_brackets_in_strings_alone() {
        let value =
            serde_json::json!({ "a\\": ["}\",[", { "b": vec![vec!["{:"; 40]; 2] }], "c": [] });
        let text = super::indent(&value.to_string());
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), value);
        assert_eq!(text.lines().count(), 12);
    }
}
