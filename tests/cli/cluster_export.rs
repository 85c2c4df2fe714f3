//! `srr export` for clusters. The programs are read back and solved, to compare their optima.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::sandbox::Sandbox;

/// The corners of these constraints are too many to list.
const BATCHES: &str = "files 200; each <= 1; total <= 2; reads 1";

fn export(spec: &str) -> String {
    Sandbox::with_spec(spec).run("export spec.srr").succeeds().stdout
}

/// The objective or a constraint.
#[derive(Default)]
struct Row<'a> {
    terms: Vec<(&'a str, f64)>,
    limit: Option<(ComparisonOp, f64)>,
}

/// The rows of a program, with the objective first.
fn rows(program: &str) -> Vec<Row<'_>> {
    let lines = program.lines().filter(|line| !line.starts_with('\\'));
    let mut words = lines.flat_map(str::split_whitespace);
    let mut rows: Vec<Row> = Vec::new();
    let mut coefficient = 1.0;
    while let Some(word) = words.next() {
        match word {
            "General" | "Binary" | "End" => break,
            "Minimize" | "Subject" | "To" => {}
            "+" => coefficient = 1.0,
            "-" => coefficient = -1.0,
            "<=" | ">=" => {
                let sense = if word == "<=" { ComparisonOp::Le } else { ComparisonOp::Ge };
                let bound = words.next().unwrap().parse().unwrap();
                rows.last_mut().unwrap().limit = Some((sense, bound));
            }
            _ if word.ends_with(':') => rows.push(Row::default()),
            _ => match word.parse::<f64>() {
                Ok(size) => coefficient *= size,
                Err(_) => rows.last_mut().unwrap().terms.push((word, coefficient)),
            },
        }
    }
    rows
}

