//! Holds on to an old plan's placement for as long as it serves the spec.

use super::assemble::{Refusal, assemble, essential_region};
use super::standing::Standing;
use super::workshop::{Draft, GENERATOR_WORK, Group, Workshop};
use super::{Effort, Method, Request, block};
use crate::bounds::{MOST_FILES, Workload};
use crate::control::{Budget, Control};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::plan::{Candidate, Plan, StoredRegion};
use crate::region::{Demand, Region};
use crate::spec::Spec;

/// Whether an old placement still serves.
pub enum Kept {
    /// The same nodes, certified for the spec as it is now.
    Serves(Box<Plan>),
    Fails(Unfit),
}

/// Why an old placement has to change.
pub enum Unfit {
    /// It cannot serve this demand.
    Demand(Demand),
    Changed(String),
}

/// Checks the placement of `old` against `spec`, with no search.
pub fn keep(spec: &Spec, old: &Plan, control: &Control) -> Result<Kept, Error> {
    let request = Request {
        effort: Effort::Normal,
        method: Method::Auto,
        from: Some(old),
        add_only: true,
        control,
    };
    let workshop = Workshop::new(spec, request)?;
    let lacks_a_file =
        || (old.files.len() < spec.files.len()).then(|| "it lacks a file of the spec".to_owned());
    if let Some(reason) = workshop.former.obstacle().or_else(lacks_a_file) {
        return Ok(Kept::Fails(Unfit::Changed(reason)));
    }
    if let Some(plan) = unchanged(&workshop) {
        return Ok(Kept::Serves(Box::new(plan)));
    }
    let drafts = old_drafts(&workshop, GENERATOR_WORK / 8).ok_or_else(undecided)?;
    // A failure on a simplex around the region says nothing about the region.
    let is_enlarged = |draft: &Draft| {
        let rows = workshop.project(&draft.instances[0]).rows;
        let is_outside = |demand: &Demand| rows.iter().any(|row| row.load(demand) > row.bound);
        spec.region.points.is_empty() && draft.generators.iter().any(is_outside)
    };
    match assemble(&workshop, &drafts) {
        Ok(plan) => Ok(Kept::Serves(Box::new(plan))),
        Err(Refusal::Short(_)) if drafts.iter().any(is_enlarged) => Err(undecided()),
        Err(Refusal::Short(demand)) => Ok(Kept::Fails(Unfit::Demand(demand))),
        Err(Refusal::Error(error)) => Err(error),
    }
}

/// Data is never moved on a guess.
fn undecided() -> Error {
    let message = "cannot tell whether the plan still serves its spec: its blocks now have too many peak demands";
    let diagnostic = Diagnostic::error("srr::plan_undecided", message)
        .help("re-plan with `srr compile --from`, or afresh with `srr build --update`");
    Error::new(ErrorKind::Undecided, vec![diagnostic])
}

/// The old blocks with their old designs, and `steps` spent on the bound of each.
fn old_drafts(workshop: &Workshop, steps: u64) -> Option<Vec<Draft>> {
    let mut blocks = workshop.former.blocks();
    if let [only] = &mut blocks[..]
        && only.len() <= MOST_FILES
    {
        only.sort_unstable();
    }
    let steps = if blocks.len() == 1 { steps } else { 0 };
    let draft = |Group { projection, old, instances }| {
        let generators = workshop.generators_or_simplex(&projection, usize::MAX)?;
        let (workload, best) = (Workload::new(&generators, &workshop.spec.settings), old.clone());
        let standing = Standing {
            best,
            ..block::counted(&workload, old.node_count(), &mut workshop.budget(steps))
        };
        Some(Draft { instances, generators, old, standing })
    };
    workshop.group(blocks).into_iter().map(draft).collect()
}

/// The old plan with its proof, if the spec asks for just what it did then.
pub(super) fn unchanged(workshop: &Workshop) -> Option<Plan> {
    let (spec, old) = (workshop.spec, workshop.former.plan?);
    if old.files != spec.files
        || *old.settings() != spec.settings
        || workshop.former.obstacle().is_some()
    {
        return None;
    }
    if *old.region() == spec.region {
        return Some(old.clone());
    }
    let region = essential_region(&spec.region, &old_drafts(workshop, 0)?);
    let generators = |region: &Region| {
        region.generators(&mut Budget::new(GENERATOR_WORK, workshop.request.control)).ok()
    };
    let is_reworded = || {
        spec.files.len() <= MOST_FILES
            && generators(&region).is_some_and(|new| Some(new) == generators(old.region()))
    };
    if region == *old.region() {
        Some(old.clone())
    } else if is_reworded() {
        Candidate { region: StoredRegion::new(&region, &spec.files), ..Candidate::clone(old) }
            .verify()
            .ok()
    } else {
        None
    }
}
