//! Which node stores what, and how to get each file back.

use super::{BLOCKS_SHOWN, COLUMNS_SHOWN, PlanReport};
use crate::analysis;
use crate::report::document::{Matrix, Part, Section, numbers, words};
use crate::report::numbers::{count, counted};
use crate::report::phrase::{Phrase, code, phrase};
use crate::report::wording::{file_list, name, node_list, one_of, recipe, shortened};
use crate::verify::Block;

/// A wider matrix goes on in a second one.
const MATRIX_WIDTH: usize = 32;
const MATRIX_HEIGHT: usize = 24;

impl PlanReport<'_> {
    pub(super) fn placement(&self) -> Vec<Section> {
        if !self.is_summarised() {
            let columns: Vec<_> = (0..self.plan.columns.len()).collect();
            return vec![self.list_columns(Section::new("Placement"), &columns, COLUMNS_SHOWN)];
        }
        let details = self.examples().into_iter().enumerate().map(|(index, (block, instance))| {
            let files = file_list(&self.plan.files, instance.files.iter().copied());
            let intro = match block.instances.len() {
                1 => phrase!["Its files are ", files, "."],
                _ => phrase![
                    "This is the set ",
                    files,
                    ". The other sets have the same layout on their own nodes."
                ],
            };
            self.list_columns(
                Section::new(format!("Block {}", index + 1)).say(intro),
                &instance.columns,
                24,
            )
        });
        std::iter::once(self.overview()).chain(details).collect()
    }

    fn list_columns(&self, section: Section, columns: &[usize], most: usize) -> Section {
        let stored = |&index: &usize| &self.plan.columns[index];
        let are_like_copies = |a: &usize, b: &usize| {
            [a, b].iter().all(|index| stored(index).stores.values().eq(&[1]))
                && stored(a).copies == stored(b).copies
        };
        // A run of plain copies that is too long for a matrix shares a row, so that it hides no parity.
        let runs = columns.chunk_by(are_like_copies);
        let runs: Vec<_> = runs
            .flat_map(|run| run.chunks(if run.len() > MATRIX_HEIGHT { run.len() } else { 1 }))
            .collect();
        let rows = runs.iter().map(|&run| {
            let nodes = run.iter().map(|index| stored(index).nodes.clone()).collect();
            let stores = match run {
                [index] => self.stores(*index),
                _ => {
                    let files =
                        run.iter().flat_map(|&index| self.plan.column(index).files().next());
                    phrase!["one of ", file_list(&self.plan.files, files), ", in that order"]
                }
            };
            vec![code(node_list(&nodes)), count(stored(&run[0]).copies).into(), stores]
        });
        let section = section.excerpt(
            vec![words("Nodes"), numbers("Copies"), words("Each stores")],
            rows,
            most,
        );
        if runs.len() > most + 2 {
            section.say("The JSON and CSV outputs list every node.")
        } else {
            section
        }
    }

    fn overview(&self) -> Section {
        let blocks = self.blocks();
        let row = |(index, block): (usize, &&Block)| {
            let first = &block.instances[0];
            let mut files: Vec<_> =
                block.instances.iter().flat_map(|instance| instance.files.clone()).collect();
            files.sort_unstable();
            let sizes = [index + 1, block.instances.len(), first.files.len()].map(count);
            let nodes = [self.instance_nodes(first), self.block_nodes(block)].map(count);
            sizes
                .into_iter()
                .chain(nodes)
                .map(Phrase::from)
                .chain([file_list(&self.plan.files, files)])
                .collect()
        };
        let headings = ["Block", "Sets", "Files per set", "Nodes per set", "Nodes"].map(numbers);
        let sets = counted(blocks.iter().map(|block| block.instances.len()).sum::<usize>(), "set");
        Section::new("Placement")
            .say(format!(
                "The files fall into {sets} that share no node. A block is one layout, used for one or more \
                 sets. The JSON and CSV outputs list every node."
            ))
            .excerpt(
                headings.into_iter().chain([words("Files")]).collect(),
                blocks.iter().enumerate().map(row),
                16,
            )
    }

    /// The matrix of the plan, or of its first block, unless that is too large to read.
    pub(super) fn matrix(&self) -> Option<Section> {
        let (heading, files, columns): (_, Vec<_>, Vec<_>) = match self.examples().first() {
            Some((_, first)) if self.is_summarised() => {
                ("Generator matrix of block 1", first.files.clone(), first.columns.clone())
            }
            _ => (
                "Generator matrix",
                (0..self.plan.files.len()).collect(),
                (0..self.plan.columns.len()).collect(),
            ),
        };
        if files.len() > MATRIX_HEIGHT || columns.len() > COLUMNS_SHOWN {
            return None;
        }
        let intro = "One row for each file, and one column for each line of the placement.";
        let width = columns.len().div_ceil(columns.len().div_ceil(MATRIX_WIDTH));
        let matrices =
            columns.chunks(width).map(|columns| Part::Matrix(self.submatrix(&files, columns)));
        Some(matrices.fold(Section::new(heading).say(intro), Section::show))
    }

    fn submatrix(&self, files: &[usize], columns: &[usize]) -> Matrix {
        let columns = || columns.iter().map(|&index| &self.plan.columns[index]);
        let row = |&file: &usize| {
            let file = &self.plan.files[file];
            (
                shortened(file, 32),
                columns().map(|column| column.stores.get(file).copied().unwrap_or(0)).collect(),
            )
        };
        Matrix {
            rows: files.iter().map(row).collect(),
            columns: columns()
                .map(|column| (shortened(&one_of(&column.nodes), 24), column.copies))
                .collect(),
        }
    }

    pub(super) fn recipes(&self) -> Section {
        const WAYS: usize = 3;
        const FILES: usize = 12;
        let files: Vec<usize> = match self.is_summarised() {
            true => (self.examples().iter())
                .flat_map(|(_, instance)| instance.files.iter().copied().take(FILES / BLOCKS_SHOWN))
                .collect(),
            false => (0..self.plan.files.len().min(FILES)).collect(),
        };
        let recipes = analysis::recipes(&self.scheme, &files, WAYS);
        let width = recipes.iter().map(Vec::len).max().unwrap_or(0);
        let rows = files.iter().zip(&recipes).map(|(&file, ways)| {
            let way = |place: usize| ways.get(place).map(|reads| code(recipe(self.field(), reads)));
            let ways = (0..width).map(|place| way(place).unwrap_or_default());
            std::iter::once(code(name(&self.plan.files[file]))).chain(ways).collect()
        });
        let headings = ["File", "Shortest way", "Or", "Or"].into_iter().take(1 + width).map(words);
        let mut section = Section::new("How to read each file");
        if self.plan.columns.iter().any(|column| column.copies > 1) {
            section = section.say("A range of nodes stands for any one of them.");
        }
        section = section.table(headings.collect(), rows);
        match self.plan.files.len() - files.len() {
            0 => section,
            rest => section.say(phrase![
                code("srr route"),
                format!(" gives the ways to the other {}.", counted(rest, "file"))
            ]),
        }
    }
}
