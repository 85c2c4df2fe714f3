//! The search lists codes with the checker's own rules, so those are held against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::workload;
use crate::model::{Budget, Workload, members};
use crate::spec::Spec;
use crate::verify::certificates::rows::for_each_row;
use crate::verify::{Code, Codes, UpTo};

fn is_odd(word: usize, vector: usize) -> bool {
    (word & vector).count_ones() % 2 == 1
}

#[test]
fn the_rows_are_all_those_within_the_limits_in_order() {
    let mut random = Rng::with_seed(3);
    let mut count = 0;
    for _ in 0..400 {
        let size = 1 << random.usize(..4);
        let mut range = || {
            let start = random.i16(0..2);
            start..=start + random.i16(0..3)
        };
        let ranges: Vec<_> = (0..size).map(|_| range()).collect();
        let limits: Vec<i16> = (0..size).map(|_| random.i16(-7..2)).collect();
        let mut expected = vec![Vec::new()];
        for range in &ranges {
            let longer = |row: &Vec<i16>| {
                Vec::from_iter(range.clone().map(|own| [row, &[own][..]].concat()))
            };
            expected = expected.iter().flat_map(longer).collect();
        }
        expected.retain(|row| {
            let signed = |word, at| if is_odd(word, at) { -row[at] } else { row[at] };
            (0..size).all(|word| (0..size).map(|at| signed(word, at)).sum::<i16>() >= limits[word])
        });
        let mut listed = Vec::new();
        for_each_row(&ranges, limits, &mut Budget::unlimited(), |row, _| listed.push(row.to_vec()));
        assert_eq!(listed, expected);
        count += listed.len();
    }
    assert!(count > 5000, "{count}");
}

/// The least form of a code under all bases that are allowed.
fn least_form(code: &[u8], up_to: UpTo) -> Code {
    let is_allowed = |vector: &usize| up_to == UpTo::Basis || vector.is_power_of_two();
    let mut spans = vec![vec![0]];
    while spans[0].len() < code.len() {
        let mut wider = Vec::new();
        for span in &spans {
            for vector in (1..code.len()).filter(is_allowed).filter(|own| !span.contains(own)) {
                wider.push([span.clone(), span.iter().map(|own| own ^ vector).collect()].concat());
            }
        }
        spans = wider;
    }
    spans.iter().map(|span| span.iter().map(|&vector| code[vector]).collect()).min().unwrap()
}

/// The codes of the last stage. Each is rewritten as a certificate might ask.
fn listed(rules: &Codes, up_to: UpTo) -> BTreeSet<Code> {
    let mut codes = BTreeSet::from([rules.first()]);
    for _ in 0..rules.stages() {
        let mut next = BTreeSet::new();
        for parent in &codes {
            rules.for_each_successor(parent, &mut Budget::unlimited(), |code, budget| {
                if rules.may_serve(code, budget) {
                    next.insert(least_form(code, up_to));
                }
            });
        }
        codes = next;
    }
    codes
}

fn all_codes(vectors: usize, length: u8) -> Vec<Code> {
    if vectors == 1 {
        return vec![vec![length]];
    }
    let starting_with = |first: u8| {
        all_codes(vectors - 1, length - first)
            .into_iter()
            .map(move |rest| [vec![first], rest].concat())
    };
    (0..=length).flat_map(starting_with).collect()
}

/// Whether each demand can be routed in whole requests, which is enough for being served.
fn serves(code: &[u8], workload: &Workload) -> bool {
    let whole = |demand: &Vec<_>| Vec::from_iter(demand.iter().map(crate::number::ceil_count));
    workload.demands.iter().all(|demand| routes(&mut code.to_vec(), &mut whole(demand), 1))
}

fn routes(free: &mut [u8], demand: &mut [u64], first_set: usize) -> bool {
    let Some(file) = demand.iter().position(|&rate| rate > 0) else { return true };
    // A set has a bit for each vector but zero.
    for set in first_set..1 << (free.len() - 1) {
        let vectors = members(set << 1);
        if vectors.clone().any(|vector| free[vector] == 0)
            || vectors.clone().fold(0, |sum, vector| sum ^ vector) != 1 << file
        {
            continue;
        }
        for vector in vectors.clone() {
            free[vector] -= 1;
        }
        demand[file] -= 1;
        if routes(free, demand, if demand[file] > 0 { set } else { 1 }) {
            return true;
        }
        demand[file] += 1;
        for vector in vectors {
            free[vector] += 1;
        }
    }
    false
}

#[test]
fn every_design_of_three_files_is_listed() {
    let mut count = 0;
    for (text, up_to, lengths) in [
        ("total <= 2", UpTo::Basis, 4..8),
        ("total <= 3", UpTo::Basis, 6..9),
        ("total <= 4", UpTo::Basis, 7..10),
        ("total <= 5", UpTo::Basis, 10..12),
        ("each <= 2; total <= 4", UpTo::Order, 5..9),
        ("each <= 3; total <= 4", UpTo::Order, 6..10),
        ("each <= 3; total <= 6", UpTo::Order, 8..11),
        ("each <= 2; total <= 3", UpTo::Order, 5..8),
    ] {
        let workload = workload(&Spec::of_text(&format!("files 3; {text}")));
        for length in lengths {
            let rules = Codes::new(&workload, up_to, length.into(), &mut Budget::unlimited());
            let listed = listed(&rules.ok().unwrap(), up_to);
            for code in all_codes(8, length).iter().filter(|code| serves(code, &workload)) {
                assert!(listed.contains(&least_form(code, up_to)), "{text}: {code:?}");
                count += 1;
            }
        }
    }
    assert!(count > 1000, "{count}");
}
