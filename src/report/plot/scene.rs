//! Slices regions into the panels of a figure.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Axis, Figure, Panel, Point, Role, Shape};
use crate::analysis::{Outline, served_outlines, wanted_outline};
use crate::model::{FailureModel, Scheme};
use crate::number::{Fraction, approximate};
use crate::report::wording::{failures, shortened};
use crate::spec::{PointOrigin, Spec};

/// All pairs of this many files make six panels.
const FILES_SHOWN: usize = 4;
/// More dots than this only darken a panel, and slow TikZ down.
const MOST_DOTS: usize = 400;

/// A scheme whose served region is drawn.
pub struct Layer<'a> {
    pub label: String,
    pub scheme: &'a Scheme,
}

/// Everything that a figure shows.
pub struct Scene<'a> {
    pub files: &'a [String],
    /// The files that are most worth a panel, first.
    pub favourites: Vec<usize>,
    pub layers: Vec<Layer<'a>>,
    pub spec: Option<&'a Spec>,
    pub failing: Option<&'a [Fraction]>,
}

type Rates = Vec<(f64, f64)>;

impl<'a> Scene<'a> {
    /// The region of a spec inside the region that a scheme of the same files serves.
    pub fn of_spec(spec: &'a Spec, scheme: &'a Scheme, favourites: Vec<usize>) -> Self {
        let label = format!("served {}", failures(spec.settings.failures));
        let layers = vec![Layer { label, scheme }];
        Self { files: &spec.files, favourites, layers, spec: Some(spec), failing: None }
    }

    /// One panel for each of the `chosen` pairs, or else for each pair of the favourite files.
    pub fn figure(&self, chosen: &[(usize, usize)]) -> Option<Figure> {
        let pairs = if chosen.is_empty() { self.favourite_pairs() } else { chosen.to_vec() };
        let tolerated = self.spec.map_or(FailureModel::NONE, |spec| spec.settings.failures);
        let layers: Vec<_> = self
            .layers
            .iter()
            .map(|layer| served_outlines(layer.scheme, tolerated, &pairs))
            .collect();
        let panel = |(place, &(x, y)): (usize, &_)| {
            self.panel(x, y, layers.iter().map(|outlines: &Vec<_>| &outlines[place]))
        };
        let panels: Vec<Panel> = pairs.par_iter().enumerate().map(panel).collect();
        let is_drawn = |role: Role| {
            panels.iter().flat_map(|panel| &panel.shapes).any(|shape| shape.role == role)
        };
        let legend: Vec<_> = self.legend().filter(|(role, _)| is_drawn(*role)).collect();
        let caption = self.caption(&panels, legend.iter().any(|(role, _)| !role.is_area()));
        (!legend.is_empty()).then_some(Figure { panels, legend, caption })
    }

    fn favourite_pairs(&self) -> Vec<(usize, usize)> {
        let mut files = Vec::new();
        for file in self.favourites.iter().copied().chain(0..self.files.len()) {
            if files.len() < FILES_SHOWN && !files.contains(&file) {
                files.push(file);
            }
        }
        files.sort_unstable();
        let later = |(place, &x): (usize, &usize)| files[place + 1..].iter().map(move |&y| (x, y));
        files.iter().enumerate().flat_map(later).collect()
    }

    fn legend(&self) -> impl Iterator<Item = (Role, String)> {
        let is_measured = |origin: &PointOrigin| matches!(origin, PointOrigin::TimeStep(_));
        let dots = match self.spec.is_some_and(|spec| spec.point_origins.iter().any(is_measured)) {
            true => "measured demands",
            false => "listed demands",
        };
        let fixed = [
            (Role::Wanted, "wanted"),
            (Role::Measured, dots),
            (Role::Failing, "a demand that fails"),
        ];
        (self.layers.iter().enumerate())
            .map(|(index, layer)| (Role::Served(index), shortened(&layer.label, 40)))
            .chain(fixed.map(|(role, label)| (role, label.to_owned())))
    }

    fn caption(&self, panels: &[Panel], has_marks: bool) -> String {
        let is_served = |shape: &&Shape| matches!(shape.role, Role::Served(_));
        let lacks_a_region =
            |panel: &Panel| panel.shapes.iter().filter(is_served).count() < self.layers.len();
        let is_sliced = self.files.len() > 2;
        let sentences = [
            (!is_sliced, "The regions are exact."),
            (
                is_sliced,
                "Each panel is the exact slice through two files, with all other rates at 0.",
            ),
            (is_sliced && has_marks, "A mark shows two rates of a demand that may have others."),
            (
                panels.iter().any(lacks_a_region),
                "A served region is missing where it is too costly to find.",
            ),
        ];
        sentences
            .iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, text)| *text)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn panel<'o>(
        &self,
        x: usize,
        y: usize,
        served: impl Iterator<Item = &'o Option<Outline>>,
    ) -> Panel {
        let mut drawn: Vec<(Role, Rates)> = Vec::new();
        for (index, outline) in served.enumerate() {
            drawn.extend(outline.as_ref().map(|outline| (Role::Served(index), polygon(outline))));
        }
        if let Some(spec) = self.spec {
            drawn.extend(
                wanted_outline(&spec.region, x, y).map(|outline| (Role::Wanted, polygon(&outline))),
            );
            // The dots are the demands as measured, so that the headroom shows around them.
            let headroom = approximate(&spec.headroom);
            let measured = |point: &Vec<_>| {
                (approximate(&point[x]) / headroom, approximate(&point[y]) / headroom)
            };
            drawn.push((Role::Measured, spec.region.points.iter().map(measured).collect()));
        }
        // A cross at the origin would suggest that the zero demand fails.
        let failing = self.failing.filter(|rates| !rates[x].is_zero() || !rates[y].is_zero());
        drawn.extend(
            failing.map(|rates| {
                (Role::Failing, vec![(approximate(&rates[x]), approximate(&rates[y]))])
            }),
        );
        drawn.retain(|(_, rates)| !rates.is_empty());

        let all = || drawn.iter().flat_map(|(_, rates)| rates);
        let x = Axis::reaching(&self.files[x], all().map(|rates| rates.0).fold(0.0, f64::max));
        let y = Axis::reaching(&self.files[y], all().map(|rates| rates.1).fold(0.0, f64::max));
        let shape = |(role, rates): &(Role, Rates)| {
            let points =
                rates.iter().map(|&(a, b)| Point { x: x.share(a), y: y.share(b) }).collect();
            Shape { role: *role, points: if role.is_area() { points } else { thinned(points) } }
        };
        let shapes = drawn.iter().map(shape).collect();
        Panel { x, y, shapes }
    }
}

fn polygon(outline: &Outline) -> Rates {
    std::iter::once((0.0, 0.0))
        .chain(outline.iter().map(|(x, y)| (approximate(x), approximate(y))))
        .collect()
}

/// Keeps the outermost dot in each cell of a grid that is coarse enough, so that outliers stay.
fn thinned(mut dots: Vec<Point>) -> Vec<Point> {
    let mut cells = 200.0;
    while dots.len() > MOST_DOTS {
        dots.sort_by(|a, b| (a.x + a.y).total_cmp(&(b.x + b.y)));
        let cell = |dot: &Point| ((dot.x * cells) as u32, (dot.y * cells) as u32);
        dots = dots
            .iter()
            .map(|dot| (cell(dot), *dot))
            .collect::<BTreeMap<_, _>>()
            .into_values()
            .collect();
        cells *= 0.7;
    }
    dots
}
