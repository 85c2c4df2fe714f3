//! Settles a length over GF(2) by going through all codes that might serve the workload.
//!
//! The checker's own rules list the codes. This finds what it cannot: bases in which equivalent
//! codes coincide, and for each code either a way to serve or prices that refute it.

mod serving;
mod standard_form;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cuts::ColumnSpace;
use super::solution::{Incumbent, Placement};
use crate::effort::classify as effort;
use crate::model::{Budget, limits, members};
use crate::verify::{Certificate, Classification, Code, Codes, UpTo};
use serving::Verdict;
use standard_form::standard_basis;

/// What counts as one code, if those of the next length to try can settle this workload.
pub fn equivalence(columns: &ColumnSpace, incumbent: &Incumbent) -> Option<UpTo> {
    let workload = columns.workload;
    let is_total = workload.t.iter().skip(1).all(|peak| *peak == workload.t[1]);
    let up_to = if is_total { UpTo::Basis } else { UpTo::Order };
    let is_alike = is_total || (columns.classes.len() == 1 && columns.needs_routing);
    let is_short = incumbent.goal() <= effort::longest_code(workload.file_count, is_total);
    (is_alike && is_short && workload.field.order() == 2).then_some(up_to)
}

/// Rules out one length after another, until some code serves or the budget is spent.
pub fn classify(columns: &ColumnSpace, incumbent: &mut Incumbent, budget: &mut Budget) {
    while !incumbent.is_settled()
        && let Some(up_to) = equivalence(columns, incumbent)
        && let Ok(rules) = Codes::new(columns.workload, up_to, incumbent.goal(), budget)
    {
        let mut listing = Listing {
            columns,
            seen: vec![FxHashSet::default(); rules.stages()],
            record: Classification {
                up_to,
                bases: vec![Vec::new(); rules.stages()],
                prices: Vec::new(),
            },
            numbers: 0,
            rules: &rules,
        };
        let first = &[rules.first()];
        let outcome =
            budget.lend_steps(limits::PROOF_STEPS, |budget| listing.follow(0, first, budget));
        match outcome {
            Ok(()) => {
                let certificate = Arc::new(Certificate::Codes(listing.record));
                incumbent.raise_bound(incumbent.goal() + 1, Some(certificate));
            }
            Err(EarlyEnd::Found(design)) => return incumbent.offer(design),
            Err(EarlyEnd::GaveUp) => return,
        }
    }
}

enum EarlyEnd {
    Found(Placement),
    GaveUp,
}

struct Listing<'a> {
    columns: &'a ColumnSpace<'a>,
    rules: &'a Codes,
    /// The codes of each stage so far.
    seen: Vec<FxHashSet<Code>>,
    record: Classification,
    /// How many the record has.
    numbers: usize,
}

impl Listing<'_> {
    /// Takes some codes through all stages from `stage` on. It goes deep first, so that a design
    /// may turn up long before the list is complete.
    fn follow(
        &mut self,
        stage: usize,
        codes: &[Code],
        budget: &mut Budget,
    ) -> Result<(), EarlyEnd> {
        for chunk in codes.chunks(effort::CODES_SIDE_BY_SIDE) {
            if stage == self.seen.len() {
                self.try_to_serve(chunk, budget)?;
                continue;
            }
            let mut fresh = Vec::new();
            let successors =
                side_by_side(chunk, budget, |code, budget| self.successors(code, budget))?;
            for (basis, code) in successors.into_iter().flatten() {
                self.numbers += basis.len();
                self.record.bases[stage].extend(basis);
                if !self.seen[stage].contains(&code) {
                    self.seen[stage].insert(code.clone());
                    fresh.push(code);
                }
            }
            let bytes = self.seen[stage].len() * (2 * chunk[0].len() + 64);
            if bytes > limits::CERTIFICATE_CODE_BYTES
                || self.numbers > crate::effort::RECORDED_NUMBERS
            {
                return Err(EarlyEnd::GaveUp);
            }
            self.follow(stage + 1, &fresh, budget)?;
        }
        Ok(())
    }

    /// Each with its standard basis, and written in that.
    fn successors(&self, parent: &Code, budget: &mut Budget) -> Vec<(Vec<u16>, Code)> {
        let mut successors = Vec::new();
        self.rules.for_each_successor(parent, budget, |code, budget| {
            if !self.columns.needs_routing || self.rules.may_serve(code, budget) {
                let basis = standard_basis(code, self.record.up_to, budget);
                let code = self.rules.in_basis(code, &basis).expect("the basis is allowed");
                successors.push((basis, code));
            }
        });
        successors
    }

    fn try_to_serve(&mut self, codes: &[Code], budget: &mut Budget) -> Result<(), EarlyEnd> {
        let Self { columns, rules, .. } = *self;
        let up_to = self.record.up_to;
        let judge = |code: &Code, budget: &mut Budget| {
            serving::verdict(columns, rules, up_to, code, budget)
        };
        for (code, verdict) in codes.iter().zip(side_by_side(codes, budget, judge)?) {
            match verdict {
                Verdict::Serves(basis) => {
                    return Err(EarlyEnd::Found(placement(columns, code, &basis)));
                }
                Verdict::Refuted(prices) => {
                    self.numbers += prices.iter().map(Vec::len).sum::<usize>();
                    self.record.prices.push(prices);
                }
                Verdict::Undecided => return Err(EarlyEnd::GaveUp),
            }
        }
        Ok(())
    }
}

/// Does a task for each code in parallel. A task that runs out of steps may have missed something.
fn side_by_side<T: Send>(
    codes: &[Code],
    budget: &mut Budget,
    task: impl Fn(&Code, &mut Budget) -> T + Sync,
) -> Result<Vec<T>, EarlyEnd> {
    let share = budget.renewed(effort::EACH_CODE.of(budget.left()));
    let with_steps = |code| {
        let mut own = share;
        (task(code, &mut own), own)
    };
    let results: Vec<_> = codes.par_iter().map(with_steps).collect();
    for (_, own) in &results {
        budget.spend((share.left() - own.left()) as usize);
    }
    if budget.is_spent() || results.iter().any(|(_, own)| own.is_spent()) {
        return Err(EarlyEnd::GaveUp);
    }
    Ok(results.into_iter().map(|(result, _)| result).collect())
}

/// The design in which the vectors of `basis` are the files.
fn placement(columns: &ColumnSpace, code: &Code, basis: &[usize]) -> Placement {
    Placement::new((1..code.len()).map(|files| {
        let vector = members(files).fold(0, |sum, file| sum ^ basis[file]);
        (columns.space.column(files), code[vector].into())
    }))
}
