//! Generator matrices, with a row for each file, as people and algebra systems print them.

mod entries;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{Defaults, Layout};
use crate::coding::{Column, Field, numbered_files};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::limits;
use crate::text::{Findings, check_size, counted, past_limit};

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    check_size(source, limits::TEXT_BYTES, "matrix")?;
    let text = rows::without_comments(&source.text);
    let field = field(source, &text, defaults)?;
    let shape = rows::find(source, &text)?;
    let mut reader = entries::Reader::new(source, &text, field, shape.spaces_separate);
    let mut findings = Findings::default();
    let mut matrix: Vec<(Vec<u8>, Span)> = Vec::new();
    for span in shape.rows {
        match findings.keep(reader.row(&span)) {
            Some(row) if !row.is_empty() => matrix.push((row, span)),
            _ if findings.is_full() => break,
            _ => {}
        }
    }
    findings.finish()?;
    if let ([(entries, span)], Some((count, place))) = (matrix.as_slice(), shape.stated_rows) {
        if count == 0 || !entries.len().is_multiple_of(count) {
            let error = Diagnostic::error(
                "srr::ragged_matrix",
                format!("{} entries do not fill {count} rows", entries.len()),
            );
            return Err(error.at(source, place, "the number of rows").help("add the missing entries").into());
        }
        matrix = entries
            .chunks(entries.len() / count)
            .take(limits::FILES + 1)
            .map(|row| (row.to_vec(), span.clone()))
            .collect();
    }
    let nodes = width(source, &matrix)?;
    let column =
        |node: usize| Column::from_dense(&matrix.iter().map(|(row, _)| row[node]).collect::<Vec<_>>());
    Ok(Layout::of_columns(numbered_files(matrix.len()), field, (0..nodes).map(column).collect(), 1, defaults))
}

/// The length that all rows share.
fn width(source: &Arc<Source>, matrix: &[(Vec<u8>, Span)]) -> Result<usize, Diagnostic> {
    let Some((first, first_span)) =
        matrix.first().filter(|_| matrix.iter().flat_map(|(row, _)| row).any(|&entry| entry != 0))
    else {
        let error = Diagnostic::error("srr::empty_scheme", format!("`{}` stores nothing", source.name));
        return Err(
            error.help("write a row for each file and a column for each node, such as `1 0 1` and `0 1 1`")
        );
    };
    if let Some((row, span)) = matrix.iter().find(|(row, _)| row.len() != first.len()) {
        return Err(Diagnostic::error("srr::ragged_matrix", "the rows of the matrix differ in length")
            .at(source, span.clone(), counted(row.len(), "column"))
            .at(source, first_span.clone(), counted(first.len(), "column"))
            .help("give every row one entry for each node"));
    }
    let (limit, things) = match (matrix.len(), first.len()) {
        (files, _) if files > limits::FILES => (limits::FILES, "files"),
        (_, nodes) if nodes > limits::NAMED_NODES => (limits::NAMED_NODES, "nodes in a scheme"),
        (files, nodes) if files * nodes > limits::TERMS => (limits::TERMS, "terms in a scheme"),
        (_, nodes) => return Ok(nodes),
    };
    Err(past_limit(limit, things)
        .at(source, first_span.clone(), "the matrix starts here")
        .help("use a smaller matrix"))
}

/// The field that the text states, or else the one asked for, or else the least that holds GAP's `Z(q)`.
fn field(source: &Arc<Source>, text: &str, defaults: &Defaults) -> Result<&'static Field, Diagnostic> {
    let orders_after = |marker: &'static str| {
        text.match_indices(marker).filter_map(move |(start, _)| {
            let (order, length) = entries::field_order(&text[start + marker.len()..])?;
            Some((order, start..start + marker.len() + length))
        })
    };
    if let Some((order, span)) =
        ["GF(", "FiniteField(", "order=", "z = Z("].into_iter().flat_map(orders_after).next()
    {
        return defaults.stated_field(order, source, span);
    }
    let mut used: Vec<&Field> = orders_after("Z(").filter_map(|(order, _)| Field::of(order)).collect();
    used.sort_unstable_by_key(|field| field.order());
    used.dedup();
    let holds_all =
        |field: &&Field| used.iter().all(|&part| field.subfields().any(|subfield| subfield == part));
    let least = || (used.last()?.order() as u64..=256).filter_map(Field::of).find(holds_all);
    Ok(defaults.field.or_else(least).unwrap_or_else(Field::binary))
}
