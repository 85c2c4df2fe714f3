//! Demand files and matrices in the shapes that other tools write.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn spec_of(file: &str, clause: &str) -> String {
    format!("capacity 100; demand \"{file}\" {clause}")
}

/// The peak rate of each file, and how the file was read.
fn peaks(sandbox: &Sandbox, spec: &str) -> (String, Value) {
    let bounds = sandbox.pipe(spec, "bounds - --format json").exits(0, "").json();
    let alone = bounds["t"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|set| set["files"].as_array().unwrap().len() == 1);
    let peak = |set: &Value| {
        format!("{}={}", set["files"][0].as_str().unwrap(), set["value"].as_str().unwrap())
    };
    (alone.map(peak).collect::<Vec<_>>().join(" "), bounds["demand_files"][0].clone())
}

#[test]
fn each_export_needs_its_known_number_of_nodes() {
    let sandbox = Sandbox::copy_of("tests/data/tools");
    let cases = [
        ("stagger.json", "", "atlas birch cedar", 12),
        ("stagger.csv", "", "atlas birch cedar", 12),
        ("id-column.csv", "", "0 1 2 3", 12),
        ("long-shards.csv", "", "1 2", 5),
        ("loadtest-history.csv", "", "/atlas /birch", 5),
        ("top-pages.csv", "with rate = \"Views\"", "Atlas Birch", 13),
        ("pages-digit-title.csv", "", "Atlas 1984_(novel) Cedar", 137),
        ("popularity.csv", "", "Atlas Birch Cedar", 137),
    ];
    for (file, clause, files, nodes) in cases {
        let plan =
            sandbox.pipe(spec_of(file, clause), "compile - --format json").exits(0, "").json();
        assert_eq!(plan["files"], json!(files.split(' ').collect::<Vec<_>>()), "{file}");
        assert_eq!(plan["node_count"], nodes, "{file}");
    }
}

#[test]
fn each_export_has_its_known_peaks() {
    let sandbox = Sandbox::copy_of("tests/data/tools");
    let cases = [
        ("request-log.csv", "with name = \"obj_id\", window = 1", "7001=2 7002=1", 2),
        ("numeric-header.csv", "; files \"0\", \"1\", \"2\"", "0=1/2 1=9/10 2=3/4", 2),
        ("titles-by-date.csv", "", "Atlas=900 Birch=700", 3),
        ("grafana-units.csv", "", "atlas=1200 birch=85", 2),
        ("victoriametrics.jsonl", "", "atlas=300 birch=250", 2),
        ("promtool.txt", "", "atlas=300 birch=250", 2),
        ("cloudwatch.json", "", "atlas=300", 2),
    ];
    for (file, clause, expected, steps) in cases {
        let (found, description) = peaks(&sandbox, &format!("demand \"{file}\" {clause}"));
        assert_eq!((found.as_str(), &description["steps"]), (expected, &json!(steps)), "{file}");
    }
}

#[test]
fn a_refusal_offers_the_clause_in_the_spelling_at_hand() {
    let sandbox = Sandbox::copy_of("tests/data/tools");
    sandbox.pipe(spec_of("top-pages.csv", ""), "compile -").refuses("`with rate = \"Views\"`");
    sandbox
        .pipe(spec_of("request-log.csv", ""), "compile -")
        .refuses("`with name = \"obj_id\", window = 60`");
    let route = "route --scheme '\"7001\", \"7002\"' --capacity 4 --demands request-log.csv";
    sandbox.run(route).refuses("`--with name=obj_id,window=60`");
    let routed = sandbox
        .run(&format!("{route} --with name=obj_id,window=1 --format json"))
        .succeeds()
        .json();
    assert_eq!(routed["peak_load"], "1/2");
    sandbox.run(&format!("{route} --with name=obj")).refuses("has no column `obj`");
    sandbox
        .run("route --scheme '\"0\", \"1\", \"2\"' --demands numeric-header.csv")
        .succeeds()
        .prints("90%");
}

#[test]
fn with_is_formatted_and_stays_free_as_a_name() {
    let sandbox = Sandbox::copy_of("tests/data/tools");
    let spec = "let w = 2\ndemand 'request-log.csv'  WITH name=obj_id,window=w/2\n";
    sandbox.pipe(spec, "fmt -").succeeds().prints("with name = obj_id, window = w/2");
    assert_eq!(peaks(&sandbox, spec).0, "7001=2 7002=1");
    sandbox.pipe("files with, window; with + window <= 2", "compile -").succeeds();
    sandbox
        .pipe("demand 'top-pages.csv' with rat = 'Views'", "compile -")
        .refuses("did you mean `rate`?");
    sandbox
        .pipe("demand 'top-pages.csv' with rate = Requests/s", "compile -")
        .refuses("put the name in quotes");
}

