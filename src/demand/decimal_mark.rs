//! Settles numbers like `1,200` by the decimal mark that the other numbers of their file use.

use std::sync::Arc;

use super::rates::Mark;
use crate::error::{Diagnostic, Source, Span};
use crate::text::excerpt;

/// The first number that needs a mark as its decimal mark, and the first that leaves it in doubt.
#[derive(Default)]
struct FirstUses {
    proof: Option<Span>,
    doubt: Option<Span>,
}

/// What has been seen of the two possible decimal marks.
#[derive(Default)]
pub struct MarkEvidence {
    point: FirstUses,
    comma: FirstUses,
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
        if let Some(with_comma) = &comma.proof {
            let Some(with_point) = &point.proof else { return Ok(',') };
            let message = "the file mixes decimal points and decimal commas";
            return Err(Diagnostic::error("srr::ambiguous_number", message)
                .at(source, with_point.clone(), "needs a decimal point")
                .at(source, with_comma.clone(), "needs a decimal comma")
                .help("write all numbers one way"));
        }
        if point.proof.is_some() {
            return Ok('.');
        }
        if let Some(span) = &comma.doubt {
            return Err(ambiguous_number(source, span));
        }
        if !favours_point && let Some(span) = &point.doubt {
            return Err(ambiguous_number(source, span));
        }
        Ok('.')
    }
}

fn ambiguous_number(source: &Arc<Source>, span: &Span) -> Diagnostic {
    let text = excerpt(&source.text[span.clone()]);
    let label = format!("{} or {}?", text.replace(['.', ','], ""), text.replace(',', "."));
    let help = "no other number shows the decimal mark; export without thousands separators, \
                or give one number a fourth decimal";
    Diagnostic::error("srr::ambiguous_number", format!("`{text}` could be read two ways"))
        .at(source, span.clone(), label)
        .help(help)
}
