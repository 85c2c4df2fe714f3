//! Real certificates with one value changed.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::refusal;
use crate::design::{Request, compile};
use crate::effort::Effort;
use crate::model::Control;
use crate::number::{Fraction, ratio};
use crate::spec::Spec;
use crate::verify::{Certificate, Plan};

const POINTS: &str = "files 3; point (90, 0, 10); point (0, 90, 10); point (10, 10, 80); nodes 3";

/// Each spec takes a search to prove. With the replacement beside it, it has a better design.
fn searched() -> Vec<(String, &'static str, &'static str)> {
    let cluster = |name: &str| {
        let folder = env!("CARGO_MANIFEST_DIR");
        std::fs::read_to_string(format!("{folder}/tests/data/cluster/{name}.srr")).unwrap()
    };
    vec![
        ("files 4; total <= 4".into(), "<= 4", "<= 3"),
        ("files 4; total <= 4; reads 2".into(), "reads 2", "reads 3"),
        ("files 3; total <= 9/2; tolerate 1; field 3".into(), "9/2", "4"),
        ("files 6; total <= 6".into(), "<= 6", "<= 5"),
        ("files 6; total <= 7".into(), "<= 7", "<= 6"),
        ("files 26; total <= 3".into(), "<= 3", "<= 2"),
        (format!("{POINTS}; storage 2; reads 2; minimize load"), "storage 2", "storage 3"),
        (cluster("least-storage"), "storage 2", "storage 2; capacity 3"),
        (cluster("rack-down"), "tolerate 1 rack", "survive 1 rack"),
        (cluster("batch-8-4-6"), "<= 4", "<= 3"),
    ]
}

fn compiled(spec: &Spec) -> Plan {
    compile(spec, &Request::new(Effort::Normal, &Control::default())).unwrap()
}

fn value(plan: &Plan) -> Fraction {
    plan.objective.as_ref().map_or(plan.node_count.into(), |own| own.value.0.clone())
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(entries) => entries.values_mut().flat_map(numbers).collect(),
        number => vec![number],
    }
}

/// The part is chosen first, so that short ones get their turn.
fn with_one_value_changed(certificate: &Certificate, random: &mut Rng) -> Option<Certificate> {
    let mut json = json!(certificate);
    let parts = json.as_object_mut()?.values_mut().next()?.as_object_mut()?;
    let part = random.choice(parts.values_mut())?;
    let number = random.choice(numbers(part))?;
    let old = number.as_u64()?;
    *number = json!(random.choice([old + 1, old.saturating_sub(1), 2 * old, 0, u64::MAX])?);
    serde_json::from_value(json).ok()
}

/// The plans show that designs of these values exist, so any higher bound is false.
#[test]
fn no_altered_certificate_proves_more_than_a_design_has() {
    let mut random = Rng::with_seed(14);
    let (mut passed, mut refused, mut kinds) = (0, 0, BTreeSet::new());
    for (text, old, new) in searched() {
        let (own, easier) = (Spec::of_text(&text), Spec::of_text(&text.replace(old, new)));
        let plan = compiled(&own);
        let certificate = plan.proof.certificate.as_deref().expect(&text);
        kinds.extend(json!(certificate).as_object().unwrap().keys().cloned());
        let best = value(&plan);
        assert_eq!(refusal(&own, certificate, &best), None, "{text}");
        assert!(value(&compiled(&easier)) < best, "{text}");
        for _ in 0..200 {
            let Some(altered) = with_one_value_changed(certificate, &mut random) else { continue };
            for (spec, false_bound) in [(&own, &best + ratio(1, 1000_u16)), (&easier, best.clone())]
            {
                assert!(refusal(spec, &altered, &false_bound).is_some(), "{}", json!(altered));
            }
            match refusal(&own, &altered, &best) {
                None => passed += 1,
                Some(_) => refused += 1,
            }
        }
    }
    assert!(passed > 50 && refused > 500 && kinds.len() == 5, "{passed} {refused} {kinds:?}");
}
