//! Certificates: real ones pass, and those that are wrong or altered prove nothing false.

use fastrand::Rng;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::design::{Request, compile};
use crate::effort::Effort;
use crate::error::Error;
use crate::model::{Budget, Control, Workload, limits};
use crate::spec::Spec;
use crate::verify::fault::Fault;
use crate::verify::{Certificate, Plan, Step};

/// Each spec takes a search to prove. The one beside it differs in one number, and needs fewer
/// nodes.
const SEARCHED: [(&str, &str); 3] = [
    ("files 4; total <= 4", "files 4; total <= 3"),
    ("files 4; total <= 4; reads 2", "files 4; total <= 4; reads 3"),
    ("files 3; total <= 9/2; tolerate 1; field 3", "files 3; total <= 4; tolerate 1; field 3"),
];

fn workload(text: &str) -> Workload {
    let spec = Spec::of_text(text);
    Workload::new(&spec.region.corners(&mut Budget::unlimited()).unwrap(), &spec.settings)
}

fn replay(workload: &Workload, certificate: &Certificate, bound: u64) -> Result<(), Fault> {
    super::replay(workload, certificate, bound, &mut Budget::fixed(limits::PROOF_STEPS))
}

fn compiled(text: &str) -> Plan {
    let control = &Control::default();
    compile(&Spec::of_text(text), &Request::new(Effort::Normal, control)).unwrap()
}

#[derive(Deserialize)]
struct Invalid {
    spec: String,
    bound: u64,
    refusal: String,
    certificate: Certificate,
}

#[test]
fn each_invalid_certificate_is_refused_for_its_own_reason() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs/invalid");
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 20);
    for path in paths {
        let case: Invalid = serde_json::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
        let outcome = replay(&workload(&case.spec), &case.certificate, case.bound);
        let refusal = outcome.map_err(|fault| Error::from(fault).to_string());
        assert!(
            refusal.as_ref().is_err_and(|why| why.contains(&case.refusal)),
            "{path:?}: {refusal:?}"
        );
    }
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(entries) => entries.values_mut().flat_map(numbers).collect(),
        number => vec![number],
    }
}

fn with_one_value_changed(certificate: &Certificate, random: &mut Rng) -> Option<Certificate> {
    let mut json = json!(certificate);
    let part = random.choice(["symmetries", "cuts", "steps", "steps"])?;
    let number = random.choice(numbers(&mut json["branching"][part]))?;
    let old = number.as_u64()?;
    *number = json!(random.choice([old + 1, old.saturating_sub(1), 2 * old, 0, u64::MAX])?);
    serde_json::from_value(json).ok()
}

/// The plans show that designs of these sizes exist, so any higher bound is false.
#[test]
fn no_altered_certificate_proves_more_than_a_design_has() {
    let mut random = Rng::with_seed(14);
    let (mut passed, mut refused, mut has_failure_step) = (0, 0, false);
    for (text, easier) in SEARCHED {
        let plan = compiled(text);
        let certificate = plan.proof.certificate.as_deref().expect(text);
        let Certificate::Branching(tree) = certificate else { panic!("{text}") };
        has_failure_step |= tree.steps.iter().any(|step| matches!(step, Step::Failure { .. }));
        assert_eq!(plan.checked_bound(), plan.node_count, "{text}");
        assert!(compiled(easier).node_count < plan.node_count, "{easier}");
        let (own, easier) = (workload(text), workload(easier));
        for _ in 0..300 {
            let Some(altered) = with_one_value_changed(certificate, &mut random) else { continue };
            assert!(replay(&own, &altered, plan.node_count + 1).is_err(), "{}", json!(altered));
            assert!(replay(&easier, &altered, plan.node_count).is_err(), "{}", json!(altered));
            match replay(&own, &altered, plan.node_count) {
                Ok(()) => passed += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(passed > 20 && refused > 300 && has_failure_step, "{passed} {refused}");
}
