//! Whether a region is R(T), the set of all demands that obey its T.

use crate::model::{Budget, Demand, Region, Row, limits, members, subset_peaks};
use crate::number::{Fraction, sum};
use crate::solve::polytope::undominated;

/// `None` if that is too costly to tell. `generators` are those of `region`, where known.
pub fn equals_rt(
    region: &Region,
    generators: Option<&[Demand]>,
    budget: &mut Budget,
) -> Option<bool> {
    let is_vacuous = |row: &Row| {
        let weights = row
            .terms
            .iter()
            .map(|term| &term.1)
            .chain(row.choice.iter().map(|choice| &choice.weight));
        row.bound >= Fraction::ZERO && weights.max().is_none_or(|weight| *weight < Fraction::ZERO)
    };
    // T is at most the bound of each plain sum, so R(T) obeys them all.
    if region.points.is_empty()
        && region.rows.iter().all(|row| row.plain_sum().is_some() || is_vacuous(row))
    {
        return Some(true);
    }
    let file_count = region.file_count;
    let generators = generators.filter(|_| file_count <= limits::TABULATED_FILES)?;
    let t = subset_peaks(generators, file_count);
    // A few corners of R(T) nearly always show a difference, at far less cost than all of them.
    let probes: Vec<Demand> =
        (0..file_count).map(|first| greedy_corner(&t, file_count, first)).collect();
    let all: Vec<&Demand> = generators.iter().chain(&probes).collect();
    if undominated(&all, budget).ok()?.last()? >= &generators.len() {
        return Some(false);
    }
    let row =
        |set: usize| Row::linear(members(set).map(|file| (file, Fraction::ONE)), t[set].clone());
    let is_implied =
        |set: usize| members((t.len() - 1) ^ set).any(|file| t[set | 1 << file] == t[set]);
    let rows = (1..t.len()).filter(|&set| !is_implied(set)).map(row).collect();
    Some(Region { file_count, rows, points: Vec::new() }.generators(budget).ok()? == generators)
}

/// Raises each rate in turn as far as T allows, starting from the file `first`.
fn greedy_corner(t: &[Fraction], file_count: usize, first: usize) -> Demand {
    let (mut rates, mut raised) = (vec![Fraction::ZERO; file_count], 0);
    for file in (first..file_count).chain(0..first) {
        let sets = (0..=raised).filter(|set| set & !raised == 0);
        let room = |set: usize| &t[set | 1 << file] - sum(members(set).map(|file| &rates[file]));
        rates[file] = sets.map(room).min().unwrap_or_default();
        raised |= 1 << file;
    }
    rates
}
