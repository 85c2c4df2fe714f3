use crate::sandbox::Sandbox;

const UNTIDY: &str = "l1+l2<=5 # why";

#[test]
fn check_shows_the_change_and_makes_none() {
    let sandbox = Sandbox::with_spec(UNTIDY);
    sandbox
        .run("fmt --check")
        .exits(1, "`spec.srr` is not formatted")
        .prints("+l1 + l2 <= 5 # why");
    assert_eq!(sandbox.read("spec.srr"), UNTIDY);
    sandbox.run("fmt").succeeds();
    sandbox.run("fmt --check").succeeds();
    assert_eq!(sandbox.pipe(UNTIDY, "fmt -").succeeds().stdout, sandbox.read("spec.srr"));
}

#[test]
fn a_broken_spec_is_left_alone_and_hides_no_other() {
    let sandbox = Sandbox::with_spec(UNTIDY);
    sandbox.write("broken.srr", "l1 <= <=");
    sandbox.run("fmt").refuses("broken.srr:1:");
    assert_eq!(sandbox.read("broken.srr"), "l1 <= <=");
    assert_ne!(sandbox.read("spec.srr"), UNTIDY);
}

#[test]
fn cluster_statements_are_laid_out_and_names_keep_their_case() {
    let untidy = "STORAGE  2 * k;Size 'a.csv';size OF( a,s[ 1..2 ] )==4\n\
                  Capacity of a,b=1/2;Minimise LOAD;Size(3);Storage -1<=Size";
    let tidy = "storage 2*k\nsize \"a.csv\"\nsize of (a, s[1..2]) = 4\n\
                capacity of a, b = 1/2\nminimise load\nsize (3)\nStorage - 1 <= Size\n";
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.pipe(untidy, "fmt -").succeeds().stdout, tidy);
    assert_eq!(sandbox.pipe(tidy, "fmt -").succeeds().stdout, tidy);
}

#[test]
fn the_examples_are_formatted() {
    Sandbox::copy_of("examples").run("fmt --check").succeeds();
}

#[test]
fn line_ends_stay_as_they_are() {
    let sandbox = Sandbox::with_spec("l1<=1\r\nl2<=2\r\n");
    sandbox.run("fmt spec.srr").succeeds();
    assert_eq!(sandbox.read("spec.srr"), "l1 <= 1\r\nl2 <= 2\r\n");
    sandbox.run("fmt --check spec.srr").succeeds();
    assert_eq!(sandbox.pipe("l1<=1\r\n", "fmt -").succeeds().stdout, "l1 <= 1\r\n");
}

#[test]
fn a_file_called_dash_is_not_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("-", "l1<=1\n");
    sandbox.run("fmt ./-").succeeds();
    assert_eq!(sandbox.read("-"), "l1 <= 1\n");
}
