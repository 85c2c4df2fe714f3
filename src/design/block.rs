//! Designs one block of files: constructions, then bounds, then search, then polish.

use super::search::{Arena, Polisher, search};
use super::seeds::{construction, reed_solomon, topped_up};
use super::standing::Standing;
use super::{Placement, classify};
use crate::bounds::{Argument, Counting, Proof, Workload};
use crate::coding::Field;
use crate::control::Budget;
use crate::region::members;

/// The fewest files for which it pays to design independent parts on their own first.
const FEWEST_TO_SPLIT: usize = 6;
/// The most demands for which polish may break the symmetry that keeps a certificate short.
const MOST_POLISHED_DEMANDS: usize = 200;

/// Hears how a design stands after each round.
pub type Listener<'a> = &'a (dyn Fn(&Standing) + Sync);

/// The steps that each of the two lanes of a search gets at normal effort.
pub fn normal_steps(file_count: usize) -> u64 {
    match file_count {
        0..=6 => 3_500_000_000,
        7..=8 => 6_000_000_000,
        9..=10 => 11_000_000_000,
        _ => 16_000_000_000,
    }
}

/// Replication, and the best bound that counting gives on the way to `enough`.
pub fn counted(workload: &Workload, enough: u64, budget: &mut Budget) -> Standing {
    let replication = Placement::replicated(&workload.plain_copies());
    let mut standing = Standing::new(replication, Proof::new(0, Argument::Griesmer));
    for bound in Counting::ALL {
        if bound == Counting::SubspaceRounding {
            standing.prove(Proof::new(workload.griesmer(), Argument::Griesmer));
            if workload.allows_one_read {
                standing.prove(Proof::new(standing.nodes(), Argument::Replication));
            }
        }
        if standing.bound < enough
            && let Ok(value) = bound.value(workload, budget)
        {
            standing.prove(Proof::new(value, Argument::Counting { bound, files: None }));
        }
    }
    standing
}

/// The smallest design found, and the best bound.
pub fn smallest(workload: &Workload, mut budget: Budget, listener: Listener) -> Standing {
    let built = checkable_construction(workload, &mut budget);
    let mut standing = counted(workload, built.node_count(), &mut budget);
    standing.offer(built);
    listener(&standing);
    if !standing.is_closed()
        && let Some(parts) = parts(workload)
    {
        let peak =
            |files: &Vec<usize>| &workload.t[files.iter().map(|file| 1 << file).sum::<usize>()];
        let is_additive = workload.t.last() == Some(&(peak(&parts[0]) + peak(&parts[1])));
        let mut design_of = |files: &Vec<usize>| {
            let design = smallest(
                &workload.on(files),
                budget.split_off(if is_additive { 8 } else { 50 }),
                &|_| (),
            )
            .best;
            design.on(files).collect::<Vec<_>>()
        };
        standing.offer(Placement::new(parts.iter().flat_map(&mut design_of)));
    }
    let arena = if standing.is_closed() { None } else { Arena::new(workload, true) };
    if !standing.is_closed() && workload.field.order() > 2 {
        let is_easy = arena.as_ref().is_some_and(|arena| arena.points.len() <= 40);
        let share = if is_easy {
            100
        } else if arena.is_some() {
            3
        } else {
            1
        };
        borrow_from_other_fields(workload, &mut standing, budget.split_off(share));
    }
    if let Some(arena) = arena {
        close_gap(&arena, &mut standing, budget, listener);
    }
    standing
}

/// A plan lists a routing for each failure. With many failures, only narrow constructions have few enough.
fn checkable_construction(workload: &Workload, budget: &mut Budget) -> Placement {
    let widest = construction(workload, usize::MAX);
    if workload.tolerate < 3 || workload.t.is_empty() {
        return widest;
    }
    let mut designs = std::iter::once(widest)
        .chain([4, 3].into_iter().map(|width| construction(workload, width)));
    let checkable = designs.find(|design| {
        budget.lend(budget.left() / 8, |budget| design.seems_to_serve(workload, budget))
    });
    checkable.unwrap_or_else(|| construction(workload, 2))
}

