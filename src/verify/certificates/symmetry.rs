//! The symmetries that a certificate may use.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::{require_steps_left, too_large};
use crate::model::{Budget, Demand, Space, Workload, limits};
use crate::verify::fault::{Fault, require};

/// Every product of some permutations of the files. The identity is first.
pub fn generated_group(
    file_count: usize,
    generators: &[Vec<usize>],
) -> Result<IndexSet<Vec<usize>>, Fault> {
    if generators.len() > 2 * file_count {
        return Err(too_large());
    }
    let identity: Vec<usize> = (0..file_count).collect();
    for (place, generator) in generators.iter().enumerate() {
        let mut sorted = generator.clone();
        sorted.sort_unstable();
        require!(sorted == identity, "symmetry {place} of the certificate is no permutation");
    }
    let mut group = IndexSet::from([identity]);
    let mut next = 0;
    while let Some(element) = group.get_index(next).cloned() {
        for generator in generators {
            group.insert(element.iter().map(|&file| generator[file]).collect());
        }
        if group.len() > limits::CERTIFICATE_SYMMETRIES {
            return Err(too_large());
        }
        next += 1;
    }
    Ok(group)
}

/// The demands whose images under all products of `permutations` are demands too. Every design
/// serves them, so the permutations are symmetries of a task that is no harder.
pub fn symmetric_demands(
    demands: &[Demand],
    permutations: &[Vec<usize>],
    budget: &mut Budget,
) -> Result<Vec<Demand>, Fault> {
    let mut kept: BTreeSet<&Demand> = demands.iter().collect();
    loop {
        budget.spend(kept.len() * permutations.len() * 2000);
        require_steps_left(budget)?;
        let has_images = |demand: &&Demand| {
            permutations.iter().all(|own| {
                kept.contains(&Demand::from_iter(own.iter().map(|&file| demand[file].clone())))
            })
        };
        let fewer: BTreeSet<&Demand> = kept.iter().copied().filter(has_images).collect();
        require!(!fewer.is_empty(), "the symmetries of the certificate keep no demand");
        if fewer.len() == kept.len() {
            return Ok(kept.into_iter().cloned().collect());
        }
        kept = fewer;
    }
}

pub fn symmetric_part(
    workload: &Workload,
    permutations: &[Vec<usize>],
    budget: &mut Budget,
) -> Result<Workload, Fault> {
    Ok(Workload::new(
        &symmetric_demands(&workload.demands, permutations, budget)?,
        &workload.settings(),
    ))
}

/// Where each of the sorted `points` goes when file `i` becomes file `permutation[i]`.
pub fn moved_points(space: &Space, points: &[usize], permutation: &[usize]) -> Vec<usize> {
    let moved = |&point: &usize| {
        let digits = space.digits(point).zip(permutation);
        let image =
            space.normalised(digits.map(|(digit, &to)| usize::from(digit) * space.unit(to)).sum());
        points.partition_point(|&other| other < image)
    };
    points.iter().map(moved).collect()
}
