//! Files in the formats of version 1. Every later release must open them, so they are never rewritten.

use crate::sandbox::Sandbox;

fn fixtures() -> Sandbox {
    Sandbox::copy_of("tests/fixtures/v1")
}

/// Each name has a spec and a plan of this many nodes. Between them they use every kind of proof.
const PLANS: [(&str, u64); 1] = [("pair", 8)];

#[test]
fn plans_verify_and_still_serve_their_specs() {
    let sandbox = fixtures();
    for (name, nodes) in PLANS {
        let verdict = sandbox.run(&format!("verify plans/{name}.json --format json")).succeeds().json();
        assert_eq!(verdict["node_count"], nodes, "{name}");
        let check = sandbox.run(&format!("check specs/{name}.srr --scheme plans/{name}.json --format json"));
        assert_eq!(check.succeeds().json()["covered"], true, "{name}");
    }
}