fn close_gap(arena: &Arena, standing: &mut Standing, mut budget: Budget, listener: Listener) {
    let nothing = vec![0; arena.points.len()];
    if classify::applies(arena.workload, standing) {
        // A design that is easy to find saves listing the many codes of its length.
        search(arena, &nothing, standing, budget.split_off(500), listener);
        let mut shared = budget;
        classify::classify(arena, standing, &mut shared);
        // Both threads drew on that one allowance.
        budget.spend(((budget.left() - shared.left()) * 2 / 3) as usize);
    }
    search(arena, &nothing, standing, budget, listener);
}

/// Two sets of files whose peaks add up, so that coding across them gains little.
/// Failing that, for many files, the halves that come nearest.
fn parts(workload: &Workload) -> Option<[Vec<usize>; 2]> {
    let (t, all) = (&workload.t, workload.t.len().checked_sub(1)?);
    let is_large = |set: usize| set.count_ones().min((all ^ set).count_ones()) > 1;
    let apart = (1..all).filter(|&set| {
        workload.file_count >= FEWEST_TO_SPLIT && is_large(set) && &t[set] + &t[all ^ set] == t[all]
    });
    let halves = (1..all).filter(|set| {
        workload.file_count > 8 && set.count_ones() as usize == workload.file_count / 2
    });
    let set = apart
        .min_by_key(|set| set.count_ones())
        .or_else(|| halves.min_by_key(|&set| &t[set] + &t[all ^ set]))?;
    Some([set, all ^ set].map(|set| members(set).collect()))
}

/// Offers Reed–Solomon parities and a design over a smaller field.
fn borrow_from_other_fields(workload: &Workload, standing: &mut Standing, mut budget: Budget) {
    reed_solomon(workload, &mut budget.split_off(4))
        .into_iter()
        .for_each(|design| standing.offer(design));
    if standing.is_closed() {
        return;
    }
    let is_searchable = |field: &&'static Field| {
        *field != workload.field && Arena::space(field, workload.file_count).is_some()
    };
    let subfield = workload.field.subfields().filter(is_searchable).last();
    let mut repair_budget = budget.split_off(4);
    let design =
        smallest(&workload.over(subfield.unwrap_or(Field::binary())), budget, &|_| ()).best;
    standing.offer(match subfield {
        Some(subfield) => design.embedded(subfield, workload.field),
        // Sums of files mean something in every field, but may recover less there.
        None => topped_up(&design, workload, &mut repair_budget),
    });
}

/// Trades the best design for one of its size that keeps more of `old`, or has narrower columns.
pub fn polish(
    workload: &Workload,
    base: &Placement,
    old: &Placement,
    standing: &mut Standing,
    budget: &mut Budget,
) {
    let is_plain = standing.best.columns.iter().all(|(column, _)| column.width() == 1);
    let is_settled = is_plain
        || (!standing.best.symmetries.is_empty() && workload.demands.len() > MOST_POLISHED_DEMANDS);
    if is_settled && old.columns.is_empty() {
        return;
    }
    let Some(arena) = Arena::new(workload, true) else { return };
    let (base, old, counts) = (arena.counts(base), arena.counts(old), arena.counts(&standing.best));
    let mut polisher = Polisher::new(&arena, &base, &old, counts.clone());
    polisher.polish(budget);
    if polisher.counts != counts {
        standing.replace(arena.placement(&polisher.counts));
    }
}

/// The optimum of Corollary 1 in whole numbers, unless the budget runs out first.
pub fn hyperplane_ilp(workload: &Workload, mut budget: Budget) -> Option<u64> {
    let workload = &workload.without_read_limit();
    let built = construction(workload, usize::MAX);
    let mut standing = counted(workload, built.node_count(), &mut budget);
    standing.offer(built);
    if !standing.is_closed() {
        let arena = Arena::new(workload, false)?;
        close_gap(&arena, &mut standing, budget, &|_| ());
    }
    standing.is_closed().then_some(standing.bound)
}
