//! Schemes given by the name of a family and its parameters, such as `rs:6,3`.

use std::sync::Arc;

use super::defaults::agree;
use super::{Defaults, Layout, codes};
use crate::error::{Diagnostic, Source, Span, nearest};
use crate::model::limits::past_limit;
use crate::model::{Column, Field, limits};
use crate::text::{excerpt, is_blank, numbered_files};

/// Each family as it is written, and what its parameters must be.
const FAMILIES: [(&str, &str); 6] = [
    ("replicate:K,R", "K files with R copies each, both 1 or more"),
    ("simplex:K", "K files, 1 or more"),
    ("hamming:M", "M parities, 2 or more"),
    ("rm:R,M", "degree R in M variables, with R at most M"),
    ("rs:N,K", "N nodes in all and K files, with K from 1 to N"),
    ("lrc:K,L,G", "K files in L local groups and G global parities, with L from 1 to K"),
];

/// Whether a text starts with a word and a colon.
pub fn is_family(text: &str) -> bool {
    text.split_once(':').is_some_and(|(name, _)| {
        name.chars().all(|c| c.is_alphabetic() || is_blank(c) || "-_".contains(c))
    })
}

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Diagnostic> {
    let (written, parameters) = source.text.split_once(':').unwrap_or_default();
    let name = written.trim_matches(is_blank).to_lowercase();
    let names = || FAMILIES.iter().filter_map(|(usage, _)| usage.split(':').next());
    let Some(family) = names().position(|known| known == name) else {
        let help = match nearest(&name, names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the families are `{}`", FAMILIES.map(|(usage, _)| usage).join("`, `")),
        };
        let error = Diagnostic::error(
            "srr::unknown_family",
            format!("unknown family `{}`", excerpt(&name)),
        );
        return Err(error.at(source, 0..written.len(), "not a family").help(help));
    };
    let span: Span = written.len() + 1..source.text.len();
    let numbers: Option<Vec<_>> =
        parameters.split(',').map(|number| whole_number(number.trim_matches(is_blank))).collect();
    let usual = if ["rs", "lrc"].contains(&name.as_str()) { Field::of(256) } else { None };
    let field = defaults.field.or(usual).unwrap_or_else(Field::binary);
    // A binary matrix is the same code over any field that contains GF(2).
    if name == "rm" && field.characteristic() != 2 {
        agree("field", 2, Some(field.order()), source, 0..written.len())?;
    }
    let code = build(&name, &numbers.unwrap_or_default(), field)
        .map_err(|error| error.at(source, span.clone(), "these parameters"))?;
    let Some(Code { files, columns, copies }) = code else {
        let (usage, meaning) = FAMILIES[family];
        let error = Diagnostic::error(
            "srr::bad_parameters",
            format!("these parameters do not fit `{usage}`"),
        );
        return Err(error.at(source, span, "these parameters").help(format!("it takes {meaning}")));
    };
    Ok(Layout::of_columns(numbered_files(files), field, columns, copies, defaults))
}

/// Saturates, so that a huge number is past a limit and not malformed.
fn whole_number(text: &str) -> Option<usize> {
    (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().unwrap_or(usize::MAX))
}

/// The columns of a family, each stored `copies` times.
struct Code {
    files: usize,
    columns: Vec<Column>,
    copies: u64,
}

/// The code, or nothing when the parameters make no sense.
fn build(
    name: &str,
    parameters: &[usize],
    field: &'static Field,
) -> Result<Option<Code>, Diagnostic> {
    let mut copies = 1;
    let (files, columns) = match (name, parameters) {
        ("replicate", &[files, each]) if files > 0 && each > 0 => {
            check_size(files, files, files)?;
            if (files as u64).saturating_mul(each as u64) > limits::NODES {
                return Err(past_limit(limits::NODES, "nodes").help("use fewer copies"));
            }
            copies = each as u64;
            (files, (0..files).map(Column::plain).collect())
        }
        ("simplex", &[files]) if files > 0 => {
            let nodes = projective_points(field, files);
            check_size(files, nodes, nodes.saturating_mul(files))?;
            (files, codes::simplex(field, files))
        }
        ("hamming", &[checks]) if checks > 1 => {
            let nodes = projective_points(field, checks);
            check_size(nodes - checks, nodes, nodes.saturating_mul(checks))?;
            (nodes - checks, codes::hamming(field, checks))
        }
        ("rm", &[degree, variables]) if degree <= variables => {
            let nodes = projective_points(Field::binary(), variables).saturating_add(1);
            check_size(1, nodes, nodes)?;
            let monomials = codes::monomials(degree as u32, variables as u32);
            check_size(monomials.len(), nodes, nodes.saturating_mul(monomials.len()))?;
            (monomials.len(), codes::reed_muller(&monomials, variables as u32))
        }
        ("rs", &[nodes, files]) if (1..=nodes).contains(&files) => {
            check_size(files, nodes, files.saturating_mul(nodes - files))?;
            (
                files,
                codes::reed_solomon(field, nodes, files)
                    .ok_or_else(|| small_field(field, nodes - 1))?,
            )
        }
        ("lrc", &[files, groups, globals]) if (1..=files).contains(&groups) => {
            check_size(
                files,
                files.saturating_add(groups).saturating_add(globals),
                files.saturating_mul(globals),
            )?;
            let columns = codes::locally_repairable(field, files, groups, globals);
            (files, columns.ok_or_else(|| small_field(field, files + globals))?)
        }
        _ => return Ok(None),
    };
    Ok(Some(Code { files, columns, copies }))
}

/// (q^dimension − 1) / (q − 1), saturating.
fn projective_points(field: &Field, dimension: usize) -> usize {
    (0..dimension.min(64))
        .fold(0, |points: usize, _| points.saturating_mul(field.order()).saturating_add(1))
}

fn check_size(files: usize, nodes: usize, terms: usize) -> Result<(), Diagnostic> {
    let sizes = [
        (nodes, limits::NAMED_NODES, "nodes in a scheme"),
        (files, limits::FILES, "files"),
        (terms, limits::TERMS, "terms in a scheme"),
    ];
    match sizes.into_iter().find(|(size, limit, _)| size > limit) {
        Some((_, limit, things)) => Err(past_limit(limit, things).help("use smaller parameters")),
        None => Ok(()),
    }
}

fn small_field(field: &Field, needed: usize) -> Diagnostic {
    let help = match (needed as u64..=256).find_map(Field::of) {
        Some(larger) => format!("use a field of {} or more elements", larger.order()),
        None => "fields go up to GF(256), so use smaller parameters".to_owned(),
    };
    Diagnostic::error(
        "srr::small_field",
        format!("GF({}) is too small for this code", field.order()),
    )
    .help(help)
}
