//! How a plan serves its peak demands, and what that does to its nodes.

use std::cmp::Reverse;

use super::PlanReport;
use crate::analysis::Bounds;
use crate::model::NodeNames;
use crate::number::{Exact, Fraction, sum};
use crate::report::document::{Section, numbers, words};
use crate::report::numbers::{counted, rate};
use crate::report::phrase::{Phrase, code, phrase};
use crate::report::route::{load_headings, load_row};
use crate::report::wording::{combination, demand, name, one_of};
use crate::verify::{Block, Instance, Served, StoredRoute};

const PEAKS_SHOWN: usize = 3;
/// In a longer table, nodes with the same load share a row.
const LOADS_SHOWN: usize = 16;

/// A peak demand of one block, in the names of one of its instances.
struct Peak<'a> {
    instance: &'a Instance,
    served: &'a Served,
}

impl<'a> Peak<'a> {
    /// The demands of a block, by falling total.
    fn busiest(block: &'a Block, instance: &'a Instance) -> Vec<Self> {
        let mut peaks: Vec<_> =
            block.demands.iter().map(|served| Self { instance, served }).collect();
        peaks
            .sort_by_cached_key(|peak| Reverse(sum(peak.served.demand.iter().map(|rate| &rate.0))));
        peaks
    }

    /// False for a demand above its file's own peak, which is only there to prove the file recoverable.
    fn may_occur(&self, bounds: &Bounds) -> bool {
        let is_above = |(&file, rate): (&usize, &Exact)| {
            !rate.is_zero()
                && bounds.t.iter().any(|peak| peak.files == [file] && peak.value < rate.0)
        };
        !self.instance.files.iter().zip(&self.served.demand).any(is_above)
    }

    /// The routing with all nodes up.
    fn routes(&self) -> &[StoredRoute] {
        self.served.routings.first().map_or(&[], Vec::as_slice)
    }
}

impl PlanReport<'_> {
    pub(super) fn routing(&self, bounds: &Bounds) -> Vec<Section> {
        let examples = self.examples();
        let each = (PEAKS_SHOWN / examples.len().max(1)).max(1);
        let peaks: Vec<Peak> = (examples.iter())
            .flat_map(|&(block, instance)| {
                Peak::busiest(block, instance)
                    .into_iter()
                    .filter(|peak| peak.may_occur(bounds))
                    .take(each)
            })
            .take(PEAKS_SHOWN)
            .collect();
        let Some(first) = peaks.first() else { return Vec::new() };

        let checked = counted(self.plan.checked_demands(), "peak demand");
        let intro = format!(
            "The region is served if its peaks are, and the plan was checked exactly at {checked}."
        );
        let mut routing = Section::new("Routing at the peaks").say(intro);
        for peak in &peaks {
            let rows = peak.routes().iter().map(|route| self.route_row(peak.instance, route));
            let headings = vec![words("File"), numbers("Rate"), words("Read from")];
            routing =
                routing.say(phrase!["At ", self.demand_of(peak), ":"]).excerpt(headings, rows, 12);
        }
        vec![routing, self.loads(first)]
    }

    fn demand_of(&self, peak: &Peak) -> Phrase {
        let files = peak.instance.files.iter().map(|&file| &self.plan.files[file]);
        code(demand(files, &Exact::values(&peak.served.demand)))
    }

    fn route_row(&self, instance: &Instance, route: &StoredRoute) -> Vec<Phrase> {
        let nodes = route
            .columns
            .iter()
            .map(|&column| one_of(&self.plan.columns[instance.columns[column]].nodes));
        let recipe = combination(self.field(), nodes.zip(route.decode.iter().copied()));
        vec![
            code(name(&self.plan.files[instance.files[route.file]])),
            rate(&route.rate).into(),
            code(recipe),
        ]
    }

    fn loads(&self, peak: &Peak) -> Section {
        let mut reads = vec![Fraction::ZERO; peak.instance.columns.len()];
        for route in peak.routes() {
            route.columns.iter().for_each(|&column| reads[column] += &route.rate.0);
        }
        let mut loads: Vec<(NodeNames, Fraction)> = (peak.instance.columns.iter().zip(reads))
            .map(|(&index, reads)| (&self.plan.columns[index], reads))
            .map(|(column, reads)| (column.nodes.clone(), reads / Fraction::from(column.copies)))
            .collect();
        if loads.len() > LOADS_SHOWN {
            loads.sort_by(|a, b| b.1.cmp(&a.1));
            let merged = |run: &[(NodeNames, Fraction)]| {
                (run.iter().map(|(nodes, _)| nodes.clone()).collect(), run[0].1.clone())
            };
            loads = loads.chunk_by(|a, b| a.1 == b.1).map(merged).collect();
        }
        let rows = loads.iter().map(|(nodes, load)| load_row(nodes, load, &self.plan.capacity));
        let intro =
            phrase!["On the routes above for ", self.demand_of(peak), ", with every node up:"];
        Section::new("Node loads").say(intro).excerpt(load_headings(), rows, LOADS_SHOWN)
    }
}
