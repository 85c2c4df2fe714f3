//! `surge`: extra requests on top of every demand.

use super::groups::SharedName;
use super::scope::Scope;
use crate::error::{Diagnostic, Span};
use crate::model::Surge;
use crate::model::limits::{self, past_limit};
use crate::number::Fraction;
use crate::syntax::{ClusterStatement, Statement, StatementKind, ValueOf};

impl Scope<'_> {
    /// The surges above zero.
    pub fn surges(&mut self, statements: &[Statement]) -> Vec<Surge> {
        let mut stated: Vec<(Surge, &Span)> = Vec::new();
        for Statement { span, kind } in statements {
            let StatementKind::Cluster(ClusterStatement::Surge(said)) = kind else { continue };
            let Some(surge) = self.surge(said) else { continue };
            if let Some((_, first)) = stated.iter().find(|(other, _)| other.files == surge.files) {
                let error =
                    Diagnostic::error("srr::duplicate_setting", "these files have two surges")
                        .help("keep one of them, or add them up");
                self.repeated::<()>(error, first, span);
            } else if stated.len() == limits::SURGES {
                let error = past_limit(limits::SURGES, "surges").help("join some of the groups");
                self.note(error, span, "the limit is passed here");
                break;
            } else {
                stated.push((surge, span));
            }
        }
        let surges = stated.into_iter().map(|(surge, _)| surge);
        surges.filter(|surge| !surge.rate.is_zero() && !surge.files.is_empty()).collect()
    }

    fn surge(&mut self, said: &ValueOf) -> Option<Surge> {
        let files = if said.owners.is_empty() {
            Some((0..self.files.count()).collect())
        } else {
            self.members(&said.owners, SharedName::MeansGroup)
        };
        let rate = self.constant(&said.value)?;
        if rate < Fraction::ZERO {
            let error = Diagnostic::error("srr::bad_surge", "a surge cannot be negative")
                .help("give the rate that may come on top of any demand");
            return self.fail(error, &said.value.span, format!("this is {rate}"));
        }
        Some(Surge { files: files?, rate })
    }
}
