//! A heat map as SVG, alone or inside a web page.

use askama::Template;
use unicode_width::UnicodeWidthStr;

use crate::report::plot::{HeatMap, Shade};

const GRID_WIDTH: usize = 750;
const TOP: usize = 12;
/// About the width of a character in a label.
const LETTER: usize = 7;
const SWATCH_WIDTH: usize = 75;
const LINE: usize = 16;

#[derive(Template)]
#[template(path = "heat_map.svg", config = "templates/askama.toml")]
pub struct HeatPicture<'a> {
    pub map: &'a HeatMap,
    /// A file of its own has a size and styles. Inside a page it takes the page's.
    pub is_alone: bool,
}

impl HeatPicture<'_> {
    fn left(&self) -> usize {
        let widest = self.map.row_labels.iter().map(|label| label.width()).max();
        36 + LETTER * widest.unwrap_or(0)
    }

    fn width(&self) -> usize {
        self.left() + GRID_WIDTH + 16
    }

    fn row_height(&self) -> usize {
        if self.map.cells.len() <= 16 { 22 } else { 13 }
    }

    fn row_top(&self, row: &usize) -> usize {
        TOP + row * self.row_height()
    }

    fn bottom(&self) -> usize {
        self.row_top(&self.map.cells.len())
    }

    fn column_left(&self, column: usize) -> usize {
        self.left() + column * GRID_WIDTH / self.map.column_labels.len()
    }

    fn swatch_left(&self, swatch: &usize) -> usize {
        self.left() + swatch * SWATCH_WIDTH
    }

    fn caption_top(&self, line: &usize) -> usize {
        self.bottom() + 122 + line * LINE
    }

    fn height(&self) -> usize {
        self.caption_top(&self.caption().len())
    }

    fn caption(&self) -> Vec<String> {
        let lines = textwrap::wrap(&self.map.caption, GRID_WIDTH / LETTER);
        lines.into_iter().map(String::from).collect()
    }

    /// The left edge and the label of as many columns as have room for one.
    fn ticks(&self) -> Vec<(usize, &str)> {
        let labels = &self.map.column_labels;
        let room = 12 + LETTER * labels.iter().map(|label| label.width()).max().unwrap_or(0);
        let step = (room * labels.len()).div_ceil(GRID_WIDTH);
        let mut ticks = Vec::new();
        for (column, label) in labels.iter().enumerate().step_by(step.max(1)) {
            let left = self.column_left(column);
            if left + LETTER * label.width() <= self.width() {
                ticks.push((left, label.as_str()));
            }
        }
        ticks
    }

    /// One path for all cells of a shade, with neighbours merged, keeps the file small.
    fn outline(&self, shade: &Shade) -> String {
        let height = self.row_height();
        let mut path = String::new();
        for (row, cells) in self.map.cells.iter().enumerate() {
            let mut column = 0;
            for run in cells.chunk_by(|a, b| a == b) {
                let left = self.column_left(column);
                column += run.len();
                if run[0] == *shade {
                    let width = self.column_left(column) - left;
                    path += &format!("M{left} {}h{width}v{height}h-{width}z", self.row_top(&row));
                }
            }
        }
        path
    }
}
