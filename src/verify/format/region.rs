//! Regions to and from their stored form, in which files go by name.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::model::{Choice, Region, Row};
use crate::number::{Exact, Fraction};

/// The region that the plan serves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredRegion {
    pub constraints: Vec<StoredRow>,
    pub points: Vec<Vec<Exact>>,
}

/// The constraint `terms + any <= bound`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredRow {
    pub terms: IndexMap<String, Exact>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub any: Option<StoredChoice>,
    pub bound: Exact,
}

/// The term `weight × (sum of any count of files)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredChoice {
    pub count: usize,
    pub of: Vec<String>,
    pub weight: Exact,
}

/// The place of each file in the plan.
type Places<'a> = FxHashMap<&'a str, usize>;

impl StoredRegion {
    pub fn new(region: &Region, files: &[String]) -> Self {
        Self {
            constraints: region.rows.iter().map(|row| StoredRow::new(row, files)).collect(),
            points: region.points.iter().map(|point| Exact::all(point)).collect(),
        }
    }

    /// The region, or what is wrong with it.
    pub(in crate::verify) fn resolve(&self, places: &Places) -> Result<Region, String> {
        let mut region = Region { file_count: places.len(), rows: Vec::new(), points: Vec::new() };
        for (at, point) in self.points.iter().enumerate() {
            if point.len() != places.len() || point.iter().any(|rate| **rate < Fraction::ZERO) {
                return Err(format!(
                    "region.points[{at}] needs one rate per file, and none below zero"
                ));
            }
            region.points.push(Exact::values(point));
        }
        if self.constraints.is_empty() && self.points.is_empty() {
            return Err("the region has no constraint and no point".into());
        }
        for row in &self.constraints {
            region.rows.push(row.resolve(places)?);
        }
        Ok(region)
    }
}

impl StoredRow {
    fn new(row: &Row, files: &[String]) -> Self {
        let terms =
            row.terms.iter().map(|(file, value)| (files[*file].clone(), Exact(value.clone())));
        let any = row.choice.as_ref().map(|choice| StoredChoice {
            count: choice.count,
            of: choice.files.iter().map(|&file| files[file].clone()).collect(),
            weight: Exact(choice.weight.clone()),
        });
        Self { terms: terms.collect(), any, bound: Exact(row.bound.clone()) }
    }

    fn resolve(&self, places: &Places) -> Result<Row, String> {
        let mut terms = Vec::new();
        for (name, value) in &self.terms {
            terms.push((place_of(name, places)?, value.0.clone()));
        }
        let mut row = Row::linear(terms, self.bound.0.clone());
        if let Some(choice) = &self.any {
            row.choice = Some(choice.resolve(places)?);
        }
        Ok(row)
    }
}

impl StoredChoice {
    fn resolve(&self, places: &Places) -> Result<Choice, String> {
        let mut files = Vec::new();
        for name in &self.of {
            files.push(place_of(name, places)?);
        }
        files.sort_unstable();
        let are_distinct = files.is_sorted_by(|a, b| a < b);
        if !are_distinct || !(1..=files.len()).contains(&self.count) || self.weight.is_zero() {
            return Err(
                "an `any` needs distinct files, a count of at most that many, and a weight".into(),
            );
        }
        Ok(Choice { count: self.count, files, weight: self.weight.0.clone() })
    }
}

fn place_of(name: &str, places: &Places) -> Result<usize, String> {
    places.get(name).copied().ok_or_else(|| format!("a constraint names the unknown file `{name}`"))
}
