//! Certificates: real ones pass, and those that are wrong or altered prove nothing false.

mod altered;
mod folders;
mod listing;

use crate::error::Error;
use crate::model::{Budget, RowIndex, Workload, limits};
use crate::number::{Fraction, ceil_count};
use crate::spec::Spec;
use crate::verify::Certificate;

fn workload(spec: &Spec) -> Workload {
    Workload::new(&spec.region.corners(&mut Budget::unlimited()).unwrap(), &spec.settings)
}

/// The refusal, if the certificate does not prove `bound` for the spec.
fn refusal(spec: &Spec, certificate: &Certificate, bound: &Fraction) -> Option<String> {
    let budget = &mut Budget::fixed(limits::PROOF_STEPS);
    let Spec { settings, region, .. } = spec;
    let is_about_codes = matches!(certificate, Certificate::Distance(_));
    let cluster = spec.cluster.as_ref().filter(|own| !(own.is_one_item_model() && is_about_codes));
    let outcome = match cluster {
        Some(cluster) => {
            super::replay_for_cluster(cluster, settings, region, certificate, bound, budget)
        }
        None => {
            let rows = RowIndex::new(region);
            let peaks = rows.peaks().unwrap();
            super::replay(certificate, ceil_count(bound), settings, &rows, &peaks, budget)
        }
    };
    outcome.err().map(|fault| Error::from(fault).to_string())
}
