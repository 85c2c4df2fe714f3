//! Plans that are made to keep the checker busy are refused at a limit.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn refuses(spec: &str, complaint: &str, edit: impl FnOnce(&mut Value)) {
    let sandbox = Sandbox::with_spec(spec);
    let mut plan = sandbox.run("compile spec.srr --effort quick -f json").succeeds().json();
    edit(&mut plan);
    sandbox.write("plan.json", plan.to_string());
    sandbox.run("verify plan.json").refuses("srr::limit").refuses(complaint);
}

/// Tiny fractions with 10,000 digits, whose sum has as many as all of them together.
fn tiny_rates(count: usize) -> Vec<String> {
    (0..count).map(|place| format!("1/1{:09999}", 2 * place + 1)).collect()
}

#[test]
fn a_point_with_many_long_denominators() {
    refuses("files 400; total <= 1; reads 1", "too many digits in its numbers", |plan| {
        plan["region"]["points"] = json!([tiny_rates(400)]);
    });
}

#[test]
fn routes_with_many_long_denominators() {
    refuses("l1 <= 1", "too many digits in its rates", |plan| {
        let route = |rate| json!({"file": 0, "rate": rate, "columns": [0], "decode": [1]});
        plan["blocks"][0]["demands"][0]["routings"][0] =
            tiny_rates(400).iter().map(route).collect();
        plan["region"]["points"] = json!([tiny_rates(1)]);
    });
}

#[test]
fn a_proof_with_many_long_denominators() {
    refuses("files 400; total <= 1; reads 1", "too many terms in its proof", |plan| {
        plan["proof"]["argument"] = json!({"kind": "demand", "demand": tiny_rates(400)});
        let point = [tiny_rates(1), vec!["0".to_owned(); 399]].concat();
        plan["region"]["points"] = json!([point]);
    });
}
