//! What a region is made of.

use super::surges::Surge;
use crate::error::{Diagnostic, Error};
use crate::model::limits;
use crate::number::{Fraction, sum};

/// One rate per file.
pub type Demand = Vec<Fraction>;

/// The term `weight × (sum of any count of files)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// From 1 to the number of files.
    pub count: usize,
    /// Distinct, in rising order.
    pub files: Vec<usize>,
    /// Not zero.
    pub weight: Fraction,
}

/// The constraint `terms + choice <= bound`, for every way of making the choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// Nonzero coefficients of distinct files, in rising order of file.
    pub terms: Vec<(usize, Fraction)>,
    /// Keeps `each` and `any` symbolic.
    pub choice: Option<Choice>,
    pub bound: Fraction,
}

/// The lower set of the convex hull of a polytope and some points, plus all surges at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub file_count: usize,
    /// The polytope, together with `rate >= 0`. With no rows there is no polytope.
    pub rows: Vec<Row>,
    /// Demands with one rate per file, none negative.
    pub points: Vec<Demand>,
    pub surges: Vec<Surge>,
}

/// A region has too many corners to list in the work allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl From<TooLarge> for Error {
    fn from(_: TooLarge) -> Self {
        let message = format!(
            "the region has too many peak demands: the limit is {} generators",
            limits::GENERATORS
        );
        let help = "use fewer constraints that link many files, above all ones with \
                    `>=`, `=` or a minus sign";
        Diagnostic::error("srr::limit", message).help(help).into()
    }
}

impl Region {
    /// A region with no surge.
    pub fn new(file_count: usize, rows: Vec<Row>, points: Vec<Demand>) -> Self {
        Self { file_count, rows, points, surges: Vec::new() }
    }

    /// Whether a demand obeys the rows, or is one of the points. A mixture of those is not tried,
    /// and nor is a surge.
    pub fn contains(&self, demand: &[Fraction]) -> bool {
        if demand.len() != self.file_count || demand.iter().any(|rate| *rate < Fraction::ZERO) {
            return false;
        }
        let obeys_rows = self.rows.iter().all(|row| row.load(demand) <= row.bound);
        (obeys_rows && !self.rows.is_empty()) || self.points.iter().any(|point| point == demand)
    }
}

impl Choice {
    /// The files, with those first that make the term largest at `rates`.
    pub(super) fn ranked(&self, rates: &[Fraction]) -> Vec<usize> {
        let mut files = self.files.clone();
        let is_positive = self.weight > Fraction::ZERO;
        files.sort_by(|&a, &b| {
            let rising = rates[a].cmp(&rates[b]);
            if is_positive { rising.reverse() } else { rising }
        });
        files
    }

    /// The files that tie for the last place in the choice at `rates`, if it has to leave one out.
    pub(super) fn tied_files(&self, rates: &[Fraction]) -> Option<Vec<usize>> {
        let mut files = self.ranked(rates);
        let last_chosen = &rates[files[self.count - 1]];
        let first_left_out = &rates[*files.get(self.count)?];
        if first_left_out != last_chosen {
            return None;
        }
        files.retain(|&file| rates[file] == *last_chosen);
        Some(files)
    }
}

impl Row {
    /// The constraint `terms <= bound`.
    pub fn linear(terms: impl IntoIterator<Item = (usize, Fraction)>, bound: Fraction) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|(file, _)| *file);
        terms.dedup_by(|(file, coefficient), (kept_file, total)| {
            let same_file = file == kept_file;
            if same_file {
                *total += &*coefficient;
            }
            same_file
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, choice: None, bound }
    }

    /// The left side at `rates`, under the choice that makes it largest.
    pub fn load(&self, rates: &[Fraction]) -> Fraction {
        let mut load = Fraction::ZERO;
        for (file, coefficient) in &self.terms {
            if !rates[*file].is_zero() {
                load += coefficient * &rates[*file];
            }
        }
        if let Some(choice) = &self.choice {
            let chosen = &choice.ranked(rates)[..choice.count];
            load += sum(chosen.iter().map(|&file| &rates[file])) * &choice.weight;
        }
        load
    }

    /// The linear constraint that the choice gives when it is made to hurt `rates` most.
    pub fn hardest_at(&self, rates: &[Fraction]) -> Self {
        let mut terms = self.terms.clone();
        if let Some(choice) = &self.choice {
            for file in choice.ranked(rates).into_iter().take(choice.count) {
                terms.push((file, choice.weight.clone()));
            }
        }
        Self::linear(terms, self.bound.clone())
    }

    /// The coefficient of `file` outside the choice, unless it is zero.
    pub(super) fn coefficient(&self, file: usize) -> Option<&Fraction> {
        let place = self.terms.binary_search_by_key(&file, |(file, _)| *file).ok()?;
        let (_, coefficient) = &self.terms[place];
        Some(coefficient)
    }

    /// Whether the row has no choice and no negative coefficient.
    pub(super) fn is_positive_sum(&self) -> bool {
        self.choice.is_none() && self.easing_files().next().is_none()
    }

    /// The files that the row mentions, some perhaps twice.
    pub fn files(&self) -> impl Iterator<Item = usize> + '_ {
        let chosen = self.choice.iter().flat_map(|choice| choice.files.iter().copied());
        self.terms.iter().map(|(file, _)| *file).chain(chosen)
    }

    /// The files whose rate can ease the row by rising.
    pub(super) fn easing_files(&self) -> impl Iterator<Item = usize> + '_ {
        let terms = self.terms.iter().filter(|(_, coefficient)| *coefficient < Fraction::ZERO);
        let choice = self.choice.iter().filter(|choice| choice.weight < Fraction::ZERO);
        terms.map(|(file, _)| *file).chain(choice.flat_map(|choice| choice.files.iter().copied()))
    }

    /// The coefficient, if the row bounds each of its files on its own.
    pub fn lone_coefficient(&self) -> Option<&Fraction> {
        match (&self.terms[..], &self.choice) {
            ([(_, coefficient)], None) => Some(coefficient),
            ([], Some(choice)) if choice.count == 1 => Some(&choice.weight),
            _ => None,
        }
    }
}
