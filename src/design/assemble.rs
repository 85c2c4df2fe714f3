//! Puts the designs of the blocks together as a plan, by way of the verifier.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Placement;
use super::block::counted;
use super::certify::{Certificate, certify};
use super::naming::name_nodes;
use super::standing::Standing;
use super::workshop::{Draft, GENERATOR_WORK, Workshop};
use crate::bounds::{Argument, MOST_FILES, Proof, Workload, griesmer, replication};
use crate::coding::Column;
use crate::control::Budget;
use crate::error::Error;
use crate::number::{Exact, ceil_count};
use crate::plan::{
    Block, Candidate, FORMAT, Instance, Plan, Status, StoredColumn, StoredRegion, VERSION,
};
use crate::region::{Demand, Region, Survey};

/// The work allowed for the routings of one design.
const ROUTING_WORK: u64 = 40_000_000_000;

/// The spec's region, with only the points that shape some block. It has the same projections on the blocks.
pub fn essential_region(region: &Region, drafts: &[Draft]) -> Region {
    let mut is_needed = vec![false; region.points.len()];
    for draft in drafts.iter().filter(|_| !region.points.is_empty()) {
        for files in &draft.instances {
            let mut missing: FxHashSet<Vec<_>> =
                draft.generators.iter().map(|demand| demand.iter().collect()).collect();
            for (point, is_needed) in region.points.iter().zip(&mut is_needed) {
                *is_needed |=
                    missing.remove(&files.iter().map(|&file| &point[file]).collect::<Vec<_>>());
            }
        }
    }
    // Under a row with a minus sign, a block's projection reaches up to the peaks, and may so hide the
    // point that sets one.
    if !region.rows.is_empty() && !region.points.is_empty() {
        let polytope =
            Region { file_count: region.file_count, rows: region.rows.clone(), points: Vec::new() };
        let in_polytope = Survey::new(&polytope).peaks().unwrap_or_default();
        for (file, peak) in in_polytope.iter().enumerate() {
            let rate = |point: &usize| &region.points[*point][file];
            let highest =
                (0..region.points.len()).max_by_key(|point| (rate(point), is_needed[*point]));
            if let Some(point) = highest.filter(|point| rate(point) > peak) {
                is_needed[point] = true;
            }
        }
    }
    let points = region.points.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
    Region {
        file_count: region.file_count,
        rows: region.rows.clone(),
        points: points.map(|(point, _)| point.clone()).collect(),
    }
}

