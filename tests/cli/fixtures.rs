//! Files in the formats of version 1. Every later release must open them, so they are never
//! rewritten.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn fixtures() -> Sandbox {
    Sandbox::copy_of("tests/fixtures/v1")
}

/// Each name has a spec and a plan of this many nodes. Between them they use every kind of proof.
const PLANS: [(&str, u64); 11] = [
    ("blocks", 17),
    ("busy", 32),
    ("classified", 11),
    ("dual", 8),
    ("field", 6),
    ("language", 11),
    ("measured", 7),
    ("pair", 8),
    ("plain", 28),
    ("subset", 7),
    ("symmetric", 12),
];

#[test]
fn plans_verify_and_still_serve_their_specs() {
    let sandbox = fixtures();
    for (name, nodes) in PLANS {
        let verdict =
            sandbox.run(&format!("verify plans/{name}.json --format json")).succeeds().json();
        assert_eq!(verdict["node_count"], nodes, "{name}");
        let check = sandbox
            .run(&format!("check specs/{name}.srr --scheme plans/{name}.json --format json"));
        assert_eq!(check.succeeds().json()["covered"], true, "{name}");
    }
}

#[test]
fn specs_mean_the_regions_that_their_plans_hold() {
    let sandbox = fixtures();
    for (name, _) in PLANS {
        let old: Value =
            serde_json::from_str(&sandbox.read(&format!("plans/{name}.json"))).unwrap();
        let new = sandbox
            .run(&format!("compile specs/{name}.srr --effort quick --format json"))
            .succeeds()
            .json();
        for key in ["files", "field", "capacity", "tolerate", "reads", "region"] {
            assert_eq!(new[key], old[key], "{name}: {key}");
        }
    }
}

#[test]
fn layouts_keep_their_regions() {
    for (name, rates) in [("racks.toml", ["350", "350"]), ("simplex.txt", ["2", "2"])] {
        let region = fixtures()
            .run(&format!("region --scheme layouts/{name} --format json"))
            .succeeds()
            .json();
        assert_eq!(region["max_rate"], json!(rates), "{name}");
    }
}

#[test]
fn the_manifest_builds_and_keeps_its_plan() {
    let sandbox = fixtures();
    sandbox
        .run("build")
        .succeeds()
        .prints("Kept: 8 nodes")
        .prints("Designed: 6 nodes")
        .prints("3 cells");
    sandbox.run("build --check").succeeds();
}
