use std::fs;
use std::time::SystemTime;

use serde_json::Value;

use crate::sandbox::Sandbox;

const MANIFEST: &str = r#"
[[report]]
spec = "spec.srr"
plan = "out/plan.json"
outputs = ["out/report.md", "out/plot.svg"]
"#;

fn built() -> Sandbox {
    let sandbox = Sandbox::with_spec("let X = 4\nl1 + l2 <= X\n");
    sandbox.write("srr.toml", MANIFEST);
    sandbox.run("build").succeeds().prints("Wrote 3 files.").prints("Designed: 6 nodes");
    sandbox
}

fn plan(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("out/plan.json")).unwrap()
}

#[test]
fn files_that_would_not_change_are_not_touched() {
    let sandbox = built();
    sandbox.write("out/report.md", sandbox.read("out/report.md").replace('\n', "\r\n"));
    let paths = ["out/plan.json", "out/report.md", "out/plot.svg"].map(|name| sandbox.path(name));
    for path in &paths {
        fs::File::options()
            .write(true)
            .open(path)
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap();
    }
    sandbox.run("build --check").succeeds().prints("Everything is up to date.");
    sandbox.run("build").succeeds().prints("Kept: 6 nodes");
    assert!(
        paths
            .iter()
            .all(|path| fs::metadata(path).unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH)
    );
}

#[test]
fn the_result_does_not_depend_on_the_working_directory() {
    let sandbox = built();
    let output =
        sandbox.command("build --check").current_dir(sandbox.path("out")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_placement_stays_while_it_serves_and_update_designs_afresh() {
    let sandbox = built();
    let before = plan(&sandbox);
    sandbox.edit("spec.srr", "X = 4", "X = 2");
    sandbox.run("build").succeeds().prints("Kept: 6 nodes");
    assert_eq!(plan(&sandbox)["columns"], before["columns"]);
    sandbox.run("build --check").succeeds();
    sandbox.run("build --update").succeeds().prints("Designed: 3 nodes");
}

#[test]
fn growth_fails_the_check_and_is_replanned() {
    let sandbox = built();
    let before = sandbox.read("out/plan.json");
    sandbox.edit("srr.toml", "outputs", "set = { X = 5.5 }\noutputs");
    sandbox
        .run("build --check")
        .exits(1, "no longer serves `spec.srr`: it fails at")
        .exits(1, "5.5");
    assert_eq!(sandbox.read("out/plan.json"), before);
    sandbox.run("build").succeeds().prints("Re-planned (keep 6, rewrite 0, add 3, remove 0)");
    sandbox.run("build --check").succeeds();
}

#[test]
fn a_stale_output_shows_its_diff() {
    let sandbox = built();
    sandbox.edit("out/report.md", "6 nodes", "5 nodes");
    let run = sandbox.run("build --check --diagnostics github --summary summary.md");
    run.exits(1, "::error file=srr.toml,line=5").prints("-**5 nodes").prints("+**6 nodes");
    assert!(sandbox.read("summary.md").contains("```diff"));
    assert!(sandbox.read("out/report.md").contains("5 nodes"));
}

#[test]
fn a_summary_is_appended_and_stays_under_a_mebibyte() {
    let sandbox = built();
    sandbox.write("summary.md", "earlier\n");
    sandbox.run("build --summary summary.md").succeeds();
    assert!(sandbox.read("summary.md").starts_with("earlier\n\n# Build of"));
    sandbox.write("summary.md", "x".repeat((1 << 20) - 10));
    sandbox.run("build --summary summary.md").succeeds();
    assert!(sandbox.read("summary.md").len() < 1 << 20);
}

#[test]
fn a_damaged_plan_is_not_silently_replaced() {
    let sandbox = built();
    sandbox.write("out/plan.json", "<<<<<<< ours");
    sandbox.run("build").exits(2, "srr build --update");
    assert_eq!(sandbox.read("out/plan.json"), "<<<<<<< ours");
    sandbox.run("build --update").succeeds();
}

#[test]
fn a_plan_over_budget_is_not_written() {
    let sandbox = built();
    sandbox.edit("srr.toml", "outputs", "max_nodes = 6\nset = { X = 6 }\noutputs");
    sandbox.run("build").exits(1, "the budget is 6 nodes");
    assert_eq!(plan(&sandbox)["node_count"], 6);
}

#[test]
fn one_bad_spec_hides_no_other() {
    let sandbox = Sandbox::with_spec("l1 + l2 <= 4");
    sandbox.write("bad.srr", "l1 >= 5");
    sandbox
        .write("srr.toml", format!("[[report]]\nspec = 'bad.srr'\nplan = 'bad.json'\n{MANIFEST}"));
    sandbox.run("build").exits(2, "bad.srr:1:").prints("1 of 2 jobs failed.");
    assert_eq!(plan(&sandbox)["node_count"], 6);
}

#[test]
fn mistakes_in_the_manifest_are_pointed_at() {
    let mistakes = [
        ("outputs", "ouputs", "did you mean `outputs`?"),
        ("out/plot.svg", "out/../out/report.md", "would overwrite another output"),
        ("out/plan.json", "spec.srr", "would overwrite an input"),
        ("out/plot.svg", "plot.png", "names no format"),
        ("outputs", "set = { X = true }\noutputs", "is not a number"),
    ];
    for (old, new, complaint) in mistakes {
        let sandbox = Sandbox::with_spec("l1 + l2 <= 4");
        sandbox.write("srr.toml", MANIFEST.replace(old, new));
        sandbox.run("build").refuses(complaint).refuses("srr.toml:");
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn the_example_project_passes_its_own_workflow() {
    let sandbox = Sandbox::copy_of("examples/project");
    let workflow = sandbox.read(".github/workflows/storage.yml");
    let commands: Vec<_> =
        workflow.lines().filter_map(|line| line.trim().strip_prefix("run: srr ")).collect();
    assert_eq!(commands.len(), 2);
    for command in commands {
        sandbox.run(&command.replace("$GITHUB_STEP_SUMMARY", "summary.md")).succeeds();
    }
    assert!(sandbox.read("summary.md").contains("Everything is up to date."));
}
