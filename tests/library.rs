//! The public API as a program uses it. The doc examples cover each item alone.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

use srr::{Demands, Effort, Error, ErrorKind, Format, Number, Options, Plan, Search, Spec};

fn spec(text: &str) -> Spec {
    Spec::parse(text, &Options::default()).unwrap()
}

fn with_demands(files: &[&str], steps: &[&[f64]]) -> Options {
    let mut demands = Demands::new(files.iter().copied());
    for (step, rates) in steps.iter().enumerate() {
        demands.push(format!("t{step}"), rates.iter().copied());
    }
    let mut options = Options::default();
    options.demands.insert("live".into(), demands);
    options
}

#[test]
fn released_types_keep_their_traits() {
    fn keep<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(
        own: T,
    ) -> T {
        own.clone()
    }
    let plan: Plan = keep(srr::compile("l1 <= 2", &keep(Options::default())).unwrap());
    let error: Error = keep(srr::verify("").unwrap_err());
    assert_eq!((plan.node_count(), error.kind()), (2, ErrorKind::Input));
}

#[test]
fn numbers_give_the_plan_of_the_same_file() {
    let mut options = with_demands(&["a", "b"], &[&[2.1, 0.0], &[0.3, 1.7]]);
    let from_numbers = srr::compile("demand 'live'; headroom 10%", &options).unwrap();
    options.demand_files.insert("f".into(), b"time,a,b\nt0,2.1,0\nt1,0.3,1.7\n".to_vec());
    let from_file = srr::compile("demand 'f'; headroom 10%", &options).unwrap();
    assert_eq!(from_numbers.to_json(), from_file.to_json());
    assert!(from_numbers.render(Format::Text).unwrap().contains("numbers from a program"));
}

#[test]
fn nothing_is_guessed_about_numbers() {
    let options = with_demands(&["a", "Total", "time"], &[&[1.0, 1.0, -0.0]]);
    assert_eq!(Spec::parse("demand 'live'", &options).unwrap().files(), ["a", "Total", "time"]);
    let some = Spec::parse("files 'Total', a; demand 'live'", &options).unwrap();
    assert_eq!(some.warnings()[0].code, "srr::skipped_series");
}

#[test]
fn bad_numbers_are_refused_at_their_statement() {
    type Case<'a> = (&'a [&'a str], &'a [&'a [f64]], &'a str);
    let cases: [Case; 9] = [
        (&["a"], &[&[f64::NAN]], "srr::bad_rate"),
        (&["a"], &[&[f64::INFINITY]], "srr::bad_rate"),
        (&["a"], &[&[-1.0]], "srr::bad_rate"),
        (&["a"], &[&[1e300]], "srr::limit"),
        (&["a"], &[&[1.0], &[1.0, 2.0]], "srr::bad_demand"),
        (&["a"], &[], "srr::no_demands"),
        (&[], &[&[]], "srr::no_demands"),
        (&["a", "a"], &[&[1.0, 2.0]], "srr::duplicate_series"),
        (&["a\n"], &[&[1.0]], "srr::bad_name"),
    ];
    let text = "reads 2\r\ndemand 'live'";
    for (files, steps, code) in cases {
        let error = Spec::parse(text, &with_demands(files, steps)).unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!((first.code, &text[first.labels[0].span.clone()]), (code, "'live'"));
    }
}

#[test]
fn spans_are_in_the_bytes_that_were_given() {
    let csv = "\u{FEFF}time,a\r\n9:00,1\r\n9:05,-3\r\n";
    let mut options = Options::default();
    options.demand_files.insert("rates.csv".into(), csv.into());
    let error = Spec::parse("demand 'rates.csv'", &options).unwrap_err();
    let label = &error.diagnostics()[0].labels[0];
    assert_eq!((label.input.as_str(), &csv[label.span.clone()]), ("rates.csv", "-3"));

    let text = "files i\u{301}; total <= 1\r\ntolerate 1 rack\r\n";
    let error = spec(text).compile(Search::default()).unwrap_err();
    assert_eq!(&text[error.diagnostics()[0].labels[0].span.clone()], "tolerate 1 rack");
}

#[test]
fn the_steps_turn_the_old_nodes_into_the_new() {
    let cluster = "files 6; nodes 4; storage 2; minimize load; each <= 1";
    let old = spec(&format!("{cluster}; point l1 = 9")).compile(Search::default()).unwrap();
    let search = Search::default().previous(&old).max_moves(2);
    let new = spec(&format!("{cluster}; point l2 = 9")).compile(search).unwrap();
    let mut nodes = old.nodes();
    for step in new.steps() {
        let items = &mut nodes.iter_mut().find(|node| node.name == step.node).unwrap().items;
        items.retain(|item| Some(item) != step.remove.as_ref());
        items.extend(step.add);
    }
    assert!((1..=2).contains(&new.steps().filter(|step| step.add.is_some()).count()));
    for (mut reached, mut wanted) in nodes.into_iter().zip(new.nodes()) {
        reached.items.sort();
        wanted.items.sort();
        assert_eq!(reached, wanted);
    }
}

#[test]
fn a_search_that_its_listener_cancels_still_gives_a_checked_plan() {
    let mut options = Options::default();
    options.effort = Effort::Thorough;
    let spec = Spec::parse("files 8; total <= 31", &options).unwrap();
    let cancel = AtomicBool::new(false);
    let mut heard = Vec::new();
    let search = Search::default().cancel_on(&cancel).on_progress(|now| {
        heard.push(now.clone());
        cancel.store(true, Ordering::Relaxed);
    });
    let plan = spec.compile(search).unwrap();
    assert!(plan.warnings()[0].contains("cut short"));
    assert_eq!(heard.last(), Some(&plan.objective()));
    assert_eq!(srr::verify(&plan.to_json()).unwrap().columns(), plan.columns());
}

#[test]
fn calls_that_make_no_sense_are_errors() {
    let spec = spec("l1 + l2 <= 2");
    let plan = spec.compile(Search::default()).unwrap();
    let other = self::spec("files 3; total <= 1");
    for (error, code) in [
        (spec.compile(Search::default().max_moves(1)).err(), "srr::usage"),
        (other.check(&plan).err(), "srr::file_mismatch"),
        (plan.route(&[("l3", 1.0)], &[]).err(), "srr::unknown_name"),
        (plan.route(&[("l1", 1.0), ("λ1", 1.0)], &[]).err(), "srr::bad_demand"),
        (plan.route(&[("l1", f64::NAN)], &[]).err(), "srr::bad_rate"),
        (plan.route(&[("l1", 1.0)], &["n9"]).err(), "srr::unknown_node"),
        (spec.check(&plan).unwrap().render(Format::Toml).err(), "srr::format"),
        ("1/0".parse::<Number>().err(), "srr::bad_number"),
        ("/".parse::<Number>().err(), "srr::bad_number"),
    ] {
        assert_eq!(Vec::from_iter(error.expect(code).codes()), [code]);
    }
}

#[test]
fn routes_avoid_the_nodes_that_are_down() {
    let plan = spec("files a, b; a + b <= 2").compile(Search::default()).unwrap();
    let plain = plan.nodes().into_iter().find(|node| node.items[0] == [("a".into(), 1)]).unwrap();
    let routing = plan.route(&[("a", 0.1)], &[&plain.name, &plain.name]).unwrap();
    assert_eq!(routing.peak_load(), Some("1/10".parse().unwrap()));
    let routes = routing.routes().unwrap();
    assert_eq!((routes.len(), routes[0].reads.len()), (1, 2));
    assert!(routes[0].reads.iter().all(|read| !read.nodes.contains(&plain.name)));
}
