//! Every command on specs and plans for clusters.

use serde_json::json;

use crate::sandbox::{Run, Sandbox};

const DEMAND: &str = "time,a,b,c\nmon,90,0,10\ntue,0,90,10\nwed,10,10,80\nthu,5,5,5\n";
/// Two copies of each file are best, which leaves 45 on each holder of `a` on Monday.
const LOAD: &str = "demand \"d.csv\"; nodes web[1..3]; storage 2; reads 2; minimize load\n";
/// Copies leave 100 on a node, and a sum of both files 50.
const CODED: &str = "files a, b; point (100, 0); point (0, 100); nodes 3; reads 2; minimize load";
const UNEQUAL: &str = "files a, b; point (300, 50); nodes fast, slow; storage 1; reads 1
    capacity of fast = 300; capacity of slow = 100/3 * 2";

fn with_demand(spec: &str) -> Sandbox {
    let sandbox = Sandbox::with_spec(spec);
    sandbox.write("d.csv", DEMAND);
    sandbox
}

fn with_capacity(capacity: u32) -> Sandbox {
    with_demand(&format!("let most = {capacity}; capacity most; {LOAD}"))
}

fn compile(sandbox: &Sandbox, options: &str) -> Run {
    sandbox.run(&format!("compile spec.srr --effort quick {options}"))
}

#[test]
fn the_report_leads_with_the_answer_and_has_a_row_for_each_node() {
    let sandbox = with_demand(LOAD);
    compile(&sandbox, "-o - -o plan.csv --summary summary.md")
        .succeeds()
        .prints("Peak load 45 on 3 nodes, proved optimal.")
        .prints("the load is a rate: each node needs 45.")
        .prints("At least 45, by a certificate")
        .prints("Copies alone peak load 45")
        .prints("Greedy rule peak load 45 on the plan's nodes")
        .prints("d.csv: time from time")
        .prints("web1 a, b 2 of 2 45 mon");
    let csv = sandbox.read("plan.csv");
    assert!(csv.starts_with("node,capacity,storage,room_used,worst_load,when,stores\n"));
    assert!(csv.contains("\nweb1,,2,2,45,mon,\"a, b\"\n"), "{csv}");
    assert!(sandbox.read("summary.md").contains("| `web1` | `a`, `b` | 2 of 2 | 45 | `mon` |"));
}

#[test]
fn coded_items_come_with_their_cost_and_a_way_to_decode() {
    compile(&Sandbox::with_spec(CODED), "")
        .succeeds()
        .prints("peak load 100 in the best placement found, so coding saves 50%")
        .prints("3, 1 of them coded")
        .prints("50% of the requests decode")
        .prints("point 1 a = 100")
        .prints("a = n2(a ⊕ b) ⊕ n3(b)");
}

#[test]
fn a_load_is_rounded_up_and_an_equal_bound_is_not_rounded_down() {
    let spec = "files a; point (1000); nodes 3; storage 2; minimize load";
    let sandbox = Sandbox::with_spec(spec);
    compile(&sandbox, "").prints("Peak load ≈333.4 on").prints("Equal to the plan's value");
    sandbox.write("spec.srr", format!("{spec}; capacity 1000"));
    compile(&sandbox, "").prints("Peak load 33.4% of capacity").prints("Equal to the plan's value");
}

#[test]
fn a_plan_with_a_gap_is_not_called_optimal() {
    let sandbox = with_demand(LOAD);
    sandbox.write("srr.toml", "[[report]]\nspec = 'spec.srr'\nplan = 'plan.json'\n");
    compile(&sandbox, "-o plan.json").succeeds();
    // A kept plan has only the bound from counting.
    sandbox.write("d.csv", format!("{DEMAND}fri,1,1,1\n"));
    sandbox.run("build").succeeds().prints("Kept: peak load 45 on 3 nodes; the lower bound is");
    let run = compile(&sandbox, "--from plan.json --require-optimal")
        .exits(3, "it has peak load 45, and the lower bound is ≈33.33")
        .prints("The gap is 35% of the bound")
        .prints("Nothing changes");
    assert!(!run.stdout.contains("proved optimal") && !run.stdout.contains("does not repeat"));
}

