//! The certificates of bounds in `tests/proofs/`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::refusal;
use crate::number::Exact;
use crate::spec::Spec;
use crate::verify::Certificate;

#[derive(Deserialize)]
struct Example {
    spec: String,
    bound: Exact,
    refusal: Option<String>,
    certificate: Certificate,
}

fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path())
}

/// Each file, with the refusal that it expects and the one that it gets.
fn outcomes(folder: &str) -> Vec<(PathBuf, Option<String>, Option<String>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs").join(folder);
    let outcome = |path: PathBuf| {
        let own: Example = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        (path, own.refusal, refusal(&Spec::of_text(&own.spec), &own.certificate, &own.bound))
    };
    entries(folder).filter(|own| !own.ends_with("layers")).flat_map(entries).map(outcome).collect()
}

#[test]
fn each_valid_certificate_passes() {
    let mut outcomes = outcomes("valid");
    assert!(outcomes.len() > 5);
    outcomes.retain(|(_, _, refusal)| refusal.is_some());
    assert!(outcomes.is_empty(), "{outcomes:#?}");
}

#[test]
fn each_invalid_certificate_is_refused_for_its_own_reason() {
    let mut outcomes = outcomes("invalid");
    assert!(outcomes.len() > 90);
    outcomes.retain(|(_, expected, refusal)| {
        !refusal.as_ref().is_some_and(|why| why.contains(expected.as_ref().unwrap()))
    });
    assert!(outcomes.is_empty(), "{outcomes:#?}");
}
