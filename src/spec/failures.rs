//! `tolerate` and `survive`: what may be down, and whether any placement can promise that.

use super::model::{FailureSpans, Spec};
use super::scope::Scope;
use super::settings::Options;
use crate::error::{Diagnostic, Span};
use crate::model::limits::{self, past_limit};
use crate::model::{Cluster, FailureModel};
use crate::syntax::{ClusterStatement, Expression, Failures, Statement, StatementKind};
use crate::text::counted;

/// One of the two statements, and all that it says.
struct Promise<'o> {
    word: &'static str,
    failures: &'o mut FailureModel,
    spans: &'o mut FailureSpans,
}

impl Scope<'_> {
    pub(super) fn promises(&mut self, statements: &[Statement], options: &mut Options) {
        let Options { settings, stated, .. } = options;
        let has_racks = statements.iter().any(|statement| {
            use ClusterStatement::{Rack, Racks};
            matches!(statement.kind, StatementKind::Cluster(Racks(_) | Rack(..)))
        });
        let tolerate = &mut Promise {
            word: "tolerate",
            failures: &mut settings.failures,
            spans: &mut stated.tolerate,
        };
        let survive = &mut Promise {
            word: "survive",
            failures: &mut settings.survival,
            spans: &mut stated.survive,
        };
        for Statement { span, kind } in statements {
            match kind {
                StatementKind::Tolerate(said) => {
                    match self.product_with_constant(said, has_racks) {
                        Some(product) => self.promise(tolerate, product, false, span),
                        None => self.promise(tolerate, &said.count, said.are_racks, span),
                    }
                }
                StatementKind::Cluster(ClusterStatement::Survive(said)) => {
                    self.promise(survive, &said.count, said.are_racks, span);
                }
                _ => {}
            }
        }
    }

    /// With a constant called `rack`, `tolerate 2 rack` has always been a product, and stays one.
    fn product_with_constant<'t>(
        &mut self,
        said: &'t Failures,
        has_racks: bool,
    ) -> Option<&'t Expression> {
        let (word, product) = said.as_product.as_ref()?;
        if !self.constants.contains_key(&word.text) {
            return None;
        }
        let name = &word.text;
        let message = format!("`{name}` is a constant, so this multiplies a number of nodes");
        let help = format!("write `*{name}` if that is meant, and otherwise rename the constant");
        let diagnostic = if has_racks && said.are_racks {
            Diagnostic::error("srr::ambiguous_unit", message)
        } else {
            Diagnostic::warning("srr::ambiguous_unit", message)
        };
        self.note(
            diagnostic.help(help).replacement(format!("*{name}")),
            &word.span,
            "a constant, or what may fail",
        );
        Some(product)
    }

    fn promise(&mut self, promise: &mut Promise, count: &Expression, are_racks: bool, span: &Span) {
        let (place, things) = if are_racks {
            (&mut promise.spans.racks, "failed racks")
        } else {
            (&mut promise.spans.nodes, "failed nodes")
        };
        if let Some(first) = place.replace(span.clone()) {
            let unit = if are_racks { " … rack" } else { "" };
            self.set_twice(&format!("{}{unit}", promise.word), &first, span);
        }
        let Some(number) = self.whole(count, 0, &format!("the number of {things}")) else { return };
        if number > limits::TOLERATE.into() {
            let error =
                past_limit(limits::TOLERATE, things).help(format!("{} fewer", promise.word));
            return self.note(error, &count.span, "this count");
        }
        *promise.failures = promise.failures.or(if are_racks {
            FailureModel::NONE.or_racks(number as u32)
        } else {
            FailureModel::any_nodes(number as u32)
        });
    }

    /// Refuses a promise under which all nodes may be gone.
    pub fn check_promises(&mut self, cluster: &Cluster, options: &Options) {
        let Options { settings, stated, .. } = options;
        let promises =
            [(settings.failures, &stated.tolerate), (settings.survival, &stated.survive)];
        for (failures, spans) in promises {
            let racks = cluster.racks.len();
            if racks > 0 && failures.racks() >= racks as u64 {
                self.nothing_is_left(racks, "rack", &spans.racks, &stated.racks);
            }
            if failures.nodes() >= cluster.machine_count() {
                let nodes = cluster.machine_count() as usize;
                self.nothing_is_left(nodes, "node", &spans.nodes, &stated.nodes);
            }
        }
    }

    fn nothing_is_left(
        &mut self,
        count: usize,
        unit: &str,
        promise: &Option<Span>,
        list: &Option<Span>,
    ) {
        let (Some(promise), Some(list)) = (promise, list) else { return };
        let at_hand = counted(count, unit);
        let message = format!("no placement can keep this promise with only {at_hand}");
        let error = Diagnostic::error("srr::impossible_promise", message)
            .at(self.source, promise.clone(), "this leaves nothing")
            .help(format!("at least one {unit} must be left; add {unit}s, or ask for less"));
        self.note(error, list, at_hand);
    }
}

impl Spec {
    /// Refuses a promise about racks that `count` racks cannot keep. A spec needs none of its own
    /// to be checked against a scheme that has some.
    pub fn require_racks(&self, count: usize, help: &str) -> Result<(), Diagnostic> {
        let Self { settings, stated, .. } = self;
        let promises =
            [(settings.failures, &stated.tolerate), (settings.survival, &stated.survive)];
        for (failures, spans) in promises {
            let Some(span) = spans.racks.clone().filter(|_| failures.racks() > 0) else { continue };
            let error = if count == 0 {
                Diagnostic::error("srr::no_racks", "the nodes are in no racks").help(help)
            } else if failures.racks() >= count as u64 {
                let at_hand = counted(count, "rack");
                let message = format!("no placement can keep this promise with only {at_hand}");
                Diagnostic::error("srr::impossible_promise", message)
                    .help("at least one rack must be left; add racks, or ask for less")
            } else {
                continue;
            };
            return Err(error.at(&self.source, span, "this is about racks"));
        }
        Ok(())
    }
}
