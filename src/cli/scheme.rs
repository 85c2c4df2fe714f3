//! Finds out which form a `--scheme` has, and settles its field, capacity and read limit.

use std::fmt::Display;
use std::path::Path;

use super::input::{InputKind, Reader, is_json_object, is_standard_stream};
use super::options::SchemeOptions;
use crate::error::{Diagnostic, Error, Span};
use crate::layout::{self, Defaults, Layout};
use crate::model::{NodeNames, Scheme};
use crate::number::Fraction;
use crate::report::{Rounding, Unit, exact};
use crate::spec::Spec;
use crate::verify::Plan;

pub const HELP: &str = "\
A scheme is one of:
  \"a, a, b, a+b\"    one node for each item
  a family          replicate:K,R  simplex:K  hamming:M  rm:R,M  rs:N,K  lrc:K,L,G
                    pg:M,Q  eg:M,Q  graph:V  net:Q,S
  a file            a matrix with a row for each file, a plan in JSON, or a layout in TOML";

/// What the flags say about a scheme that says nothing itself.
pub fn defaults(options: &SchemeOptions) -> Defaults {
    Defaults {
        field: options.field,
        capacity: options.capacity.clone(),
        reads: options.reads,
        matrix: options.matrix,
        dealt_over: options.nodes.map(|count| NodeNames::numbered("n", 1, count)),
        racks: options.racks,
        ..Defaults::default()
    }
}

/// What the flags and a spec say, which must not differ.
pub fn defaults_with_spec(options: &SchemeOptions, spec: &Spec) -> Result<Defaults, Diagnostic> {
    let Spec { stated, settings, .. } = spec;
    let field = stated.field.as_ref().map(|span| (span, settings.field));
    let capacity = stated.capacity.as_ref().map(|span| (span, settings.capacity.clone()));
    let reads = stated.reads.as_ref().zip(settings.reads);
    let cluster = spec.cluster.as_ref();
    let machines = cluster.filter(|cluster| cluster.has_capacity).map(|own| own.machines.clone());
    let flags = defaults(options);
    let named_nodes = spec.nodes.clone().filter(|names| Some(names.count()) == options.nodes);
    Ok(Defaults {
        machines: machines.unwrap_or_default(),
        seeks_capacity: Unit::of(cluster) == Unit::Rate && options.capacity.is_none(),
        field: agree(spec, "field", options.field, field)?,
        capacity: agree(spec, "capacity", options.capacity.clone(), capacity)?,
        reads: agree(spec, "reads", options.reads, reads)?,
        files: spec.named.then(|| spec.files.clone()),
        file_count: stated.files.as_ref().map(|_| spec.files.len()),
        dealt_over: named_nodes.or(flags.dealt_over),
        ..flags
    })
}

/// The value of a flag, or else the one that the spec states at some span.
fn agree<T: PartialEq>(
    spec: &Spec,
    setting: &str,
    flag: Option<T>,
    stated: Option<(&Span, T)>,
) -> Result<Option<T>, Diagnostic> {
    match (flag, stated) {
        (Some(flag), Some((span, value))) if flag != value => {
            Err(Diagnostic::error("srr::conflict", format!("`--{setting}` differs from the spec"))
                .at(&spec.source, span.clone(), "set here")
                .help(format!(
                    "leave out `--{setting}`: it is only for a spec and a scheme that do not say"
                )))
        }
        (flag, stated) => Ok(flag.or(stated.map(|(_, value)| value))),
    }
}

pub fn read(argument: &str, defaults: &Defaults, reader: &Reader) -> Result<Layout, Error> {
    let mut layout = read_without_racks(argument, defaults, reader)?;
    if let Some(count) = defaults.racks {
        layout::give_racks(&mut layout.scheme, count)?;
    }
    Ok(layout)
}