#[test]
fn every_report_says_how_the_file_was_read() {
    let sandbox = Sandbox::copy_of("tests/data/tools");
    sandbox
        .write("spec.srr", "capacity C; let C = 100; demand 'top-pages.csv' with rate = 'Views'");
    sandbox.write("srr.toml", "[[report]]\nspec = 'spec.srr'\nplan = 'plan.json'");
    for command in [
        "build",
        "compile spec.srr",
        "bounds spec.srr",
        "check spec.srr --scheme plan.json",
        "table spec.srr --sweep C=100,200",
        "route --scheme plan.json --demands top-pages.csv --with rate=Views",
    ] {
        sandbox.run(command).succeeds().prints(
            "top-pages.csv: no time, names from Page, rates from Views; \
             2 series over 1 step, peak total 1300; left out the columns Edits and Editors",
        );
    }
}

#[test]
fn every_form_of_one_code_has_the_same_region() {
    let sandbox = Sandbox::copy_of("tests/data/matrices");
    let region = |arguments: &str, complaint: &str| {
        let mut region = sandbox
            .run(&format!("region --format json --scheme {arguments}"))
            .exits(0, complaint)
            .json();
        region["scheme"].take();
        region
    };
    let wide = region("wide.txt --field 256", "");
    assert_eq!((&wide["node_count"], &wide["max_rate"][0]), (&json!(7), &json!("11/5")));
    assert_eq!(region("tall.txt --field 256", "a row per node"), wide);
    assert_eq!(region("parity-rows.txt --field 256 --matrix parities", ""), wide);
    assert_eq!(region("bare-hex.txt --field 256", ""), wide);
    assert_eq!(region("parity-rows.txt --field 256", "--matrix parities")["node_count"], 5);
    for file in ["sparse.mtx", "matlab-display.txt"] {
        assert_eq!(region(file, ""), region("'l1, l2, l1+l2'", ""), "{file}");
    }
    let hints = sandbox.run("region --scheme wide.txt").refuses("--field 256").stderr;
    assert_eq!(hints.matches("--field").count(), 1);
    sandbox.run("region --scheme two-codes.txt").refuses("two-codes.txt:5:1");
}

#[test]
fn large_layouts_get_their_answers() {
    let sandbox = Sandbox::copy_of("tests/data/matrices");
    let route =
        sandbox.run("route --scheme many-pair-xors.toml --reads 2 --demand f0=2 --format json");
    assert_eq!(route.succeeds().json()["peak_load"], "2/7");
    let check = sandbox.run("check pg.srr --scheme pg-layout.toml --format json");
    assert_eq!(check.exits(1, "does not serve").json()["scale"], "3/5");
    let region =
        sandbox.run("region --scheme region-slow-gf4.txt --field 4 --effort quick --format json");
    let region = region.succeeds().json();
    assert_eq!((&region["max_total"], &region["facets"]), (&json!("7"), &Value::Null));
}

#[test]
fn a_check_that_cannot_list_the_peaks_gives_a_range() {
    let node = |node: usize| {
        let files =
            (0..60).filter(|file| [0, 1, 3].iter().any(|shift| (file + shift) % 30 == node));
        format!(
            "[[node]]\nstores = {:?}\n",
            files.map(|file| format!("f{file}")).collect::<Vec<_>>()
        )
    };
    let sandbox = Sandbox::with_spec("capacity C; each <= 2; total <= 12");
    sandbox.write("ring.toml", (0..30).map(node).collect::<String>());
    let check = |capacity: &str| {
        sandbox.run(&format!(
            "check spec.srr --scheme ring.toml --effort quick --format json --set C={capacity}"
        ))
    };
    assert_eq!(check("10").exits(0, "before the exact scale").json()["covered"], true);
    assert_eq!(check("1").exits(1, "does not serve").json()["covered"], false);
    let open = check("2.5").exits(3, "the effort was spent").json();
    assert!(open["covered"].is_null() && open["scale"].is_null());
    assert!(open["scale_at_least"].is_string() && open["scale_at_most"].is_string());
}
