//! Checks that the blocks serve every peak demand under every tolerated failure.
//!
//! The region lies inside the product of its projections, so serving each projection serves it.

use indexmap::IndexSet;

use super::{Fault, Verifier, corners, require, within_limit};
use crate::bounds::required_demands;
use crate::coding::{Column, cover_failures};
use crate::limits;
use crate::number::{Exact, Fraction, floor_count};
use crate::plan::{Block, Instance, Served, StoredRoute};
use crate::region::{Demand, Orbits, Region};
use crate::spec::Settings;

/// Comparisons of a failure with a routing, for one demand.
const FAILURE_WORK: usize = 1 << 33;

/// A block's columns over its own files, with their copies.
type Placement = Vec<(Column, u64)>;

impl Verifier<'_> {
    /// Returns how many peak demands are served.
    pub(super) fn check_blocks(&self) -> Result<u64, Fault> {
        let plan = self.plan;
        let instances = || plan.blocks.iter().flat_map(|block| &block.instances);
        let files = instances().flat_map(|instance| instance.files.iter().copied());
        require!(
            is_permutation(files.collect(), plan.files.len()),
            "the blocks do not hold each file exactly once"
        );
        let columns = instances().flat_map(|instance| instance.columns.iter().copied());
        require!(
            is_permutation(columns.collect(), plan.columns.len()),
            "the blocks do not hold each column exactly once"
        );
        let mut checked = 0;
        for (at, block) in plan.blocks.iter().enumerate() {
            checked += self
                .check_block(block)
                .map_err(|fault| fault.prefixed(&format!("in blocks[{at}], ")))?;
        }
        Ok(checked)
    }

    fn check_block(&self, block: &Block) -> Result<u64, Fault> {
        let first = block
            .instances
            .first()
            .filter(|first| !first.files.is_empty())
            .ok_or("there are no files".to_owned())?;
        let (placement, width) = (self.placement(first)?, first.files.len());
        within_limit("files in one block", width as u64, limits::BLOCK_FILES as u64)?;
        within_limit(
            "symmetries of one block",
            block.symmetries.len() as u64,
            limits::BLOCK_FILES as u64,
        )?;
        for (at, symmetry) in block.symmetries.iter().enumerate() {
            require!(
                is_permutation(symmetry.clone(), width),
                "symmetries[{at}] is no permutation of the files"
            );
            let image = |rename: &dyn Fn(usize) -> usize| {
                let mut moved: Vec<_> = placement
                    .iter()
                    .map(|(column, copies)| {
                        (column.renamed(rename).normalised(self.settings.field), copies)
                    })
                    .collect();
                moved.sort_unstable();
                moved
            };
            require!(
                image(&|file| symmetry[file]) == image(&|file| file),
                "symmetries[{at}] changes the columns"
            );
        }
        for (at, served) in block.demands.iter().enumerate() {
            require!(served.demand.len() == width, "demands[{at}] needs one rate per file");
            check_served(served, &placement, self.settings)
                .map_err(|fault| fault.prefixed(&format!("demands[{at}]: ")))?;
        }
        let (mut checked, mut last) = (0, None::<(Region, u64)>);
        for instance in &block.instances {
            require!(
                instance.files.len() == width && self.placement(instance)? == placement,
                "the instances store different columns"
            );
            // A block that serves a larger, simpler region serves its own, however many corners that has.
            let projection = self.survey.project(&instance.files, &self.peaks);
            if last.as_ref().is_none_or(|(known, _)| *known != projection) {
                let required =
                    |generators: Vec<Demand>| required_demands(generators, &self.settings.capacity);
                let simplex = projection
                    .enclosing_simplex()
                    .map(required)
                    .filter(|simplex| check_coverage(block, simplex).is_ok());
                let demands = match simplex {
                    Some(simplex) => simplex,
                    None => required(corners(&projection)?),
                };
                check_coverage(block, &demands)?;
                last = Some((projection, demands.len() as u64));
            }
            checked += last.as_ref().map_or(0, |(_, count)| *count);
        }
        Ok(checked)
    }

    fn placement(&self, instance: &Instance) -> Result<Placement, Fault> {
        let places: IndexSet<usize> = instance.files.iter().copied().collect();
        let mut placement = Vec::new();
        for &at in &instance.columns {
            let column = &self.columns[at];
            require!(
                column.files().all(|file| places.contains(&file)),
                "columns[{at}] stores a file of another block"
            );
            placement.push((
                column.renamed(|file| places.get_index_of(&file).unwrap_or(0)),
                self.plan.columns[at].copies,
            ));
        }
        Ok(placement)
    }
}

fn is_permutation(mut places: Vec<usize>, length: usize) -> bool {
    places.sort_unstable();
    places.into_iter().eq(0..length)
}

