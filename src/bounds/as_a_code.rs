//! Finds the bounds that hold because a design is a linear code with heavy codewords.

use std::sync::Arc;

use super::Bound;
use crate::effort::bounds as effort;
use crate::model::{Budget, FailureModel, Settings, Workload, limits};
use crate::number::{Exact, Fraction, whole_direction};
use crate::solve::lp::{Outcome, Program};
use crate::verify::{Certificate, Distance, LeastWeights, Weights, krawtchouk, lone_needs};

/// The best bound by sphere packing, and under a limit on reads by small groups.
pub fn by_distance(peaks: &[Fraction], settings: &Settings) -> Option<Bound> {
    let mut candidates: Vec<Distance> = busiest(peaks, settings).collect();
    if let Some(reads) = settings.reads {
        let serving = Settings { survival: FailureModel::NONE, ..settings.clone() };
        for own in busiest(peaks, &serving) {
            let most = (own.files as u64 - 1) / own.rank_of_a_group(reads);
            // The last groups may add less than sphere packing does for their files.
            let counts = most.saturating_sub(effort::GROUPS_LEFT_OUT).max(1)..=most;
            candidates.extend(counts.map(|groups| Distance { groups, ..own }));
        }
    }
    let bound = |own: Distance| {
        let nodes = peaks.len() as u64 + own.parities(settings)?;
        Some(Bound { nodes, certificate: Arc::new(Certificate::Distance(own)) })
    };
    // Of equal bounds, the last is taken.
    candidates.into_iter().rev().filter_map(bound).max_by_key(|own| own.nodes)
}

/// For each need, the files that have at least that.
fn busiest(peaks: &[Fraction], settings: &Settings) -> impl Iterator<Item = Distance> {
    let mut needs = lone_needs(peaks, settings);
    needs.sort_unstable();
    let is_first = |place: usize, needs: &[u64]| place == 0 || needs[place - 1] < needs[place];
    let distances = (0..needs.len()).filter_map(move |place| {
        let own = Distance { files: needs.len() - place, distance: needs[place], groups: 0 };
        (is_first(place, &needs) && own.distance <= limits::PACKED_DISTANCE).then_some(own)
    });
    distances.take(effort::DISTANCES)
}

/// Delsarte's bound from T, if it is above `known`. It looks no further than `enough`.
pub fn by_weights(
    workload: &Workload,
    known: u64,
    enough: u64,
    budget: &mut Budget,
) -> Option<Bound> {
    let (nodes, multipliers) =
        shortest(&LeastWeights::of_workload(workload), known, enough, budget)?;
    Some(Bound {
        nodes,
        certificate: Arc::new(Certificate::Weights(Weights { files: None, multipliers })),
    })
}

/// The same from the peaks of the busiest files alone.
pub fn by_weights_of_peaks(
    peaks: &[Fraction],
    settings: &Settings,
    mut known: u64,
    enough: u64,
    budget: &mut Budget,
) -> Option<Bound> {
    let mut needs = lone_needs(peaks, settings);
    needs.sort_unstable();
    let mut best = None;
    // Sphere packing is as good at a distance of up to 4.
    for Distance { files, .. } in busiest(peaks, settings).filter(|own| own.distance > 4) {
        let dropped = (peaks.len() - files) as u64;
        let least = LeastWeights::of_needs(settings.field, needs[dropped as usize..].to_vec());
        let found = shortest(&least, known - dropped, enough - dropped, budget);
        if let Some((length, multipliers)) = found {
            known = length + dropped;
            let certificate = Certificate::Weights(Weights { files: Some(files), multipliers });
            best = Some(Bound { nodes: known, certificate: Arc::new(certificate) });
        }
    }
    best
}

/// The first length from `known` on that is not refuted, with what refutes the one before it.
fn shortest(
    least: &LeastWeights,
    known: u64,
    enough: u64,
    budget: &mut Budget,
) -> Option<(u64, Vec<Exact>)> {
    let mut best = None;
    for length in known..enough.min(effort::WEIGHED_LENGTH) {
        let Some(multipliers) = refutation(least, length, budget) else { break };
        best = Some((length + 1, multipliers));
    }
    best
}

/// Makes the codewords as many as the inequalities allow. If those are too few, the prices of the
/// inequalities show it.
fn refutation(least: &LeastWeights, length: u64, budget: &mut Budget) -> Option<Vec<Exact>> {
    budget.spend(20 * length.pow(3) as usize);
    let degrees = length as usize;
    // The row of degree 0 is of no use, and holds the other side of that of degree 1.
    let signed = |weight: u64| {
        let mut values = krawtchouk(least.field, length, weight);
        values[0] = -&values[1];
        values
    };
    let mut limits: Vec<Fraction> = signed(0).into_iter().map(Fraction::from).collect();
    let mut words = Fraction::ZERO;
    for count in least.counts.values() {
        limits.push(words.clone());
        words += Fraction::from(count.clone());
    }
    let mut program = Program::new(limits);
    for weight in 1..=length {
        let of_degrees = signed(weight).into_iter().map(|value| -Fraction::from(value)).enumerate();
        let heavier = least.counts.keys().enumerate().filter(|(_, own)| weight < **own);
        let of_counts = heavier.map(|(place, _)| (degrees + 1 + place, Fraction::ONE));
        let entries = of_degrees.filter(|(_, value)| !value.is_zero()).chain(of_counts);
        program.add_column(Fraction::ONE, Vec::from_iter(entries));
    }
    let mut prices = match program.solve(budget) {
        Outcome::Optimal(solution) if solution.objective < words => solution.duals,
        Outcome::Infeasible(weights) => weights,
        _ => return None,
    };
    prices[1] = &prices[1] - &prices[0];
    let mut multipliers = whole_direction(&prices[1..=degrees]);
    while multipliers.pop_if(|last| last.is_zero()).is_some() {}
    Some(multipliers.into_iter().map(|own| Exact(own.into())).collect())
}
