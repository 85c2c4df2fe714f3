//! Files in each version of the formats. Every later release must open them, so they are never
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

/// Each name has a spec, and a plan with this value and bound. Between them they use every cluster
/// statement, rule of a layer and kind of certificate. Two need only version 1, with a certificate.
const PLANS_OF_VERSION_2: [(&str, &str, &str); 15] = [
    ("batch", "13", "13"),
    ("beside", "18", "18"),
    ("branching", "12", "12"),
    ("checks", "73", "66"),
    ("coded", "4/3", "4/3"),
    ("codes", "22", "22"),
    ("hamming", "31", "31"),
    ("mds", "20", "20"),
    ("one-item", "9", "9"),
    ("parities", "5", "5"),
    ("racks", "39/70", "39/70"),
    ("shortened", "19", "19"),
    ("spread", "5", "5"),
    ("stripes", "24", "24"),
    ("weights", "27", "22"),
];

#[test]
fn plans_of_version_2_verify_with_their_proofs_and_serve_their_specs() {
    let sandbox = Sandbox::copy_of("tests/fixtures/v2");
    let text = |number: &Value| number.to_string().replace('"', "");
    for (name, value, bound) in PLANS_OF_VERSION_2 {
        let verdict = sandbox.run(&format!("verify plans/{name}.json -f json")).succeeds().json();
        let stated = verdict.pointer("/objective/value").unwrap_or(&verdict["node_count"]);
        assert_eq!([text(stated), text(&verdict["checked_bound"])], [value, bound], "{name}");
        let check = format!("check specs/{name}.srr --scheme plans/{name}.json -f json");
        assert_eq!(sandbox.run(&check).succeeds().json()["covered"], true, "{name}");
    }
}

#[test]
fn specs_of_version_2_mean_what_their_plans_hold() {
    let sandbox = Sandbox::copy_of("tests/fixtures/v2");
    let keys = "/files /field /tolerate /tolerate_racks /survive /survive_racks /reads /region \
                /cluster/sizes /cluster/machines /cluster/spread_over /objective/minimize";
    for (name, _, _) in PLANS_OF_VERSION_2 {
        let old: Value =
            serde_json::from_str(&sandbox.read(&format!("plans/{name}.json"))).unwrap();
        let compile = format!("compile specs/{name}.srr --effort quick -f json");
        let new = sandbox.run(&compile).succeeds().json();
        for key in keys.split_whitespace() {
            assert_eq!(new.pointer(key), old.pointer(key), "{name}: {key}");
        }
    }
}

#[test]
fn a_layout_with_racks_and_a_manifest_of_version_2_still_work() {
    let sandbox = Sandbox::copy_of("tests/fixtures/v2");
    let check = sandbox.run("check specs/racks.srr --scheme layouts/racks.toml -f json");
    assert_eq!(check.succeeds().json()["scale"], "70/39");
    sandbox.run("build").succeeds().prints("Kept: 18 nodes");
    sandbox.run("build --check").succeeds();
}
