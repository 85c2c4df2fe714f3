//! The program for plain copies of files that are alike: how many lie on each set of nodes.
//!
//! By Hall's condition, copies serve the region exactly when each set of nodes can bear the files
//! that lie only on it. What those can ask of it depends only on how many they are.

use std::collections::BTreeSet;

use dashu_int::IBig;

use super::frame::{Frame, LOAD, used};
use super::{MOST_SHARES, too_large};
use crate::design::ilp::lp_file::{LpFile, minus};
use crate::design::ilp::program::Sense;
use crate::error::Error;
use crate::model::{Budget, Objective, RowIndex};
use crate::number::{Fraction, floor_count, sum};

/// The rows have up to three to this power terms.
const MOST_NODES: usize = 12;

/// So many files can ask for this rate together, and one more can ask for more.
struct Step {
    files: usize,
    rate: Fraction,
}

/// Whether this program has fewer terms than another has routing variables.
pub fn is_smaller_than(shares: usize, frame: &Frame) -> bool {
    let node_count = frame.nodes.len();
    node_count <= MOST_NODES && 3_usize.pow(node_count as u32) < shares
}

pub fn write(frame: &Frame, rows: &RowIndex, budget: &mut Budget) -> Result<String, Error> {
    let node_count = frame.nodes.len();
    if node_count > MOST_NODES {
        let excess = format!(
            "with this many peak demands it goes through every set of {node_count} nodes; the \
             limit is {MOST_NODES} nodes"
        );
        let help = "limit the machines with `nodes`, or list the demands that matter with `point`";
        return Err(too_large(&excess, help));
    }
    let steps = steps(frame, rows, budget)?;
    if frame.minimises(Objective::Load) && steps.len() << node_count > MOST_SHARES {
        let excess = format!("the limit is {MOST_SHARES} possible loads of a set of nodes");
        return Err(too_large(&excess, "export fewer files or nodes"));
    }
    let mut writer = Writer { file: frame.introduce(), frame, steps };
    let binaries = writer.program();
    let counts: Vec<String> = writer.sets().map(count).collect();
    writer.file.declare(&counts, &binaries);
    Ok(writer.file.finish())
}

/// By rising rate, from a rate of zero to all the files.
fn steps(frame: &Frame, rows: &RowIndex, budget: &mut Budget) -> Result<Vec<Step>, Error> {
    let files: Vec<usize> = (0..frame.spec.files.len()).collect();
    let total = rows.peak_total(&files, budget)? / &frame.rate_unit;
    let mut steps = Vec::new();
    let mut last = Fraction::ZERO;
    for count in 1..=files.len() {
        if last == total {
            break;
        }
        let rate = rows.peak_total(&files[..count], budget)? / &frame.rate_unit;
        if rate > last {
            steps.push(Step { files: count - 1, rate: std::mem::replace(&mut last, rate) });
        }
    }
    steps.push(Step { files: files.len(), rate: total });
    Ok(steps)
}

/// The variable for the files whose nodes are exactly the bits of `set`.
fn count(set: usize) -> String {
    format!("c{set}")
}

/// The binary for whether the load reaches one of its possible values.
fn reaches(level: usize) -> String {
    format!("h{level}")
}

struct Writer<'a> {
    file: LpFile,
    frame: &'a Frame<'a>,
    steps: Vec<Step>,
}