#[test]
fn a_region_with_too_many_corners_names_its_worst_nodes() {
    let spec = "files 30; each <= 1; total <= 4; nodes 4; storage 30; reads 1; minimize storage";
    let sandbox = Sandbox::with_spec(spec);
    compile(&sandbox, "-o - -o plan.json -o map.svg")
        .succeeds()
        .prints("Total size 108 on 4 nodes")
        .prints("The worst set of nodes is")
        .prints("more)");
    assert!(sandbox.read("map.svg").contains("only the worst set of nodes"));
    sandbox.run("verify plan.json").succeeds().prints("by Hall's condition");
}

#[test]
fn a_long_series_keeps_its_labels_and_a_small_heat_map() {
    let sandbox = Sandbox::with_spec("demand \"d.csv\"; nodes 2; storage 2; minimize load");
    for steps in [2_000, 3_100] {
        let mut demand = "time,a,b\n".to_owned();
        for step in 0..steps {
            let a = if step == 1_777 { 500 } else { step % 7 };
            demand += &format!("day{step},{a},{}\n", step % 5);
        }
        sandbox.write("d.csv", demand);
        compile(&sandbox, "-o - -o map.svg").succeeds().prints("251 day1777");
        let map = sandbox.read("map.svg");
        assert!(map.len() < 10_000 && map.contains(">Time step<") && map.contains(">251<"));
        let note = if steps == 2_000 { "1 node over 16" } else { "Left out are 3,0" };
        assert!(map.contains(note), "{map}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::with_spec(
        r#"demand "d.csv"; nodes "<i>|%", "=n"; storage 2; reads 1; minimize load"#,
    );
    sandbox.write("d.csv", "time,<script>,b_c\n<b>x,4,0\n<b>y,0,4\n");
    compile(&sandbox, "-o r.html -o r.svg -o r.md -o r.tex -o r.csv").succeeds();
    for page in ["r.html", "r.svg"].map(|name| sandbox.read(name)) {
        assert!(page.contains("Heat map") && page.contains("&#60;i&#62;"), "{page}");
        assert!(["<script", "<i>", "<b>"].iter().all(|tag| !page.contains(tag)), "{page}");
    }
    let markdown = sandbox.read("r.md");
    assert!(markdown.contains("![A heat map") && !markdown.contains(">|%"), "{markdown}");
    let latex = sandbox.read("r.tex");
    assert!(latex.is_ascii() && latex.contains(r"b\_c") && latex.contains(r"{\textbar}\%"));
    assert!(sandbox.read("r.csv").contains("\n'=n,"));
}

#[test]
fn an_overloaded_plan_exits_with_1_everywhere() {
    let sandbox = with_capacity(40);
    let short = "web[1..2] are short by 10 in all at mon";
    sandbox.write("old.json", "kept");
    compile(&sandbox, "-o old.json").exits(1, short).prints("Peak load 112.5% of capacity");
    assert_eq!(sandbox.read("old.json"), "kept");

    compile(&sandbox, "-o new.json").exits(1, short);
    let run =
        sandbox.run("verify new.json --format json").exits(1, "short by 10 in all at point 1");
    assert_eq!(run.json()["overloaded"], true);

    sandbox.write("srr.toml", "[[report]]\nspec = 'spec.srr'\nplan = 'plan.json'\n");
    sandbox.run("build").exits(1, short);
    assert!(!sandbox.path("plan.json").exists());
    compile(&sandbox, "--set most=45").succeeds().prints("Peak load 100% of capacity");
}

#[test]
fn a_budget_of_nodes_holds_for_every_objective() {
    let sandbox = with_demand(LOAD);
    compile(&sandbox, "--max-nodes 3 --require-optimal").succeeds();
    compile(&sandbox, "--max-nodes 2").exits(3, "name only 2 nodes there");
    compile(&sandbox, "--max-nodes 1").exits(1, "needs at least 2 (the plan has 3)");
    sandbox.write("spec.srr", "demand \"d.csv\"; storage 2; capacity 50; reads 1");
    let run = compile(&sandbox, "--max-nodes 2").exits(1, "the region needs 3");
    assert!(!run.stderr.contains("of the region"));
    // Idle nodes do not count.
    sandbox.write("spec.srr", "files a; a <= 1; nodes 3; storage 2; minimize storage");
    compile(&sandbox, "--max-nodes 1").succeeds().prints("n3 nothing 0 of 2");
}

#[test]
fn any_plan_reads_back_from_its_layout() {
    let awkward = r###"files "a + b", a, b, "x y", "\"x y\"", "2##[\\"; total <= 2; field 3"###;
    let like_a_sum = r#"files a, b, "a + b"; a + b <= 2; "a + b" <= 1"#;
    for spec in [UNEQUAL, like_a_sum, "total <= 5; files 2; capacity 5/3; reads 2", awkward] {
        let sandbox = Sandbox::with_spec(spec);
        compile(&sandbox, "-o plan.json -o layout.toml").succeeds();
        let answers = ["plan.json", "layout.toml"].map(|scheme| {
            let check = sandbox.run(&format!("check spec.srr --scheme {scheme} --format json"));
            let region = sandbox.run(&format!("region --scheme {scheme} --format json"));
            let (check, region) = (check.succeeds().json(), region.succeeds().json());
            json!([check["scale"], check["node_count"], region["max_rate"], region["facets"]])
        });
        assert_eq!(answers[0], answers[1], "{}", sandbox.read("layout.toml"));
        assert!(!sandbox.read("layout.toml").contains("##["));
    }
    compile(&Sandbox::with_spec(UNEQUAL), "--format toml")
        .prints("field = 2 reads = 1")
        .prints("name = \"slow\" capacity = \"200/3\" stores = [\"b\"]");
}

#[test]
fn verify_gives_the_objective() {
    let sandbox = with_demand(LOAD);
    compile(&sandbox, "-o plan.json").succeeds();
    sandbox.run("verify plan.json").succeeds().prints("The plan is valid: peak load 45 on 3 nodes");
    let answer = sandbox.run("verify plan.json --format json").json();
    assert_eq!(answer["objective"]["value"], "45");
    assert_eq!(answer["checked_bound"], "45");

    sandbox.write("spec.srr", UNEQUAL);
    compile(&sandbox, "-o plan.json").succeeds();
    assert_eq!(sandbox.run("verify plan.json --format json").json()["checked_bound"], 2);
}

#[test]
fn bounds_are_on_the_objective() {
    let sandbox = with_demand(LOAD);
    let run = sandbox
        .run("bounds spec.srr")
        .succeeds()
        .prints("A peak load of at least ≈33.33, by counting.")
        .prints("Busiest file 30 The nodes with room for a carry its peak of 90.");
    assert!(!run.stdout.contains("Theorem") && !run.stdout.contains("Replication"));
    let answer = sandbox.run("bounds spec.srr --format json").json();
    assert_eq!(answer["objective"]["bound"], "100/3");
    assert_eq!(answer["objective"]["copies_bound"], "45");
    assert_eq!((&answer["bounds"], &answer["lower_bound"]), (&json!({}), &json!(2)));

    let sized = "files a, b; each <= 2; size of a = 1.5; nodes 4; storage 3; reads 1";
    sandbox.write("spec.srr", format!("{sized}; minimize storage"));
    sandbox.run("bounds spec.srr").succeeds().prints("A total size of at least 5,");
    sandbox.write("spec.srr", "files 5; total <= 1; nodes 2; storage 2");
    sandbox.run("bounds spec.srr").prints("No placement exists.").prints("the files do not fit");
}

#[test]
fn a_layout_takes_capacities_from_the_spec_by_name() {
    let sandbox = Sandbox::with_spec(UNEQUAL);
    let layout =
        "[[node]]\nname = 'fast'\nstores = ['a']\n[[node]]\nname = 'slow'\nstores = ['b']\n";
    sandbox.write("layout.toml", layout);
    let check = "check spec.srr --scheme layout.toml";
    sandbox.run(check).succeeds().prints("the scale is exactly 1");
    sandbox.write("layout.toml", format!("{layout}capacity = 25\n"));
    sandbox.run(check).exits(1, "differ on the capacity of slow").prints("the scale is 1/2");
    sandbox.run("check spec.srr --scheme a,b").exits(1, "the spec's nodes do not include n[1..2]");

    let spec = "files a, b; point (9, 1); nodes 2; capacity 1; capacity of n1 = 9";
    sandbox.pipe(spec, "check - --scheme a,b").succeeds();
}

#[test]
fn check_reports_nodes_that_lack_room() {
    let sandbox = Sandbox::with_spec("files a, b; total <= 1; storage 3; size of a = 3");
    sandbox.write("layout.toml", "[[node]]\nstores = ['a']\n[[node]]\nstores = ['b', 'a+b']\n");
    let check = "check spec.srr --scheme layout.toml";
    sandbox
        .run(check)
        .exits(1, "the items on n2 have a size of 4, and there is room for 3")
        .prints("The scheme does not fit on its nodes.");
    let answer = sandbox.run(&format!("{check} --format json")).json();
    assert_eq!(answer["overfull"], json!([{ "nodes": ["n2"], "size": "4", "storage": "3" }]));
}

#[test]
fn a_plan_with_no_capacity_is_held_to_the_one_that_it_needs() {
    let sandbox = with_demand(LOAD);
    compile(&sandbox, "-o plan.json -o layout.toml").succeeds();
    for scheme in ["plan.json", "layout.toml"] {
        let check = format!("check spec.srr --scheme {scheme}");
        sandbox.run(&check).succeeds().prints("each node needs 45.");
        sandbox.run(&format!("{check} --capacity 40")).exits(1, "it fails at");
        let stated = format!("{LOAD}capacity 50");
        let answer = sandbox.pipe(stated, &format!("check - --scheme {scheme} --format json"));
        assert_eq!(answer.succeeds().json()["scale"], "10/9");
    }
    sandbox.run("check spec.srr --scheme a,b+c,b+c").exits(1, "it cannot recover b, c");

    let assumed = "each node is given the plan's peak load of 45";
    sandbox.run("route --scheme plan.json --demands d.csv").exits(0, assumed);
    sandbox.run("route --scheme plan.json --demand a=100").exits(1, "only 90% of the demand");
    sandbox.run("route --scheme plan.json --demand a=100 --capacity 50").succeeds();
    sandbox.run("region --scheme plan.json --format srr").exits(0, assumed).prints("a <= 90");
}

#[test]
fn a_table_shows_the_objective_and_outlives_cells_that_cannot_be_met() {
    let sandbox = with_capacity(40);
    let table = "table spec.srr --effort quick --sweep";
    sandbox
        .run(&format!("{table} most=30,50"))
        .succeeds()
        .prints("Least peak load for spec.srr")
        .prints("30 150% (cannot be met) 50 90%");
    sandbox
        .run(&format!("{table} most=50 --bounds --format csv"))
        .prints("most,peak_total,busiest_file,items_at_peaks,load,copies 50,2/3,0.6,2/3,0.9,0.9");

    sandbox.write("spec.srr", "let k = 1; files k; total <= 1; nodes 2; storage 2");
    let answer = sandbox.run(&format!("{table} k=5,3 --format json")).succeeds().json();
    assert_eq!(answer["cells"][0]["status"], "unmet");
    assert!(answer["cells"][0]["reason"].as_str().unwrap().starts_with("the files do not fit"));
    assert_eq!(answer["cells"][1]["objective"]["value"], "2");
}

#[test]
fn build_keeps_a_plan_until_it_fails_and_then_replans() {
    let sandbox = with_capacity(50);
    let outputs = "outputs = ['plan.md', 'plan.svg', 'layout.toml']";
    sandbox.write("srr.toml", format!("[[report]]\nspec = 'spec.srr'\nplan = 'p.json'\n{outputs}"));
    sandbox.run("build").succeeds().prints("Designed: peak load 90% of capacity on 3 nodes");
    let answer = sandbox.run("build --check --format json").succeeds().json();
    assert_eq!(answer["jobs"][0]["objective"]["value"], "9/10");

    let plan = sandbox.read("p.json");
    sandbox.write("d.csv", format!("{DEMAND}fri,0,0,120\n"));
    sandbox.run("build --check").exits(1, "no longer serves `spec.srr`: it fails at fri");
    assert_eq!(sandbox.read("p.json"), plan);
    sandbox.edit("spec.srr", "web[1..3]", "web[1..4]");
    sandbox.run("build").succeeds().prints("Re-planned (keep 6, add 2, remove 0): peak load 80%");
    sandbox.run("build --check").succeeds();
}

#[test]
fn the_library_describes_a_cluster() {
    let mut options = srr::Options::default();
    options.effort = srr::Effort::Quick;
    options.demand_files.insert("d.csv".into(), DEMAND.into());
    options.demand_files.insert("sizes.csv".into(), "name,size\na,1\nb,1\nc,1\n".into());
    let plan = srr::compile(&format!("{LOAD}size \"sizes.csv\"; capacity 40"), &options).unwrap();
    let objective = plan.objective();
    assert_eq!((objective.minimize, objective.value.as_str()), ("load", "9/8"));
    assert!(plan.is_overloaded() && plan.is_optimal());
    assert_eq!(plan.columns().iter().map(|column| column.copies).sum::<u64>(), 6);
    let nodes = plan.nodes();
    assert_eq!((nodes.len(), nodes[0].name.as_str(), nodes[0].items.len()), (3, "web1", 2));
}
