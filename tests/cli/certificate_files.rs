//! A large certificate goes into a file beside its plan.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::sandbox::Sandbox;

const FILE: &str = "plan.proof.json.gz";

#[test]
fn a_large_certificate_is_written_read_and_kept_current() {
    let sandbox = Sandbox::with_spec("files 6; each <= 4; total <= 8");
    sandbox.write("srr.toml", "[[report]]\nspec = 'spec.srr'\nplan = 'plan.json'");
    sandbox.run("build").succeeds().prints(FILE);
    let plan = sandbox.read("plan.json");
    assert!(plan.len() < 50_000 && plan.contains(FILE));
    assert_eq!(sandbox.run("verify plan.json -f json").succeeds().json()["checked_bound"], 18);
    let printed = sandbox.run("compile spec.srr --from plan.json -f json").succeeds();
    assert!(printed.json()["proof"]["certificate"]["codes"].is_object());

    fs::remove_file(sandbox.path(FILE)).unwrap();
    sandbox.run("verify plan.json").exits(1, "`plan.proof.json.gz` is missing");
    sandbox.run("compile spec.srr --from plan.json -o plan.json").exits(0, "is missing");
    assert_eq!(sandbox.read("plan.json"), plan);
    sandbox.run("build --check").succeeds();
}

/// A small plan whose certificate is moved to a file, and changed on the way.
fn detached(name: &str, change: impl FnOnce(&mut Value)) -> Sandbox {
    let sandbox = Sandbox::with_spec("files 4; total <= 4");
    let mut plan = sandbox.run("compile spec.srr -f json").succeeds().json();
    let certificate = &mut plan["proof"]["certificate"];
    change(certificate);
    let text = certificate.to_string();
    let hash: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
    *certificate = json!({"file": {"name": name, "sha256": hash}});
    sandbox.write("plan.json", plan.to_string());
    sandbox.write(FILE, packed(text.as_bytes()));
    sandbox
}

fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_file_that_is_not_the_one_named_proves_nothing() {
    let sandbox = detached(FILE, |_| {});
    sandbox.run("verify plan.json").succeeds().prints("proved optimal");
    assert!(!srr::verify(&sandbox.read("plan.json")).unwrap().is_proved_optimal());
    let whole = fs::read(sandbox.path(FILE)).unwrap();
    for (bytes, complaint) in [
        (packed(b"{}"), "belongs to another plan"),
        (whole[..whole.len() - 5].to_vec(), "is damaged"),
        (b"version https://git-lfs.github.com/spec/v1".to_vec(), "is no gzip file"),
        (packed(&vec![b' '; 129 << 20]), "more than the limit of 128 MiB"),
    ] {
        sandbox.write(FILE, bytes);
        sandbox.run("verify plan.json").exits(1, complaint).prints("was not rechecked");
    }
}

#[test]
fn a_file_with_the_right_hash_is_still_checked() {
    let wrong = detached(FILE, |own| own["branching"]["steps"] = json!([]));
    wrong.run("verify plan.json").exits(1, "leaves a case open");
    let other = detached(FILE, |own| *own = json!([1, 2]));
    other.run("verify plan.json").exits(1, "holds no certificate");
    let chain = detached(FILE, |own| *own = json!({"file": {"name": FILE, "sha256": ""}}));
    chain.run("verify plan.json").exits(1, "only names another file");
}

#[test]
fn a_plan_cannot_name_a_file_elsewhere() {
    for name in ["../plan.proof.json.gz", "/plan.proof.json.gz", "spec.srr"] {
        detached(name, |_| {}).run("verify plan.json").exits(1, "a file beside the plan");
    }
}
