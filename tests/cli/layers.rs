//! Plans whose wide codes are certified by their structure.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn plan_of(spec: &str) -> Value {
    Sandbox::with_spec(spec).run("compile spec.srr --effort quick -f json").succeeds().json()
}

#[test]
fn many_files_get_the_codes_from_the_textbook() {
    for (spec, nodes, bound) in [
        ("files 26; total <= 3", 31, 31),
        ("files 1000; total <= 3", 1010, 1010),
        ("files 1000; total <= 4", 1036, 1011),
        ("files 45; total <= 10", 73, 66),
        ("files 191; total <= 18", 273, 240),
        ("files 120; total <= 4; tolerate 1", 144, 134),
        ("files 240; each <= 2; total <= 4", 264, 244),
        ("files 17; total <= 1; tolerate 3; field 256", 20, 20),
    ] {
        let plan = plan_of(spec);
        assert!(plan["node_count"].as_u64().unwrap() <= nodes, "{spec}");
        assert!(plan["lower_bound"].as_u64().unwrap() >= bound, "{spec}");
        assert_eq!(plan["version"], 2, "{spec}");
    }
}

#[test]
fn a_plan_that_needs_no_layers_stays_version_1() {
    for spec in ["files 40; total <= 2", "files 30; total <= 4; reads 2", "files 11; total <= 6"] {
        assert_eq!(plan_of(spec)["version"], 1, "{spec}");
    }
}

#[test]
fn the_report_names_the_codes_and_the_cost_of_fewer_reads() {
    let sandbox = Sandbox::with_spec("files 45; total <= 100; capacity 10; reads 40");
    sandbox
        .run("compile spec.srr -o plan.json -o -")
        .succeeds()
        .prints("code of PG(2, 8) 1 28 100 the overlaps of 73 checks");
    sandbox.run("verify plan.json").succeeds().prints("the rate of 1 code against the region");
    Sandbox::with_spec("files 26; total <= 3")
        .run("compile spec.srr")
        .succeeds()
        .prints("at most 15 nodes per request")
        .prints("With fewer reads")
        .prints("reads 2 53 71%");
}

#[test]
fn check_and_route_tell_what_is_served_what_is_not_and_what_is_open() {
    let sandbox = Sandbox::with_spec("files 191; total <= 17; tolerate 1");
    sandbox.run("compile spec.srr --effort quick -o plan.json").succeeds();
    sandbox.run("check spec.srr --scheme plan.json").succeeds();
    sandbox.run("check spec.srr --scheme pg:2,16").succeeds();
    sandbox.run("route --scheme plan.json --demand l1=9,l7=8 --down n1").succeeds();
    sandbox.run("route --scheme plan.json --demand l1=99").exits(1, "srr::not_served");
    sandbox.run("route --scheme plan.json --demand l1=10,l7=10").exits(3, "srr::too_wide");
    let names: Vec<String> = (1..=191).map(|file| format!("l{file}")).collect();
    let idle = ",0".repeat(189);
    sandbox.write("d.csv", format!("{}\n17,0{idle}\n0,17{idle}\n", names.join(",")));
    sandbox.run("route --scheme pg:2,16 --demands d.csv --fixed").succeeds();
    sandbox.write("spec.srr", "files 191; total <= 40");
    sandbox.run("check spec.srr --scheme plan.json").exits(1, "it fails at");
}

#[test]
fn a_file_that_a_wide_code_has_lost_is_named() {
    Sandbox::new()
        .run("route --scheme graph:20 --demand l1=1 --down n1,n191,n192")
        .exits(1, "cannot be recovered")
        .prints("cannot recover l1");
}

#[test]
fn the_families_have_their_sizes() {
    for (family, scheme, rate) in [
        ("pg:2,8", "45 files on 73 nodes over GF(2)", "10"),
        ("eg:2,8", "37 files on 63 nodes over GF(2)", "9"),
        ("pg:3,3", "29 files on 40 nodes over GF(3)", "17/4"),
        ("graph:20", "190 files on 210 nodes", "3"),
        ("net:13,4", "169 files on 221 nodes", "5"),
        ("hamming:9", "502 files on 511 nodes", "3"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("region --scheme {family}")).succeeds().prints(scheme);
        let json = sandbox.run(&format!("region --scheme {family} -f json")).json();
        assert!(json.to_string().contains(&format!("[\"{rate}\",")), "{family}");
    }
    for (family, complaint) in [
        ("pg:2,6", "do not fit `pg:M,Q`"),
        ("pg:99999999999,4", "past the limit"),
        ("net:4,6", "do not fit `net:Q,S`"),
        ("graph:99999999999999999999", "past the limit"),
        ("pg:2,4 --field 3", "field"),
    ] {
        Sandbox::new().run(&format!("region --scheme {family}")).refuses(complaint);
    }
}

#[test]
fn replanning_keeps_a_wide_code_while_it_serves() {
    let sandbox = Sandbox::with_spec("files 120; total <= 3");
    sandbox
        .write("srr.toml", "[[report]]\nspec = 'spec.srr'\nplan = 'plan.json'\neffort = 'quick'");
    sandbox.run("build").succeeds();
    sandbox.run("build --check").succeeds();
    let columns = |text: &str| serde_json::from_str::<Value>(text).unwrap()["columns"].clone();
    let old = columns(&sandbox.read("plan.json"));

    sandbox.write("spec.srr", "files 120; total <= 5/2");
    sandbox.run("build").succeeds();
    assert_eq!(columns(&sandbox.read("plan.json")), old);

    for (spec, nodes) in [
        ("files 120; total <= 4", 247),
        ("files 121; total <= 3", 130),
        ("files 120; total <= 3; reads 1", 487),
    ] {
        sandbox.write("spec.srr", spec);
        let grown =
            sandbox.run("compile spec.srr --from plan.json --add-only --effort quick -f json");
        assert_eq!(grown.succeeds().json()["node_count"], json!(nodes), "{spec}");
    }
    for spec in ["files 120; total <= 4", "files 100; total <= 4"] {
        sandbox.write("spec.srr", spec);
        sandbox.run("build").succeeds();
        sandbox.run("check spec.srr --scheme plan.json").succeeds();
    }
}

#[test]
fn layers_show_that_a_wide_code_survives_more_losses_than_can_be_tried() {
    for (spec, nodes) in [
        ("files 1000; total <= 4; survive 3", 1036),
        ("files 200; total <= 4; survive 4", 226),
        ("files 200; total <= 1; survive 6; field 256", 206),
    ] {
        let sandbox = Sandbox::with_spec(spec);
        let plan = sandbox.run("compile spec.srr --effort quick -o plan.json -o - -f json");
        assert!(plan.succeeds().json()["node_count"].as_u64().unwrap() <= nodes, "{spec}");
        sandbox.run("verify plan.json").succeeds();
        sandbox.run("check spec.srr --scheme plan.json --effort quick").succeeds();
    }
}

#[test]
fn layers_do_not_vouch_for_one_loss_too_many() {
    let mut plan = plan_of("files 26; total <= 3; survive 2");
    assert_eq!(plan["node_count"], 31);
    plan["survive"] = json!(3);
    let sandbox = Sandbox::with_spec("");
    sandbox.write("plan.json", plan.to_string());
    sandbox.run("verify plan.json").exits(1, "does not survive the loss of");
}
