//! Writes a served region as a spec.

use askama::Template;

use super::analysed::AnalysedScheme;
use crate::analysis::Facet;
use crate::error::{Diagnostic, Error};
use crate::model::Scheme;
use crate::number::Fraction;
use crate::report::numbers::exact;
use crate::report::wording::{is_total, shortened, signed_terms};
use crate::syntax::quote;

/// A served region as a spec.
#[derive(Template)]
#[template(path = "region.srr", escape = "none", config = "templates/askama.toml")]
struct RegionSpec<'a> {
    label: String,
    scheme: &'a Scheme,
    files: Vec<String>,
    capacity: Option<String>,
    constraints: Vec<String>,
}

pub fn write(schemes: &[AnalysedScheme]) -> Result<String, Error> {
    let [AnalysedScheme { label, scheme, region }] = schemes else {
        let message = "a spec holds the region of one scheme".to_owned();
        return Err(refusal(message, "give `--scheme` only once"));
    };
    let shape = region.shape.as_ref().map_err(|why| {
        let message = format!("the region has no facets to write: {why}");
        refusal(message, "`srr check` tests a spec against any scheme")
    })?;
    let files: Vec<String> = scheme.files.iter().map(|file| quote(file).into_owned()).collect();
    let constraints = shape.facets.iter().map(|facet| constraint(&files, facet)).collect();
    let capacity = common_capacity(scheme).map(exact);
    let spec = RegionSpec { label: shortened(label, 60), scheme, files, capacity, constraints };
    spec.render().map_err(|error| Error::bug(format!("a template failed: {error}")))
}

fn refusal(message: String, help: &str) -> Error {
    Diagnostic::error("srr::no_spec", message).help(help).into()
}

/// Unlike an inequality in a report, it has every term and every name in full.
fn constraint(quoted_files: &[String], facet: &Facet) -> String {
    let left = if is_total(facet) {
        "total".to_owned()
    } else {
        signed_terms(&facet.coefficients, |file| quoted_files[file].clone()).join(" ")
    };
    format!("{left} <= {}", facet.bound)
}

/// The capacity of the nodes, if they all have the same.
fn common_capacity(scheme: &Scheme) -> Option<&Fraction> {
    let first = &scheme.groups.first()?.node.capacity;
    scheme.groups.iter().all(|group| group.node.capacity == *first).then_some(first)
}
