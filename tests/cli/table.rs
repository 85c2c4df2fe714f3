use crate::sandbox::{Run, Sandbox};

fn table(arguments: &str) -> Run {
    Sandbox::with_spec("files l[1..k]; total <= X").run(&format!("table spec.srr {arguments}"))
}

#[test]
fn four_files_need_the_known_node_counts() {
    let cells = table("--set k=4 --sweep X=1..12 --format json").succeeds().json();
    let counts: Vec<_> =
        cells["cells"].as_array().unwrap().iter().map(|cell| &cell["node_count"]).collect();
    assert_eq!(counts, [4, 5, 7, 9, 11, 12, 14, 15, 19, 20, 22, 24]);
}

#[test]
fn two_sweeps_make_a_grid() {
    let run = table("--sweep X=2,4 --sweep k=2..3 --format csv").succeeds();
    assert_eq!(run.stdout, "X,k=2,k=3\n2,3,4\n4,6,7\n");
}

#[test]
fn bounds_and_replication_become_columns() {
    table("--set k=2 --sweep X=5 --bounds --format csv")
        .succeeds()
        .prints("X,theorem1,")
        .prints(",8,10");
}

#[test]
fn an_open_cell_shows_both_ends() {
    let run = table("--set k=8 --sweep X=11 --effort quick").succeeds().prints("1 of them open");
    assert!(run.stdout.contains('–'));
}

#[test]
fn a_latex_fragment_is_only_the_table() {
    let run = table("--set k=2 --sweep X=1..2 --format latex")
        .succeeds()
        .prints("\\toprule")
        .prints("2 & 3 \\\\");
    assert!(!run.stdout.contains("section"));
}

#[test]
fn wrong_sweeps_are_refused() {
    table("--sweep X=1..101 --sweep k=1..100").refuses("the limit is 10,000");
    table("--sweep X=1..2 --sweep X=3").refuses("`X` is given values twice");
    table("--sweep X=1 --sweep k=2 --sweep Y=3").refuses("one or two constants");
    table("--set k=2 --sweep X=1,-1").refuses("(at X=-1)");
}
