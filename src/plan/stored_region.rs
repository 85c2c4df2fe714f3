//! Regions to and from their stored form, in which files go by name.

use rustc_hash::FxHashMap;

use super::{StoredChoice, StoredRegion, StoredRow};
use crate::number::{Exact, Fraction};
use crate::region::{Choice, Region, Row};

impl StoredRegion {
    pub fn new(region: &Region, files: &[String]) -> Self {
        let stored = |row: &Row| StoredRow {
            terms: row
                .terms
                .iter()
                .map(|(file, value)| (files[*file].clone(), Exact(value.clone())))
                .collect(),
            any: row.choice.as_ref().map(|choice| StoredChoice {
                count: choice.count,
                of: choice.files.iter().map(|&file| files[file].clone()).collect(),
                weight: Exact(choice.weight.clone()),
            }),
            bound: Exact(row.bound.clone()),
        };
        let points = region.points.iter().map(|point| Exact::all(point)).collect();
        Self { constraints: region.rows.iter().map(stored).collect(), points }
    }

    /// The region, or what is wrong with it. `places` has the place of each file.
    pub(super) fn resolve(&self, places: &FxHashMap<&str, usize>) -> Result<Region, String> {
        let place = |name: &String| {
            places
                .get(name.as_str())
                .copied()
                .ok_or(format!("a constraint names the unknown file `{name}`"))
        };
        let choice = |stored: &StoredChoice| {
            let mut files = stored.of.iter().map(place).collect::<Result<Vec<_>, _>>()?;
            files.sort_unstable();
            if !(1..=files.len()).contains(&stored.count)
                || stored.weight.is_zero()
                || !files.is_sorted_by(|a, b| a < b)
            {
                return Err(
                    "an `any` needs distinct files, a count of at most that many, and a weight"
                        .to_owned(),
                );
            }
            Ok(Choice { count: stored.count, files, weight: stored.weight.0.clone() })
        };
        let row = |stored: &StoredRow| {
            let terms =
                stored.terms.iter().map(|(name, value)| Ok((place(name)?, value.0.clone())));
            let linear =
                Row::linear(terms.collect::<Result<Vec<_>, String>>()?, stored.bound.0.clone());
            Ok(Row { choice: stored.any.as_ref().map(choice).transpose()?, ..linear })
        };
        let is_demand = |point: &Vec<Exact>| {
            point.len() == places.len() && point.iter().all(|rate| **rate >= Fraction::ZERO)
        };
        if let Some(point) = self.points.iter().position(|point| !is_demand(point)) {
            return Err(format!(
                "region.points[{point}] needs one rate per file, and none below zero"
            ));
        }
        if self.constraints.is_empty() && self.points.is_empty() {
            return Err("the region has no constraint and no point".into());
        }
        let rows = self.constraints.iter().map(row).collect::<Result<_, String>>()?;
        Ok(Region {
            file_count: places.len(),
            rows,
            points: self.points.iter().map(|point| Exact::values(point)).collect(),
        })
    }
}
