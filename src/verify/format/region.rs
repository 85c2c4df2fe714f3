//! Regions to and from their stored form, in which files go by name.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::point::StoredPoint;
use crate::model::{Choice, Region, Row, Surge, limits};
use crate::number::{Exact, Fraction};

/// The region that the plan serves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredRegion {
    pub constraints: Vec<StoredRow>,
    pub points: Vec<StoredPoint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub surges: Vec<StoredSurge>,
}

/// A rate that may come on top of any demand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredSurge {
    /// The files that it may fall on, unless that is all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub of: Option<Vec<String>>,
    pub rate: Exact,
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
            points: region
                .points
                .iter()
                .map(|point| StoredPoint { rates: Exact::all(point), is_packed: false })
                .collect(),
            surges: region.surges.iter().map(|surge| StoredSurge::new(surge, files)).collect(),
        }
    }

    /// The region, or what is wrong with it.
    pub(in crate::verify) fn resolve(&self, places: &Places) -> Result<Region, String> {
        let mut region = Region::new(places.len(), Vec::new(), Vec::new());
        for (at, StoredPoint { rates: point, .. }) in self.points.iter().enumerate() {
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
        if self.surges.len() > limits::SURGES {
            return Err(format!("the region has more than {} surges", limits::SURGES));
        }
        for surge in &self.surges {
            region.surges.push(surge.resolve(places)?);
        }
        Ok(region)
    }
}

impl StoredSurge {
    fn new(surge: &Surge, files: &[String]) -> Self {
        let names = || surge.files.iter().map(|&file| files[file].clone()).collect();
        Self { of: (surge.files.len() < files.len()).then(names), rate: Exact(surge.rate.clone()) }
    }

    fn resolve(&self, places: &Places) -> Result<Surge, String> {
        let files = match &self.of {
            Some(names) => sorted_places(names, places)?,
            None => (0..places.len()).collect(),
        };
        if files.is_empty() || !files.is_sorted_by(|a, b| a < b) || *self.rate <= Fraction::ZERO {
            return Err("a surge needs distinct files, and a rate above zero".into());
        }
        Ok(Surge { files, rate: self.rate.0.clone() })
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
        let files = sorted_places(&self.of, places)?;
        let are_distinct = files.is_sorted_by(|a, b| a < b);
        if !are_distinct || !(1..=files.len()).contains(&self.count) || self.weight.is_zero() {
            return Err(
                "an `any` needs distinct files, a count of at most that many, and a weight".into(),
            );
        }
        Ok(Choice { count: self.count, files, weight: self.weight.0.clone() })
    }
}

fn sorted_places(names: &[String], places: &Places) -> Result<Vec<usize>, String> {
    let mut files = Vec::new();
    for name in names {
        files.push(place_of(name, places)?);
    }
    files.sort_unstable();
    Ok(files)
}

fn place_of(name: &str, places: &Places) -> Result<usize, String> {
    places.get(name).copied().ok_or_else(|| format!("the region names the unknown file `{name}`"))
}