impl Writer<'_> {
    fn sets(&self) -> std::ops::Range<usize> {
        1..1 << self.frame.nodes.len()
    }

    fn capacity(&self, set: usize) -> Fraction {
        let nodes = self.frame.nodes.iter().enumerate();
        sum(nodes.filter(|(place, _)| set >> place & 1 == 1).map(|(_, node)| &node.capacity))
    }

    /// Writes all but the declarations, and returns the binaries.
    fn program(&mut self) -> Vec<String> {
        let frame = self.frame;
        let file_count = frame.spec.files.len();
        let size = &frame.cluster.sizes[0] / &frame.size_unit;
        self.file.comment("The files are alike, so the program counts them (Hall's condition).");
        self.file.comment("cS: the files on exactly the nodes of S, with node 1 as its low bit.");
        if frame.minimises(Objective::Load) {
            self.file.comment("hL: whether the load is L or more possible values above its least.");
        }
        if !frame.minimises(Objective::Storage) {
            self.file.comment("V_xP: at most P times V, which keeps the coefficients small.");
        }
        let stored = self.sets().map(|set| (&size * Fraction::from(set.count_ones()), count(set)));
        frame.minimise(&mut self.file, stored.collect());

        let all: Vec<String> = self.sets().map(|set| format!("+ {}", count(set))).collect();
        self.file.row("files", &all, Sense::AtLeast, &file_count.into());
        for (node, machine) in frame.nodes.iter().enumerate() {
            let slots = machine.room.as_ref().map_or(1, |room| floor_count(&(room / &size)));
            self.limit_room(node, slots.min(file_count as u64));
        }
        let mut binaries = frame.binaries();
        let levels = self.levels();
        if frame.minimises(Objective::Load) {
            self.tie_load_to(&levels);
            binaries.extend((1..levels.len()).map(reaches));
        }
        for set in self.sets() {
            self.limit_files(set, &levels);
        }
        binaries
    }

    fn limit_room(&mut self, node: usize, slots: u64) {
        let own = self.sets().filter(|set| set >> node & 1 == 1);
        let mut terms: Vec<String> = own.map(|set| format!("+ {}", count(set))).collect();
        self.file.row(&format!("room{}", node + 1), &terms, Sense::AtMost, &slots.into());
        if self.frame.minimises(Objective::Nodes) && slots > 0 {
            terms.push(self.file.term(used(node), -IBig::from(slots)));
            self.file.row(&format!("use{}", node + 1), &terms, Sense::AtMost, &Fraction::ZERO);
        }
    }

    /// The values that the load can have, in rising order. It is 1 unless it is the objective.
    fn levels(&self) -> Vec<Fraction> {
        if !self.frame.minimises(Objective::Load) {
            return vec![Fraction::ONE];
        }
        let capacities: BTreeSet<Fraction> = self.sets().map(|set| self.capacity(set)).collect();
        let even = &self.steps[self.steps.len() - 1].rate / self.capacity(self.sets().end - 1);
        let mut levels = BTreeSet::new();
        for capacity in &capacities {
            let loads = self.steps.iter().map(|step| &step.rate / capacity);
            levels.extend(loads.filter(|load| *load >= even));
        }
        levels.into_iter().collect()
    }

    fn tie_load_to(&mut self, levels: &[Fraction]) {
        let mut terms = vec![format!("+ {LOAD}")];
        for level in 1..levels.len() {
            terms.push(minus(&(&levels[level] - &levels[level - 1]), &reaches(level)));
            if level > 1 {
                let pair = [format!("+ {}", reaches(level - 1)), format!("- {}", reaches(level))];
                self.file.row(&format!("rise{level}"), &pair, Sense::AtLeast, &Fraction::ZERO);
            }
        }
        self.file.row("level", &terms, Sense::AtLeast, &levels[0]);
    }

    /// Hall's condition for one set. Each higher level of the load lets it bear more files.
    fn limit_files(&mut self, set: usize, levels: &[Fraction]) {
        let capacity = self.capacity(set);
        let last = self.steps.len() - 1;
        let borne = &capacity * &levels[0];
        let first = self.steps.partition_point(|step| step.rate <= borne) - 1;
        if first == last {
            return;
        }
        let subsets = (1..=set).filter(|subset| subset & !set == 0);
        let mut terms: Vec<String> = subsets.map(|subset| format!("+ {}", count(subset))).collect();
        if self.frame.minimises(Objective::Load) {
            for step in first + 1..=last {
                let load = &self.steps[step].rate / &capacity;
                let binary = reaches(levels.partition_point(|level| *level < load));
                let more = self.steps[step].files - self.steps[step - 1].files;
                if step == last {
                    terms.push(self.file.term(binary, -IBig::from(more)));
                } else {
                    terms.push(minus(&more.into(), &binary));
                }
            }
        }
        self.file.row(
            &format!("hall{set}"),
            &terms,
            Sense::AtMost,
            &self.steps[first].files.into(),
        );
    }
}
