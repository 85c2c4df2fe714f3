//! Settles `total <= rate` over GF(2) by going through all codes of a length.
//!
//! A design for that region is a code of distance at least the rate, with a basis of which each
//! vector can be served at the whole rate. Any basis will do, so each class of codes is tried once.
//!
//! Ruling out a length relies on two things. The list misses no class, which `codes` explains. And
//! a code is given up only when prices, in integers, refute every vector outside a proper subspace,
//! so that no basis is left.

mod codes;
mod standard_form;

use super::cuts::ColumnSpace;
use super::solution::{Incumbent, Placement};
use crate::effort::classify as effort;
use crate::model::{Budget, Workload, members};
use crate::number::{Fraction, approximate, floor_count};
use crate::solve::recovery::{DistanceTable, UNREACHABLE};
use crate::solve::routing::{Network, Router, Unserved, left_after};
use crate::verify::Search;
use codes::{Code, all_codes};

/// A price of 1 as a whole number.
const PRICE_UNITS: f64 = 1e6;

/// Whether the codes of the next length to try can settle this workload.
pub fn applies(workload: &Workload, incumbent: &Incumbent) -> bool {
    let is_total = workload.t.iter().skip(1).all(|peak| *peak == workload.t[1]);
    let is_short = incumbent.goal() <= effort::longest_code(workload.file_count);
    is_total && workload.field.order() == 2 && is_short
}

/// Rules out one length after another, until some code serves or the budget is spent.
pub fn classify(columns: &ColumnSpace, incumbent: &mut Incumbent, budget: &mut Budget) {
    let workload = columns.workload;
    while !incumbent.is_settled() && applies(workload, incumbent) {
        let length = incumbent.goal();
        let distance = workload.need(1) as u8;
        let Some(codes) = all_codes(length as u8, workload.file_count, distance, budget) else {
            return;
        };
        for code in &codes {
            let Some(basis) = served_basis(columns, code, budget) else { return };
            if basis.len() == workload.file_count {
                incumbent.offer(in_basis(columns, code, &basis));
                return;
            }
        }
        incumbent.raise_bound(length + 1, Search::Classification, None);
    }
}

/// What floats and then integers say of serving one vector at the whole rate.
enum Outcome {
    SeemsServed,
    /// Prices refute these vectors, though perhaps not the one that was tried.
    Refuted(Vec<usize>),
    Undecided,
}

/// Independent vectors that seem to be served, outside whose span every vector is refuted.
/// `None` if some vector stays undecided.
fn served_basis(columns: &ColumnSpace, code: &Code, budget: &mut Budget) -> Option<Vec<usize>> {
    let stored: Vec<usize> = (1..code.len()).filter(|&vector| code[vector] > 0).collect();
    let copies: Vec<f64> = stored.iter().map(|&vector| code[vector].into()).collect();
    let mut basis = Vec::new();
    let mut span = vec![0];
    let mut is_refuted = vec![false; code.len()];
    // Stored vectors come first, since as files they have plain copies.
    for vector in stored.iter().copied().chain(1..code.len()) {
        if is_refuted[vector] || span.contains(&vector) {
            continue;
        }
        match try_vector(columns, &stored, &copies, vector, budget) {
            Outcome::SeemsServed => {
                basis.push(vector);
                span.extend(span.clone().into_iter().map(|own| own ^ vector));
            }
            Outcome::Refuted(vectors) => {
                for refuted in vectors {
                    is_refuted[refuted] = true;
                }
                // Floats alone may not rule a vector out.
                if !is_refuted[vector] {
                    return None;
                }
            }
            Outcome::Undecided => return None,
        }
    }
    debug_assert!((1..code.len()).all(|vector| is_refuted[vector] || span.contains(&vector)));
    if budget.is_spent() { None } else { Some(basis) }
}

fn try_vector(
    columns: &ColumnSpace,
    stored: &[usize],
    copies: &[f64],
    vector: usize,
    budget: &mut Budget,
) -> Outcome {
    let ColumnSpace { workload, space, .. } = *columns;
    // This change of basis turns the vector into one file.
    let file = vector.trailing_zeros() as usize;
    let other_files = vector ^ (1 << file);
    let turned =
        stored.iter().map(|&column| space.column(column ^ ((column >> file & 1) * other_files)));
    let Some(network) = Network::of_columns(space.field, space.file_count, turned, workload.reads)
    else {
        return Outcome::Undecided;
    };
    budget.spend(500 * stored.len());
    if !columns.needs_routing {
        return Outcome::SeemsServed;
    }
    let rate = workload.t[1].clone().max(Fraction::ONE);
    let mut demand = vec![0.0; space.file_count];
    demand[file] = approximate(&rate);
    let mut router = Router::new(&network);
    let down = match router.serves_under_failures(&demand, copies, workload.failures, budget) {
        Ok(()) => return Outcome::SeemsServed,
        Err(Unserved::GaveUp) => return Outcome::Undecided,
        Err(Unserved::Short(down)) => down,
    };
    // At any prices, the nodes that are left cannot pay for a vector that is too far away.
    let mut table = DistanceTable::new(space, workload.reads, UNREACHABLE);
    let mut paid = 0;
    for (at, left) in left_after(copies, &down).into_iter().enumerate() {
        if left > 0.0 {
            let price = (router.prices()[at].clamp(0.0, 1.0) * PRICE_UNITS) as u32;
            budget.spend(table.add(stored[at], &price));
            paid += u64::from(price) * left as u64;
        }
    }
    let affordable = floor_count(&(Fraction::from(paid) / &rate));
    Outcome::Refuted(
        (1..space.size).filter(|&other| u64::from(*table.distance(other)) > affordable).collect(),
    )
}

/// The design in which the vectors of `basis` are the files.
fn in_basis(columns: &ColumnSpace, code: &Code, basis: &[usize]) -> Placement {
    Placement::new((1..code.len()).map(|files| {
        let vector = members(files).fold(0, |sum, file| sum ^ basis[file]);
        (columns.space.column(files), code[vector].into())
    }))
}
