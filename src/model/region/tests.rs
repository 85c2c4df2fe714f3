//! A second implementation of the peak demands, which shares no code with the first.
//!
//! It writes out every choice as a row of its own, and finds the vertices by solving every square
//! system. It knows nothing of symmetry, floors, cones or budgets.

use super::{Choice, Demand, Region, Row, RowIndex, subset_peaks};
use crate::model::Budget;
use crate::number::{Fraction, ratio, sum};

/// `coefficients · rates <= bound`, as the coefficients followed by the bound.
type Inequality = Vec<i64>;

/// A constraint as a spec has it: a linear part, plus `weight` times any `count` of `chosen`.
#[derive(Debug)]
struct Constraint {
    linear: Inequality,
    chosen: Vec<usize>,
    count: usize,
    weight: i64,
}

/// Coefficients repeat often, since interchangeable files are what the real code exploits.
fn random_constraints(random: &mut fastrand::Rng, files: usize) -> Vec<Constraint> {
    let plain = |linear: Inequality| Constraint { linear, chosen: Vec::new(), count: 0, weight: 0 };
    let mut total = vec![1; files];
    total.push(random.i64(4..20));
    let mut constraints = vec![plain(total)];
    let lowest = if random.bool() { 0 } else { -1 };
    let class_of: Vec<usize> = (0..files).map(|_| random.usize(..3)).collect();
    for _ in 0..random.usize(..4) {
        let by_class = [(); 3].map(|()| random.i64(lowest..3));
        let mut linear: Inequality = class_of.iter().map(|&class| by_class[class]).collect();
        linear.push(random.i64(lowest..12));
        let left_out = random.usize(..5);
        let chosen: Vec<usize> = (0..files).filter(|&file| class_of[file] != left_out).collect();
        let kind = random.u8(..5);
        if kind < 2 || chosen.is_empty() {
            constraints.push(plain(linear));
            continue;
        }
        if random.u8(..3) > 0 {
            linear[..files].fill(0);
        }
        if kind == 2 {
            // A floor of 1 under each chosen file.
            linear.fill(0);
            linear[files] = -1;
            constraints.push(Constraint { linear, chosen, count: 1, weight: -1 });
        } else {
            let weight = if lowest < 0 && random.u8(..4) == 0 { -1 } else { random.i64(1..3) };
            constraints.push(Constraint {
                linear,
                count: random.usize(1..=chosen.len()),
                chosen,
                weight,
            });
        }
    }
    constraints
}

fn as_row(constraint: &Constraint) -> Row {
    let (&bound, coefficients) = constraint.linear.split_last().unwrap();
    let mut row =
        Row::linear(coefficients.iter().map(|&value| value.into()).enumerate(), bound.into());
    if constraint.count > 0 {
        let files = constraint.chosen.clone();
        row.choice =
            Some(Choice { count: constraint.count, files, weight: constraint.weight.into() });
    }
    row
}

