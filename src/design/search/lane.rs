//! Shares the effort out among the searches, in two lanes.

use super::local::Local;
use super::menu::symmetry_groups;
use super::prover::Prover;
use super::{Arena, MOST_RELAXED_ITEMS, Menu, Standing, knob};
use crate::control::Budget;

const FIRST_ROUND: u64 = 1_000_000;
const LONGEST_ROUND: u64 = 100_000_000;
/// The most points for which branching can hope to raise the bound.
const MOST_BRANCHED_POINTS: usize = 130;

/// A search, which is set up when its first turn comes.
enum Worker<'a> {
    Local { symmetries: Vec<Vec<usize>>, seed: u64, state: Option<Box<Local<'a>>> },
    Prover(Option<Box<Prover<'a>>>),
}

/// Workers that take turns on one thread, each with its share of the turns and the effort it has had.
struct Lane<'a, 'c> {
    arena: &'a Arena<'a>,
    base: &'a [u64],
    workers: Vec<(Worker<'a>, u64, u64)>,
    standing: Standing,
    budget: Budget<'c>,
}

impl Lane<'_, '_> {
    fn run(&mut self, round: u64) {
        let (arena, standing, budget) = (self.arena, &mut self.standing, &mut self.budget);
        let resume_at = budget.left().saturating_sub(round);
        while budget.left() > resume_at && !budget.is_spent() && !standing.is_closed() {
            let waiting = self.workers.iter_mut().filter(|(_, share, _)| *share > 0);
            let Some((worker, share, had)) = waiting.min_by_key(|(_, share, had)| *had / *share) else {
                return budget.spend(usize::MAX);
            };
            let bound = standing.bound;
            let (before, turn, nodes) = (budget.left(), round / 4, standing.nodes());
            match worker {
                Worker::Local { symmetries, seed, state } => {
                    let start = || {
                        Local::new(
                            arena,
                            Menu::of_orbits(arena, symmetries.clone(), self.base),
                            standing,
                            *seed,
                            budget,
                        )
                        .into()
                    };
                    state.get_or_insert_with(start).advance(standing, turn, budget);
                }
                Worker::Prover(state) => {
                    let prover =
                        state.get_or_insert_with(|| Prover::new(arena, self.base, standing, budget).into());
                    prover.advance(standing, turn, budget);
                    if prover.is_stuck || (!prover.is_at_root() && arena.points.len() > MOST_BRANCHED_POINTS)
                    {
                        *share = 0;
                    }
                }
            }
            *had += before - budget.left();
            if standing.nodes() < nodes || standing.bound > bound {
                if knob("LOG", 0) > 0 {
                    let kind = match worker {
                        Worker::Local { symmetries, .. } => format!("{symmetries:?}"),
                        _ => "tree".into(),
                    };
                    eprintln!(
                        "{} bound {} by {kind} had {}M left {}M",
                        standing.nodes(),
                        standing.bound,
                        *had / 1000000,
                        budget.left() / 1000000
                    );
                }
            }
        }
    }

    /// Takes over what the other lane has found.
    fn hear(&mut self, other: &Standing) {
        if other.nodes() < self.standing.nodes() {
            for (worker, ..) in &mut self.workers {
                if let Worker::Local { symmetries, state: Some(local), .. } = worker
                    && symmetries.is_empty()
                {
                    local.adopt(&other.best, &mut self.budget);
                }
            }
        }
        self.standing.merge(other);
    }
}

/// Improves `standing` until it is closed or the budget, which each lane gets in full, is spent.
/// Every design keeps the nodes of `base`. `report` hears of each round.
pub fn search(
    arena: &Arena,
    base: &[u64],
    standing: &mut Standing,
    budget: Budget,
    report: &dyn Fn(&Standing),
) {
    let local = |symmetries: Vec<Vec<usize>>, seed: u64, share: u64| {
        (Worker::Local { symmetries, seed, state: None }, share, 0)
    };
    let seed = knob("SEED", 0) as u64 * 100;
    let (mut first, mut second) = (vec![local(Vec::new(), seed + 1, 24)], Vec::new());
    if arena.points.len() <= MOST_RELAXED_ITEMS {
        let share = if arena.points.len() <= MOST_BRANCHED_POINTS { 200 } else { 8 };
        second.push((Worker::Prover(None), share, 0));
    }
    second.push(local(Vec::new(), seed + 2, 8));
    if arena.workload.tolerate == 0 && base.iter().all(|&count| count == 0) && arena.points.len() > 15 {
        let lane = if arena.points.len() <= MOST_BRANCHED_POINTS { &mut first } else { &mut second };
        lane.extend(
            symmetry_groups(arena).into_iter().zip(seed + 3..).map(|(group, seed)| local(group, seed, 4)),
        );
    }
    let [mut first, mut second] =
        [first, second].map(|workers| Lane { arena, base, workers, standing: standing.clone(), budget });
    if knob("NOFIRST", 0) > 0 {
        first.budget = Budget::fixed(knob("NOFIRST", 0) as u64 * 1_000_000);
    }
    if knob("NOSECOND", 0) > 0 {
        second.budget = Budget::fixed(knob("NOSECOND", 0) as u64 * 1_000_000);
    }
    let mut round = FIRST_ROUND;
    while !(first.standing.is_closed() || first.budget.is_spent() && second.budget.is_spent()) {
        rayon::join(|| first.run(round), || second.run(round));
        first.hear(&second.standing);
        second.hear(&first.standing);
        report(&first.standing);
        round = (round + round / 4).min(LONGEST_ROUND);
    }
    *standing = first.standing;
}