/// Why there is no plan.
pub enum Refusal {
    /// Every design of some block fails at this demand.
    Short(Demand),
    Error(Error),
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

/// The plan of the best designs that hold exactly.
pub fn assemble(workshop: &Workshop, drafts: &[Draft]) -> Result<Plan, Refusal> {
    let (spec, settings) = (workshop.spec, &workshop.spec.settings);
    let region = essential_region(&spec.region, drafts);
    let survey = Survey::new(&region);
    let certified: Vec<_> =
        drafts.par_iter().map(|draft| first_that_holds(workshop, &survey, draft)).collect();
    let certified = certified.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (columns, blocks) = lay_out(drafts, certified);
    let node_count = columns.iter().map(|(_, copies)| copies).sum();

    let (mut proof, lower_bound) = match drafts {
        [only]
            if only.instances[0].iter().copied().eq(0..spec.files.len())
                && spec.files.len() <= MOST_FILES =>
        {
            (only.standing.proof.clone(), only.standing.bound)
        }
        _ => {
            let proof = wide_proof(workshop, &region, &survey, node_count);
            let bound = proof.checked_bound;
            (proof, bound)
        }
    };
    proof.search = (lower_bound > proof.checked_bound).then(|| drafts[0].standing.search);
    let stored = |((column, copies), nodes): (&(Column, u64), _)| StoredColumn {
        stores: column
            .terms()
            .iter()
            .map(|&(file, value)| (spec.files[file].clone(), value))
            .collect(),
        copies: *copies,
        nodes,
    };
    let candidate = Candidate {
        format: FORMAT.to_owned(),
        version: VERSION,
        files: spec.files.clone(),
        field: settings.field.order() as u64,
        capacity: Exact(settings.capacity.clone()),
        tolerate: settings.tolerate,
        reads: settings.reads,
        node_count,
        lower_bound,
        replication_node_count: replication(&workshop.peaks, settings),
        status: if lower_bound == node_count { Status::Optimal } else { Status::Feasible },
        columns: columns
            .iter()
            .zip(name_nodes(spec, &workshop.former, &columns))
            .map(stored)
            .collect(),
        region: StoredRegion::new(&region, &spec.files),
        proof,
        blocks,
    };
    Ok(candidate
        .verify()
        .map_err(|error| Error::bug(format!("the verifier refused the design: {error}")))?)
}

fn first_that_holds(
    workshop: &Workshop,
    survey: &Survey,
    draft: &Draft,
) -> Result<(Placement, Certificate), Refusal> {
    let (files, settings) = (&draft.instances[0], &workshop.spec.settings);
    let projection = survey.project(files, &workshop.peaks);
    let corners =
        match projection.enclosing_simplex().filter(|simplex| *simplex == draft.generators) {
            Some(simplex) => simplex,
            None => projection.corners(&mut Budget::fixed(2 * GENERATOR_WORK))?,
        };
    let workload = Workload::new(&corners, settings);
    let mut failure = None;
    for design in std::iter::once(&draft.standing.best).chain(draft.standing.fallbacks.iter().rev())
    {
        let design = design.scaled_like(&draft.old, settings.field);
        match certify(&design, &workload, &settings.capacity, Budget::fixed(ROUTING_WORK)) {
            Ok(certificate) => return Ok((design, certificate)),
            Err(demand) => failure = demand,
        }
    }
    let Some(rates) = failure else {
        let message = "the placement has too many recovery sets or failures to check";
        return Err(crate::error::Diagnostic::error("srr::limit", message)
            .help("lower `reads` or `tolerate`")
            .into());
    };
    let mut demand = vec![Default::default(); workshop.spec.files.len()];
    files.iter().zip(rates).for_each(|(&file, rate)| demand[file] = rate);
    Err(Refusal::Short(demand))
}

/// The columns of all blocks, in the order of their first files.
fn lay_out(
    drafts: &[Draft],
    certified: Vec<(Placement, Certificate)>,
) -> (Vec<(Column, u64)>, Vec<Block>) {
    let block = |certificate: Certificate| Block {
        instances: Vec::new(),
        symmetries: certificate.symmetries,
        demands: certificate.demands,
    };
    let (designs, mut blocks): (Vec<_>, Vec<_>) =
        certified.into_iter().map(|(design, certificate)| (design, block(certificate))).unzip();
    let mut instances: Vec<_> = (0..)
        .zip(drafts)
        .flat_map(|(at, draft)| draft.instances.iter().map(move |files| (at, files)))
        .collect();
    instances.sort_by_cached_key(|(_, files)| files.iter().min());
    let mut columns = Vec::new();
    for (at, files) in instances {
        let first = columns.len();
        columns.extend(Placement::on(&designs[at], files));
        blocks[at]
            .instances
            .push(Instance { files: files.clone(), columns: (first..columns.len()).collect() });
    }
    (columns, blocks)
}

/// The best bound for files that are not designed together. It looks no further than `enough`.
fn wide_proof(workshop: &Workshop, region: &Region, survey: &Survey, enough: u64) -> Proof {
    let (settings, peaks) = (&workshop.spec.settings, &workshop.peaks);
    let mut standing = Standing::new(
        Placement::default(),
        Proof::new(griesmer(peaks, settings), Argument::Griesmer),
    );
    if settings.reads == Some(1) {
        standing.prove(Proof::new(replication(peaks, settings), Argument::Replication));
    }
    let budget = &mut Budget::new(1_000_000_000, workshop.request.control);
    let mut files: Vec<usize> = (0..peaks.len()).collect();
    if let Some((total, demand)) =
        region.peak_of(&files, budget).filter(|(total, _)| !total.is_zero())
    {
        let nodes = ceil_count(&(total / &settings.capacity)) + u64::from(settings.tolerate);
        standing.prove(Proof::new(nodes, Argument::Demand { demand: Exact::all(&demand) }));
    }
    files.sort_by_key(|&file| std::cmp::Reverse(&peaks[file]));
    for count in [MOST_FILES, MOST_FILES / 2] {
        let mut busiest = files[..count.min(files.len())].to_vec();
        busiest.sort_unstable();
        let most = replication(
            &busiest.iter().map(|&file| peaks[file].clone()).collect::<Vec<_>>(),
            settings,
        );
        if standing.bound >= enough.min(most) || !survey.projects_exactly(&busiest) {
            continue;
        }
        let budget = &mut Budget::new(1_000_000_000, workshop.request.control);
        let Ok(corners) = survey.project(&busiest, peaks).corners(budget) else { continue };
        let proof = counted(&Workload::new(&corners, settings), enough, budget).proof;
        if let Argument::Counting { bound, .. } = proof.argument {
            standing.prove(Proof::new(
                proof.checked_bound,
                Argument::Counting { bound, files: Some(busiest) },
            ));
        }
    }
    standing.proof
}
