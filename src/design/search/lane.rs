//! Shares the effort out among the searches, in two lanes.

use super::local::Local;
use super::menu::symmetry_groups;
use super::prover::Prover;
use super::{Arena, MOST_RELAXED_ITEMS, Menu, Standing};
use crate::control::Budget;

const FIRST_ROUND: u64 = 1_000_000;
const LONGEST_ROUND: u64 = 100_000_000;
/// The most points for which branching can hope to raise the bound.
const MOST_BRANCHED_POINTS: usize = 130;

/// A search, which is set up when its first turn comes.
enum Task<'a> {
    /// Local search among designs with these symmetries, whose columns combine at most `width` files.
    Local {
        symmetries: Vec<Vec<usize>>,
        width: u32,
        state: Option<Box<Local<'a>>>,
    },
    Prover(Option<Box<Prover<'a>>>),
}

/// A task and its claim on a lane.
struct Worker<'a> {
    task: Task<'a>,
    share: u64,
    /// The effort that counts against its share.
    had: u64,
    /// The size of the best design at the end of its last turn.
    known_nodes: u64,
}

/// Workers that take turns on one thread.
struct Lane<'a, 'c> {
    arena: &'a Arena<'a>,
    base: &'a [u64],
    workers: Vec<Worker<'a>>,
    standing: Standing,
    budget: Budget<'c>,
    random: fastrand::Rng,
}

impl Lane<'_, '_> {
    fn run(&mut self, round: u64) {
        let (arena, standing, budget) = (self.arena, &mut self.standing, &mut self.budget);
        let resume_at = budget.left().saturating_sub(round);
        while budget.left() > resume_at && !budget.is_spent() && !standing.is_closed() {
            let waiting = self.workers.iter_mut().filter(|worker| worker.share > 0);
            let Some(worker) = waiting.min_by_key(|worker| worker.had / worker.share) else {
                return budget.spend(usize::MAX);
            };
            let (before, turn, nodes) = (budget.left(), round / 4, standing.nodes());
            match &mut worker.task {
                Task::Local { symmetries, width, state } => {
                    let local = state.get_or_insert_with(|| {
                        let menu = Menu::of_orbits(arena, symmetries.clone(), self.base)
                            .narrowed(arena, *width);
                        Local::new(arena, menu, standing, self.random.u64(..), budget).into()
                    });
                    if nodes < worker.known_nodes && local.can_express(&standing.best) {
                        local.adopt(&standing.best, budget);
                    }
                    local.advance(standing, turn, budget);
                }
                Task::Prover(state) => {
                    let prover = state.get_or_insert_with(|| {
                        Prover::new(arena, self.base, standing, budget).into()
                    });
                    prover.advance(standing, turn, budget);
                    if prover.is_stuck
                        || (!prover.is_at_root() && arena.points.len() > MOST_BRANCHED_POINTS)
                    {
                        worker.share = 0;
                    }
                }
            }
            (worker.had, worker.known_nodes) =
                (worker.had + before - budget.left(), standing.nodes());
            if standing.nodes() < nodes {
                // Success earns more turns.
                worker.had /= 2;
            }
        }
    }
}

/// The workers of each lane.
fn workers<'a>(arena: &Arena, base: &[u64]) -> [Vec<Worker<'a>>; 2] {
    let worker = |task: Task<'a>, share: u64| Worker { task, share, had: 0, known_nodes: 0 };
    let local = |symmetries: Vec<Vec<usize>>, width: u32, share: u64| {
        worker(Task::Local { symmetries, width, state: None }, share)
    };
    let (points, files) = (arena.points.len(), arena.space.file_count);
    let (mut first, mut second) = (Vec::new(), Vec::new());
    // Many good designs have only narrow columns, and a short menu is searched much faster.
    if points > 40 && files > 3 && arena.needs_routing {
        first.push(local(Vec::new(), 3, 16));
    }
    if points > MOST_BRANCHED_POINTS && files > 5 && arena.needs_routing {
        second.push(local(Vec::new(), 4, 16));
    }
    first.push(local(Vec::new(), u32::MAX, if points > 1100 { 4 } else { 16 }));
    if points <= MOST_RELAXED_ITEMS {
        second
            .push(worker(Task::Prover(None), if points <= MOST_BRANCHED_POINTS { 200 } else { 8 }));
    }
    second.push(local(
        Vec::new(),
        u32::MAX,
        if second.is_empty() || points <= MOST_BRANCHED_POINTS { 8 } else { 0 },
    ));
    if arena.workload.tolerate == 0 && base.iter().all(|&count| count == 0) && points > 15 {
        for (at, group) in symmetry_groups(arena).into_iter().enumerate() {
            let lane = if points <= MOST_BRANCHED_POINTS || at % 2 == 1 {
                &mut first
            } else {
                &mut second
            };
            lane.insert(at / 2, local(group, u32::MAX, 4));
        }
    }
    [first, second]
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
    if standing.is_closed() {
        return;
    }
    let mut random = fastrand::Rng::with_seed(0);
    let lane = |workers| Lane {
        arena,
        base,
        workers,
        standing: standing.clone(),
        budget,
        random: random.fork(),
    };
    let [mut first, mut second] = workers(arena, base).map(lane);
    let mut round = FIRST_ROUND;
    while !(first.standing.is_closed() || first.budget.is_spent() && second.budget.is_spent()) {
        rayon::join(|| first.run(round), || second.run(round));
        first.standing.merge(&second.standing);
        second.standing.merge(&first.standing);
        report(&first.standing);
        round = (round + round / 4).min(LONGEST_ROUND);
    }
    *standing = first.standing;
}
