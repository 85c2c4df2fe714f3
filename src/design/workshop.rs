//! Designs sets of files on the region's projections, and equal sets only once.

use std::sync::Mutex;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::block::{self, Listener};
use super::former::Former;
use super::standing::Standing;
use super::{Placement, Request, regrow};
use crate::bounds::{MOST_FILES, Workload};
use crate::control::Budget;
use crate::error::Error;
use crate::number::Fraction;
use crate::region::{Demand, Region, Survey};
use crate::spec::Spec;

/// The work allowed for one generating set. The verifier allows more.
pub const GENERATOR_WORK: u64 = 8_000_000_000;
/// The most peak demands of one block, and of all distinct blocks together. Each needs a routing in the plan.
const MOST_DEMANDS: usize = 10_000;
const MOST_DEMANDS_IN_ALL: usize = 60_000;

/// A design for one or more equal blocks.
pub struct Draft {
    /// The files of each block.
    pub instances: Vec<Vec<usize>>,
    /// The minimal generating set of each block's projection.
    pub generators: Vec<Demand>,
    /// What the old plan stores for each block.
    pub old: Placement,
    pub standing: Standing,
}

/// Blocks that have the same projection and the same old nodes.
pub struct Group {
    pub projection: Region,
    pub old: Placement,
    pub instances: Vec<Vec<usize>>,
}

/// What the stages of one compilation share.
pub struct Workshop<'a> {
    pub spec: &'a Spec,
    pub request: Request<'a>,
    pub survey: Survey<'a>,
    pub peaks: Vec<Fraction>,
    pub former: Former<'a>,
    /// The generators and the design of each projection that was tried while choosing blocks.
    trials: Mutex<FxHashMap<Region, (Vec<Demand>, Placement)>>,
}

impl<'a> Workshop<'a> {
    pub fn new(spec: &'a Spec, request: Request<'a>) -> Result<Self, Error> {
        let survey = Survey::new(&spec.region);
        Ok(Self {
            spec,
            request,
            peaks: survey.peaks()?,
            survey,
            former: Former::new(spec, request.from),
            trials: Mutex::default(),
        })
    }

    pub fn budget(&self, normal_steps: u64) -> Budget<'a> {
        Budget::new(self.request.effort.scaled(normal_steps), self.request.control)
    }

    pub fn project(&self, files: &[usize]) -> Region {
        self.survey.project(files, &self.peaks)
    }

    /// The generating set, unless it has more than `most` demands or the run has been stopped.
    pub fn generators(&self, projection: &Region, most: usize) -> Option<Vec<Demand>> {
        // The smallest blocks are what a stopped run falls back on.
        let is_last_resort = projection.file_count
            <= if projection.points.is_empty() && projection.rows.len() < 100 { 3 } else { 1 };
        let mut budget = match is_last_resort {
            true => Budget::fixed(GENERATOR_WORK),
            false => Budget::new(GENERATOR_WORK, self.request.control),
        };
        projection
            .generators(&mut budget)
            .ok()
            .filter(|generators| generators.len() <= most.min(MOST_DEMANDS))
    }

    /// The same, but a wide block of an old plan makes do with a simplex around its region.
    pub fn generators_or_simplex(&self, projection: &Region, most: usize) -> Option<Vec<Demand>> {
        let may_enlarge = self.request.from.is_some() && projection.file_count > MOST_FILES;
        self.generators(projection, most)
            .or_else(|| projection.enclosing_simplex().filter(|_| may_enlarge))
    }

    pub fn remember(&self, projection: Region, generators: Vec<Demand>, design: Placement) {
        if let Ok(mut trials) = self.trials.lock() {
            trials.insert(projection, (generators, design));
        }
    }

    pub fn group(&self, blocks: Vec<Vec<usize>>) -> Vec<Group> {
        let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
        for files in blocks {
            groups
                .entry((self.project(&files), self.former.placement(&files)))
                .or_default()
                .push(files);
        }
        groups
            .into_iter()
            .map(|((projection, old), instances)| Group { projection, old, instances })
            .collect()
    }

    /// Designs all blocks in about `steps`. A block with too many peak demands is halved.
    pub fn drafts(&self, blocks: Vec<Vec<usize>>, steps: u64) -> Result<Vec<Draft>, Error> {
        let groups = self.group(blocks);
        let (share, most) =
            (steps / groups.len().max(1) as u64, MOST_DEMANDS_IN_ALL / groups.len().max(1));
        let draft = |Group { projection, old, instances }| {
            let width = projection.file_count;
            let (known, trial) =
                self.trials.lock().ok().and_then(|trials| trials.get(&projection).cloned()).unzip();
            match known.or_else(|| self.generators_or_simplex(&projection, most.max(100))) {
                Some(generators) => {
                    let steps = share.min(block::normal_steps(width) / 2);
                    let mut draft = self.draft(instances, generators, old, steps, &|_| ());
                    trial
                        .filter(|_| !self.request.add_only || draft.old.columns.is_empty())
                        .into_iter()
                        .for_each(|trial| draft.standing.offer(trial));
                    Ok(vec![draft])
                }
                None if width > 1 => {
                    let halves = instances.iter().flat_map(|files| files.chunks(width.div_ceil(2)));
                    self.drafts(halves.map(<[usize]>::to_vec).collect(), share)
                }
                None => Err(Error::bug("the peak rate of a file could not be found")),
            }
        };
        let drafts: Vec<_> = groups.into_par_iter().map(draft).collect();
        Ok(drafts.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    pub fn draft(
        &self,
        instances: Vec<Vec<usize>>,
        generators: Vec<Demand>,
        old: Placement,
        steps: u64,
        listener: Listener,
    ) -> Draft {
        let workload = &Workload::new(&generators, &self.spec.settings);
        let (kept, nothing) = (&old.normalised(workload.field), &Placement::default());
        let mut standing = block::smallest(workload, self.budget(steps), listener);
        let mut polish_steps =
            (steps / 20).min(if workload.file_count <= 6 { 30_000_000 } else { u64::MAX });
        if !kept.columns.is_empty() {
            polish_steps = steps / 8;
            if !self.request.add_only {
                regrow::stay_near(workload, kept, &mut standing, self.budget(steps / 4));
            } else {
                regrow::extend(workload, kept, &mut standing, self.budget(steps / 2));
            }
        }
        let base = if self.request.add_only { kept } else { nothing };
        if self.request.add_only {
            standing.fallbacks =
                vec![base.joined(&Placement::replicated(&workload.plain_copies()))];
        }
        block::polish(workload, base, kept, &mut standing, &mut self.budget(polish_steps));
        Draft { instances, generators, old, standing }
    }
}

/// The nodes of all blocks.
pub fn node_count(drafts: &[Draft]) -> u64 {
    let nodes = drafts
        .iter()
        .map(|draft| draft.standing.nodes().saturating_mul(draft.instances.len() as u64));
    nodes.fold(0, u64::saturating_add)
}
