use crate::sandbox::Sandbox;

#[test]
fn both_models_are_written_in_lp_format() {
    let sandbox = Sandbox::with_spec("files 3; total <= 4");
    let exact = sandbox.run("export spec.srr").succeeds().prints("Minimize").stdout;
    sandbox.run("export spec.srr --model hyperplane -o small.lp").succeeds();
    let small = sandbox.read("small.lp");
    assert!(small.contains("Minimize") && small.len() < exact.len());
}

#[test]
fn the_spec_is_never_overwritten() {
    Sandbox::with_spec("l1 <= 1").run("export spec.srr -o ./spec.srr").refuses("would overwrite an input");
}
