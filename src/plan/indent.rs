//! Lays out compact JSON, with short or flat values on one line.

const LINE_WIDTH: usize = 120;

/// Follows JSON character by character, to tell punctuation from the contents of strings.
#[derive(Default)]
struct StringTracker {
    is_quoted: bool,
    is_escaped: bool,
}

impl StringTracker {
    fn advance(&mut self, character: char) {
        if character == '"' && !self.is_escaped {
            self.is_quoted = !self.is_quoted;
        }
        self.is_escaped = character == '\\' && !self.is_escaped;
    }
}

/// If it is `dense`, values on one line have no spaces.
pub fn indent(json: &str, dense: bool) -> String {
    let mut text = String::with_capacity(json.len() * 3 / 2);
    // How many of the open brackets spread over lines, and how many inside those do not.
    let mut spread = 0;
    let mut inline = 0;
    let mut strings = StringTracker::default();
    for (at, character) in json.char_indices() {
        strings.advance(character);
        if strings.is_quoted {
            text.push(character);
            continue;
        }
        if matches!(character, ']' | '}') && inline == 0 {
            spread -= 1;
            start_line(&mut text, spread);
        }
        text.push(character);
        match character {
            '[' | '{' if inline > 0 || stays_on_one_line(&json[at..]) => inline += 1,
            '[' | '{' => {
                spread += 1;
                start_line(&mut text, spread);
            }
            ']' | '}' if inline > 0 => inline -= 1,
            ',' if inline == 0 => start_line(&mut text, spread),
            ',' | ':' if dense && inline > 0 => {}
            ',' | ':' => text.push(' '),
            _ => {}
        }
    }
    text + "\n"
}

fn start_line(text: &mut String, depth: usize) {
    text.push('\n');
    for _ in 0..depth {
        text.push_str("  ");
    }
}

/// Whether the list or object at the start of `json` is short, or holds no other.
fn stays_on_one_line(json: &str) -> bool {
    let mut depth = 0;
    let mut is_flat = true;
    let mut strings = StringTracker::default();
    for (at, character) in json.char_indices() {
        strings.advance(character);
        if strings.is_quoted {
            continue;
        }
        match character {
            '[' | '{' => {
                is_flat &= depth == 0;
                depth += 1;
            }
            ']' | '}' => depth -= 1,
            _ => {}
        }
        if depth == 0 || (!is_flat && at > LINE_WIDTH) {
            break;
        }
    }
    depth == 0
}

#[cfg(test)]
mod tests {
    #[test]
    fn indenting_leaves_brackets_in_strings_alone() {
        let value =
            serde_json::json!({ "a\\": ["}\",[", { "b": vec![vec!["{:"; 40]; 2] }], "c": [] });
        let text = super::indent(&value.to_string(), false);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), value);
        assert_eq!(text.lines().count(), 12);
    }
}
