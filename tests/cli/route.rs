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
    let direct = split["routes"]
        .as_array()
        .unwrap()
        .iter()
        .find(|route| route["nodes"] == json!(["n3"]))
        .unwrap();
    assert_eq!([&direct["file"], &direct["rate"], &direct["share"]], ["b", "3/4", "1/2"]);
}

#[test]
fn too_much_demand_says_what_share_is_served() {
    route("--demand 4,0").exits(1, "only 75% of the demand can be served").prints("n3 ⊕ n4");
}

#[test]
fn failures_are_routed_around() {
    route("--demand 0,1 --down n3").succeeds().prints("⊕ n4");
    route("--demand 0,1 --down n3 --down n4")
        .exits(1, "cannot be recovered")
        .prints("cannot recover b");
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

#[test]
fn production_codes_are_routed_around_a_failure() {
    let sandbox = Sandbox::new();
    for (scheme, peak_load) in [("rs:20,17", "17/19"), ("lrc:12,2,2", "3/4")] {
        let run =
            sandbox.run(&format!("route --scheme {scheme} --demand l1=1 --down n1 --format json"));
        assert_eq!(run.succeeds().json()["peak_load"], peak_load);
    }
}

#[test]
fn sixty_files_on_nine_nodes_answer_a_day_of_demands() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(9));
    let files: Vec<String> = (0..60).map(|file| format!("f{file}")).collect();
    let mut layout = format!("files = {files:?}\ncapacity = 100\n");
    for node in 0..9 {
        let copies =
            (0..60).filter(|file| file % 9 == node || (file % 2 == 0 && (file + 4) % 9 == node));
        let sums = (0..60)
            .filter(|file| (file + 6) % 9 == node)
            .map(|file| format!("f{file}+f{}", (file + 1) % 60));
        let stores: Vec<String> = copies.map(|file| format!("f{file}")).chain(sums).collect();
        layout += &format!("[[node]]\nname = \"d{node}\"\nstores = {stores:?}\n");
    }
    sandbox.write("layout.toml", layout);
    let mut row =
        |_| files.iter().map(|_| random.u8(..20).to_string()).collect::<Vec<_>>().join(",") + "\n";
    sandbox.write("day.csv", files.join(",") + "\n" + &(0..200).map(&mut row).collect::<String>());
    let day = sandbox
        .run("route --scheme layout.toml --reads 2 --demands day.csv --format json")
        .succeeds()
        .json();
    let steps = day["demands"].as_array().unwrap();
    assert_eq!(steps.len(), 200);
    let routes = steps.iter().flat_map(|step| step["routes"].as_array().unwrap());
    assert!(routes.map(|route| route["nodes"].as_array().unwrap().len()).all(|reads| reads <= 2));
}
