//! Schemes given by the name of a family and its parameters, such as `rs:6,3`.

use std::sync::Arc;

use super::defaults::{Defaults, agree};
use super::parsed::Layout;
use crate::codes;
use crate::error::{Diagnostic, Source, Span, nearest};
use crate::model::limits::past_limit;
use crate::model::{Column, Field, limits};
use crate::text::{excerpt, is_blank, numbered_files};

struct Family {
    /// The name, a colon and the parameters.
    usage: &'static str,
    /// What the parameters must be.
    constraints: &'static str,
}

impl Family {
    fn name(&self) -> &'static str {
        self.usage.split_once(':').map_or(self.usage, |(name, _)| name)
    }
}

const FAMILIES: [Family; 6] = [
    Family { usage: "replicate:K,R", constraints: "K files with R copies each, both 1 or more" },
    Family { usage: "simplex:K", constraints: "K files, 1 or more" },
    Family { usage: "hamming:M", constraints: "M parities, 2 or more" },
    Family { usage: "rm:R,M", constraints: "degree R in M variables, with R at most M" },
    Family { usage: "rs:N,K", constraints: "N nodes in all and K files, with K from 1 to N" },
    Family {
        usage: "lrc:K,L,G",
        constraints: "K files in L local groups and G global parities, with L from 1 to K",
    },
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
    let Some(family) = FAMILIES.iter().find(|family| family.name() == name) else {
        return Err(unknown_family(&name).at(source, 0..written.len(), "not a family"));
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
        let Family { usage, constraints } = family;
        let error = Diagnostic::error(
            "srr::bad_parameters",
            format!("these parameters do not fit `{usage}`"),
        );
        let help = format!("it takes {constraints}");
        return Err(error.at(source, span, "these parameters").help(help));
    };
    Ok(Layout::of_columns(numbered_files(files), field, columns, copies, defaults))
}

fn unknown_family(name: &str) -> Diagnostic {
    let help = match nearest(name, FAMILIES.iter().map(Family::name)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the families are `{}`", FAMILIES.map(|family| family.usage).join("`, `")),
    };
    Diagnostic::error("srr::unknown_family", format!("unknown family `{}`", excerpt(name)))
        .help(help)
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
            let columns = codes::reed_solomon(field, nodes, files);
            (files, columns.ok_or_else(|| small_field(field, nodes - 1))?)
        }
        ("lrc", &[files, groups, globals]) if (1..=files).contains(&groups) => {
            let nodes = files.saturating_add(groups).saturating_add(globals);
            check_size(files, nodes, files.saturating_mul(globals))?;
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
    let error = if nodes > limits::NAMED_NODES {
        past_limit(limits::NAMED_NODES, "nodes in a scheme")
    } else if files > limits::FILES {
        past_limit(limits::FILES, "files")
    } else if terms > limits::TERMS {
        past_limit(limits::TERMS, "terms in a scheme")
    } else {
        return Ok(());
    };
    Err(error.help("use smaller parameters"))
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
