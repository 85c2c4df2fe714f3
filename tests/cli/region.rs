use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn json_has_the_fixed_keys() {
    let region = Sandbox::new().run("region --scheme rm:1,3 --format json").succeeds().json();
    assert_eq!(region["max_rate"], json!(["10/3", "4", "4", "4"]));
    assert_eq!((&region["max_total"], &region["volume"]), (&json!("4"), &json!("94/9")));
    let facet = json!({ "coefficients": ["3", "2", "2", "2"], "bound": "10" });
    assert!(region["facets"].as_array().unwrap().contains(&facet));
}

#[test]
fn a_region_written_as_a_spec_is_served_at_scale_1() {
    let sandbox = Sandbox::new();
    for scheme in ["rm:1,3", "rs:5,2 --capacity 2.5", r#"'"a b", "total", "a b" + "total"' --reads 2"#] {
        sandbox.run(&format!("region --scheme {scheme} -o region.srr")).succeeds();
        let check =
            sandbox.run(&format!("check region.srr --scheme {scheme} --format json")).succeeds().json();
        assert_eq!(check["scale"], "1", "{scheme}");
    }
}

#[test]
fn schemes_are_compared_by_the_names_of_their_files() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("region --scheme 'a, a, b' --scheme 'b, b, b, a' --plot both.svg").succeeds();
    run.prints("Largest a 2 1 Largest b 1 3");
    assert_eq!(sandbox.read("both.svg").matches("<polygon").count(), 2);
    sandbox.run("region --scheme simplex:2 --scheme simplex:3 --format srr").refuses("one scheme");
}

#[test]
fn a_lost_file_has_rate_0_and_a_warning() {
    let run = Sandbox::new().run("region --scheme 'a, b+c' --format json").exits(0, "cannot recover b, c");
    assert_eq!(run.json()["max_rate"], json!(["1", "0", "0"]));
}

#[test]
fn a_large_scheme_says_what_it_left_out() {
    let sandbox = Sandbox::new();
    sandbox.run("region --scheme replicate:12,2").succeeds().prints("are left out");
    sandbox.run("region --scheme replicate:12,2 --format srr").refuses("no facets");
}
