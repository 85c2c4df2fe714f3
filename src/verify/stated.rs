//! Reads what a candidate states into the model, and refuses what is malformed.

use rustc_hash::FxHashMap;

use super::fault::{Fault, require, require_within_limit};
use super::format::{Candidate, FORMAT, StoredColumn, VERSION};
use crate::model::{
    Column, FailureModel, Field, NameIndex, NameRun, Node, NodeGroup, Region, Scheme, Settings,
    limits, name_fault,
};
use crate::number::Fraction;

/// The nodes of a plan, the region that they are said to serve, and the terms.
#[derive(Clone, Debug)]
pub struct Stated {
    pub scheme: Scheme,
    pub region: Region,
    pub settings: Settings,
}

impl Stated {
    pub fn read(plan: &Candidate) -> Result<Self, Fault> {
        let copies = plan.columns.iter().map(|column| column.copies).fold(0, u64::saturating_add);
        require_within_limit("nodes", copies.max(plan.node_count), limits::NODES)?;
        require_within_limit("files", plan.files.len() as u64, limits::FILES as u64)?;
        require_within_limit("tolerated failures", plan.tolerate.into(), limits::TOLERATE.into())?;
        let settings = settings(plan)?;

        let places: FxHashMap<&str, usize> =
            plan.files.iter().map(String::as_str).zip(0..).collect();
        require!(
            !places.is_empty() && places.len() == plan.files.len(),
            "`files` must list distinct names"
        );
        require!(
            plan.files.iter().all(|name| name_fault(name).is_none()),
            "`files` has a name that no spec allows"
        );
        require!(
            copies == plan.node_count,
            "`node_count` is {}, but the columns have {copies} copies",
            plan.node_count
        );
        let mut groups = Vec::new();
        for (at, stored) in plan.columns.iter().enumerate() {
            let group = node_group(stored, &places, &settings);
            groups.push(group.map_err(|fault| fault.prefixed(&format!("columns[{at}] ")))?);
        }
        check_node_names(&groups)?;

        let scheme =
            Scheme { files: plan.files.clone(), field: settings.field, reads: plan.reads, groups };
        Ok(Self { scheme, region: plan.region.resolve(&places)?, settings })
    }
}

fn settings(plan: &Candidate) -> Result<Settings, Fault> {
    require!(
        plan.format == FORMAT && plan.version == VERSION,
        "there is no format version {}",
        plan.version
    );
    require!(*plan.capacity > Fraction::ZERO, "`capacity` must be above zero");
    require!(plan.reads != Some(0), "`reads` must be at least 1");
    let field = Field::of(plan.field)
        .ok_or(format!("`field` is {}, which is no prime power up to 256", plan.field))?;
    Ok(Settings {
        capacity: plan.capacity.0.clone(),
        field,
        failures: FailureModel::any_nodes(plan.tolerate),
        reads: plan.reads,
    })
}

fn node_group(
    stored: &StoredColumn,
    places: &FxHashMap<&str, usize>,
    settings: &Settings,
) -> Result<NodeGroup, Fault> {
    let field = settings.field;
    let copies = stored.copies;
    let named = stored.nodes.count();
    require!(copies > 0 && copies == named, "has {copies} copies, but names {named} nodes");
    require!(!stored.stores.is_empty(), "stores nothing");
    let mut terms = Vec::new();
    for (name, &value) in &stored.stores {
        let Some(&file) = places.get(name.as_str()) else {
            return Err(format!("stores the unknown file `{name}`").into());
        };
        require!(
            (1..field.order()).contains(&value.into()),
            "has {value}, which is no nonzero element of {field:?}"
        );
        terms.push((file, value));
    }
    let node = Node::with_one_item(Column::new(field, terms), settings.capacity.clone());
    Ok(NodeGroup { node, names: stored.nodes.clone() })
}

fn check_node_names(groups: &[NodeGroup]) -> Result<(), Fault> {
    for run in groups.iter().flat_map(|group| group.names.runs()) {
        let fault = match run {
            NameRun::One(name) => name_fault(name),
            NameRun::Numbered { prefix, .. } => name_fault(&format!("{prefix}0")),
        };
        require!(fault.is_none(), "`nodes` has a name that no spec allows");
    }
    match NameIndex::new(groups.iter().map(|group| &group.names)).first_clash() {
        Some(name) => Err(format!("the node name `{name}` is not used exactly once").into()),
        None => Ok(()),
    }
}
