//! The report of `srr table`.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::bound_tables::bounds_json;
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
        let bound = self.bounds.as_ref()?.named.iter().find(|bound| bound.key == key)?;
        bound.value.as_ref().ok()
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

/// The table as plain cells.
struct Grid {
    /// How many columns at the left say which row is which.
    key_columns: usize,
    headings: Vec<GridHeading>,
    rows: Vec<Vec<String>>,
}

struct GridHeading {
    csv_name: String,
    title: Phrase,
}

impl GridHeading {
    fn of_constant(name: String) -> Self {
        Self { title: code(&name), csv_name: name }
    }

    fn of_result(key: &str, title: &str) -> Self {
        Self { csv_name: key.to_owned(), title: capitalised(title).into() }
    }
}

impl Grid {
    /// One or more tables, each of which repeats the key columns.
    fn section(&self) -> Section {
        let mut section = Section::new("");
        let result_columns: Vec<usize> = (self.key_columns..self.headings.len()).collect();
        for results in result_columns.chunks(COLUMNS_ACROSS) {
            let columns: Vec<usize> =
                (0..self.key_columns).chain(results.iter().copied()).collect();
            let headings = columns.iter().map(|&at| numbers(self.headings[at].title.clone()));
            let mut rows = Vec::new();
            for row in &self.rows {
                rows.push(columns.iter().map(|&at| row[at].as_str().into()).collect());
            }
            section = section.table(headings.collect(), rows);
        }
        section
    }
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

    /// One constant down the side, and the other across the top.
    fn crossed(&self, down: &Sweep, across: &Sweep) -> Grid {
        let mut headings = vec![GridHeading::of_constant(down.name.clone())];
        for value in &across.values {
            headings.push(GridHeading::of_constant(format!("{}={}", across.name, exact(value))));
        }
        let mut rows = Vec::new();
        for cells in self.cells.chunks(across.values.len()) {
            let mut row = vec![exact(&cells[0].values[0])];
            row.extend(cells.iter().map(Cell::text));
            rows.push(row);
        }
        Grid { key_columns: 1, headings, rows }
    }

    /// One row for each cell.
    fn listed(&self) -> Grid {
        let bounds = self.bound_titles();
        let has_bounds = self.cells.iter().any(|cell| cell.bounds.is_some());
        let mut headings: Vec<_> =
            self.sweeps.iter().map(|sweep| GridHeading::of_constant(sweep.name.clone())).collect();
        headings.extend(bounds.iter().map(|(key, title)| GridHeading::of_result(key, title)));
        headings.push(GridHeading::of_result("nodes", "Nodes"));
        if has_bounds {
            headings.push(GridHeading::of_result("replication", "Replication"));
        }
        let mut rows = Vec::new();
        for cell in &self.cells {
            let mut row: Vec<String> = cell.values.iter().map(exact).collect();
            row.extend(bounds.keys().map(|key| cell.bound(key).map(exact).unwrap_or_default()));
            row.push(cell.text());
            if has_bounds {
                row.push(cell.replication_node_count.to_string());
            }
            rows.push(row);
        }
        Grid { key_columns: self.sweeps.len(), headings, rows }
    }

    /// The title of each bound that has a value in some cell, under its key.
    fn bound_titles(&self) -> IndexMap<&'static str, &'static str> {
        let mut titles = IndexMap::new();
        for cell in &self.cells {
            let Some(bounds) = &cell.bounds else { continue };
            for bound in &bounds.named {
                if bound.value.is_ok() {
                    titles.insert(bound.key, bound.title);
                }
            }
        }
        titles
    }

    fn cell_json(&self, cell: &Cell) -> Value {
        let mut constants = Map::new();
        for (sweep, value) in self.sweeps.iter().zip(&cell.values) {
            constants.insert(sweep.name.clone(), json!(value.to_string()));
        }
        let mut entries = json!({
            "set": constants,
            "node_count": cell.node_count,
            "lower_bound": cell.lower_bound,
            "replication_node_count": cell.replication_node_count,
            "status": if cell.is_open() { "feasible" } else { "optimal" },
        });
        if let Some(bounds) = &cell.bounds {
            entries["bounds"] = bounds_json(bounds).into();
        }
        entries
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
        let (tone, detail) = if self.cells.iter().any(Cell::is_open) {
            (Tone::Open, "An open cell gives the lower bound, then the best design found.")
        } else {
            (Tone::Good, "")
        };
        let title = phrase!["Fewest nodes for ", base_name(&self.spec_name)];
        let mut document =
            Document { is_table: true, ..Document::new(title, tone, self.answer(), detail) };
        demand_files::add_facts(&mut document, &self.demand_files);
        document.sections.push(self.grid().section());
        document
    }

    fn json(&self) -> String {
        let names: Vec<_> = self.sweeps.iter().map(|sweep| &sweep.name).collect();
        pretty(&json!({
            "sweeps": names,
            "cells": self.cells.iter().map(|cell| self.cell_json(cell)).collect::<Value>(),
            "demand_files": demand_files::to_json(&self.demand_files),
        }))
    }

    fn sheet(&self) -> Sheet {
        let grid = self.grid();
        let mut rows = vec![grid.headings.into_iter().map(|heading| heading.csv_name).collect()];
        rows.extend(grid.rows);
        rows
    }
}
