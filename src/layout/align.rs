//! Matches the files of a scheme to those of a spec.

use super::Layout;
use crate::error::{Diagnostic, Error};
use crate::model::Scheme;
use crate::spec::Spec;
use crate::text::{FileNames, counted, listed};

/// The scheme with the spec's files in the spec's order: by name where both have names, else by position.
pub fn align(layout: Layout, spec: &Spec) -> Result<Scheme, Error> {
    let Layout { mut scheme, named, .. } = layout;
    let files = FileNames::from(spec.files.as_slice());
    let places: Vec<_> = scheme.files.iter().map(|name| files.find(name)).collect();
    let mut matched = vec![false; spec.files.len()];
    places.iter().flatten().for_each(|&file| matched[file] = true);
    let same_count = scheme.files.len() == spec.files.len();
    if same_count && !matched.contains(&false) {
        let places: Vec<_> = places.into_iter().flatten().collect();
        for item in scheme.items_mut() {
            *item = item.renamed(|file| places[file]);
        }
    } else if named && spec.named {
        let missing: Vec<_> = (0..matched.len()).filter(|&file| !matched[file]).collect();
        let extra: Vec<_> = scheme
            .files
            .iter()
            .zip(&places)
            .filter(|(_, place)| place.is_none())
            .map(|(name, _)| name)
            .collect();
        return Err(other_names(spec, &missing, &extra).into());
    } else if !same_count {
        return Err(other_count(spec, scheme.files.len()).into());
    }
    scheme.files.clone_from(&spec.files);
    Ok(scheme)
}

fn other_names(spec: &Spec, missing: &[usize], extra: &[&String]) -> Diagnostic {
    let lacks = (!missing.is_empty()).then(|| {
        format!("only the spec has {}", listed(missing.iter().map(|&file| &spec.files[file])))
    });
    let adds = (!extra.is_empty()).then(|| format!("only the scheme has {}", listed(extra)));
    let differences: Vec<_> = lacks.into_iter().chain(adds).collect();
    let (file, label) =
        missing.first().map_or((0, "the spec's files"), |&file| (file, "not in the scheme"));
    Diagnostic::error(
        "srr::file_mismatch",
        format!("the scheme and the spec have different files: {}", differences.join(", and ")),
    )
    .at(&spec.source, spec.file_spans[file].clone(), label)
    .help("use the same names on both sides, or call the scheme's files `l1`, `l2`, … to match them in order")
}

fn other_count(spec: &Spec, count: usize) -> Diagnostic {
    let own = spec.files.len();
    let help = match spec.stated.files {
        None if own < count && !spec.named => {
            format!("without `files`, the highest rate used sets the count; add `files {count}`")
        }
        _ => format!("use a scheme for {}, or change the spec", counted(own, "file")),
    };
    let span = spec.stated.files.clone().unwrap_or_else(|| spec.file_spans[own - 1].clone());
    Diagnostic::error(
        "srr::file_mismatch",
        format!("the scheme has {}, but the spec has {own}", counted(count, "file")),
    )
    .at(&spec.source, span, counted(own, "file"))
    .help(help)
}