/// A symmetry of the columns turns a routing of one demand into a routing of its image.
fn check_coverage(block: &Block, required: &[Demand]) -> Result<(), Fault> {
    let mut demands: IndexSet<Demand> = required.iter().cloned().collect();
    let routed: Vec<usize> = block
        .demands
        .iter()
        .map(|served| demands.insert_full(Exact::values(&served.demand)).0)
        .collect();
    let demands: Vec<Demand> = demands.into_iter().collect();
    let (orbits, mut is_covered) = (Orbits::new(&demands), vec![false; demands.len()]);
    routed.into_iter().for_each(|demand| orbits.mark(demand, &block.symmetries, &mut is_covered));
    if let Some(missing) = is_covered.iter().position(|&is_covered| !is_covered) {
        let rates: Vec<String> = demands[missing].iter().map(Fraction::to_string).collect();
        return Err(format!("no routing serves the peak demand ({})", rates.join(", ")).into());
    }
    Ok(())
}

fn check_served(served: &Served, placement: &Placement, settings: &Settings) -> Result<(), Fault> {
    let size = served.routings.len().saturating_mul(placement.len());
    within_limit(
        "routings times columns for one demand",
        size as u64,
        limits::ROUTED_COLUMNS as u64,
    )?;
    let spare_of = |(at, routes): (usize, &Vec<StoredRoute>)| {
        spare_nodes(&served.demand, routes, placement, settings)
            .map_err(|message| format!("routings[{at}] {message}"))
    };
    let spares: Vec<Vec<u64>> =
        served.routings.iter().enumerate().map(spare_of).collect::<Result<_, _>>()?;
    let copies: Vec<u64> = placement.iter().map(|(_, copies)| *copies).collect();
    let mut work = 0;
    cover_failures(&copies, settings.tolerate, |down| {
        work += (spares.len() + 1000) * copies.len().min(16) + 4 * copies.len();
        if work > FAILURE_WORK {
            return Err(Fault::PastLimit(
                "the plan has too many ways for nodes to fail to check them all".into(),
            ));
        }
        let fitting =
            spares.iter().find(|spare| spare.iter().zip(down).all(|(spare, down)| spare >= down));
        fitting.cloned().ok_or_else(|| {
            let lost = (0..).zip(down).filter(|(_, down)| **down > 0);
            let lost: Vec<String> =
                lost.map(|(column, down)| format!("{down} down in column {column}")).collect();
            let state = if lost.is_empty() { "all nodes up".to_owned() } else { lost.join(", ") };
            format!("no routing fits with {state}").into()
        })
    })
}

/// Checks one routing, and returns how many nodes of each column it can do without.
fn spare_nodes(
    demand: &[Exact],
    routes: &[StoredRoute],
    placement: &Placement,
    settings: &Settings,
) -> Result<Vec<u64>, String> {
    let mut served = vec![Fraction::ZERO; demand.len()];
    let mut loads = vec![Fraction::ZERO; placement.len()];
    for (at, route) in routes.iter().enumerate() {
        if let Some(flaw) = route_flaw(route, demand.len(), placement, settings) {
            return Err(format!("has a route ({at}) that {flaw}"));
        }
        served[route.file] += &*route.rate;
        route.columns.iter().for_each(|&column| loads[column] += &*route.rate);
    }
    if let Some(file) = (0..demand.len()).find(|&file| served[file] != *demand[file]) {
        return Err(format!("serves file {file} at rate {}, not {}", served[file], demand[file]));
    }
    let spare = |(column, (load, (_, copies))): (usize, (Fraction, &(Column, u64)))| {
        let free = Fraction::from(*copies) - &load / &settings.capacity;
        match free < Fraction::ZERO {
            true => {
                Err(format!("overloads the {copies} nodes of column {column} with rate {load}"))
            }
            false => Ok(floor_count(&free)),
        }
    };
    loads.into_iter().zip(placement).enumerate().map(spare).collect()
}

fn route_flaw(
    route: &StoredRoute,
    width: usize,
    placement: &Placement,
    settings: &Settings,
) -> Option<&'static str> {
    let field = settings.field;
    if route.file >= width || route.columns.iter().any(|&column| column >= placement.len()) {
        return Some("names a file or column outside the block");
    }
    if *route.rate <= Fraction::ZERO {
        return Some("has no positive rate");
    }
    if settings.reads.is_some_and(|reads| route.columns.len() > reads as usize) {
        return Some("reads more nodes than `reads` allows");
    }
    if route.decode.len() != route.columns.len()
        || route.decode.iter().any(|&factor| usize::from(factor) >= field.order())
    {
        return Some("lacks a field element for each column");
    }
    let terms = route.columns.iter().zip(&route.decode).flat_map(|(&column, &factor)| {
        placement[column]
            .0
            .terms()
            .iter()
            .map(move |&(file, coefficient)| (file, field.mul(factor, coefficient)))
    });
    (Column::new(field, terms) != Column::plain(route.file))
        .then_some("does not decode to its file")
}
