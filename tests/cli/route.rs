use serde_json::json;

use crate::sandbox::{Run, Sandbox};

fn route(arguments: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("day.csv", "time,a,b\n09:00,1,1\n10:00,4,0\n11:00,0,2\n");
    sandbox.run(&format!("route --scheme 'a, a, b, a+b' {arguments}"))
}

#[test]
fn json_can_feed_a_load_balancer() {
    let split = route("--demand b=1.5 --format json").succeeds().json();
    assert_eq!((&split["served"], &split["peak_load"]), (&json!(true), &json!("3/4")));
    let direct =
        split["routes"].as_array().unwrap().iter().find(|route| route["nodes"] == json!(["n3"])).unwrap();
    assert_eq!([&direct["file"], &direct["rate"], &direct["share"]], ["b", "3/4", "1/2"]);
}

#[test]
fn too_much_demand_says_what_share_is_served() {
    route("--demand 4,0").exits(1, "only 75% of the demand can be served").prints("n3 ⊕ n4");
}

#[test]
fn failures_are_routed_around() {
    route("--demand 0,1 --down n3").succeeds().prints("⊕ n4");
    route("--demand 0,1 --down n3 --down n4").exits(1, "cannot be recovered").prints("cannot recover b");
    route("--demand 0,1 --down n9").refuses("there is no node `n9`");
}

#[test]
fn a_wrong_demand_is_pointed_at() {
    route("--demand 1,2,3").refuses("the demand has 3 rates, but the scheme has 2 files");
    route("--demand a=1,c=2").refuses("--demand:1:5");
    route("--demand -1,0").refuses("a rate cannot be negative");
    route("").refuses("--demand");
}

#[test]
fn each_time_step_gets_an_answer() {
    let run = route("--demands day.csv --format csv").exits(1, "1 of 3 demands cannot be served");
    run.prints("10:00,false,4/3,0.75 11:00,true,1,1");
    route("--demands day.csv").exits(1, "srr::not_served").prints("The hardest is 10:00.");
}
