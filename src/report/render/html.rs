//! One self-contained web page.

use askama::Template;

use super::heat_map::HeatPicture;
use super::svg;
use crate::report::document::{Document, Part, Tone};
use crate::report::phrase::Inline;
use crate::report::plot::Figure;

/// A document as HTML, with its styles and plots inside.
#[derive(Template)]
#[template(path = "report.html", config = "templates/askama.toml")]
pub struct HtmlPage<'a> {
    pub document: &'a Document,
    pub figure: Option<&'a Figure>,
    pub heat_map: Option<HeatPicture<'a>>,
}

impl HtmlPage<'_> {
    fn tone(&self) -> &'static str {
        match self.document.tone {
            Tone::Good => "good",
            Tone::Open => "open",
            Tone::Bad => "bad",
            Tone::Plain => "plain",
        }
    }
}

fn diff_class(line: &str) -> &'static str {
    match line.as_bytes().first() {
        Some(b'+') => "added",
        Some(b'-') => "removed",
        _ => "same",
    }
}
