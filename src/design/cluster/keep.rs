//! Holds on to a cluster's placement for as long as it serves the spec.

use rustc_hash::FxHashMap;

use super::bound;
use super::design::Design;
use super::evaluate::peak_load;
use super::optimise::first_measure;
use super::problem::{ClusterProblem, region_to_store};
use super::stored::{self, Outcome};
use super::target::Target;
use crate::design::problem::{Method, Request};
use crate::design::replan::{Kept, Unfit};
use crate::effort::Effort;
use crate::error::Error;
use crate::model::{Cluster, Control, Objective, Region};
use crate::number::Fraction;
use crate::spec::Spec;
use crate::verify::{Baselines, Plan};

/// Whether the spec asks for just what it did when `old` was made.
pub fn is_unchanged(spec: &Spec, cluster: &Cluster, region: &Region, old: &Plan) -> bool {
    old.files == spec.files
        && *old.settings() == spec.settings
        && old.cluster() == Some(cluster)
        && old.region() == region
}

/// Checks the placement of `old` against the spec, with no search.
pub fn keep(spec: &Spec, cluster: &Cluster, old: &Plan, control: &Control) -> Result<Kept, Error> {
    let request = Request {
        effort: Effort::Normal,
        method: Method::Auto,
        from: None,
        add_only: true,
        control,
    };
    let region = region_to_store(spec, &request);
    if is_unchanged(spec, cluster, &region, old) {
        return Ok(Kept::Serves(Box::new(old.clone())));
    }
    let problem = &ClusterProblem::new(spec, cluster, &region, request)?;
    let design = match design_of(problem, old) {
        Ok(design) => design,
        Err(reason) => return Ok(Kept::Fails(Unfit::Changed(reason))),
    };
    let Some(peak) = peak_load(problem, &design) else {
        return Ok(Kept::Fails(Unfit::Changed(
            "it cannot be shown to serve the spec's demands".to_owned(),
        )));
    };
    if peak.load > Fraction::ONE && (cluster.has_capacity || cluster.objective != Objective::Load) {
        return Ok(Kept::Fails(match peak.demand.zip(problem.demands.as_ref()) {
            Some((place, demands)) => Unfit::Demand(demands[place].clone()),
            None => Unfit::Changed("some of its nodes are overloaded".to_owned()),
        }));
    }
    let value = match cluster.objective {
        Objective::Nodes => design.node_count().into(),
        Objective::Storage => design.stored(problem).into(),
        Objective::Load => peak.load,
    };
    let measure = first_measure(problem);
    let bound = bound::by_counting(problem, measure, &Target::feasible(problem, true));
    let outcome =
        Outcome { value, checked_bound: bound.clone(), bound, baselines: Baselines::default() };
    // The checker has the last word on `reads` and on files that nobody asks for.
    Ok(match stored::candidate(problem, &design, outcome).verify() {
        Ok(plan) => Kept::Serves(Box::new(plan)),
        Err(_) => {
            Kept::Fails(Unfit::Changed("it cannot read every file as the spec asks".to_owned()))
        }
    })
}

/// The old nodes on the spec's machines, or why they do not fit there.
fn design_of(problem: &ClusterProblem, old: &Plan) -> Result<Design, String> {
    let spec = problem.spec;
    let files: FxHashMap<&String, usize> = spec.files.iter().zip(0..).collect();
    let mut places = Vec::new();
    for name in &old.files {
        places.push(
            *files.get(name).ok_or(format!("it stores `{name}`, which the spec does not have"))?,
        );
    }
    if places.len() < spec.files.len() {
        return Err("it lacks a file of the spec".to_owned());
    }
    if !(0..old.columns.len()).all(|at| old.means_the_same_in(at, spec.settings.field)) {
        return Err(format!("it is coded over GF({})", old.field));
    }
    let names = problem.cluster.machines.iter().flat_map(|machines| machines.names.iter());
    let machines: FxHashMap<String, usize> = names.zip(0..).collect();
    let mut design = Design::default();
    for group in old.scheme().groups.iter().filter(|group| !group.node.items.is_empty()) {
        let items: Vec<_> =
            group.node.items.iter().map(|item| item.renamed(|file| places[file])).collect();
        let size: u64 = items.iter().map(|item| problem.size_of(item)).sum();
        for name in group.names.iter() {
            let Some(&place) = machines.get(&name) else {
                return Err(format!("it uses the machine `{name}`, which the spec does not name"));
            };
            if size > problem.machines[place].room
                || items.len() > problem.machines[place].most_items
            {
                return Err(format!("`{name}` has no room for its items"));
            }
            design.machines.push(place);
            design.items.push(items.clone());
        }
    }
    Ok(design)
}
