//! Bins the loads of a cluster by node and by time.

use super::ClusterPlan;
use super::timeline::{Moment, Timeline};
use crate::model::NodeNames;
use crate::number::{Fraction, ceil_count, ratio};
use crate::report::numbers::{count, counted};
use crate::report::objective::Unit;
use crate::report::plot::{HeatMap, Shade};
use crate::report::rounding::Rounding::Up;
use crate::report::wording::{capitalised, node_list, shortened};
use crate::spec::Spec;

/// More nodes or demands than these share cells.
const ROWS: usize = 50;
const COLUMNS: usize = 125;

impl ClusterPlan<'_> {
    pub fn heat_map(self, spec: &Spec) -> HeatMap {
        let timeline = Timeline::new(spec, self.plan);
        let groups = &self.plan.scheme().groups;
        let nodes: Vec<usize> = (0..groups.len()).collect();
        let nodes_per_row = nodes.len().div_ceil(ROWS).max(1);
        let per_column = timeline.moments.len().div_ceil(COLUMNS).max(1);
        let columns: Vec<&[Moment]> = timeline.moments.chunks(per_column).collect();
        let mut map = HeatMap {
            row_labels: Vec::new(),
            column_labels: columns.iter().map(|column| shortened(&column[0].label, 20)).collect(),
            column_title: capitalised(timeline.noun()),
            cells: Vec::new(),
            legend_title: match Unit::of_loads(self.cluster) {
                Unit::Rate => "Load, up to",
                _ => "Load as a share of capacity, up to",
            },
            legend: self.legend(),
            caption: caption(self, &timeline, nodes_per_row, per_column),
        };
        for row in nodes.chunks(nodes_per_row) {
            let names: NodeNames = row.iter().map(|&node| groups[node].names.clone()).collect();
            map.row_labels.push(shortened(&node_list(&names), 20));
            map.cells.push(if columns.is_empty() {
                vec![self.bottleneck_shade(row)]
            } else {
                columns.iter().map(|column| self.shade(&self.highest(row, column))).collect()
            });
        }
        if columns.is_empty() {
            map.column_labels.push("the worst".to_owned());
        }
        map
    }

    /// The highest share of capacity among some nodes at some moments.
    fn highest(self, nodes: &[usize], moments: &[Moment]) -> Fraction {
        let mut highest = Fraction::ZERO;
        for &node in nodes {
            let loads = moments.iter().map(|at| &self.loads.by_demand[at.place].nodes[node]);
            if let Some(load) = loads.max() {
                highest = highest.max(load / &self.plan.scheme().groups[node].node.capacity);
            }
        }
        highest
    }

    fn bottleneck_shade(self, nodes: &[usize]) -> Shade {
        match &self.loads.bottleneck {
            Some(worst) if nodes.iter().any(|node| worst.nodes.contains(node)) => {
                self.shade(&self.loads.peak)
            }
            _ => Shade::Unknown,
        }
    }

    /// The load at which the darkest shade ends.
    fn top(self) -> Fraction {
        if self.plan.is_overloaded() || self.loads.peak.is_zero() {
            Fraction::ONE
        } else {
            self.loads.peak.clone()
        }
    }

    fn shade(self, load: &Fraction) -> Shade {
        let top = self.top();
        if *load > top {
            return Shade::Over;
        }
        let level = ceil_count(&(load / top * Fraction::from(Shade::LEVELS)));
        Shade::Level(level.max(1) as usize - 1)
    }

    fn legend(self) -> Vec<(Shade, String)> {
        let unit = Unit::of_loads(self.cluster);
        let mut legend = Vec::new();
        for level in 0..Shade::LEVELS {
            let end = self.top() * ratio(level + 1, Shade::LEVELS);
            let label = if unit == Unit::Rate { Up.label(&end) } else { Up.percent(&end) };
            legend.push((Shade::Level(level), label));
        }
        if self.plan.is_overloaded() {
            legend.push((Shade::Over, Up.percent(&self.loads.peak)));
        }
        if self.loads.by_demand.is_empty() {
            legend.push((Shade::Unknown, "not known".to_owned()));
        }
        legend
    }
}

fn caption(
    view: ClusterPlan,
    timeline: &Timeline,
    nodes_per_row: usize,
    per_column: usize,
) -> String {
    if timeline.moments.is_empty() {
        return "The peak demands are too many to list, so only the worst set of nodes is shown."
            .to_owned();
    }
    let noun = timeline.noun();
    let mut text = format!("The load of each node at each {noun}, under the best routing.");
    if view.has_further_cases() {
        text += &format!(
            " That is {}, and the report has the worst case.",
            super::worst_case::usual(view)
        );
    }
    if nodes_per_row > 1 || per_column > 1 {
        let (nodes, moments) = (counted(nodes_per_row, "node"), counted(per_column, noun));
        text += &format!(" A cell shows the highest of {nodes} over {moments}.");
    }
    if timeline.left_out > 0 {
        text += &format!(" Left out are {} that others cover.", count(timeline.left_out));
    }
    text
}
