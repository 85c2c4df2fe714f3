//! Schemes given by the name of a family and its parameters, such as `rs:6,3`.

use std::sync::Arc;

use super::defaults::{Defaults, agree};
use super::parsed::Layout;
use crate::codes::{self, Geometry};
use crate::effort::layers::{CATALOG_STEPS, MOST_POINTS};
use crate::error::{Diagnostic, Source, Span, nearest};
use crate::model::limits::past_limit;
use crate::model::{Column, Field, Layer, LayeredGroups, limits};
use crate::text::{excerpt, is_blank, numbered_files};

/// Up to this many parities, the recovery sets of a Hamming code are listed for exact answers.
const SEARCHED_HAMMING_PARITIES: usize = 7;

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

const FAMILIES: [Family; 10] = [
    Family { usage: "replicate:K,R", constraints: "K files with R copies each, both 1 or more" },
    Family { usage: "simplex:K", constraints: "K files, 1 or more" },
    Family { usage: "hamming:M", constraints: "M parities, 2 or more" },
    Family { usage: "rm:R,M", constraints: "degree R in M variables, with R at most M" },
    Family { usage: "rs:N,K", constraints: "N nodes in all and K files, with K from 1 to N" },
    Family {
        usage: "lrc:K,L,G",
        constraints: "K files in L local groups and G global parities, with L from 1 to K",
    },
    Family { usage: "pg:M,Q", constraints: GEOMETRY },
    Family { usage: "eg:M,Q", constraints: GEOMETRY },
    Family { usage: "graph:V", constraints: "V parities, 2 or more, with a file for each pair" },
    Family {
        usage: "net:Q,S",
        constraints: "a prime power Q for Q × Q files, and S directions from 1 to Q + 1",
    },
];
const GEOMETRY: &str = "a dimension M of 2 or more, and a prime power Q up to 256";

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
    let geometry = numbers.as_ref().filter(|_| ["pg", "eg"].contains(&name.as_str()));
    let prime = geometry.and_then(|own| Field::of(*own.get(1)? as u64)).map(Field::characteristic);
    let usual = usual.or_else(|| Field::of(prime? as u64));
    let field = defaults.field.or(usual).unwrap_or_else(Field::binary);
    // A matrix over a prime field is the same code over any field that contains it.
    if let Some(prime) = prime.or((name == "rm").then_some(2))
        && field.characteristic() != prime
    {
        agree("field", prime, Some(field.order()), source, 0..written.len())?;
    }
    let code = build(&name, &numbers.unwrap_or_default(), field)
        .map_err(|error| error.at(source, span.clone(), "these parameters"))?;
    let Some(Code { files, columns, copies, layer }) = code else {
        let Family { usage, constraints } = family;
        let error = Diagnostic::error(
            "srr::bad_parameters",
            format!("these parameters do not fit `{usage}`"),
        );
        let help = format!("it takes {constraints}");
        return Err(error.at(source, span, "these parameters").help(help));
    };
    let mut layout = Layout::of_columns(numbered_files(files), field, columns, copies, defaults);
    let groups = (0..layout.scheme.groups.len()).collect();
    layout
        .scheme
        .layered
        .extend(layer.map(|own| LayeredGroups { groups, layers: Arc::new(vec![own]) }));
    Ok(layout)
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
    /// Its structure, where that helps to analyse it.
    layer: Option<Layer>,
}

impl Code {
    fn of_code(code: codes::Code) -> Result<Option<Self>, Diagnostic> {
        let files = code.file_count;
        let columns: Vec<Column> = code.columns().collect();
        check_size(files, columns.len(), columns.iter().map(Column::width).sum())?;
        Ok(Some(Self {
            files,
            layer: Some(code.into_layer(1, (0..columns.len()).collect())),
            columns,
            copies: 1,
        }))
    }
}

/// The code, or nothing when the parameters make no sense.
fn build(
    name: &str,
    parameters: &[usize],
    field: &'static Field,
) -> Result<Option<Code>, Diagnostic> {
    let mut copies = 1;
    let mut layer = None;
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
            let (files, columns) = (nodes - checks, codes::hamming(field, checks));
            if field.order() == 2 && checks > SEARCHED_HAMMING_PARITIES {
                let code = codes::Family::hamming(files).code(field, files);
                layer = Some(code.into_layer(1, (0..nodes).collect()));
            }
            (files, columns)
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
        ("pg" | "eg", &[dimension, order]) if dimension > 1 => {
            let Some(plane) = Field::of(order as u64) else { return Ok(None) };
            return geometric(
                Geometry { dimension: dimension.min(64) as u32, field: plane },
                name == "eg",
                field,
            );
        }
        ("graph", &[vertices]) if vertices > 1 => {
            let files = vertices.saturating_mul(vertices - 1) / 2;
            check_size(files, files, files)?;
            return Code::of_code(
                codes::Family::packing(2, vertices, files, usize::MAX).code(field, files),
            );
        }
        ("net", &[order, degree]) if (1..=order.saturating_add(1)).contains(&degree) => {
            let Some(plane) = Field::of(order as u64) else { return Ok(None) };
            let files = order * order;
            check_size(files, files, files * degree)?;
            return Code::of_code(codes::Family::net(plane, degree, files).code(field, files));
        }
        _ => return Ok(None),
    };
    Ok(Some(Code { files, columns, copies, layer }))
}

/// The Euclidean code has the affine points but one, which makes it cyclic.
fn geometric(
    geometry: Geometry,
    is_euclidean: bool,
    field: &Field,
) -> Result<Option<Code>, Diagnostic> {
    if geometry.point_count() > MOST_POINTS || geometry.steps() > CATALOG_STEPS {
        return Err(past_limit(
            MOST_POINTS,
            "points in a geometry, or fewer in odd characteristic",
        )
        .help("use smaller parameters"));
    }
    if !is_euclidean {
        let family = geometry.family(usize::MAX);
        return Code::of_code(family.code(field, family.sizes().len()));
    }
    let files = geometry.field.order().pow(geometry.dimension) + 1 - geometry.parity_count();
    Code::of_code(geometry.family(files).code(field, files).punctured(1))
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
