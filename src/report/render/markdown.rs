//! GitHub-flavoured Markdown. It uses no math, which job summaries do not render.

use std::fmt::{self, Write};

use askama::Template;

use crate::report::document::{Document, Part};
use crate::report::log_text::has_marker;
use crate::report::phrase::{Inline, Phrase, code};

/// A document as Markdown.
#[derive(Template)]
#[template(path = "report.md", config = "templates/askama.toml")]
pub struct MarkdownPage<'a> {
    pub document: &'a Document,
    /// The address of the plot, relative to the page.
    pub plot: Option<String>,
    pub is_heat_map: bool,
}

impl MarkdownPage<'_> {
    fn name(&self, text: &str) -> Phrase {
        code(text)
    }
}

/// Whether backticks would keep the text as it is, also inside a table.
fn fits_backticks(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && !text.contains(['`', '|', '\\']) && !has_marker(text)
}

/// A fence that no line of the listing can close.
fn fence(lines: &[String]) -> String {
    let longest = lines.iter().flat_map(|line| line.split(|c| c != '`')).map(str::len).max();
    "`".repeat(longest.unwrap_or(0).max(2) + 1)
}

/// A relative path as the target of a link.
pub fn link_target(path: &str) -> String {
    let mut target = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
            target.push(char::from(byte));
        } else {
            target += &format!("%{byte:02X}");
        }
    }
    target
}

/// Keeps text from being read as Markdown, HTML, math or a link.
#[derive(Clone, Copy)]
pub struct MarkdownEscaper;

impl askama::filters::Escaper for MarkdownEscaper {
    fn write_escaped_str<W: Write>(&self, mut dest: W, text: &str) -> fmt::Result {
        for (at, c) in text.char_indices() {
            match c {
                // Addresses are found after entities are resolved, so only something between the
                // parts stops them.
                '@' => dest.write_str("@<!-- -->")?,
                ':' if text[at + 1..].starts_with(|next: char| !next.is_whitespace()) => {
                    dest.write_str("<!-- -->&#58;")?;
                }
                '.' if follows_www(text, at) => dest.write_str("<!-- -->&#46;")?,
                // Renderers disagree on a backslash before a bar in a table, but not on entities.
                '\\' | '|' | '$' => write!(dest, "&#{};", u32::from(c))?,
                '<' => dest.write_str("&lt;")?,
                '>' => dest.write_str("&gt;")?,
                '&' => dest.write_str("&amp;")?,
                '`' | '*' | '_' | '[' | ']' | '#' | '~' => write!(dest, "\\{c}")?,
                _ => dest.write_char(c)?,
            }
        }
        Ok(())
    }
}

fn follows_www(text: &str, at: usize) -> bool {
    text.get(at.saturating_sub(3)..at).is_some_and(|word| word.eq_ignore_ascii_case("www"))
}
