//! Answers that are known from the paper or from other solvers.

use super::{compile, compile_quickly, compile_with, spec};
use crate::design::construct::two_files;
use crate::design::cuts::ColumnSpace;
use crate::design::search::run_portfolio;
use crate::design::solution::{Incumbent, Placement};
use crate::model::{Budget, Control, Workload};
use crate::verify::{Argument, Proof, Status};

/// The text, files, replication and nodes of each reference spec of one suite, and whether that is
/// optimal.
fn reference(suite: &str) -> Vec<(String, u64, u64, u64, bool)> {
    let rows = include_str!("../../../tests/data/designs.csv")
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let row = |cells: Vec<&str>| {
        let path = format!("{}/tests/data/specs/{}.srr", env!("CARGO_MANIFEST_DIR"), cells[1]);
        let number = |at: usize| cells[at].parse().unwrap();
        (
            std::fs::read_to_string(path).unwrap(),
            number(2),
            number(3),
            number(4),
            cells[5] == "optimal",
        )
    };
    let rows: Vec<_> = rows.filter(|cells| cells[0] == suite).map(row).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn core_and_option_specs_are_solved_exactly() {
    for (text, _, replication, nodes, _) in [reference("core"), reference("options")].concat() {
        let plan = compile(&text);
        assert_eq!(
            (plan.node_count, plan.status, plan.replication_node_count),
            (nodes, Status::Optimal, replication),
            "{text}"
        );
    }
}

#[test]
fn five_and_six_files_match_the_reference() {
    for (text, files, _, nodes, is_optimal) in
        reference("search").into_iter().filter(|row| row.1 <= 6)
    {
        let plan = compile(&text);
        assert!(plan.node_count == nodes || plan.node_count < nodes && !is_optimal, "{text}");
        assert!(plan.status == Status::Optimal || files == 6 && !is_optimal, "{text}");
    }
}

#[test]
fn no_bound_exceeds_a_known_design_of_eight_or_ten_files() {
    for (text, _, replication, nodes, _) in reference("search").into_iter().filter(|row| row.1 > 6)
    {
        let plan = compile_quickly(&text);
        assert!(plan.lower_bound <= nodes && plan.node_count < replication, "{text}");
    }
}

#[test]
fn many_files_match_the_reference() {
    for (text, files, replication, nodes, _) in reference("many") {
        let plan = if files < 100 { compile(&text) } else { compile_quickly(&text) };
        assert!(plan.node_count <= nodes && plan.replication_node_count == replication, "{text}");
    }
}

#[test]
fn blocks_follow_the_region_and_not_the_order_of_declaration() {
    let mut names: Vec<String> =
        (0..6).flat_map(|group| (0..3).map(move |file| format!("g{group}_{file}"))).collect();
    let rows: Vec<String> =
        names.chunks(3).map(|group| format!("{} <= 4", group.join(" + "))).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut names);
    assert_eq!(
        compile_quickly(&format!("files {}\n{}", names.join(", "), rows.join("\n"))).node_count,
        6 * 7
    );
}

#[test]
fn a_minus_sign_eases_a_block_by_no_more_than_the_other_files_can_give() {
    let files = "files a[1..15], b[1..15]; total of b[1..15] <= 3;";
    let tied = compile_quickly(&format!("{files} total of a[1..15] <= 1 + total of b[1..15]"));
    assert_eq!(
        tied.node_count,
        compile_quickly(&format!("{files} total of a[1..15] <= 4")).node_count
    );
}

#[test]
fn theorem_4_agrees_with_the_search() {
    for (x, y) in (1..=12).flat_map(|x| (1..=12).map(move |y| (x, y))) {
        for total in u64::max(x, y)..=(x + y).min(12) {
            let (text, nodes) =
                (format!("l1 <= {x}; l2 <= {y}; l1 + l2 <= {total}"), (x + y + total).div_ceil(2));
            let (spec, budget) = (spec(&text), &mut Budget::fixed(1 << 30));
            let workload = Workload::new(&spec.region.corners(budget).unwrap(), &spec.settings);
            let closed_form = two_files(x, y, total);
            assert!(
                closed_form.node_count() == nodes && closed_form.seems_to_serve(&workload, budget),
                "{text}"
            );
            let mut incumbent =
                Incumbent::new(Placement::replicated(&[x, y]), Proof::new(0, Argument::Griesmer));
            run_portfolio(
                &ColumnSpace::new(&workload).unwrap(),
                &[0; 3],
                &mut incumbent,
                *budget,
                &|_| (),
            );
            let plan = compile(&text);
            assert_eq!(
                [incumbent.nodes(), incumbent.bound(), plan.node_count, plan.lower_bound],
                [nodes; 4],
                "{text}"
            );
        }
    }
}

#[test]
fn rounding_and_structure_are_exact() {
    for (text, nodes) in [
        ("l1 + l2 <= 1000001", 1_500_002),
        ("l1 <= 1.00000001", 2),
        ("capacity 30; l1 <= 91", 4),
        ("files 3; total <= 4.0000000001", 10),
        ("files 8; total <= 128", 255),
        ("files 12; total <= 2", 13),
        ("files 10; total <= 4", 16),
        ("files 7; l1 + l3 + l5 + l7 <= 8; l2 + l4 + l6 <= 4", 22),
        ("field 256; tolerate 3; files 6; point (0, 0, 0, 0, 0, 0)", 9),
    ] {
        let plan = compile(text);
        assert_eq!((plan.node_count, plan.status), (nodes, Status::Optimal), "{text}");
    }
    assert!(compile_quickly("files 12; total <= 4").node_count <= 19);
}

#[test]
fn a_sum_of_cuts_is_stored_where_counting_falls_short() {
    let plan = compile("files 5; each <= 20; total <= 45; tolerate 1");
    assert!(matches!(plan.proof.argument, Argument::Dual { .. }));
    assert_eq!(plan.proof.checked_bound, plan.node_count);
}

#[test]
fn a_stopped_run_still_gives_a_plan() {
    let control = Control::default();
    control.stop();
    for text in ["files 8; total <= 5", "files 40; total <= 4; tolerate 1"] {
        let plan = compile_with(text, &control, |_| ());
        assert!(
            plan.node_count < plan.replication_node_count && plan.status == Status::Feasible,
            "{text}"
        );
    }
}

#[test]
fn the_plan_is_the_same_on_one_thread_and_on_three() {
    for text in [
        "files 7; each <= 5; total <= 9; l1 <= 3",
        "files 6; total <= 7",
        "files 30; each <= 3; total <= 7",
    ] {
        let on = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| compile_quickly(text).to_json())
        };
        assert!(on(1) == on(3), "{text}");
    }
}
