//! Holds a scheme against a spec.

use crate::analysis::{self, Allowance, Check, Forecast, Overfull};
use crate::error::Error;
use crate::model::Scheme;
use crate::number::Fraction;
use crate::report::CheckReport;
use crate::spec::Spec;

/// All that a check finds.
#[derive(Clone, Debug)]
pub struct CheckedScheme {
    pub scheme: Scheme,
    pub check: Check,
    pub overfull: Vec<Overfull>,
    pub needed_capacity: Option<Fraction>,
    forecasts: Vec<Forecast>,
}

impl CheckedScheme {
    /// The scheme has the spec's files in order. With `seeks_capacity`, nothing states a capacity.
    pub fn new(
        spec: &Spec,
        mut scheme: Scheme,
        seeks_capacity: bool,
        allowance: Allowance,
    ) -> Result<Self, Error> {
        let (check, needed_capacity) = if seeks_capacity {
            analysis::check_for_capacity(spec, &mut scheme, allowance)?
        } else {
            (analysis::check(spec, &scheme, allowance)?, None)
        };
        let overfull = spec.cluster.as_ref().map(|own| analysis::overfull_nodes(own, &scheme));
        let forecasts = analysis::forecasts(spec, allowance.control);
        Ok(Self {
            scheme,
            check,
            overfull: overfull.unwrap_or_default(),
            needed_capacity,
            forecasts,
        })
    }

    /// `label` is what the user called the scheme.
    pub fn report<'a>(&'a self, spec: &'a Spec, label: &'a str) -> CheckReport<'a> {
        CheckReport {
            spec,
            label,
            scheme: &self.scheme,
            check: &self.check,
            overfull: &self.overfull,
            needed_capacity: self.needed_capacity.as_ref(),
            forecasts: &self.forecasts,
        }
    }
}
