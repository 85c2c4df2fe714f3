//! Damages valid plans at random. Whatever the verifier still accepts must be true by other means.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::analysis::{Allowance, check};
use crate::design::{Method, Request, compile};
use crate::effort::Effort;
use crate::error::ErrorKind;
use crate::model::{Control, FailureModel, Field, NodeNames, RowIndex, Settings, Space};
use crate::number::Fraction;
use crate::number::{Exact, ratio};
use crate::spec::Spec;
use crate::verify::*;
use crate::verify::{Argument, Counting, Justification, WeightedCut, replication};

const COUNTING: [Counting; 5] = [
    Counting::Corollary2,
    Counting::Theorem1,
    Counting::Theorem2,
    Counting::Theorem3,
    Counting::SubspaceRounding,
];

const SPECS: [&str; 9] = [
    "l1 + l2 <= 5",
    "files 3; each <= 2; any 2 <= 3; total <= 4",
    "files 3; total <= 3; reads 2",
    "capacity 5/2; l1 + 2*l2 <= 9; l3 <= l1; l2 >= 1",
    "point (3, 0, 1); point (0, 2, 2); l1 + l2 + l3 <= 2",
    "l1 + l2 <= 2; tolerate 1",
    "l1 + l2 <= 1; tolerate 2; field 3",
    "l1 + l2 <= 3; l3 <= 0; reads 1",
    "files 3; each <= 4; any 2 <= 5; l3 >= 2",
];

fn compiled(spec: &Spec, method: Method) -> Result<Plan, crate::Error> {
    let control = &Control::default();
    compile(spec, &Request { method, ..Request::new(Effort::Quick, control) })
}

/// Changes one value, anywhere in the JSON.
fn damage_json(value: &mut Value, random: &mut Rng) {
    match value {
        Value::Object(entries) if !entries.is_empty() => {
            let at = random.usize(..entries.len());
            damage_json(entries.values_mut().nth(at).unwrap(), random);
        }
        Value::Array(items) if !items.is_empty() => {
            let (at, other) = (random.usize(..items.len()), random.usize(..items.len()));
            match random.u8(..10) {
                0 => drop(items.remove(at)),
                1 => items.push(items[at].clone()),
                2 => items.swap(at, other),
                _ => damage_json(&mut items[at], random),
            }
        }
        Value::Number(number) => {
            let old = number.as_u64().unwrap();
            *value = json!(random.choice([
                0,
                old.saturating_add(1),
                old.saturating_sub(1),
                255,
                u64::MAX
            ]));
        }
        Value::String(text) => {
            let factor = ratio(random.i32(-1..7), random.u32(1..5));
            let rate = serde_json::from_value::<Exact>(json!(text));
            *text = rate.map_or_else(
                |_| format!("l{}", random.u8(1..4)),
                |rate| (rate.0 * factor).to_string(),
            );
        }
        _ => *value = json!(random.u8(..3)),
    }
}

/// Makes one claim that a cheat would want to make.
fn overclaim(plan: &mut Candidate, random: &mut Rng) {
    let column = random.usize(..plan.columns.len());
    let block = &mut plan.blocks[0];
    match random.u8(..7) {
        0 => plan.columns[column].copies -= 1,
        1 => plan.tolerate += 1,
        2 => plan.reads = Some(random.u32(1..3)),
        3 => plan.capacity.0 *= ratio(random.u32(7..10), 10_u8),
        4 => {
            let mut symmetry: Vec<usize> = (0..block.instances[0].files.len()).collect();
            random.shuffle(&mut symmetry);
            block.symmetries.push(symmetry);
            block.demands.truncate(random.usize(1..3));
        }
        5 => {
            let rates: Vec<_> = plan.files.iter().map(|_| random.u8(..4).to_string()).collect();
            plan.region.points.push(serde_json::from_value(json!(rates)).unwrap());
        }
        // A smaller region makes an old bound false.
        _ => plan.capacity.0 *= Fraction::from(random.u32(2..4)),
    }
}

fn random_argument(plan: &Plan, random: &mut Rng) -> Argument {
    let space = Space::new(plan.settings().field, plan.files.len(), 1000).unwrap();
    let cut = |random: &mut Rng| WeightedCut {
        weight: random.u64(1..3),
        need: random.u64(..12),
        justification: if random.bool() {
            Justification::Prices(space.points().iter().map(|_| random.u16(..3)).collect())
        } else {
            Justification::Subspace(
                (0..random.usize(1..3)).map(|_| random.usize(..space.size)).collect(),
            )
        },
    };
    match random.u8(..8) {
        0 => Argument::Griesmer,
        1 => Argument::Replication,
        2 => Argument::Demand {
            demand: plan.files.iter().map(|_| Exact(random.u8(..4).into())).collect(),
        },
        3 => Argument::Dual { cuts: (0..random.usize(1..3)).map(|_| cut(random)).collect() },
        _ => Argument::Counting {
            bound: random.choice(COUNTING).unwrap(),
            files: random
                .bool()
                .then(|| (0..plan.files.len()).filter(|_| random.u8(..4) > 0).collect()),
        },
    }
}

