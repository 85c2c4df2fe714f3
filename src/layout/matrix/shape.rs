//! Finds the rows of a matrix among the brackets and words that a program printed around them.

use std::sync::Arc;

use super::row::second_matrix;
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
    pub stated_rows: Option<StatedRows>,
}

/// The 2 of `Matrix(GF(3), 2, 3, [1, 0, 1, 0, 1, 1])`, whose one list holds all rows.
pub struct StatedRows {
    pub count: usize,
    pub span: Span,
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
        let trimmed = part.trim_start_matches(is_blank);
        let end = start + part.len();
        start = end + separator.len();
        let first = end - trimmed.len();
        (!trimmed.is_empty()).then(|| first..first + trimmed.trim_end_matches(is_blank).len())
    })
}

/// A row on each line, or rows between semicolons as in `1 0 1; 0 1 1`.
fn lines(source: &Arc<Source>, text: &str, span: Span) -> Result<Vec<Span>, Diagnostic> {
    let lines: Vec<_> = parts(text, span, "\n").collect();
    let Some(line) = lines.iter().find(|line| holds_rows(text, line)) else { return Ok(lines) };
    if lines.len() > 1 {
        let help = "put one row on each line, with one kind of separator";
        return Err(stray(source, line.clone(), "`;` could end a row or an entry here", help));
    }
    Ok(parts(text, line.clone(), ";").collect())
}

/// Whether the semicolons of a line stand between rows, and not between entries.
fn holds_rows(text: &str, line: &Span) -> bool {
    let is_row = |part: Span| text[part].contains(|c| c == ',' || is_blank(c));
    parts(text, line.clone(), ";").count() > 1 && parts(text, line.clone(), ";").any(is_row)
}

/// Rows are the innermost brackets, unless one pair holds the whole matrix.
fn bracketed(source: &Arc<Source>, text: &str) -> Result<Shape, Diagnostic> {
    let Nesting { innermost: mut rows, deepest, whole } = match_brackets(source, text)?;
    let before = parts(text, 0..whole.start, "\n");
    let after = parts(text, whole.end..text.len(), "\n");
    if let Some(line) = before.chain(after).find(|line| is_numbers(&text[line.clone()])) {
        let help = "put every row in brackets, or none";
        return Err(stray(source, line, "this is in no row of the matrix", help));
    }
    let mut stated_rows = None;
    if deepest == 1 {
        if let [only] = rows.as_slice() {
            stated_rows = row_count_before(text, whole.start);
            if stated_rows.is_none() {
                rows = lines(source, text, only.clone())?;
            }
        } else if let Some(row) = rows.iter().skip(1).find(|&row| text[row.clone()].contains(';')) {
            return Err(second_matrix(source, row.clone()));
        }
    }
    Ok(Shape { rows, spaces_separate: true, stated_rows })
}

fn is_numbers(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_digit()) && !line.contains(char::is_alphabetic)
}

/// Of the sizes before the list at `start`, the first counts the rows.
fn row_count_before(text: &str, start: usize) -> Option<StatedRows> {
    let arguments: Vec<_> = parts(text, 0..start, ",").collect();
    let mut stated = None;
    for span in arguments.into_iter().rev() {
        let Ok(count) = text[span.clone()].parse() else { break };
        stated = Some(StatedRows { count, span });
    }
    stated
}

/// How the brackets of a text pair up.
struct Nesting {
    /// The insides of the pairs that hold no others.
    innermost: Vec<Span>,
    deepest: usize,
    /// From the first bracket to the last.
    whole: Span,
}

#[derive(Clone, Copy)]
struct Bracket {
    offset: usize,
    opens: bool,
}

fn match_brackets(source: &Arc<Source>, text: &str) -> Result<Nesting, Diagnostic> {
    let mut innermost: Vec<Span> = Vec::new();
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut previous: Option<Bracket> = None;
    for (offset, bracket) in text.match_indices(['[', '{', ']', '}']) {
        let opens = matches!(bracket, "[" | "{");
        // Only a matrix of one row on each line goes on after its outermost bracket is closed.
        let is_complete = deepest > 1
            || innermost.last().is_some_and(|row| text[row.clone()].contains([';', '\n']));
        if opens && depth == 0 && is_complete {
            return Err(second_matrix(source, offset..offset + 1));
        }
        if let Some(previous) = previous {
            let between = previous.offset + 1..offset;
            if previous.opens && !opens {
                innermost.push(between);
            } else {
                refuse_words(source, text, between)?;
            }
        }
        if opens {
            depth += 1;
        } else {
            depth = depth.checked_sub(1).ok_or_else(|| unbalanced(source, offset))?;
        }
        deepest = deepest.max(depth);
        previous = Some(Bracket { offset, opens });
    }
    let first = text.find(['[', '{']).unwrap_or(0);
    if depth > 0 {
        let unclosed = match previous {
            Some(last) if last.opens => last.offset,
            _ => first,
        };
        return Err(unbalanced(source, unclosed));
    }
    let end = previous.map_or(0, |last| last.offset + 1);
    Ok(Nesting { innermost, deepest, whole: first..end })
}

/// Only punctuation may stand between the brackets of two rows.
fn refuse_words(source: &Arc<Source>, text: &str, between: Span) -> Result<(), Diagnostic> {
    for line in parts(text, between, "\n") {
        if text[line.clone()].contains(char::is_alphanumeric) {
            let help = "keep only the matrix in the file";
            return Err(stray(source, line, "this is in no row of the matrix", help));
        }
    }
    Ok(())
}

/// The rows of the environment that begins at `start`.
fn latex(source: &Arc<Source>, text: &str, start: usize) -> Result<Shape, Diagnostic> {
    let body = environment_body(text, start).ok_or_else(|| unbalanced(source, start))?;
    if text[..start].contains("\\end{") {
        return Err(second_matrix(source, start..body.start));
    }
    Ok(Shape {
        rows: parts(text, body, "\\\\").collect(),
        spaces_separate: false,
        stated_rows: None,
    })
}

fn environment_body(text: &str, begin: usize) -> Option<Span> {
    let mut start = begin + text[begin..].find('}')? + 1;
    // An array lists its columns' alignments first.
    if text[begin..start].contains("array") {
        start += text[start..].find('}')? + 1;
    }
    Some(start..start + text[start..].find("\\end{")?)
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