/// `None` if the program has no solution.
fn optimum(program: &str) -> Option<f64> {
    let declared = |heading: &str| -> Vec<&str> {
        let section = program.split_once(heading).map_or("", |(_, rest)| rest);
        section.split_whitespace().take_while(|word| *word != "Binary").collect()
    };
    let (whole, binaries) = (declared("\nGeneral\n"), declared("\nBinary\n"));
    let rows = rows(program);
    let costs: BTreeMap<&str, f64> = rows[0].terms.iter().copied().collect();
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut variables = BTreeMap::new();
    for &(name, _) in rows.iter().flat_map(|row| &row.terms) {
        let cost = costs.get(name).copied().unwrap_or(0.0);
        variables.entry(name).or_insert_with(|| {
            if binaries.contains(&name) {
                problem.add_binary_var(cost)
            } else if whole.contains(&name) {
                problem.add_integer_var(cost, (0, 1_000_000))
            } else {
                problem.add_var(cost, (0.0, f64::INFINITY))
            }
        });
    }
    for row in &rows[1..] {
        let (sense, bound) = row.limit.unwrap();
        let terms: Vec<_> = row.terms.iter().map(|(name, size)| (variables[name], *size)).collect();
        problem.add_constraint(terms, sense, bound);
    }
    match problem.solve_with(microlp::SolveOptions::default()) {
        Ok(outcome) => Some(outcome.solution().unwrap().objective()),
        Err(microlp::Error::Infeasible) => None,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn assert_optimum(spec: &str, value: f64) {
    let found = optimum(&export(spec));
    assert!(found.is_some_and(|found| (found / value - 1.0).abs() < 1e-6), "{found:?} for {spec}");
}

#[test]
fn the_optimum_is_the_objective_in_the_users_units() {
    let points = "point (9000, 0, 0); point (3000, 3000, 4000); nodes 2; storage 2; reads 1";
    assert_optimum(&format!("{points}; minimize load"), 5000.0);
    assert_optimum(&format!("{points}; capacity 4000; minimize load"), 1.25);
    let sizes = "point (2, 1); size of l1 = 3000; size of l2 = 500; storage 3500; reads 1";
    assert_optimum(&format!("{sizes}; nodes 3; minimize storage"), 6500.0);
    assert_optimum(sizes, 3.0);
}

#[test]
fn a_coded_item_saves_storage_where_reads_allow_it() {
    let spec = "files 2; total <= 2; nodes 4; minimize storage";
    assert_optimum(&format!("{spec}; reads 1"), 4.0);
    assert_optimum(&format!("{spec}; reads 2"), 3.0);
    assert_optimum(&format!("{spec}; field 3"), 3.0);
}

#[test]
fn unequal_nodes_keep_their_own_limits() {
    let nodes = "nodes big, small[1..3]; capacity 100; capacity of big = 300; reads 1";
    assert_optimum(&format!("point (300, 200); {nodes}"), 3.0);
    assert_optimum(&format!("point (100, 200); {nodes}; storage of big = 2"), 1.0);
}

#[test]
fn idle_files_stay_readable() {
    for reads in [1, 2] {
        let spec =
            format!("point (1, 0, 0); storage 1.5; nodes 4; reads {reads}; minimize storage");
        let run = Sandbox::with_spec(&spec).run("export spec.srr").exits(0, "is always 0");
        assert_eq!(optimum(&run.stdout).map(f64::round), Some(3.0));
    }
}

#[test]
fn a_spec_that_cannot_be_met_has_no_solution() {
    assert_eq!(optimum(&export("point (3, 1); nodes 3; storage 2; reads 1")), None);
}

#[test]
fn many_files_that_are_alike_are_counted() {
    // Each node may be the only holder of one file.
    assert_optimum(&format!("{BATCHES}; nodes 3; storage 200; minimize storage"), 397.0);
    assert_optimum(&format!("{BATCHES}; storage 150"), 3.0);
    assert_optimum(&format!("{BATCHES}; nodes 3; storage 150; minimize load"), 1.0);
    assert_optimum(&format!("{BATCHES}; nodes 3; storage 100; minimize load"), 2.0);
    let run = Sandbox::copy_of("tests/data/cluster").run("export batch-500-4-10.srr");
    run.succeeds().prints("hall3: + c1 + c2 + c3 <= 2");
}

#[test]
fn counting_and_routing_agree() {
    let region = "files 4; each <= 1; total <= 3; reads 1; nodes a, b, c";
    for rest in ["storage 4; minimize storage", "storage 2; minimize load", "storage 3"] {
        let spec = format!("{region}; capacity 1; capacity of a = 1.5; {rest}");
        // A point inside the region adds nothing, but makes the files differ.
        let (counted, routed) = (export(&spec), export(&format!("{spec}; point (1, 0, 0, 0)")));
        assert!(counted.contains("Hall's") && !routed.contains("Hall's"));
        assert!((optimum(&counted).unwrap() - optimum(&routed).unwrap()).abs() < 1e-6, "{rest}");
    }
}

#[test]
fn without_nodes_there_are_just_enough_machines_in_order() {
    let program = export("files 4; total <= 4; storage 2; reads 1");
    assert!(program.contains("order7: + u7 - u8 >= 0") && !program.contains("u9"));
}

#[test]
fn coefficients_stay_near_one_whatever_the_units() {
    let terms = "point (7e12, 3, 1e11); size of l1 = 4e12; size of l2 = 1e12; size of l3 = 2e12; \
                 storage 9e15; nodes 3";
    let specs = [
        format!("{terms}; reads 1; minimize load"),
        format!("{terms}; capacity 5e12; minimize storage"),
        format!("{terms}; capacity 5e12"),
        format!("{BATCHES}; nodes 3; storage 150; minimize load"),
        format!("{BATCHES}; storage 150"),
    ];
    for spec in &specs {
        let program = export(spec);
        for (name, size) in rows(&program).iter().flat_map(|row| &row.terms) {
            assert!((0.01..=100.0).contains(&size.abs()), "{size} {name} for {spec}");
        }
    }
    assert!(export(&specs[0]).contains("scaled: multiply the optimum by 100000000000."));
}

#[test]
fn names_stay_inside_short_ascii_comments() {
    let rest = "total <= 2; storage 2; minimize load";
    let long = "x".repeat(900);
    let named = export(&format!("files \"End\", \"*\\ λ >= 1\"; nodes \"é\", \"{long}\"; {rest}"));
    assert!(named.is_ascii() && named.lines().all(|line| line.len() < 255));
    let statements = |text: &str| -> Vec<String> {
        text.lines().filter(|line| !line.starts_with('\\')).map(String::from).collect()
    };
    assert_eq!(statements(&named), statements(&export(&format!("files 2; nodes 2; {rest}"))));
}

#[test]
fn programs_past_the_limits_are_refused_with_a_way_out() {
    let cases = [
        ("files 11; total <= 2; storage 4; reads 2".to_owned(), "with `reads 1`"),
        (format!("{BATCHES}; nodes 13; storage 99; minimize load"), "the limit is 12 nodes"),
        (format!("{BATCHES}; storage 99; size of l1 = 2"), "too many corners"),
        (
            "files 100; each <= 1; nodes 1000; storage 2; reads 1; minimize load".to_owned()
                + &format!("; point (2{})", ", 1".repeat(99)).repeat(30),
            "export fewer files, nodes or time steps",
        ),
    ];
    for (spec, advice) in cases {
        let run = Sandbox::with_spec(&spec).run("export spec.srr");
        run.refuses("too large to export").refuses(advice);
    }
}

#[test]
fn the_hyperplane_model_is_refused() {
    Sandbox::with_spec("files 3; total <= 2; storage 2")
        .run("export spec.srr --model hyperplane")
        .refuses("leave out `--model hyperplane`");
}

#[test]
fn the_one_item_model_is_exported_as_in_the_paper() {
    assert_eq!(export("files 3; total <= 4; storage 1"), export("files 3; total <= 4"));
}
