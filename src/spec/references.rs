//! Writes out `s[3]` and `s[1..8]` as names.

use std::ops::RangeInclusive;

use super::scope::Scope;
use crate::error::Diagnostic;
use crate::model::limits::past_limit;
use crate::model::{limits, name_fault};
use crate::syntax::{ExpressionKind, Reference};
use crate::text::is_minus;

/// The names that one reference stands for. There is at least one.
pub struct Expansion<'a> {
    stem: &'a str,
    numbers: Option<RangeInclusive<u64>>,
    /// The digits of `01` in `s[01..12]`.
    width: usize,
}

impl Expansion<'_> {
    pub fn count(&self) -> usize {
        self.numbers.as_ref().map_or(1, |numbers| (numbers.end() - numbers.start()) as usize + 1)
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        (0..self.count()).map(|place| self.name(place))
    }

    pub fn last_name(&self) -> String {
        self.name(self.count() - 1)
    }

    fn name(&self, place: usize) -> String {
        let Some(numbers) = &self.numbers else { return self.stem.to_owned() };
        let number = numbers.start() + place as u64;
        format!("{}{number:0width$}", self.stem, width = self.width)
    }
}

impl Scope<'_> {
    pub fn expand<'r>(&mut self, reference: &'r Reference) -> Option<Expansion<'r>> {
        let stem = reference.name.as_str();
        let span = &reference.span;
        if let Some(error) = name_fault(stem) {
            return self.fail(error, span, "this name");
        }
        let Some(index) = &reference.index else {
            return Some(Expansion { stem, numbers: None, width: 0 });
        };
        // `s[1-8]` is a range in other tools, and here a subtraction that comes out negative.
        if index.last.is_none()
            && let Some((low, high)) = self.text(&index.first.span).split_once(is_minus)
            && let (Ok(from), Ok(to)) = (low.parse::<u64>(), high.parse::<u64>())
            && from < to
        {
            let error = Diagnostic::error("srr::bad_count", "a range is written with `..`");
            let error = error.did_you_mean(&format!("{low}..{high}"));
            return self.fail(error, &index.first.span, "read as a subtraction");
        }
        let first = self.whole(&index.first, 0, "an index");
        let last = match &index.last {
            Some(last) => self.whole(last, 0, "an index"),
            None => first,
        };
        // Both ends have reported their errors by now.
        let first = first?;
        let last = last?;
        if first > last {
            let error = Diagnostic::error("srr::empty_range", "this range holds no name")
                .help("put the lower number first");
            return self.fail(error, span, format!("from {first} to {last}"));
        }
        if last - first >= limits::RANGE_LENGTH as u64 {
            return self.fail(
                past_limit(limits::RANGE_LENGTH, "names in a range").help("shorten it"),
                span,
                "this range",
            );
        }
        if last > limits::INDEX {
            return self.fail(
                past_limit(limits::INDEX, "for an index").help("use smaller numbers"),
                span,
                "this name",
            );
        }
        let written = self.text(&index.first.span);
        let padded = matches!(index.first.kind, ExpressionKind::Number) && written.starts_with('0');
        let width = if padded { written.bytes().take_while(u8::is_ascii_digit).count() } else { 0 };
        Some(Expansion { stem, numbers: Some(first..=last), width })
    }

    /// The files that a reference stands for.
    pub fn files_of(&mut self, reference: &Reference) -> Option<Vec<usize>> {
        let expansion = self.expand(reference)?;
        self.spend_terms(expansion.count(), &reference.span)?;
        expansion.names().map(|name| self.file(&name, &reference.span)).collect()
    }
}
