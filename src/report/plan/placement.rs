//! Which node stores what, and how to get each file back.

use super::blocks::{
    BLOCKS_SHOWN, COLUMNS_SHOWN, block_nodes, blocks_by_size, example_blocks, instance_nodes,
    is_summarised,
};
use crate::analysis;
use crate::report::document::{Matrix, MatrixColumn, MatrixRow, Part, Section, numbers, words};
use crate::report::numbers::{count, counted};
use crate::report::phrase::{Phrase, code, phrase};
use crate::report::wording::{file_list, item, name, node_list, one_of, recipe, shortened};
use crate::verify::{Block, Plan, StoredColumn};

/// A wider matrix goes on in a second one.
const MATRIX_WIDTH: usize = 32;
const MATRIX_HEIGHT: usize = 24;

pub fn placement_sections(plan: &Plan) -> Vec<Section> {
    if !is_summarised(plan) {
        let columns: Vec<_> = (0..plan.columns.len()).collect();
        return vec![list_columns(plan, Section::new("Placement"), &columns, COLUMNS_SHOWN)];
    }
    let mut sections = vec![blocks_section(plan)];
    for (index, block) in example_blocks(plan).into_iter().enumerate() {
        let instance = &block.instances[0];
        let files = file_list(&plan.files, instance.files.iter().copied());
        let intro = if block.instances.len() == 1 {
            phrase!["Its files are ", files, "."]
        } else {
            phrase![
                "This is the set ",
                files,
                ". The other sets have the same layout on their own nodes."
            ]
        };
        let section = Section::new(format!("Block {}", index + 1)).say(intro);
        sections.push(list_columns(plan, section, &instance.columns, 24));
    }
    let instances = plan.blocks.iter().flat_map(|block| &block.instances);
    let in_blocks: usize = instances.map(|instance| instance.columns.len()).sum();
    if in_blocks < plan.columns.len() {
        let section = Section::new("Parities")
            .say("These nodes are in no block. They serve no request, and rebuild what is lost.");
        let columns = Vec::from_iter(in_blocks..plan.columns.len());
        sections.push(list_columns(plan, section, &columns, 24));
    }
    sections
}

fn list_columns(plan: &Plan, section: Section, columns: &[usize], most: usize) -> Section {
    let mut runs: Vec<&[usize]> = Vec::new();
    for run in columns.chunk_by(|&a, &b| are_like_copies(&plan.columns[a], &plan.columns[b])) {
        // A run of plain copies that is too long for a matrix shares a row, so that it hides no
        // parity.
        if run.len() > MATRIX_HEIGHT {
            runs.push(run);
        } else {
            runs.extend(run.chunks(1));
        }
    }
    let headings = vec![words("Nodes"), numbers("Copies"), words("Each stores")];
    let section = section.excerpt(headings, runs.iter().map(|run| columns_row(plan, run)), most);
    if runs.len() > most + 2 {
        section.say("The JSON and CSV outputs list every node.")
    } else {
        section
    }
}

/// Whether both columns store a plain file, on equally many nodes.
fn are_like_copies(a: &StoredColumn, b: &StoredColumn) -> bool {
    let is_plain = |column: &StoredColumn| column.stores.values().eq(&[1]);
    is_plain(a) && is_plain(b) && a.copies == b.copies
}

/// The row of one column, or of a run of plain copies.
fn columns_row(plan: &Plan, run: &[usize]) -> Vec<Phrase> {
    let nodes = run.iter().map(|&index| plan.columns[index].nodes.clone()).collect();
    let stores = if let [index] = run {
        code(item(plan.scheme().field, &plan.files, plan.column(*index)))
    } else {
        let files = run.iter().filter_map(|&index| plan.column(index).files().next());
        phrase!["one of ", file_list(&plan.files, files), ", in that order"]
    };
    vec![code(node_list(&nodes)), count(plan.columns[run[0]].copies).into(), stores]
}

fn blocks_section(plan: &Plan) -> Section {
    let blocks = blocks_by_size(plan);
    let headings = vec![
        numbers("Block"),
        numbers("Sets"),
        numbers("Files per set"),
        numbers("Nodes per set"),
        numbers("Nodes"),
        words("Files"),
    ];
    let rows = blocks.iter().enumerate().map(|(index, block)| block_row(plan, index + 1, block));
    let sets = counted(blocks.iter().map(|block| block.instances.len()).sum::<usize>(), "set");
    Section::new("Placement")
        .say(format!(
            "The files fall into {sets} that share no node. A block is one layout, used for one \
             or more sets. The JSON and CSV outputs list every node."
        ))
        .excerpt(headings, rows, 16)
}

