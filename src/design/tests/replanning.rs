//! Plans that start from an old one.

use std::collections::BTreeMap;

use super::{compile, compile_quickly, compile_with, random_region, spec};
use crate::design::{Kept, Unfit, keep};
use crate::effort::Effort;
use crate::model::{Column, Control};
use crate::plan::{Action, Stores, migration};
use crate::solve::recovery::decode;
use crate::verify::Plan;

fn replan(text: &str, old: &Plan, add_only: bool) -> Plan {
    let effort = if old.files.len() > 4 { Effort::Quick } else { Effort::Normal };
    compile_with(text, &Control::default(), |request| {
        (request.from, request.add_only, request.effort) = (Some(old), add_only, effort)
    })
}

fn kept(old: &Plan, new: &Plan) -> u64 {
    migration(old, new)
        .iter()
        .filter(|step| matches!(step.action, Action::Keep(_)))
        .map(|step| step.nodes.count())
        .sum()
}

fn contents(plan: &Plan) -> BTreeMap<String, Stores> {
    plan.columns
        .iter()
        .flat_map(|column| column.nodes.iter().map(|name| (name, column.stores.clone())))
        .collect()
}

/// Carries a migration out node by node. The files of both plans must stay recoverable throughout.
fn migrate(old: &Plan, new: &Plan) {
    let (field, mut nodes) = (new.settings().field, contents(old));
    let place =
        |name: &String| old.files.iter().chain(&new.files).position(|file| file == name).unwrap();
    for step in migration(old, new) {
        for name in step.nodes.iter() {
            match &step.action {
                Action::Keep(stores) | Action::Add(stores) | Action::Rewrite { to: stores, .. } => {
                    nodes.insert(name, stores.clone())
                }
                Action::Remove(_) => nodes.remove(&name),
            };
            let column = |stores: &Stores| {
                Column::new(field, stores.iter().map(|(name, &value)| (place(name), value)))
            };
            let columns: Vec<Column> = nodes.values().map(column).collect();
            for file in old.files.iter().filter(|file| new.files.contains(file)) {
                assert!(
                    decode(field, &columns.iter().collect::<Vec<_>>(), place(file)).is_some(),
                    "{file} is lost at {step:?}"
                );
            }
        }
    }
    assert_eq!(nodes, contents(new));
}

#[test]
fn replanning_is_as_small_keeps_as_much_and_loses_nothing() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..150 {
        let field = if random.u8(..4) == 0 { 3 } else { 2 };
        let mut draw = || {
            let files = random.usize(2..7 - field);
            random_region(&mut random, files, 5)
                + &format!("field {field}; tolerate {}", random.u8(..2))
        };
        let (before, text) = (draw(), draw());
        let (old, afresh) = (compile(&before), compile(&text));
        let new = replan(&text, &old, false);
        let shared = |column: &crate::verify::StoredColumn| {
            old.columns
                .iter()
                .find(|own| own.stores == column.stores)
                .map(|own| own.copies.min(column.copies))
        };
        assert_eq!(new.node_count, afresh.node_count, "{before}\n{text}");
        assert!(
            kept(&old, &new) >= afresh.columns.iter().filter_map(shared).sum(),
            "{before}\n{text}"
        );
        migrate(&old, &new);
        if old.files.len() <= afresh.files.len() {
            let grown = replan(&text, &old, true);
            assert_eq!(kept(&old, &grown), old.node_count, "{before}\n{text}");
            assert!(grown.lower_bound <= afresh.node_count, "{before}\n{text}");
        }
    }
}

#[test]
fn many_files_replan_safely() {
    let old = compile_quickly("files 40; total <= 3");
    for text in ["files 44; total <= 4", "files 33; each <= 2; total <= 9; reads 2"] {
        migrate(&old, &replan(text, &old, false));
    }
    assert_eq!(kept(&old, &replan("files 50; total <= 5", &old, true)), old.node_count);
}

#[test]
fn reordered_files_keep_their_coefficients() {
    let old = compile("files a, b; field 5; tolerate 3; total <= 1");
    assert_eq!(
        contents(&replan("files b, a; field 5; tolerate 3; total <= 1", &old, false)),
        contents(&old)
    );
}

#[test]
fn a_plan_is_kept_for_as_long_as_it_serves() {
    let (old, control) = (compile("files 4; total <= 4"), Control::default());
    assert_eq!(replan("files 4; total <= 4", &old, false).to_json(), old.to_json());
    let verdict = |text: &str| keep(&spec(text), &old, &control).unwrap();
    assert!(matches!(
        verdict("files 4; 2 * total <= 8; each <= 9"),
        Kept::Serves(plan) if plan.lower_bound == 9
    ));
    assert!(matches!(
        verdict("files 4; total <= 3"),
        Kept::Serves(plan) if plan.columns == old.columns && plan.lower_bound == 7
    ));
    assert!(matches!(
        verdict("files 4; total <= 5"),
        Kept::Fails(Unfit::Demand(rates)) if rates.contains(&5.into())
    ));
    assert!(matches!(verdict("files 5; total <= 1"), Kept::Fails(Unfit::Changed(_))));
}

#[test]
fn a_wide_block_is_kept_for_a_smaller_region_with_many_corners() {
    let (old, control) = (compile_quickly("files 36; total <= 4"), Control::default());
    let kept = keep(&spec("files 36; total <= 4; each <= 1"), &old, &control).unwrap();
    assert!(matches!(kept, Kept::Serves(plan) if plan.columns == old.columns));
    let error = keep(&spec("files 36; total <= 5; each <= 1"), &old, &control).err().unwrap();
    assert_eq!(error.codes().collect::<Vec<_>>(), ["srr::plan_undecided"]);
}

#[test]
fn a_wide_block_grows_by_what_it_lacks() {
    let old = compile_quickly("files 36; total <= 4");
    assert_eq!(
        replan("files 36; total <= 4; point l1 = 6", &old, true).node_count,
        old.node_count + 2
    );
}

#[test]
fn a_retired_machine_is_emptied() {
    let old = compile("l1 + l2 <= 2; nodes a, b, c, d");
    let new = replan("l1 + l2 <= 2; nodes a, c, d", &old, false);
    assert_eq!(
        (contents(&new).into_keys().collect::<String>(), kept(&old, &new)),
        ("acd".into(), 2)
    );
    migrate(&old, &new);
}
