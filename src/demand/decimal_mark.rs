//! Settles numbers like `1,200` by the decimal mark that the other numbers of their file use.

use std::sync::Arc;

use super::rates::Mark;
use crate::error::{Diagnostic, Source, Span};
use crate::text::excerpt;

/// The first number that needs a mark as its decimal mark, and the first that leaves it in doubt.
#[derive(Default)]
struct Sightings {
    proof: Option<Span>,
    doubt: Option<Span>,
}

/// What has been seen of the two possible decimal marks.
#[derive(Default)]
pub struct MarkEvidence {
    point: Sightings,
    comma: Sightings,
}

impl MarkEvidence {
    pub fn add(&mut self, mark: Mark, span: Span) {
        let first = match mark {
            Mark::Silent => return,
            Mark::Proves('.') => &mut self.point.proof,
            Mark::Proves(_) => &mut self.comma.proof,
            Mark::Doubtful('.') => &mut self.point.doubt,
            Mark::Doubtful(_) => &mut self.comma.doubt,
        };
        if first.as_ref().is_none_or(|first| span.start < first.start) {
            *first = Some(span);
        }
    }

    /// The decimal mark of the file.
    pub fn settle(&self, source: &Arc<Source>, favours_point: bool) -> Result<char, Diagnostic> {
        let Self { point, comma } = self;
        match (&point.proof, &comma.proof, comma.doubt.as_ref().or(point.doubt.as_ref())) {
            (Some(with_point), Some(with_comma), _) => {
                let message = "the file mixes decimal points and decimal commas";
                Err(Diagnostic::error("srr::ambiguous_number", message)
                    .at(source, with_point.clone(), "needs a decimal point")
                    .at(source, with_comma.clone(), "needs a decimal comma")
                    .help("write all numbers one way"))
            }
            (None, Some(_), _) => Ok(','),
            (None, None, Some(span)) if comma.doubt.is_some() || !favours_point => {
                let text = excerpt(&source.text[span.clone()]);
                let label =
                    format!("{} or {}?", text.replace(['.', ','], ""), text.replace(',', "."));
                let help = "no other number shows the decimal mark; export without thousands separators, \
                            or give one number a fourth decimal";
                Err(Diagnostic::error(
                    "srr::ambiguous_number",
                    format!("`{text}` could be read two ways"),
                )
                .at(source, span.clone(), label)
                .help(help))
            }
            _ => Ok('.'),
        }
    }
}