fn subsets(items: &[usize], size: usize) -> Vec<Vec<usize>> {
    if size == 0 {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for (at, &item) in items.iter().enumerate() {
        for mut subset in subsets(&items[at + 1..], size - 1) {
            subset.push(item);
            all.push(subset);
        }
    }
    all
}

fn inequalities(constraints: &[Constraint], files: usize) -> Vec<Inequality> {
    let mut all = Vec::new();
    for file in 0..files {
        let mut not_negative = vec![0; files + 1];
        not_negative[file] = -1;
        all.push(not_negative);
    }
    for constraint in constraints {
        for choice in subsets(&constraint.chosen, constraint.count) {
            let mut inequality = constraint.linear.clone();
            for file in choice {
                inequality[file] += constraint.weight;
            }
            all.push(inequality);
        }
    }
    all.sort();
    all.dedup();
    all
}

/// The one point on all these hyperplanes, by Gauss–Jordan elimination without fractions.
fn intersection(mut rows: Vec<Inequality>) -> Option<Demand> {
    let size = rows.len();
    let mut last_pivot = 1;
    for step in 0..size {
        let found = (step..size).find(|&row| rows[row][step] != 0)?;
        rows.swap(step, found);
        let pivot_row = rows[step].clone();
        for row in (0..size).filter(|&row| row != step) {
            let factor = rows[row][step];
            for (entry, own) in rows[row].iter_mut().zip(&pivot_row) {
                *entry = (*entry * pivot_row[step] - factor * own) / last_pivot;
            }
        }
        last_pivot = pivot_row[step];
    }
    Some(
        rows.iter()
            .map(|row| ratio(row[size] * last_pivot.signum(), last_pivot.unsigned_abs()))
            .collect(),
    )
}

fn slack(inequality: &Inequality, rates: &Demand) -> Fraction {
    let load = sum(rates.iter().zip(inequality).map(|(rate, &value)| rate * Fraction::from(value)));
    Fraction::from(inequality[rates.len()]) - load
}

fn vertices(inequalities: &[Inequality], files: usize) -> Vec<Demand> {
    let places: Vec<usize> = (0..inequalities.len()).collect();
    let mut vertices = Vec::new();
    for tight in subsets(&places, files) {
        vertices.extend(intersection(tight.iter().map(|&at| inequalities[at].clone()).collect()));
    }
    vertices.sort();
    vertices.dedup();
    vertices.retain(|rates| inequalities.iter().all(|row| slack(row, rates) >= Fraction::ZERO));
    vertices
}

fn can_rise(inequalities: &[Inequality], rates: &Demand) -> bool {
    let tight: Vec<_> = inequalities.iter().filter(|row| slack(row, rates).is_zero()).collect();
    (0..rates.len()).any(|file| tight.iter().all(|row| row[file] <= 0))
}

fn is_below(low: &Demand, high: &Demand) -> bool {
    low != high && low.iter().zip(high).all(|(low, high)| low <= high)
}

fn peak_of(demands: &[Demand], files: &[usize]) -> Fraction {
    demands.iter().map(|rates| sum(files.iter().map(|&file| &rates[file]))).max().unwrap()
}

#[test]
fn peak_demands_agree_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(11);
    let budget = &mut Budget::unlimited();
    let mut corners_compared = 0;
    for _ in 0..1200 {
        let files = random.usize(1..=5);
        let constraints = random_constraints(&mut random, files);
        let inequalities = inequalities(&constraints, files);
        if inequalities.len() > 18 {
            continue;
        }
        let mut points: Vec<Demand> = Vec::new();
        for _ in 0..random.usize(..6).saturating_sub(3) {
            points.push((0..files).map(|_| random.i64(0..7).into()).collect());
        }
        let region = Region::new(files, constraints.iter().map(as_row).collect(), points);
        let vertices = vertices(&inequalities, files);
        if vertices.is_empty() {
            assert!(region.corners(budget).is_err(), "{constraints:?}");
            continue;
        }

        let all = [&vertices[..], &region.points].concat();
        let corners = region.corners(budget).unwrap();
        assert!(corners.iter().all(|corner| all.contains(corner)), "{region:?}");
        let unable_to_rise = vertices.iter().filter(|vertex| !can_rise(&inequalities, vertex));
        for demand in unable_to_rise.chain(&region.points) {
            if !all.iter().any(|other| is_below(demand, other)) {
                assert!(corners.contains(demand), "{demand:?} is missing from {region:?}");
                corners_compared += 1;
            }
        }
        check_t_and_projections(&region, &corners, &all, budget);
    }
    assert!(corners_compared > 3000, "{corners_compared}");
}

/// `all` has every vertex and point of the region.
fn check_t_and_projections(
    region: &Region,
    corners: &[Demand],
    all: &[Demand],
    budget: &mut Budget,
) {
    let rows = RowIndex::new(region);
    let peaks = rows.peaks().unwrap();
    let t = subset_peaks(corners, region.file_count);
    for (set, peak) in t.iter().enumerate().skip(1) {
        let files: Vec<usize> =
            (0..region.file_count).filter(|file| set >> file & 1 == 1).collect();
        assert_eq!(*peak, peak_of(all, &files), "{region:?}");
        assert_eq!(rows.peak_total(&files, budget).as_ref(), Ok(peak), "{files:?} of {region:?}");
        if let [file] = files[..] {
            assert_eq!(peaks[file], *peak, "{region:?}");
        }
        // A projection must hold every demand, and where it claims to be exact reach no further.
        let projection = rows.project(&files, &peaks);
        for demand in all {
            let rates: Demand = files.iter().map(|&file| demand[file].clone()).collect();
            let obeys_rows = projection.rows.iter().all(|row| row.load(&rates) <= row.bound);
            assert!(obeys_rows || projection.points.contains(&rates), "{files:?} of {region:?}");
        }
        if rows.projects_exactly(&files) {
            let places: Vec<usize> = (0..files.len()).collect();
            let reach = peak_of(&projection.corners(budget).unwrap(), &places);
            assert_eq!(reach, *peak, "{files:?} of {region:?}");
        }
    }
}
