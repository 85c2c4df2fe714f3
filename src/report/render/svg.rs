//! Plots as SVG, alone or inside a web page.

use askama::Template;

use crate::report::plot::{Figure, Point};
// The drawing macros call this module by name, since the web page shares them.
use crate::report::render::svg;

/// The size of one panel, margins included.
pub const WIDTH: usize = 320;
pub const HEIGHT: usize = 300;
const PANELS_ACROSS: usize = 3;
const LEGEND_LINE: usize = 20;

/// The horizontal place in a panel of a share of the axis.
pub fn x(share: &f64) -> String {
    format!("{:.1}", 60.0 + 244.0 * share)
}

/// The vertical place in a panel of a share of the axis.
pub fn y(share: &f64) -> String {
    format!("{:.1}", 254.0 - 236.0 * share)
}

pub fn polygon(corners: &[Point]) -> String {
    corners
        .iter()
        .map(|corner| format!("{},{}", x(&corner.x), y(&corner.y)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// A figure as a file of its own: the panels in a grid, then the legend and the caption.
#[derive(Template)]
#[template(path = "figure.svg", config = "templates/askama.toml")]
pub struct Picture<'a> {
    pub figure: &'a Figure,
}

impl Picture<'_> {
    fn width(&self) -> usize {
        WIDTH * self.figure.panels.len().min(PANELS_ACROSS)
    }

    fn height(&self) -> usize {
        self.line_top(&(self.figure.legend.len() + self.caption().len()))
    }

    fn panel_offset(&self, index: &usize) -> String {
        format!("{} {}", index % PANELS_ACROSS * WIDTH, index / PANELS_ACROSS * HEIGHT)
    }

    /// Where a line under the panels starts.
    fn line_top(&self, line: &usize) -> usize {
        self.figure.panels.len().div_ceil(PANELS_ACROSS) * HEIGHT + 6 + LEGEND_LINE * line
    }

    fn caption(&self) -> Vec<String> {
        let letters = (self.width() - 32) * 2 / 13;
        textwrap::wrap(&self.figure.caption, letters).into_iter().map(String::from).collect()
    }
}