fn block_row(plan: &Plan, number: usize, block: &Block) -> Vec<Phrase> {
    let first = &block.instances[0];
    let mut files = Vec::new();
    for instance in &block.instances {
        files.extend_from_slice(&instance.files);
    }
    files.sort_unstable();
    vec![
        count(number).into(),
        count(block.instances.len()).into(),
        count(first.files.len()).into(),
        count(instance_nodes(plan, first)).into(),
        count(block_nodes(plan, block)).into(),
        file_list(&plan.files, files),
    ]
}

/// The matrix of the plan, or of its first block, unless that is too large to read.
pub fn matrix_section(plan: &Plan) -> Option<Section> {
    if is_summarised(plan)
        && let Some(block) = example_blocks(plan).first()
    {
        let first = &block.instances[0];
        return submatrix_section(
            plan,
            "Generator matrix of block 1",
            &first.files,
            &first.columns,
        );
    }
    let files: Vec<usize> = (0..plan.files.len()).collect();
    let columns: Vec<usize> = (0..plan.columns.len()).collect();
    submatrix_section(plan, "Generator matrix", &files, &columns)
}

fn submatrix_section(
    plan: &Plan,
    heading: &str,
    files: &[usize],
    columns: &[usize],
) -> Option<Section> {
    if files.len() > MATRIX_HEIGHT || columns.len() > COLUMNS_SHOWN {
        return None;
    }
    let mut section = Section::new(heading)
        .say("One row for each file, and one column for each line of the placement.");
    let matrix_count = columns.len().div_ceil(MATRIX_WIDTH);
    for columns in columns.chunks(columns.len().div_ceil(matrix_count)) {
        section = section.show(Part::Matrix(submatrix(plan, files, columns)));
    }
    Some(section)
}

fn submatrix(plan: &Plan, files: &[usize], columns: &[usize]) -> Matrix {
    let mut matrix = Matrix { rows: Vec::new(), columns: Vec::new() };
    for &file in files {
        let file = &plan.files[file];
        let entry = |&index: &usize| plan.columns[index].stores.get(file).copied().unwrap_or(0);
        let entries = columns.iter().map(entry).collect();
        matrix.rows.push(MatrixRow { file: shortened(file, 32), entries });
    }
    for &index in columns {
        let column = &plan.columns[index];
        let nodes = shortened(&one_of(&column.nodes), 24);
        matrix.columns.push(MatrixColumn { nodes, copies: column.copies });
    }
    matrix
}

/// A few disjoint recovery sets for each of the first files.
pub fn recovery_section(plan: &Plan) -> Section {
    const SETS_SHOWN: usize = 3;
    let scheme = plan.scheme();
    let files = example_files(plan);
    let recovery_sets = analysis::disjoint_recovery_sets(scheme, &files, SETS_SHOWN);
    let width = 1 + recovery_sets.iter().map(Vec::len).max().unwrap_or(0);
    let mut rows = Vec::new();
    for (&file, sets) in files.iter().zip(&recovery_sets) {
        let mut row = vec![code(name(&plan.files[file]))];
        row.extend(sets.iter().map(|reads| code(recipe(scheme.field, reads))));
        row.resize(width, Phrase::default());
        rows.push(row);
    }
    let headings = ["File", "Shortest way", "Or", "Or"].into_iter().take(width).map(words);
    let mut section = Section::new("How to read each file");
    if plan.columns.iter().any(|column| column.copies > 1) {
        section = section.say("A range of nodes stands for any one of them.");
    }
    section = section.table(headings.collect(), rows);
    match plan.files.len() - files.len() {
        0 => section,
        rest => section.say(phrase![
            code("srr route"),
            format!(" gives the ways to the other {}.", counted(rest, "file"))
        ]),
    }
}

/// The first files of the plan, or of each block that stands for it.
fn example_files(plan: &Plan) -> Vec<usize> {
    const FILES_SHOWN: usize = 12;
    if !is_summarised(plan) {
        return (0..plan.files.len().min(FILES_SHOWN)).collect();
    }
    let mut files = Vec::new();
    for block in example_blocks(plan) {
        files.extend(block.instances[0].files.iter().take(FILES_SHOWN / BLOCKS_SHOWN));
    }
    files
}
