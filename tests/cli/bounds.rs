use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn the_first_example_of_the_paper_has_its_printed_bounds() {
    let sandbox = Sandbox::copy_of("tests/data/specs");
    let form = sandbox.run("bounds paper-example-1.srr --format json").succeeds().json();
    assert_eq!(form["bounds"]["theorem1"], 5);
    assert_eq!(form["bounds"]["hyperplane_lp"], "19/4");
    assert_eq!(form["bounds"]["hyperplane_ilp"], 6);
    assert!(form["generators"].as_array().unwrap().contains(&json!(["2", "1", "1"])));
    assert!(
        form["t"]
            .as_array()
            .unwrap()
            .iter()
            .any(|peak| peak["files"] == json!(["l1", "l2"]) && peak["value"] == "3")
    );
    sandbox
        .run("bounds paper-example-1.srr")
        .succeeds()
        .prints("At least 6 nodes")
        .prints("19/4 = 4.75");
}

#[test]
fn redundancy_is_reported_by_line() {
    let run =
        Sandbox::with_spec("l1 + l2 <= 5\n\nl1 <= 5\nl2 <= 9").run("bounds spec.srr").succeeds();
    run.prints("1 l1 + l2 <= 5 needed 3 l1 <= 5 redundant 4 l2 <= 9 strictly redundant");
}

#[test]
fn a_slack_closure_stands_beside_the_tight_value() {
    Sandbox::with_spec("files 3; any 2 <= 12")
        .run("bounds spec.srr")
        .succeeds()
        .prints("l[1..3] 18 24");
}

#[test]
fn a_bound_that_is_too_costly_is_not_computed() {
    let sandbox = Sandbox::with_spec("files 500; each <= 4; total <= 900");
    sandbox
        .run("bounds spec.srr")
        .succeeds()
        .prints("At least 900 nodes")
        .prints("subspace rounding: not computed");
    assert!(sandbox.run("bounds spec.srr --format json").json()["bounds"]["theorem1"].is_null());
}
