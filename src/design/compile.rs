//! From a spec to a verified plan.

use super::assemble::{Refusal, assemble};
use super::keep::unchanged;
use super::standing::Standing;
use super::workshop::{Draft, Workshop, node_count};
use super::{Method, Placement, Request, block, ilp, partition};
use crate::bounds::{MOST_FILES, Search, Workload, griesmer, replication_within_limit};
use crate::error::{Diagnostic, Error};
use crate::plan::{Action, Plan, migration};
use crate::region::Demand;
use crate::spec::Spec;

/// The steps that all blocks of a spec with many files share.
const BLOCK_STEPS: u64 = 6_000_000_000;

/// The smallest plan found for `spec`.
pub fn compile(spec: &Spec, request: &Request) -> Result<Plan, Error> {
    let workshop = Workshop::new(spec, *request)?;
    let (replicated, control) = (replication_within_limit(spec, &workshop.peaks)?, request.control);
    if request.add_only
        && let Some(obstacle) = workshop.former.obstacle()
    {
        return Err(cannot_only_add(&obstacle));
    }
    if let Some(plan) = unchanged(&workshop) {
        return Ok(plan);
    }
    control.publish(replicated, griesmer(&workshop.peaks, &spec.settings));

    let files: Vec<usize> = (0..spec.files.len()).collect();
    let generators = (files.len() <= MOST_FILES)
        .then(|| workshop.generators(&workshop.project(&files), usize::MAX));
    let (old, steps) = (
        workshop.former.placement(&files[..files.len().min(MOST_FILES)]),
        block::normal_steps(files.len()),
    );
    let drafts = match (generators.flatten(), request.method) {
        (Some(generators), Method::Auto) => {
            let publish = |standing: &Standing| control.publish(standing.nodes(), standing.bound);
            vec![workshop.draft(vec![files], generators, old, steps, &publish)]
        }
        (Some(generators), Method::Ilp) => {
            vec![by_integer_program(&workshop, generators, old)?]
        }
        (None, Method::Ilp) if !control.is_stopped() => {
            let message =
                "this spec has too many files or peak demands for the paper's integer program";
            return Err(Diagnostic::error("srr::limit", message)
                .help("leave out `--method ilp`")
                .into());
        }
        (None, _) => in_blocks(&workshop)?,
    };
    let plan = assemble(&workshop, &drafts).map_err(|refusal| match refusal {
        Refusal::Short(_) => Error::bug("replication fails to serve the region"),
        Refusal::Error(error) => error,
    })?;
    let changes_a_node = |old: &Plan| {
        migration(old, &plan)
            .iter()
            .any(|step| !matches!(step.action, Action::Keep(_) | Action::Add(_)))
    };
    if request.add_only && request.from.is_some_and(changes_a_node) {
        return Err(cannot_only_add("the peak demands of one of its blocks could not be listed"));
    }
    Ok(plan)
}

/// Blocks chosen from the region, or the old plan's blocks where those are as good.
fn in_blocks(workshop: &Workshop) -> Result<Vec<Draft>, Error> {
    let design = |mut blocks: Vec<Vec<usize>>| {
        let mut is_free = vec![true; workshop.spec.files.len()];
        blocks.iter().flatten().for_each(|&file| is_free[file] = false);
        blocks.extend(partition::blocks(workshop, &is_free));
        workshop.drafts(blocks, BLOCK_STEPS)
    };
    let drafts = design(workshop.former.blocks())?;
    if workshop.request.from.is_none() || workshop.request.add_only {
        return Ok(drafts);
    }
    let afresh = design(Vec::new())?;
    Ok(if node_count(&afresh) < node_count(&drafts) { afresh } else { drafts })
}

fn by_integer_program(
    workshop: &Workshop,
    generators: Vec<Demand>,
    old: Placement,
) -> Result<Draft, Error> {
    let workload = Workload::new(&generators, &workshop.spec.settings);
    let base = if workshop.request.add_only {
        old.normalised(workload.field)
    } else {
        Placement::default()
    };
    let solution = ilp::solve(&workload, &base, workshop.request.control)?;
    let mut standing = block::counted(&workload, u64::MAX, &mut workshop.budget(1_000_000_000));
    standing.best = base.joined(&standing.best);
    if let Some((design, is_optimal)) =
        solution.filter(|(design, _)| design.node_count() <= standing.nodes())
    {
        if is_optimal && base.columns.is_empty() {
            (standing.bound, standing.search) =
                (standing.bound.max(design.node_count()), Search::IntegerProgram);
        }
        standing.replace(design);
    }
    block::polish(
        &workload,
        &base,
        &old.normalised(workload.field),
        &mut standing,
        &mut workshop.budget(100_000_000),
    );
    Ok(Draft { instances: vec![(0..workload.file_count).collect()], generators, old, standing })
}

fn cannot_only_add(reason: &str) -> Error {
    let message = format!("the old plan cannot stay as it is: {reason}");
    Diagnostic::error("srr::add_only", message)
        .help("leave out `--add-only`, so that nodes may change")
        .into()
}
