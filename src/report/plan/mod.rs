//! The report of `srr compile`.

mod changes;
mod lead;
mod placement;
mod proof;
mod routing;

use super::bounds::{bounds_section, peaks_section};
use super::document::{Document, Section, words};
use super::phrase::{Phrase, code};
use super::plot::Scene;
use super::render::csv::{Sheet, sheet};
use super::renderer::{Format, Report};
use super::wording::{demand, item};
use crate::analysis;
use crate::model::{Control, Field, Scheme};
use crate::plan::migration;
use crate::spec::{PointOrigin, Spec};
use crate::verify::{Block, Instance, Plan, StoredColumn};

pub(super) use changes::{section as changes, tally};
pub(super) use lead::{answer, saving};
pub(super) use proof::proof;

/// A plan with more columns than this is shown by its blocks.
const COLUMNS_SHOWN: usize = 64;
/// The blocks of a large plan that are shown in detail.
const BLOCKS_SHOWN: usize = 3;

/// A plan beside the spec that it serves.
pub struct PlanReport<'a> {
    spec: &'a Spec,
    plan: &'a Plan,
    scheme: Scheme,
    /// The plan that this one replaces.
    old: Option<&'a Plan>,
    control: &'a Control,
}

impl<'a> PlanReport<'a> {
    pub fn new(
        spec: &'a Spec,
        plan: &'a Plan,
        old: Option<&'a Plan>,
        control: &'a Control,
    ) -> Self {
        Self { spec, plan, scheme: plan.scheme().clone(), old, control }
    }

    fn field(&self) -> &'static Field {
        self.scheme.field
    }

    /// What the nodes of one column store.
    fn stores(&self, column: usize) -> Phrase {
        code(item(self.field(), &self.plan.files, self.plan.column(column)))
    }

    /// Whether the plan is too long to list, and is made of parts that can stand for it.
    fn is_summarised(&self) -> bool {
        let instances: usize = self.plan.blocks.iter().map(|block| block.instances.len()).sum();
        instances > 1 && self.plan.columns.len() > COLUMNS_SHOWN
    }

    /// The blocks, with those that hold the most nodes first.
    fn blocks(&self) -> Vec<&'a Block> {
        let mut blocks: Vec<_> =
            self.plan.blocks.iter().filter(|block| !block.instances.is_empty()).collect();
        blocks.sort_by_cached_key(|block| std::cmp::Reverse(self.block_nodes(block)));
        blocks
    }

    fn instance_nodes(&self, instance: &Instance) -> u64 {
        instance.columns.iter().map(|&column| self.plan.columns[column].copies).sum()
    }

    fn block_nodes(&self, block: &Block) -> u64 {
        block.instances.iter().map(|instance| self.instance_nodes(instance)).sum()
    }

    /// The blocks whose first instances stand for the plan wherever it cannot be shown whole.
    fn examples(&self) -> Vec<(&'a Block, &'a Instance)> {
        let most = if self.is_summarised() { BLOCKS_SHOWN } else { 2 * BLOCKS_SHOWN };
        self.blocks().into_iter().take(most).map(|block| (block, &block.instances[0])).collect()
    }

    fn deciding_steps(&self) -> Option<Section> {
        let step = |point: usize| match &self.spec.point_origins[point] {
            PointOrigin::TimeStep(label) => Some((label, &self.spec.region.points[point])),
            PointOrigin::Statement(_) => None,
        };
        let steps: Vec<_> =
            analysis::deciding_points(self.spec, self.plan).into_iter().filter_map(step).collect();
        let rows = steps
            .iter()
            .map(|(label, rates)| vec![code(label), code(demand(&self.spec.files, rates))]);
        let heading = if self.spec.headroom.is_one() { "Demand" } else { "Demand with headroom" };
        (!steps.is_empty()).then(|| {
            Section::new("Time steps that decide the design")
                .say("Of the measured demands, these are the ones that shape the plan, busiest first.")
                .excerpt(vec![words("Time step"), words(heading)], rows, 10)
        })
    }
}

impl Report for PlanReport<'_> {
    const FORMATS: &'static [Format] = &[
        Format::Text,
        Format::Markdown,
        Format::Latex,
        Format::Html,
        Format::Json,
        Format::Csv,
        Format::Svg,
    ];

    fn document(&self) -> Document {
        let bounds = analysis::bounds(self.spec, false, self.control);
        let mut document = self.lead();
        let sections = &mut document.sections;
        sections.extend(self.old.map(|old| {
            changes::section([old.settings().field, self.field()], &migration(old, self.plan))
        }));
        sections.extend(self.placement());
        sections.extend(self.matrix());
        sections.push(self.recipes());
        sections.extend(self.deciding_steps());
        sections.extend(self.routing(&bounds));
        sections.push(peaks_section(&self.spec.files, &bounds, 15));
        sections.push(bounds_section(&bounds, Some(self.plan)));
        document
    }

    fn json(&self) -> String {
        self.plan.to_json()
    }

    fn sheet(&self) -> Sheet {
        if let Some(old) = self.old {
            return changes::steps_sheet(&migration(old, self.plan));
        }
        let mut rows = sheet(&["nodes", "copies", "stores"]);
        let row = |column: &StoredColumn| {
            vec![
                column.nodes.to_string(),
                column.copies.to_string(),
                changes::plain_sum(&column.stores),
            ]
        };
        rows.extend(self.plan.columns.iter().map(row));
        rows
    }

    fn scene(&self) -> Option<Scene<'_>> {
        // Files of one block are coded together, so their slices show what the coding gains.
        let favourites =
            self.examples().into_iter().flat_map(|(_, instance)| instance.files.clone()).collect();
        Some(Scene::of_spec(self.spec, &self.scheme, favourites))
    }
}
