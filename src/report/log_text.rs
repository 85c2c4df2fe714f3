//! Keeps a CI runner from taking users' text for a command.
//!
//! GitHub runs a line that starts with `::`, and `##[…]` anywhere in a line. Azure runs
//! `##vso[…]`.

use crate::text::is_blank;

const MARKERS: [&str; 2] = ["##[", "##vso["];

pub fn has_marker(text: &str) -> bool {
    MARKERS.iter().any(|marker| text.contains(marker))
}

/// The text with `bracket` in place of the `[` of each marker.
pub fn with_markers_broken(mut text: String, bracket: &str) -> String {
    for marker in MARKERS {
        if text.contains(marker) {
            text = text.replace(marker, &marker.replace('[', bracket));
        }
    }
    text
}

/// Plain text with a backslash in each would-be command.
pub fn inert_text(text: &str) -> String {
    let mut inert = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let words = line.trim_start_matches(is_blank);
        let indent = &line[..line.len() - words.len()];
        if words.starts_with("::") {
            // In place of a space, the backslash keeps the columns of a table in line.
            inert.extend([indent.strip_suffix(' ').unwrap_or(indent), "\\", words]);
        } else {
            inert.push_str(line);
        }
    }
    with_markers_broken(inert, "\\[")
}

/// JSON that means the same. A marker can only be inside a string.
pub fn inert_json(json: String) -> String {
    with_markers_broken(json, "\\u005b")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_command_is_left() {
        assert_eq!(
            inert_text("::a::b\n  ::c\nd ::e ##[f] ##vso[g]"),
            "\\::a::b\n \\::c\nd ::e ##\\[f] ##vso\\[g]"
        );
        let json = inert_json(r###"["##[a]"]"###.to_owned());
        assert!(
            !has_marker(&json) && serde_json::from_str::<Vec<String>>(&json).unwrap() == ["##[a]"]
        );
    }
}
