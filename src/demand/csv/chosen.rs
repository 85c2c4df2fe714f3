//! Finds the columns that a `with` clause names.

use super::columns::Columns;
use crate::demand::choices::{Choices, Term};
use crate::error::{Diagnostic, nearest};
use crate::syntax::in_quotes;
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
        let mut chosen = Self { time, name, rate: Choice::Open, metric: None };
        match choice(columns, &choices.rate, &mut taken) {
            Ok(rate) => chosen.rate = rate,
            Err(error) => {
                // Only a term can be at fault, so there is one.
                let term = &choices.rate[0];
                if !is_metric(columns, term) {
                    return Err(error);
                }
                chosen.metric = Some(term.text.clone());
            }
        }
        chosen.check_conflicts(choices)?;
        Ok(chosen)
    }

    fn check_conflicts(&self, choices: &Choices) -> Result<(), Diagnostic> {
        let (terms, message) = match (&self.time, &self.name, &self.rate) {
            (_, _, Choice::Header) => (&choices.rate, "the header holds no rates"),
            (Choice::Header, Choice::Header, _) => {
                (&choices.name, "the header holds times or names, not both")
            }
            (_, _, Choice::None) if !choices.has_window() => {
                (&choices.rate, "rows are counted only in a `window`")
            }
            (Choice::Header, _, Choice::None) | (_, Choice::Header, Choice::None) => {
                (&choices.rate, "rows can be counted only if each gives its time and its name")
            }
            _ => return Ok(()),
        };
        let error =
            Diagnostic::error("srr::bad_with", message).help("change this part, or leave it out");
        Err(choices.at(error, &terms[0].span))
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
    let choices = columns.query.choices;
    let start = taken.len();
    for term in terms {
        let column = find_column(columns, term).map_err(|error| choices.at(error, &term.span))?;
        if taken.contains(&column) {
            let message = format!("`{}` is chosen twice", excerpt(&term.text));
            let error = Diagnostic::error("srr::bad_with", message)
                .help("each column has one part to play");
            return Err(choices.at(error, &term.span));
        }
        taken.push(column);
    }
    Ok(Choice::Columns(taken[start..].to_vec()))
}

fn find_column(columns: &Columns, term: &Term) -> Result<usize, Diagnostic> {
    let headings: Vec<&str> = columns.all.iter().map(|column| column.heading).collect();
    let by_name = term.find_among(&headings);
    // In quotes, a number is a heading before it is a position.
    let is_heading = term.is_quoted && by_name.is_some();
    if !is_heading
        && let Ok(number) = term.text.parse::<usize>()
        && (1..=headings.len()).contains(&number)
    {
        return Ok(number - 1);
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
    let error = Diagnostic::error("srr::bad_with", format!("`{file}` has no column `{name}`"));
    Err(if columns.sheet.header.is_none() {
        let width = counted(headings.len(), "column");
        error.help(format!("it has {width} and no header; give their numbers, from 1"))
    } else if let Some(near) = nearest(&term.text, headings.iter().copied())
        && !near.is_empty()
    {
        error.help(format!("did you mean `{}`?", excerpt(near))).replacement(in_quotes(near))
    } else {
        let names = listed(headings.iter().filter(|heading| !heading.is_empty()));
        error.help(format!("its columns are {names}"))
    })
}

/// Whether a term is a value in the column that says what was measured.
fn is_metric(columns: &Columns, term: &Term) -> bool {
    let Some(place) = columns.metric_column() else { return false };
    // The sample may end before the rows of this metric begin.
    columns.all[place].cells.contains(&term.text.as_str())
        || columns.sheet.rows.rest().contains(&term.text)
}
