//! The report of `srr table`.

use serde_json::{Map, Value, json};

use super::bounds::bounds_json;
use super::demand_files;
use super::document::{Document, Section, Tone, numbers};
use super::numbers::{count, counted, exact};
use super::phrase::{Phrase, code, phrase};
use super::render::csv::Sheet;
use super::renderer::{Format, Report, pretty};
use super::wording::{base_name, capitalised};
use crate::analysis::Bounds;
use crate::demand::Description;
use crate::number::Fraction;

/// A wider table goes on in a second one.
const COLUMNS_ACROSS: usize = 16;

/// The values that one constant takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub name: String,
    pub values: Vec<Fraction>,
}

/// The result for one value of each swept constant.
#[derive(Clone, Debug)]
pub struct Cell {
    pub values: Vec<Fraction>,
    pub node_count: u64,
    pub lower_bound: u64,
    pub replication_node_count: u64,
    pub bounds: Option<Bounds>,
}

impl Cell {
    fn is_open(&self) -> bool {
        self.lower_bound < self.node_count
    }

    fn text(&self) -> String {
        if self.is_open() {
            format!("{}–{}", self.lower_bound, self.node_count)
        } else {
            self.node_count.to_string()
        }
    }

    fn bound(&self, key: &str) -> Option<&Fraction> {
        self.bounds.as_ref()?.named.iter().find(|bound| bound.key == key)?.value.as_ref().ok()
    }
}

/// Node counts over one or two constants.
pub struct SweepReport {
    pub spec_name: String,
    pub sweeps: Vec<Sweep>,
    /// The last constant changes fastest.
    pub cells: Vec<Cell>,
    /// Each way in which a demand file was read. A swept `window` gives several.
    pub demand_files: Vec<Description>,
}

/// The table as plain cells. Its first `keys` columns say which row is which.
struct Grid {
    keys: usize,
    /// For each column, its name in CSV and its heading for readers.
    headings: Vec<(String, Phrase)>,
    rows: Vec<Vec<String>>,
}

impl SweepReport {
    fn grid(&self) -> Grid {
        match &self.sweeps[..] {
            [down, across] if self.cells.iter().all(|cell| cell.bounds.is_none()) => {
                self.crossed(down, across)
            }
            _ => self.listed(),
        }
    }

    fn crossed(&self, down: &Sweep, across: &Sweep) -> Grid {
        let columns = across.values.iter().map(|value| format!("{}={}", across.name, exact(value)));
        let headings = std::iter::once(down.name.clone())
            .chain(columns)
            .map(|name| (name.clone(), code(name)));
        let row = |cells: &[Cell]| {
            std::iter::once(exact(&cells[0].values[0]))
                .chain(cells.iter().map(Cell::text))
                .collect()
        };
        Grid {
            keys: 1,
            headings: headings.collect(),
            rows: self.cells.chunks(across.values.len()).map(row).collect(),
        }
    }

    fn listed(&self) -> Grid {
        let all = self.cells.iter().flat_map(|cell| &cell.bounds).flat_map(|bounds| &bounds.named);
        let bounds: indexmap::IndexMap<_, _> =
            all.filter(|bound| bound.value.is_ok()).map(|bound| (bound.key, bound.title)).collect();
        let has_bounds = self.cells.iter().any(|cell| cell.bounds.is_some());
        let results = (bounds.iter().map(|(key, title)| (*key, *title)))
            .chain([("nodes", "Nodes")])
            .chain(has_bounds.then_some(("replication", "Replication")));
        let headings = (self.sweeps.iter().map(|sweep| (sweep.name.clone(), code(&sweep.name))))
            .chain(results.map(|(key, title)| (key.to_owned(), capitalised(title).into())));
        let row = |cell: &Cell| {
            (cell.values.iter().map(exact))
                .chain(bounds.keys().map(|key| cell.bound(key).map(exact).unwrap_or_default()))
                .chain([cell.text()])
                .chain(has_bounds.then(|| cell.replication_node_count.to_string()))
                .collect()
        };
        Grid {
            keys: self.sweeps.len(),
            headings: headings.collect(),
            rows: self.cells.iter().map(row).collect(),
        }
    }

    /// How much of the table is settled.
    pub fn answer(&self) -> String {
        let cells = counted(self.cells.len(), "cell");
        match self.cells.iter().filter(|cell| cell.is_open()).count() {
            0 => format!("{cells}, all proved optimal."),
            open => format!("{cells}, {} of them open.", count(open)),
        }
    }
}

impl Report for SweepReport {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json, Format::Csv];

    fn document(&self) -> Document {
        let (tone, detail) = match self.cells.iter().any(Cell::is_open) {
            true => (Tone::Open, "An open cell gives the lower bound, then the best design found."),
            false => (Tone::Good, ""),
        };
        let title = phrase!["Fewest nodes for ", base_name(&self.spec_name)];
        let mut document =
            Document { is_table: true, ..Document::new(title, tone, self.answer(), detail) };
        demand_files::add_facts(&mut document, &self.demand_files);
        let grid = self.grid();
        let results: Vec<usize> = (grid.keys..grid.headings.len()).collect();
        let section = results.chunks(COLUMNS_ACROSS).fold(Section::new(""), |section, results| {
            let columns = || (0..grid.keys).chain(results.iter().copied());
            let rows = grid
                .rows
                .iter()
                .map(|row| columns().map(|column| row[column].as_str().into()).collect());
            section.table(
                columns().map(|column| numbers(grid.headings[column].1.clone())).collect(),
                rows,
            )
        });
        document.sections.push(section);
        document
    }

    fn json(&self) -> String {
        let cell = |cell: &Cell| {
            let values = self
                .sweeps
                .iter()
                .zip(&cell.values)
                .map(|(sweep, value)| (sweep.name.clone(), json!(value.to_string())));
            let mut entries = json!({
                "set": values.collect::<Map<_, _>>(),
                "node_count": cell.node_count,
                "lower_bound": cell.lower_bound,
                "replication_node_count": cell.replication_node_count,
                "status": if cell.is_open() { "feasible" } else { "optimal" },
            });
            if let Some(bounds) = &cell.bounds {
                entries["bounds"] = bounds_json(bounds).into();
            }
            entries
        };
        let names: Vec<_> = self.sweeps.iter().map(|sweep| &sweep.name).collect();
        pretty(&json!({
            "sweeps": names,
            "cells": self.cells.iter().map(cell).collect::<Value>(),
            "demand_files": demand_files::to_json(&self.demand_files),
        }))
    }

    fn sheet(&self) -> Sheet {
        let grid = self.grid();
        std::iter::once(grid.headings.into_iter().map(|(name, _)| name).collect())
            .chain(grid.rows)
            .collect()
    }
}
