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
    // T is at most the bound of each plain sum, so R(T) obeys them all.
    if region.points.is_empty()
        && region.surges.is_empty()
        && region.rows.iter().all(|row| row.plain_sum().is_some() || is_vacuous(row))
    {
        return Some(true);
    }
    let file_count = region.file_count;
    if file_count > limits::TABULATED_FILES {
        return None;
    }
    let generators = generators?;
    let t = subset_peaks(generators, file_count);
    // A few corners of R(T) nearly always show a difference, at far less cost than all of them.
    let probes: Vec<Demand> =
        (0..file_count).map(|first| greedy_corner(&t, file_count, first)).collect();
    let all: Vec<&Demand> = generators.iter().chain(&probes).collect();
    let last_undominated = *undominated(&all, budget).ok()?.last()?;
    let some_probe_is_outside = last_undominated >= generators.len();
    if some_probe_is_outside {
        return Some(false);
    }
    Some(region_of_t(&t, file_count).generators(budget).ok()? == generators)
}

/// Whether a row holds for all rates that are not negative.
fn is_vacuous(row: &Row) -> bool {
    row.bound >= Fraction::ZERO
        && row.terms.iter().all(|(_, weight)| *weight < Fraction::ZERO)
        && row.choice.as_ref().is_none_or(|choice| choice.weight < Fraction::ZERO)
}

/// R(T), without the rows that the row of a larger set implies.
fn region_of_t(t: &[Fraction], file_count: usize) -> Region {
    let all_files = t.len() - 1;
    let mut rows = Vec::new();
    for set in 1..t.len() {
        let is_implied = members(all_files ^ set).any(|file| t[set | 1 << file] == t[set]);
        if !is_implied {
            rows.push(Row::linear(members(set).map(|file| (file, Fraction::ONE)), t[set].clone()));
        }
    }
    Region::new(file_count, rows, Vec::new())
}

/// Raises each rate in turn as far as T allows, starting from the file `first`.
fn greedy_corner(t: &[Fraction], file_count: usize, first: usize) -> Demand {
    let mut rates = vec![Fraction::ZERO; file_count];
    let mut raised = 0;
    for file in (first..file_count).chain(0..first) {
        let sets = (0..=raised).filter(|set| set & !raised == 0);
        let room = |set: usize| &t[set | 1 << file] - sum(members(set).map(|file| &rates[file]));
        rates[file] = sets.map(room).min().unwrap_or_default();
        raised |= 1 << file;
    }
    rates
}