fn read_without_racks(
    argument: &str,
    defaults: &Defaults,
    reader: &Reader,
) -> Result<Layout, Error> {
    if !is_path(argument) {
        return layout::from_argument(argument, defaults);
    }
    let source = reader.read(Path::new(argument), InputKind::Scheme)?;
    if is_json_object(&source.text) {
        layout::refuse_dealing(&source.name, defaults)?;
        let (plan, warnings) = Plan::read(&source, None)?;
        let mut layout = from_plan(&plan, &source.name, defaults)?;
        layout.warnings.extend(warnings);
        Ok(layout)
    } else {
        layout::from_file(&source, defaults)
    }
}

/// A mistyped path must not pass for a scheme of one node that stores a file of that name.
fn is_path(argument: &str) -> bool {
    let path = Path::new(argument);
    let is_one_word = !argument.contains([',', '+', '⊕', ':', '"']);
    is_standard_stream(path)
        || (path.exists() && !path.is_dir())
        || (is_one_word && (argument.contains(['.', '/', '\\']) || path.is_dir()))
}

fn from_plan(plan: &Plan, name: &str, defaults: &Defaults) -> Result<Layout, Diagnostic> {
    let mut scheme = plan.scheme().clone();
    agree_with_plan(
        name,
        "field",
        Some(scheme.field.order()),
        defaults.field.map(|field| field.order()),
    )?;
    let mut warnings = Vec::new();
    if plan.lacks_capacity() {
        warnings.extend(give_capacity(&mut scheme, plan, name, defaults));
    } else {
        let own = Some(exact(stated_capacity(plan, defaults.capacity.as_ref())));
        agree_with_plan(name, "capacity", own, defaults.capacity.as_ref().map(exact))?;
    }
    agree_with_plan(name, "reads", scheme.reads, defaults.reads)?;
    scheme.reads = scheme.reads.or(defaults.reads);
    Ok(Layout { states_capacity: !plan.lacks_capacity(), warnings, ..scheme.into() })
}

/// The capacity to compare with the one asked for. Of unequal nodes, any may be the one meant.
fn stated_capacity<'a>(plan: &'a Plan, asked: Option<&'a Fraction>) -> &'a Fraction {
    let machines = plan.cluster().map_or(&[][..], |cluster| &cluster.machines);
    match asked {
        Some(asked) if *asked == *plan.capacity => asked,
        Some(asked) if machines.iter().any(|kind| kind.capacity == *asked) => asked,
        _ => machines.first().map_or(&plan.capacity, |kind| &kind.capacity),
    }
}

/// The nodes of a plan with no capacity take that of the flags or the spec, or else the one that
/// the plan says they need. A capacity of 1 would fail every real demand.
fn give_capacity(
    scheme: &mut Scheme,
    plan: &Plan,
    name: &str,
    defaults: &Defaults,
) -> Option<Diagnostic> {
    if defaults.seeks_capacity {
        return None;
    }
    let needed = plan.loads().map(|loads| loads.peak.clone()).filter(|peak| !peak.is_zero());
    let capacity = defaults.capacity.clone().or(needed).unwrap_or(Fraction::ONE);
    let index = defaults.machine_index();
    for mut group in std::mem::take(&mut scheme.groups) {
        group.node.capacity = capacity.clone();
        scheme.groups.extend(defaults.with_named_capacities(group, &index));
    }
    if defaults.capacity.is_some() || !defaults.machines.is_empty() {
        return None;
    }
    let message = format!(
        "`{name}` states no capacity, so each node is given the plan's peak load of {}",
        Rounding::Up.number(&capacity)
    );
    Some(Diagnostic::warning("srr::no_capacity", message).help("`--capacity` sets another"))
}

fn agree_with_plan<T: PartialEq + Display>(
    name: &str,
    setting: &str,
    own: Option<T>,
    asked: Option<T>,
) -> Result<(), Diagnostic> {
    let (Some(own), Some(asked)) = (own, asked) else { return Ok(()) };
    if own == asked {
        return Ok(());
    }
    let message = format!("`{name}` has {setting} {own}, but {asked} is asked for");
    Err(Diagnostic::error("srr::conflict", message).help(format!(
        "a plan brings its own {setting}; leave out `--{setting}`, \
         and make a spec agree with the plan"
    )))
}
