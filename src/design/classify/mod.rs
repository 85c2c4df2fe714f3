//! Settles `total <= rate` over GF(2) by going through all codes of a length.
//!
//! A design for that region is a code of distance at least the rate, with a basis of which each
//! vector can be served at the whole rate. Any basis will do, so each class of codes is tried once.

mod codes;

use super::Placement;
use super::placement::serve_through_failures;
use super::search::Arena;
use super::standing::Standing;
use crate::bounds::{Search, Workload};
use crate::coding::{Table, UNREACHABLE};
use crate::control::Budget;
use crate::number::{Fraction, approximate, floor_count};
use crate::serve::{Network, Router, Verdict};
use codes::{Code, all_codes};

/// The longest codes of up to six files, and the most columns beyond one per file for more files.
/// Past these, the codes are too many.
const LONGEST: u64 = 120;
const MOST_SPARE_COLUMNS: u64 = 20;
const PRICE_UNITS: f64 = 1e6;

/// Whether classification applies to a search that stands like this.
pub fn applies(workload: &Workload, standing: &Standing) -> bool {
    let is_total = workload.t.iter().skip(1).all(|peak| *peak == workload.t[1]);
    let longest = if workload.file_count <= 6 {
        LONGEST
    } else {
        workload.file_count as u64 + MOST_SPARE_COLUMNS
    };
    is_total && workload.field.order() == 2 && standing.bound <= longest
}

/// Rules out one length after another, until some code serves or the budget is spent.
pub fn classify(arena: &Arena, standing: &mut Standing, budget: &mut Budget) {
    let workload = arena.workload;
    while !standing.is_closed() && applies(workload, standing) {
        let Some(codes) =
            all_codes(standing.bound as u8, workload.file_count, workload.need(1) as u8, budget)
        else {
            return;
        };
        for code in &codes {
            match served_basis(arena, code, budget) {
                None => return,
                Some(basis) if basis.len() == workload.file_count => {
                    return standing.offer(in_basis(arena, code, &basis));
                }
                Some(_) => {}
            }
        }
        standing.rule_out(Search::Classification);
    }
}

/// Independent vectors that seem to be served, outside whose span every vector is refuted in integers.
/// `None` if some vector stays undecided.
fn served_basis(arena: &Arena, code: &Code, budget: &mut Budget) -> Option<Vec<usize>> {
    let (workload, space) = (arena.workload, arena.space);
    let rate = workload.t[1].clone().max(Fraction::ONE);
    let columns: Vec<usize> = (1..code.len()).filter(|&vector| code[vector] > 0).collect();
    let copies: Vec<f64> = columns.iter().map(|&vector| code[vector].into()).collect();
    let (mut basis, mut span, mut is_refuted) = (Vec::new(), vec![0], vec![false; code.len()]);
    // Stored vectors come first, since as files they have plain copies.
    for vector in columns.iter().copied().chain(1..code.len()) {
        if is_refuted[vector] || span.contains(&vector) {
            continue;
        }
        // This change of basis turns the vector into one file.
        let file = vector.trailing_zeros() as usize;
        let turned = columns
            .iter()
            .map(|&column| space.column(column ^ ((column >> file & 1) * (vector ^ 1 << file))));
        let network = Network::of_columns(space.field, space.file_count, turned, workload.reads)?;
        let (mut router, mut demand) = (Router::new(&network), vec![0.0; space.file_count]);
        demand[file] = approximate(&rate);
        budget.spend(500 * columns.len());
        let served = if arena.needs_routing {
            serve_through_failures(&mut router, &demand, &copies, workload.tolerate, budget)
        } else {
            Ok(())
        };
        match served {
            Ok(()) => {
                basis.push(vector);
                span.extend(span.clone().into_iter().map(|own| own ^ vector));
            }
            Err((Verdict::Short, left)) => {
                let (mut table, mut paid) = (Table::new(space, workload.reads, UNREACHABLE), 0);
                for ((&column, left), price) in columns
                    .iter()
                    .zip(left)
                    .zip(router.prices())
                    .filter(|((_, left), _)| *left > 0.0)
                {
                    let price = (price.clamp(0.0, 1.0) * PRICE_UNITS) as u32;
                    budget.spend(table.add(column, &price));
                    paid += u64::from(price) * left as u64;
                }
                let affordable = floor_count(&(Fraction::from(paid) / &rate));
                (1..code.len()).for_each(|other| {
                    is_refuted[other] |= u64::from(*table.distance(other)) > affordable
                });
                is_refuted[vector].then_some(())?;
            }
            Err(_) => return None,
        }
    }
    (!budget.is_spent()).then_some(basis)
}

/// The design in which the vectors of `basis` are the files.
fn in_basis(arena: &Arena, code: &Code, basis: &[usize]) -> Placement {
    let vector =
        |files: usize| crate::region::members(files).fold(0, |sum, file| sum ^ basis[file]);
    Placement::new(
        (1..code.len()).map(|files| (arena.space.column(files), code[vector(files)].into())),
    )
}
