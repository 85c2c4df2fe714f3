//! Decides what the files of a spec are.

use rustc_hash::FxHashSet;

use super::scope::Scope;
use crate::error::{Diagnostic, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::syntax::{
    Expression, ExpressionKind, Names, Point, Reference, Statement, StatementKind, keyword_as_name,
};
use crate::text::{excerpt, numbered_files, rate_number};

impl Scope<'_> {
    /// Remembers the plain names of one `files` statement, so that a `let` can tell them from unknown ones.
    pub fn list_names(&mut self, names: &Names) {
        if let Names::Listed(list) = names {
            self.listed_names
                .extend(list.iter().filter(|one| one.index.is_none()).map(|one| one.name.clone()));
        }
    }

    /// Adds the files of one `files` statement.
    pub fn declare_files(&mut self, names: &Names) {
        let declared =
            self.each_name(names, "l", limits::FILES, "files", &mut |scope, name, span| {
                // LaTeX is a way to type a name, and no name to print.
                let name = match rate_number(&name) {
                    Some(number) if name.contains(['\\', '{']) => format!("l{number}"),
                    _ => name,
                };
                match scope.files.find_exact(&name).map(|file| scope.file_spans[file].clone()) {
                    Some(first) => {
                        let error = Diagnostic::error(
                            "srr::duplicate_file",
                            format!("the file `{}` is declared twice", excerpt(&name)),
                        );
                        scope.repeated(error.help("remove one, or rename it"), &first, span)
                    }
                    None => scope.add_file(&name, span),
                }
            });
        self.lost_declarations |= declared.is_none();
    }

    /// Visits the names after `files` or `nodes`. A count stands for names that start with `stem`.
    pub fn each_name(
        &mut self,
        names: &Names,
        stem: &str,
        limit: usize,
        things: &str,
        visit: &mut dyn FnMut(&mut Self, String, &Span) -> Option<()>,
    ) -> Option<()> {
        let (count, span) = match names {
            Names::Counted(count) => (self.count_of(count, things)?, &count.span),
            Names::Listed(list) => match list.as_slice() {
                [only] if self.is_constant(only) => {
                    let reference =
                        Reference { name: only.name.clone(), span: only.span.clone(), index: None };
                    let count = Expression {
                        span: only.span.clone(),
                        kind: ExpressionKind::Reference(reference),
                    };
                    (self.count_of(&count, things)?, &only.span)
                }
                _ => {
                    let failures = list.iter().map(|reference| {
                        let expansion = self.expand(reference)?;
                        self.spend_terms(expansion.count(), &reference.span)?;
                        expansion.names().try_for_each(|name| visit(self, name, &reference.span))
                    });
                    return (failures.filter(Option::is_none).count() == 0).then_some(());
                }
            },
        };
        if count > limit as u64 {
            return self.fail(
                past_limit(limit, things).help("use a smaller count"),
                span,
                "this count",
            );
        }
        (1..=count).try_for_each(|number| visit(self, format!("{stem}{number}"), span))
    }

    fn count_of(&mut self, count: &Expression, things: &str) -> Option<u64> {
        let text = self.text(&count.span);
        let is_word = |word: &str| {
            word.starts_with(char::is_alphabetic) && !self.constants.contains_key(word)
        };
        if matches!(count.kind, ExpressionKind::Aggregate(_))
            && text.chars().all(char::is_alphabetic)
        {
            return self.fail(keyword_as_name(text), &count.span, "expected a name or a number");
        }
        // `files my-video` parses as a subtraction.
        if !text.contains(' ')
            && text.contains(['-', '/'])
            && text.split(['-', '/']).next().is_some_and(is_word)
        {
            let error = Diagnostic::error("srr::syntax", "a name with `-` or `/` goes in quotes");
            return self.fail(
                error.help(format!("write `\"{}\"`", excerpt(text))),
                &count.span,
                "read as arithmetic",
            );
        }
        self.whole(count, 1, &format!("the number of {things}"))
    }

    /// Adds a file unless it is there already.
    pub fn add_file(&mut self, name: &str, span: &Span) -> Option<()> {
        if self.files.find_exact(name).is_some() {
            return Some(());
        }
        if self.files.count() == limits::FILES {
            return self.too_many_files(span);
        }
        self.files.insert(name);
        self.file_spans.push(span.clone());
        Some(())
    }

    fn too_many_files<T>(&mut self, span: &Span) -> Option<T> {
        if std::mem::replace(&mut self.lost_declarations, true) && self.findings.has_errors() {
            return None;
        }
        let error =
            past_limit(limits::FILES, "files").help("split the files between several specs");
        self.fail(error, span, "the limit is passed here")
    }

    /// Finds the files of a spec that declares none: `l1` to the highest it uses, or else the `offered` ones.
    pub fn infer_files(&mut self, statements: &[Statement], offered: Option<&[String]>) {
        let mut uses: Vec<(usize, Span)> = Vec::new();
        let mut uses_offered_name = false;
        let offered_names: FxHashSet<&str> =
            offered.into_iter().flatten().map(String::as_str).collect();
        for reference in statements.iter().flat_map(references) {
            if self.is_constant(reference) {
                continue;
            }
            let Some(name) =
                self.expand(reference).and_then(|expansion| expansion.names().next_back())
            else {
                self.lost_declarations = true;
                continue;
            };
            match rate_number(&name) {
                Some(number) => uses.push((number, reference.span.clone())),
                None => uses_offered_name |= offered_names.contains(name.as_str()),
            }
        }
        if let Some((names, first)) =
            offered.zip(statements.first()).filter(|_| uses_offered_name || uses.is_empty())
        {
            names.iter().try_for_each(|name| self.add_file(name, &first.span));
            return;
        }
        uses.extend(statements.iter().find_map(|statement| match &statement.kind {
            StatementKind::Point(Point::InOrder(rates)) => {
                Some((rates.len(), statement.span.clone()))
            }
            _ => None,
        }));
        // The sort is stable, so each file gets its first use, or else that of the next higher one.
        uses.sort_by_key(|(number, _)| *number);
        if let Some((_, span)) = uses.iter().find(|(number, _)| *number > limits::FILES) {
            self.too_many_files::<()>(span);
            return;
        }
        for (below, name) in
            numbered_files(uses.last().map_or(0, |(number, _)| *number)).iter().enumerate()
        {
            self.add_file(name, &uses[uses.partition_point(|(number, _)| *number <= below)].1);
        }
    }
}

/// The references of a statement that may stand for files.
fn references(statement: &Statement) -> Vec<&Reference> {
    let mut found = Vec::new();
    match &statement.kind {
        StatementKind::Group(_, members) => found.extend(members),
        StatementKind::Point(Point::ByName(entries)) => {
            found.extend(entries.iter().map(|(file, _)| file))
        }
        StatementKind::Constraint(first, rest) => {
            collect_references(first, &mut found);
            rest.iter().for_each(|(_, side)| collect_references(side, &mut found));
        }
        _ => {}
    }
    found
}

fn collect_references<'a>(expression: &'a Expression, found: &mut Vec<&'a Reference>) {
    match &expression.kind {
        ExpressionKind::Number => {}
        ExpressionKind::Reference(reference) => found.push(reference),
        ExpressionKind::Aggregate(aggregate) => found.extend(aggregate.members.iter().flatten()),
        ExpressionKind::Power(base, _) => collect_references(base, found),
        ExpressionKind::Sum(operands) | ExpressionKind::Product(operands) => {
            operands.iter().for_each(|operand| collect_references(&operand.value, found));
        }
    }
}
