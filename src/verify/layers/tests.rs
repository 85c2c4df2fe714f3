//! Layers: those in `tests/proofs/`, and random ones against routing by a linear program.

use std::path::Path;

use fastrand::Rng;
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::analysis::{Allowance, check};
use crate::effort::Effort;
use crate::error::Error;
use crate::model::{Control, RowIndex, Scheme};
use crate::spec::Spec;
use crate::verify::{Candidate, Plan, StoredRegion, replication};

/// A plan of one block. Each entry of `columns` is a node, and layers number the distinct ones.
#[derive(Clone, Deserialize)]
struct Example {
    spec: String,
    refusal: Option<String>,
    columns: Vec<Vec<u8>>,
    layers: Value,
}

impl Example {
    fn verified(&self) -> Result<Plan, Error> {
        let Spec { files, region, settings, .. } = &Spec::of_text(&self.spec);
        let mut nodes: IndexMap<&Vec<u8>, Vec<String>> = IndexMap::new();
        for (place, column) in self.columns.iter().enumerate() {
            nodes.entry(column).or_default().push(format!("n{place}"));
        }
        let stored = |(column, names): (&&Vec<u8>, &Vec<String>)| {
            let stores: IndexMap<_, _> =
                files.iter().zip(*column).filter(|(_, own)| **own != 0).collect();
            json!({"stores": stores, "copies": names.len(), "nodes": names})
        };
        let instance = json!({"files": Vec::from_iter(0..files.len()), "columns": Vec::from_iter(0..nodes.len())});
        let plan = json!({
            "format": "srr-plan", "version": 2, "files": files, "field": settings.field.order(),
            "capacity": "1", "tolerate": settings.failures.nodes(), "reads": settings.reads,
            "node_count": self.columns.len(), "lower_bound": 0, "status": "feasible",
            "replication_node_count": replication(&RowIndex::new(region).peaks().unwrap(), settings),
            "objective": {"minimize": "nodes", "value": self.columns.len().to_string(), "bound": "0", "checked_bound": "0"},
            "columns": Vec::from_iter(nodes.iter().map(stored)),
            "region": StoredRegion::new(region, files),
            "proof": {"checked_bound": 0, "argument": {"kind": "griesmer"}},
            "blocks": [{"instances": [instance], "symmetries": [], "demands": [], "layers": self.layers}],
        });
        serde_json::from_value::<Candidate>(plan).unwrap().verify()
    }
}

fn examples(folder: &str) -> Vec<(String, Example)> {
    let folder =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs").join(folder).join("layers");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    paths.iter().map(|path| (path.display().to_string(), read(path))).collect()
}

#[test]
fn each_invalid_block_is_refused_for_its_own_reason() {
    let examples = examples("invalid");
    assert!(examples.len() > 35);
    let mut faults = Vec::new();
    for (name, example) in examples {
        let refusal = example.verified().err().map(|error| error.to_string());
        if !refusal.as_ref().is_some_and(|why| why.contains(example.refusal.as_ref().unwrap())) {
            faults.push((name, refusal));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The analysis routes every peak demand under every failure, and knows nothing of the layers.
fn assert_served(example: &Example, plan: &Plan) {
    let scheme = Scheme { layered: Vec::new(), ..plan.scheme().clone() };
    let allowance = Allowance { effort: Effort::Normal, control: &Control::default() };
    let found = check(&Spec::of_text(&example.spec), &scheme, allowance).unwrap();
    assert_eq!(
        found.covered,
        Some(true),
        "{}\n{:?}\n{}",
        example.spec,
        example.columns,
        example.layers
    );
}

fn random_region(random: &mut Rng) -> String {
    let mut rate = || format!("{}/2", random.u8(..8).saturating_sub(1));
    let regions = [
        format!("total <= {}; l2 + l3 <= {}", rate(), rate()),
        format!("any 2 <= {}; l1 <= {}", rate(), rate()),
        format!("point ({}, {}, {}); point l1 = {}", rate(), rate(), rate(), rate()),
        format!("point ({}, {}, 0); surge 1/2", rate(), rate()),
    ];
    format!(
        "files 3; {}; tolerate {}",
        random.choice(regions).unwrap(),
        random.u8(..5).saturating_sub(2)
    )
}

#[test]
fn whatever_the_checker_accepts_is_served() {
    let mut random = Rng::with_seed(15);
    let examples = examples("valid");
    for (name, example) in &examples {
        assert_served(example, &example.verified().expect(name));
    }
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..3000 {
        let mut example = random.choice(&examples).unwrap().1.clone();
        let field = if example.spec.contains("field 4") { 4 } else { 2 };
        example.spec = format!("{}; field {field}", random_region(&mut random));
        match random.u8(..4) {
            0 => example.columns.push(example.columns[random.usize(..3)].clone()),
            1 => {
                example.columns.extend_from_within(..);
                example.layers[0]["uses"] = json!(2);
            }
            2 => {
                let place = random.usize(3..example.columns.len());
                example.columns[place][random.usize(..3)] = random.u8(..field);
            }
            _ => {}
        }
        match example.verified() {
            Ok(plan) => {
                assert_served(&example, &plan);
                accepted += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted} {refused}");
}
