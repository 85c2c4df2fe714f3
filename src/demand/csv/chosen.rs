//! Finds the columns that a `with` clause names.

use super::columns::Columns;
use crate::demand::choices::Term;
use crate::error::{Diagnostic, nearest};
use crate::text::{counted, excerpt, listed};

/// What one part of the clause says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// It is left to the evidence.
    Open,
    None,
    Header,
    Columns(Vec<usize>),
}

impl Choice {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Columns(columns) => columns,
            _ => &[],
        }
    }
}

pub struct Chosen {
    pub time: Choice,
    pub name: Choice,
    pub rate: Choice,
    /// Where `rate` names no column, but a value in the column that says what was measured.
    pub metric: Option<String>,
}

impl Chosen {
    pub fn of(columns: &Columns) -> Result<Self, Diagnostic> {
        let choices = columns.query.choices;
        let mut taken = Vec::new();
        let time = choice(columns, &choices.time, &mut taken)?;
        let name = choice(columns, &choices.name, &mut taken)?;
        let rate = choice(columns, &choices.rate, &mut taken);
        let metric =
            choices.rate.first().filter(|_| rate.is_err()).and_then(|term| metric(columns, term));
        let rate = if metric.is_some() { Choice::Open } else { rate? };
        let conflict = match (&time, &name, &rate) {
            (_, _, Choice::Header) => Some((&choices.rate, "the header holds no rates")),
            (Choice::Header, Choice::Header, _) => {
                Some((&choices.name, "the header holds times or names, not both"))
            }
            (_, _, Choice::None) if !choices.has_window() => {
                Some((&choices.rate, "rows are counted only in a `window`"))
            }
            (Choice::Header, _, Choice::None) | (_, Choice::Header, Choice::None) => Some((
                &choices.rate,
                "rows can be counted only if each gives its time and its name",
            )),
            _ => None,
        };
        match conflict {
            Some((terms, message)) => {
                let error = Diagnostic::error("srr::bad_with", message)
                    .help("change this part, or leave it out");
                Err(choices.at(error, &terms[0].span))
            }
            None => Ok(Self { time, name, rate, metric }),
        }
    }

    /// The columns that no part names.
    pub fn free_columns(&self, width: usize) -> Vec<usize> {
        let parts = [&self.time, &self.name, &self.rate];
        (0..width)
            .filter(|column| !parts.iter().any(|part| part.columns().contains(column)))
            .collect()
    }
}

fn choice(columns: &Columns, terms: &[Term], taken: &mut Vec<usize>) -> Result<Choice, Diagnostic> {
    match terms {
        [] => return Ok(Choice::Open),
        [term] if term.is_word("none") => return Ok(Choice::None),
        [term] if term.is_word("header") => return Ok(Choice::Header),
        _ => {}
    }
    let start = taken.len();
    for term in terms {
        let column =
            find(columns, term).map_err(|error| columns.query.choices.at(error, &term.span))?;
        if taken.contains(&column) {
            let error = Diagnostic::error(
                "srr::bad_with",
                format!("`{}` is chosen twice", excerpt(&term.text)),
            );
            return Err(columns
                .query
                .choices
                .at(error.help("each column has one part to play"), &term.span));
        }
        taken.push(column);
    }
    Ok(Choice::Columns(taken[start..].to_vec()))
}

fn find(columns: &Columns, term: &Term) -> Result<usize, Diagnostic> {
    let headings: Vec<&str> = columns.all.iter().map(|column| column.heading).collect();
    let position =
        term.text.parse::<usize>().ok().filter(|number| (1..=headings.len()).contains(number));
    let by_position = position.map(|number| number - 1);
    let by_name = term.find_among(&headings);
    if let Some(column) = by_position.filter(|_| !term.is_quoted || by_name.is_none()) {
        return Ok(column);
    }
    let file = &columns.sheet.source.name;
    let name = excerpt(&term.text);
    if let Some(column) = by_name {
        if !headings[column + 1..].contains(&headings[column]) {
            return Ok(column);
        }
        let error =
            Diagnostic::error("srr::bad_with", format!("`{file}` has two columns `{name}`"));
        return Err(
            error.help(format!("give the number of the one you mean; the first is {}", column + 1))
        );
    }
    let help = match nearest(&term.text, headings.iter().copied()) {
        _ if columns.sheet.header.is_none() => {
            format!(
                "it has {} and no header; give their numbers, from 1",
                counted(headings.len(), "column")
            )
        }
        Some(near) if !near.is_empty() => format!("did you mean `{}`?", excerpt(near)),
        _ => format!(
            "its columns are {}",
            listed(headings.iter().filter(|heading| !heading.is_empty()))
        ),
    };
    Err(Diagnostic::error("srr::bad_with", format!("`{file}` has no column `{name}`")).help(help))
}

fn metric(columns: &Columns, term: &Term) -> Option<String> {
    let column = &columns.all[columns.metric_column()?];
    // The sample may end before the rows of this metric begin.
    let is_known = column.cells.contains(&term.text.as_str())
        || columns.sheet.rows.rest().contains(&term.text);
    is_known.then(|| term.text.clone())
}
