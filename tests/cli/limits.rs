//! Past a limit `srr` refuses and names it. Just inside one, it answers.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn oversized_specs_name_their_limit() {
    let squares: String =
        (0..40).map(|step| format!("let x{} = x{step}*x{step}\n", step + 1)).collect();
    let cases = [
        ("(".repeat(100_000), "64 brackets"),
        (format!("{}l1 <= 1", "2(".repeat(30)), "never closed"),
        ("l1 <= 1e999999999".to_owned(), "100 digits"),
        (format!("let x0 = 3\n{squares}l1 <= x40"), "100 digits"),
        ("files l[1..1000000000]".to_owned(), "100000 names in a range"),
        ("l4000000000 <= 1".to_owned(), "10000 files"),
        ("files a[1..6000], b[1..6000]".to_owned(), "10000 files"),
        (format!("files \"{}\"", "x".repeat(2000)), "1000 bytes in a name"),
        (format!("files 10000\n{}", "total <= 1\n".repeat(200)), "1000000 terms"),
        (format!("{}l1 <= 1", "1+".repeat(500_000)), "400000 operators"),
        ("#".repeat(5 << 20), "4 MiB"),
    ];
    for (spec, limit) in cases {
        Sandbox::with_spec(&spec).run("compile spec.srr").refuses(limit);
    }
}

#[test]
fn counts_that_would_overflow_are_never_reported() {
    for command in ["compile", "bounds", "export --model hyperplane"] {
        Sandbox::with_spec("l1 + l2 <= 1e30")
            .run(&format!("{command} spec.srr"))
            .refuses("1000000000000 nodes");
    }
}

#[test]
fn oversized_schemes_name_their_limit() {
    let cases = [
        ("simplex:60", "100000 nodes"),
        ("hamming:15", "10000 files"),
        ("rm:6,12", "1000000 terms"),
    ];
    for (scheme, limit) in cases {
        Sandbox::new().run(&format!("region --scheme {scheme}")).refuses(limit);
    }
}

#[test]
fn a_sparse_demand_file_is_refused_before_it_is_written_out() {
    let sandbox = Sandbox::with_spec("demand \"rates.csv\"");
    let rows: String = (0..5000).map(|step| format!("{step},f{step},1\n")).collect();
    sandbox.write("rates.csv", format!("time,file,rate\n{rows}"));
    sandbox.run("compile spec.srr").refuses("10000000 measured rates");
}

#[test]
fn extreme_but_valid_specs_compile() {
    let cases = [("l1 + 0.00000001*l2 <= 1; l2 <= 1", 2), ("capacity 1e9; l1 + l2 <= 1e12", 1500)];
    for (spec, nodes) in cases {
        let plan = Sandbox::with_spec(spec).run("compile spec.srr --format json").succeeds().json();
        assert_eq!(plan["node_count"], nodes);
    }
    let plan = Sandbox::with_spec("files 1000; any 500 <= 7")
        .run("compile spec.srr --effort quick --format json")
        .succeeds()
        .json();
    assert!((1000..=7000).contains(&plan["node_count"].as_u64().unwrap()));
}

#[test]
fn what_is_not_text_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("program", b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0");
    for command in ["compile", "verify", "region --scheme"] {
        sandbox.run(&format!("{command} program")).refuses("not a text file");
        sandbox.run(&format!("{command} .")).refuses("directory");
    }
}

#[test]
fn a_plan_that_claims_too_much_is_refused_before_it_is_written_out() {
    let sandbox = Sandbox::with_spec("files 2000; point l1 = 1");
    let plan = sandbox.run("compile spec.srr --effort quick --format json").json();
    let mut copies = plan.clone();
    copies["columns"][0]["copies"] = 10_u64.pow(18).into();
    sandbox.pipe(copies.to_string(), "verify -").refuses("the limit is 1000000000000");
    let mut wide = plan;
    let places = |count: usize| (0..count).collect::<Vec<_>>();
    let column_count = wide["columns"].as_array().unwrap().len();
    let instance = json!({ "files": places(2000), "columns": places(column_count) });
    wide["blocks"] = json!([{ "instances": [instance], "symmetries": [], "demands": [] }]);
    sandbox.pipe(wide.to_string(), "verify -").refuses("2000 files in one block");
}

#[test]
fn a_cut_off_plan_is_said_to_be_so() {
    let sandbox = Sandbox::with_spec("l1 + l2 <= 5");
    let plan = sandbox.run("compile spec.srr --format json").succeeds().stdout;
    sandbox.write("plan.json", &plan[..plan.len() / 2]);
    sandbox.run("verify plan.json").refuses("cut off");
}
