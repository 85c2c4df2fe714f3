//! Finds the rows of a matrix among the brackets and words that a program printed around them.

use std::sync::Arc;

use super::second_matrix;
use crate::error::{Diagnostic, Source, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::text::is_blank;

/// Where the entries are.
pub struct Shape {
    /// Some may turn out to be empty.
    pub rows: Vec<Span>,
    /// False in LaTeX, where only `&` ends an entry.
    pub spaces_separate: bool,
    /// The 2 of `Matrix(GF(3), 2, 3, [1, 0, 1, 0, 1, 1])`, whose one list holds all rows.
    pub stated_rows: Option<(usize, Span)>,
}

pub fn find(source: &Arc<Source>, text: &str) -> Result<Shape, Diagnostic> {
    let shape = match text.rfind("\\begin{") {
        Some(start) => latex(source, text, start)?,
        None if text.contains(['[', '{']) => bracketed(source, text)?,
        None => Shape {
            rows: lines(source, text, 0..text.len())?,
            spaces_separate: true,
            stated_rows: None,
        },
    };
    match shape.rows.get(2 * limits::FILES) {
        Some(row) => Err(past_limit(limits::FILES, "files")
            .at(source, row.clone(), "a row past the limit")
            .help("use a smaller matrix")),
        None => Ok(shape),
    }
}

/// The parts of `span` between separators, trimmed, and without the blank ones.
fn parts<'a>(text: &'a str, span: Span, separator: &'a str) -> impl Iterator<Item = Span> + 'a {
    let mut start = span.start;
    text[span].split(separator).filter_map(move |part| {
        let (trimmed, end) = (part.trim_start_matches(is_blank), start + part.len());
        start = end + separator.len();
        let first = end - trimmed.len();
        (!trimmed.is_empty()).then(|| first..first + trimmed.trim_end_matches(is_blank).len())
    })
}

/// A row on each line, or rows between semicolons as in `1 0 1; 0 1 1`.
fn lines(source: &Arc<Source>, text: &str, span: Span) -> Result<Vec<Span>, Diagnostic> {
    let lines: Vec<_> = parts(text, span, "\n").collect();
    let holds_rows = |line: &Span| {
        let is_row = |part: Span| text[part].contains(|c| c == ',' || is_blank(c));
        parts(text, line.clone(), ";").count() > 1 && parts(text, line.clone(), ";").any(is_row)
    };
    match (lines.as_slice(), lines.iter().find(|line| holds_rows(line))) {
        ([_], Some(line)) => Ok(parts(text, line.clone(), ";").collect()),
        (_, Some(line)) => Err(stray(
            source,
            line.clone(),
            "`;` could end a row or an entry here",
            "put one row on each line, with one kind of separator",
        )),
        (_, None) => Ok(lines),
    }
}

/// Rows are the innermost brackets, unless one pair holds the whole matrix.
fn bracketed(source: &Arc<Source>, text: &str) -> Result<Shape, Diagnostic> {
    let (mut rows, mut depth, mut deepest) = (Vec::new(), 0usize, 0);
    let mut previous: Option<(usize, bool)> = None;
    let first = text.find(['[', '{']).unwrap_or(0);
    for (offset, bracket) in text.match_indices(['[', '{', ']', '}']) {
        let opens = matches!(bracket, "[" | "{");
        // Only a matrix of one row on each line goes on after its outermost bracket is closed.
        let is_complete = deepest > 1
            || rows.last().is_some_and(|row: &Span| text[row.clone()].contains([';', '\n']));
        if opens && depth == 0 && is_complete {
            return Err(second_matrix(source, offset..offset + 1));
        }
        match previous {
            Some((start, true)) if !opens => rows.push(start + 1..offset),
            Some((start, _)) if text[start + 1..offset].contains(char::is_alphanumeric) => {
                let span = parts(text, start + 1..offset, "\n")
                    .find(|part| text[part.clone()].contains(char::is_alphanumeric));
                return Err(stray(
                    source,
                    span.unwrap_or(start..offset),
                    "this is in no row of the matrix",
                    "keep only the matrix in the file",
                ));
            }
            _ => {}
        }
        depth = if opens {
            depth + 1
        } else {
            depth.checked_sub(1).ok_or_else(|| unbalanced(source, offset))?
        };
        deepest = deepest.max(depth);
        previous = Some((offset, opens));
    }
    if depth > 0 {
        return Err(unbalanced(
            source,
            previous.filter(|(_, opens)| *opens).map_or(first, |(offset, _)| offset),
        ));
    }
    let outside = parts(text, 0..first, "\n").chain(parts(
        text,
        previous.map_or(0, |(last, _)| last + 1)..text.len(),
        "\n",
    ));
    let is_numbers = |line: &Span| {
        text[line.clone()].starts_with(|c: char| c.is_ascii_digit())
            && !text[line.clone()].contains(char::is_alphabetic)
    };
    if let Some(line) = outside.into_iter().find(is_numbers) {
        return Err(stray(
            source,
            line,
            "this is in no row of the matrix",
            "put every row in brackets, or none",
        ));
    }
    let mut stated_rows = None;
    if let ([only], 1) = (rows.as_slice(), deepest) {
        // Of the sizes before the list, the first counts the rows.
        let arguments: Vec<_> = parts(text, 0..first, ",").collect();
        stated_rows = arguments
            .into_iter()
            .rev()
            .map_while(|part| Some((text[part.clone()].parse().ok()?, part)))
            .last();
        if stated_rows.is_none() {
            rows = lines(source, text, only.clone())?;
        }
    } else if let Some(row) =
        rows.iter().skip(1).find(|row| deepest == 1 && text[(*row).clone()].contains(';'))
    {
        return Err(second_matrix(source, row.clone()));
    }
    Ok(Shape { rows, spaces_separate: true, stated_rows })
}

/// The rows of the environment that begins at `start`.
fn latex(source: &Arc<Source>, text: &str, start: usize) -> Result<Shape, Diagnostic> {
    let after_brace = |from: usize| text[from..].find('}').map(|length| from + length + 1);
    let named = after_brace(start);
    // An array lists its columns' alignments first.
    let body = named.and_then(|end| {
        if text[start..end].contains("array") { after_brace(end) } else { Some(end) }
    });
    let Some((body, length)) = body.and_then(|body| Some((body, text[body..].find("\\end{")?)))
    else {
        return Err(unbalanced(source, start));
    };
    if text[..start].contains("\\end{") {
        return Err(second_matrix(source, start..body));
    }
    Ok(Shape {
        rows: parts(text, body..body + length, "\\\\").collect(),
        spaces_separate: false,
        stated_rows: None,
    })
}

fn stray(source: &Arc<Source>, span: Span, message: &str, help: &str) -> Diagnostic {
    Diagnostic::error("srr::matrix_syntax", message).at(source, span, "here").help(help)
}

fn unbalanced(source: &Arc<Source>, offset: usize) -> Diagnostic {
    stray(
        source,
        offset..offset + 1,
        "this has no partner, so the matrix may be cut off",
        "copy the whole matrix again",
    )
}