/// Puts the counts and names right, so that the deeper checks decide, and claims `bound`.
fn balanced(mut plan: Candidate, bound: u64) -> Option<Candidate> {
    plan.node_count = 0;
    for column in &mut plan.columns {
        column.copies = column.copies.min(1000);
        column.nodes = NodeNames::numbered("n", plan.node_count, column.copies);
        plan.node_count += column.copies;
    }
    let places = plan.files.iter().map(String::as_str).zip(0..).collect();
    let region =
        plan.region.resolve(&places).ok().filter(|region| region.file_count == plan.files.len())?;
    let capacity = Some(plan.capacity.0.clone()).filter(|capacity| *capacity > Fraction::ZERO)?;
    let settings = Settings {
        capacity,
        field: Field::binary(),
        failures: FailureModel::any_nodes(plan.tolerate),
        survival: FailureModel::NONE,
        reads: plan.reads,
    };
    plan.replication_node_count = replication(&RowIndex::new(&region).peaks().ok()?, &settings);
    (plan.lower_bound, plan.proof.checked_bound, plan.proof.search) = (bound, bound, None);
    plan.proof.certificate = None;
    plan.status = if bound == plan.node_count { Status::Optimal } else { Status::Feasible };
    Some(plan)
}

#[test]
fn no_damaged_plan_passes_unless_it_is_true() {
    let mut random = Rng::with_seed(7);
    let (mut accepted, mut refused, mut tight) = (0, 0, 0);
    for text in SPECS {
        let mut spec = Spec::of_text(text);
        let valid = compiled(&spec, Method::Auto).unwrap();
        let mut optima = rustc_hash::FxHashMap::default();
        for _ in 0..500 {
            let mut candidate = valid.candidate.clone();
            if random.u8(..3) == 0 {
                // Spare nodes leave room for a bound that is too high.
                for column in &mut candidate.columns {
                    column.copies += 1;
                }
                candidate.proof.argument = random_argument(&valid, &mut random);
            }
            if random.bool() {
                overclaim(&mut candidate, &mut random);
            } else if random.u8(..5) > 0 {
                let mut json = json!(candidate);
                let part = *random
                    .choice(&["", "/blocks", "/region", "/columns", "/blocks/0/demands"])
                    .unwrap();
                damage_json(json.pointer_mut(part).unwrap(), &mut random);
                let Ok(damaged) = serde_json::from_value::<Candidate>(json) else { continue };
                assert!(
                    damaged
                        .clone()
                        .verify()
                        .err()
                        .is_none_or(|error| error.kind() != ErrorKind::Bug)
                );
                candidate = damaged;
            }
            let proves = |bound: u64| balanced(candidate.clone(), bound)?.verify().ok();
            let Some(plan) = (0..).map_while(proves).last() else {
                refused += 1;
                continue;
            };
            accepted += 1;
            (spec.region, spec.settings) = (plan.region().clone(), plan.settings().clone());
            spec.point_origins =
                vec![crate::spec::PointOrigin::Statement(0..0); spec.region.points.len()];
            let allowance = Allowance { effort: Effort::Normal, control: &Control::default() };
            assert_eq!(
                check(&spec, plan.scheme(), allowance).unwrap().covered,
                Some(true),
                "{}",
                plan.to_json()
            );
            let key = (spec.region.clone(), format!("{:?}", spec.settings));
            let optimum = optima
                .entry(key)
                .or_insert_with(|| Some(compiled(&spec, Method::Ilp).ok()?.node_count));
            assert!(
                optimum.is_none_or(|optimum| plan.lower_bound <= optimum),
                "{}",
                plan.to_json()
            );
            tight += usize::from(*optimum == Some(plan.lower_bound));
        }
    }
    assert!(accepted > 500 && refused > 1500 && tight > 200, "{accepted} {refused} {tight}");
}

#[test]
fn a_refusal_names_what_is_wrong() {
    let valid = compiled(&Spec::of_text("l1 <= 3; l2 <= 2; l1 + l2 <= 3"), Method::Auto).unwrap();
    let refusal = |tamper: fn(&mut Candidate)| {
        let mut plan = valid.candidate.clone();
        tamper(&mut plan);
        plan.verify().unwrap_err().to_string()
    };
    let refusals = [
        (
            refusal(|plan| plan.blocks[0].symmetries.push(vec![1, 0])),
            "symmetries[0] changes the columns",
        ),
        (
            refusal(|plan| drop(plan.blocks[0].demands.remove(0))),
            "no routing serves the peak demand (3, 0)",
        ),
        (refusal(|plan| plan.blocks[0].demands[0].routings[0][0].decode[0] = 0), "does not decode"),
        (refusal(|plan| plan.capacity.0 = ratio(99, 100_u8)), "overloads"),
        (refusal(|plan| plan.tolerate = 1), "no routing fits with 1 down in column"),
        (refusal(|plan| plan.proof.checked_bound += 1), "the proof shows a bound of 4"),
        (refusal(|plan| plan.status = Status::Feasible), "`status` does not fit"),
        (
            refusal(|plan| plan.columns[2].nodes = plan.columns[1].nodes.clone()),
            "is not used exactly once",
        ),
        (refusal(|plan| plan.files[0] = "\u{1B}[2J".into()), "a name that no spec allows"),
    ];
    for (refusal, expected) in refusals {
        assert!(refusal.contains(expected), "{refusal}");
    }
}
