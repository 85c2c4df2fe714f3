use serde_json::json;

use crate::sandbox::Sandbox;

const TWO_FILES: &str = "l1 + l2 <= 5";

#[test]
fn the_report_leads_with_the_answer() {
    let run = Sandbox::new().pipe(TWO_FILES, "compile -").succeeds();
    assert_eq!(run.stdout.lines().nth(2), Some("8 nodes, proved optimal."));
    run.prints("Replication needs 10, so coding saves 2 nodes (20%).")
        .prints("2 l1 ⊕ l2")
        .prints("Theorem 1 8");
}

#[test]
fn json_has_the_fixed_keys() {
    let plan =
        Sandbox::with_spec(TWO_FILES).run("compile spec.srr --format json").succeeds().json();
    let fixed = json!({
        "format": "srr-plan", "version": 1, "files": ["l1", "l2"], "field": 2, "capacity": "1",
        "node_count": 8, "lower_bound": 8, "replication_node_count": 10, "status": "optimal",
    });
    for (key, value) in fixed.as_object().unwrap() {
        assert_eq!(&plan[key], value, "{key}");
    }
}

#[test]
fn set_overrides_a_constant() {
    let sandbox = Sandbox::with_spec("let X = 5; l1 + l2 <= X");
    sandbox.run("compile spec.srr --set X=2").succeeds().prints("3 nodes, proved optimal.");
    sandbox.run("compile spec.srr --set X").refuses("such as `X=7`");
}

#[test]
fn the_integer_program_agrees() {
    Sandbox::with_spec(TWO_FILES)
        .run("compile spec.srr --method ilp --require-optimal")
        .succeeds()
        .prints("8 nodes");
}

#[test]
fn huge_plans_fit_on_a_few_pages() {
    for (spec, text) in
        [("l1 + l2 <= 1000001", "1,500,002 nodes"), ("files 2000; total <= 2; reads 2", "Block 1")]
    {
        let run = Sandbox::with_spec(spec).run("compile spec.srr").succeeds().prints(text);
        assert!(run.stdout.lines().count() < 200, "{}", run.stdout);
    }
}

#[test]
fn a_budget_that_cannot_be_met_still_reports_the_plan() {
    let sandbox = Sandbox::with_spec(TWO_FILES);
    sandbox.run("compile spec.srr --max-nodes 8").succeeds();
    sandbox
        .run("compile spec.srr --max-nodes 6")
        .exits(1, "the budget is 6 nodes, but the region needs 8")
        .prints("8 nodes");
    let machines = sandbox.pipe(format!("nodes cache[1..6]\n{TWO_FILES}"), "compile -");
    machines.exits(1, "<stdin>:1:").exits(1, "of the region").prints("only 6 at hand");
}

#[test]
fn what_is_left_open_exits_with_3() {
    let sandbox = Sandbox::with_spec("files 8; total <= 11");
    let plan = sandbox
        .run("compile spec.srr --effort quick --require-optimal -f json")
        .exits(3, "not proved optimal")
        .json();
    assert_eq!(plan["status"], "feasible");
    let arguments = format!("compile spec.srr --effort quick --max-nodes {}", plan["lower_bound"]);
    sandbox.run(&arguments).exits(3, "srr::budget_undecided").prints("not proved optimal");
}

#[test]
fn a_time_limit_leaves_a_valid_plan() {
    let sandbox = Sandbox::with_spec("files 8; total <= 11");
    sandbox
        .run("compile spec.srr --time-limit 0 -o plan.json")
        .exits(0, "the time limit cut the work short");
    sandbox.run("verify plan.json").succeeds();
}

#[test]
fn a_replan_lists_its_changes_and_may_replace_the_old_plan() {
    let sandbox = Sandbox::with_spec("let X = 4; l1 + l2 <= X");
    sandbox.run("compile spec.srr -o plan.json").succeeds();
    let before = sandbox.read("plan.json");
    sandbox
        .run("compile spec.srr --from plan.json -o plan.json -o -")
        .succeeds()
        .prints("Nothing changes");
    assert_eq!(sandbox.read("plan.json"), before);
    let grown = sandbox.run("compile spec.srr --set X=6 --from plan.json --add-only").succeeds();
    grown.prints("keep 6, rewrite 0, add 3, remove 0");
    sandbox.run("compile spec.srr --add-only").refuses("--from");
}

#[test]
fn a_plan_says_plainly_when_one_loss_loses_data() {
    Sandbox::with_spec("l1 <= 1")
        .run("compile spec.srr")
        .succeeds()
        .prints("the loss of a single node can lose data");
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let sandbox = Sandbox::with_spec("files 5; each <= 4; total <= 8");
    let with = |threads| {
        sandbox
            .command("compile spec.srr -f html")
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
    };
    let (one, three) = (with("1"), with("3"));
    assert!(one.status.success() && one == three);
}

#[test]
fn a_wide_parity_is_not_lost_among_the_plain_copies() {
    let run = Sandbox::with_spec("files s[1..100]; total <= 2").run("compile spec.srr").succeeds();
    let run = run
        .prints("one of s[1..100], in that order")
        .prints("1 s1 ⊕ … ⊕ s100")
        .prints("each of s[1..100] 2");
    assert!(run.stdout.lines().count() < 100, "{}", run.stdout);
}

#[test]
fn a_plan_over_budget_replaces_no_file() {
    let sandbox = Sandbox::copy_of("examples");
    sandbox.pipe("l1 + l2 <= 2", "compile - -o plan.json").succeeds();
    let old = sandbox.read("plan.json");
    sandbox.pipe("l1 + l2 <= 5", "compile - --max-nodes 7 -o plan.json").exits(1, "left as it was");
    sandbox
        .pipe("l1 + l2 <= 1", "compile - --from plan.json --add-only --max-nodes 2")
        .exits(1, "already has 3");
    assert_eq!(sandbox.read("plan.json"), old);
}

#[test]
fn the_steps_of_a_migration_come_as_csv() {
    let sandbox = Sandbox::copy_of("examples");
    sandbox.pipe("l1 <= 1", "compile - -o plan.json").succeeds();
    let run = sandbox.pipe("l1 <= 2", "compile - --from plan.json --format csv").succeeds();
    assert_eq!(
        run.stdout.lines().collect::<Vec<_>>(),
        ["action,nodes,before,after", "keep,n1,l1,l1", "add,n2,,l1"]
    );
}
