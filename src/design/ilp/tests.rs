use super::*;
use crate::error::ErrorKind;
use crate::model::{Budget, Column};
use crate::spec::Spec;

fn workload(spec: &Spec) -> Workload {
    Workload::new(&spec.region.generators(&mut Budget::fixed(u64::MAX)).unwrap(), &spec.settings)
}

fn optimum(text: &str, base: &Placement) -> Placement {
    solve(&workload(&Spec::of_text(text)), base, &Control::default()).unwrap().unwrap()
}

#[test]
fn the_optimum_is_that_of_the_reference_designs() {
    let slow = ["field-5-tolerate-3", "tolerate-1-reads-2"];
    for (suite, name, nodes) in Spec::references() {
        if ["core", "options"].contains(&suite) && !slow.contains(&name) {
            let design = optimum(&Spec::of_reference(name).source.text, &Placement::default());
            assert_eq!(design.node_count(), nodes, "{name}");
        }
    }
}

#[test]
fn rates_finer_than_the_solvers_tolerance_are_still_served() {
    let cases = [
        ("l1 <= 1.00000001", 2),
        ("l1 + l2 <= 2.00000000001", 5),
        ("l1 + l2 <= 1000001", 1_500_002),
    ];
    for (text, nodes) in cases {
        assert_eq!(optimum(text, &Placement::default()).node_count(), nodes, "{text}");
    }
}

/// Each file's own hyperplane leaves four of the seven columns, so 7/4 of 50,002 are needed.
#[test]
fn large_rates_under_failures_do_not_defeat_the_solver() {
    let design = optimum("files 3; total <= 50000; tolerate 2", &Placement::default());
    assert_eq!(design.node_count(), 87_504);
}

#[test]
fn idle_files_are_stored_through_failures() {
    assert_eq!(optimum("l1 <= 0; l2 <= 0; tolerate 1", &Placement::default()).node_count(), 3);
}

#[test]
fn the_nodes_of_the_base_stay() {
    let base = Placement::new([(Column::plain(0), 9)]);
    for (text, nodes) in [("l1 + l2 <= 4", 13), ("l1 + l2 <= 4; tolerate 1", 14)] {
        let design = optimum(text, &base);
        assert_eq!((design.node_count(), design.kept_from(&base)), (nodes, 9));
    }
}

#[test]
fn sizes_that_would_not_finish_are_refused() {
    for text in [
        "files 5; total <= 4",
        "files 4; total <= 4; tolerate 3",
        "l1 <= 1e9",
        "files 2; each <= 1; field 256",
    ] {
        let error =
            solve(&workload(&Spec::of_text(text)), &Placement::default(), &Control::default())
                .unwrap_err();
        assert_eq!(
            (error.kind(), error.codes().next()),
            (ErrorKind::Input, Some("srr::limit")),
            "{text}"
        );
    }
}

#[test]
fn a_stopped_solver_claims_nothing() {
    let control = Control::default();
    control.stop();
    let found =
        solve(&workload(&Spec::of_text("files 3; total <= 5")), &Placement::default(), &control);
    assert!(found.unwrap().is_none());
}
