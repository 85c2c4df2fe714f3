//! Records a search over configurations, and writes a finished one as a certificate.

use indexmap::IndexSet;

use super::configurations::Configurations;
use super::cuts::Cut;
use crate::design::cluster::problem::ClusterProblem;
use crate::effort::RECORDED_NUMBERS;
use crate::model::members;
use crate::solve::polytope::generating_swaps;
use crate::verify::{Certificate, ColumnPrices, NextNode, NodeByNode, NodeContents};

/// Each step counts as this many numbers, with the branch that leads to it.
const NUMBERS_PER_STEP: usize = 4;

/// The steps so far, which name rows and configurations by their places in the search.
pub struct Record {
    /// `None` if they are of no use, or too many to store.
    steps: Option<Vec<NextNode>>,
}

impl Record {
    pub fn new(is_needed: bool) -> Self {
        Self { steps: is_needed.then(Vec::new) }
    }

    /// Returns the place of the step. `failed_racks` has a bit for each.
    pub fn add_step(&mut self, row: usize, failed_racks: u64) -> usize {
        self.steps.take_if(|steps| steps.len() * NUMBERS_PER_STEP > RECORDED_NUMBERS);
        let Some(steps) = &mut self.steps else { return 0 };
        let racks = members(failed_racks as usize).collect();
        steps.push(NextNode { cut: row, racks, next: Vec::new() });
        steps.len() - 1
    }

    pub fn add_branch(&mut self, step: usize, configuration: usize) {
        if let Some(steps) = &mut self.steps {
            steps[step].next.push(configuration);
        }
    }

    /// With only the cuts and configurations that it uses.
    pub fn into_certificate<'a>(
        self,
        problem: &ClusterProblem,
        list: &Configurations,
        cut_of: impl Fn(usize) -> &'a Cut,
    ) -> Option<Certificate> {
        let mut steps = self.steps?;
        let (mut rows, mut configurations) = (IndexSet::new(), IndexSet::new());
        for step in &mut steps {
            step.cut = rows.insert_full(step.cut).0;
            for next in &mut step.next {
                *next = configurations.insert_full(*next).0;
            }
        }
        let prices = |Cut { prices, is_for_survival, .. }: &Cut| match is_for_survival {
            true => ColumnPrices::Surviving(prices.clone()),
            false => ColumnPrices::Serving(prices.clone()),
        };
        let contents = |place: usize| NodeContents {
            kind: problem.machines[list.kinds[list.all[place].kind][0]].kind,
            columns: list.all[place].columns().collect(),
        };
        Some(Certificate::Contents(NodeByNode {
            symmetries: generating_swaps(&list.file_permutations(problem)),
            is_plain: !problem.has_use_for_coding(),
            cuts: rows.into_iter().map(cut_of).map(prices).collect(),
            nodes: configurations.into_iter().map(contents).collect(),
            steps,
        }))
    }
}
