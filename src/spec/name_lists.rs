//! Writes out what follows `files` or `nodes`: a list of names, or a count.

use super::scope::Scope;
use crate::error::{Diagnostic, Span};
use crate::model::limits::past_limit;
use crate::syntax::{Expression, ExpressionKind, Names, Reference, in_quotes, keyword_as_name};
use crate::text::excerpt;

/// What tells a list of files from a list of nodes.
pub struct NameList {
    /// A count stands for names that start with this.
    pub stem: &'static str,
    /// The highest count.
    pub limit: usize,
    /// What messages call the entries.
    pub things: &'static str,
}

/// Takes one name and its place, or notes an error and returns `None`.
type Visitor<'v, 'a> = dyn FnMut(&mut Scope<'a>, String, &Span) -> Option<()> + 'v;

impl<'a> Scope<'a> {
    /// Visits the names in order. An error ends its own range or count, and the list goes on.
    pub fn each_name(
        &mut self,
        names: &Names,
        list: &NameList,
        visit: &mut Visitor<'_, 'a>,
    ) -> Option<()> {
        let references = match names {
            Names::Counted(count) => return self.visit_counted(count, list, visit),
            Names::Listed(references) => references,
        };
        // `files k` parses as a list, but is a count if `k` is a constant.
        if let [only] = references.as_slice()
            && self.is_constant(only)
        {
            let reference =
                Reference { name: only.name.clone(), span: only.span.clone(), index: None };
            let count =
                Expression { span: only.span.clone(), kind: ExpressionKind::Reference(reference) };
            return self.visit_counted(&count, list, visit);
        }
        let mut has_failed = false;
        for reference in references {
            has_failed |= self.visit_expanded(reference, visit).is_none();
        }
        if has_failed { None } else { Some(()) }
    }

    fn visit_expanded(&mut self, reference: &Reference, visit: &mut Visitor<'_, 'a>) -> Option<()> {
        let expansion = self.expand(reference)?;
        self.spend_terms(expansion.count(), &reference.span)?;
        for name in expansion.names() {
            visit(self, name, &reference.span)?;
        }
        Some(())
    }

    fn visit_counted(
        &mut self,
        count: &Expression,
        list: &NameList,
        visit: &mut Visitor<'_, 'a>,
    ) -> Option<()> {
        let span = &count.span;
        let count = self.count_of(count, list.things)?;
        if count > list.limit as u64 {
            let error = past_limit(list.limit, list.things).help("use a smaller count");
            return self.fail(error, span, "this count");
        }
        for number in 1..=count {
            visit(self, format!("{}{number}", list.stem), span)?;
        }
        Some(())
    }

    fn count_of(&mut self, count: &Expression, things: &str) -> Option<u64> {
        let text = self.text(&count.span);
        if matches!(count.kind, ExpressionKind::Aggregate(_))
            && text.chars().all(char::is_alphabetic)
        {
            return self.fail(keyword_as_name(text), &count.span, "expected a name or a number");
        }
        // `files my-video` parses as a subtraction.
        if !text.contains(' ')
            && let Some((word, _)) = text.split_once(['-', '/'])
            && word.starts_with(char::is_alphabetic)
            && !self.constants.contains_key(word)
        {
            let error = Diagnostic::error("srr::syntax", "a name with `-` or `/` goes in quotes");
            return self.fail(
                error.help(format!("write `\"{}\"`", excerpt(text))).replacement(in_quotes(text)),
                &count.span,
                "read as arithmetic",
            );
        }
        self.whole(count, 1, &format!("the number of {things}"))
    }
}
