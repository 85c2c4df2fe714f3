//! Search for one block of files: local search finds designs, and branch and cut proves bounds.
//!
//! Two lanes work in rounds of equal effort and trade results between rounds, so the outcome does
//! not depend on timing or on the number of threads.

mod arena;
mod branching;
mod cut;
mod judge;
mod lane;
mod local;
mod menu;
mod polish;
mod prover;
mod relaxation;
mod scores;
mod tree;

pub use arena::Arena;
pub use lane::search;
pub use polish::Polisher;

use cut::Cut;
use judge::{Judge, Ruling};
use menu::Menu;

use super::standing::Standing;

/// The most items for which the linear relaxation is solved.
const MOST_RELAXED_ITEMS: usize = 400;

/// Otherwise they are too many to hold, and the judge hands them out as they are broken.
fn starts_with_all_hyperplanes(arena: &Arena) -> bool {
    arena.points.len() <= 1100
}

/// The hyperplane cuts, without those that a symmetric menu makes equal.
fn first_cuts(arena: &Arena, menu: &Menu) -> Vec<Cut> {
    let orbits = Menu::of_orbits(arena, menu.symmetries.clone(), &[]).items;
    let normals = orbits
        .iter()
        .map(|orbit| arena.points[orbit.points[0]])
        .filter(|_| starts_with_all_hyperplanes(arena));
    normals.map(|normal| arena.hyperplane_cut(normal)).collect()
}
