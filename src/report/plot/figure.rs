//! A figure as the templates draw it.

use super::axis::Axis;

/// A place in a panel, as shares of the two axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// What a shape stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The region of the scheme with this number.
    Served(usize),
    Wanted,
    Measured,
    Failing,
}

impl Role {
    /// The name of the CSS class and of the TikZ style.
    pub fn style(&self) -> String {
        const COLOURS: usize = 6;
        match self {
            Self::Served(scheme) => format!("served{}", scheme % COLOURS),
            Self::Wanted => "wanted".to_owned(),
            Self::Measured => "measured".to_owned(),
            Self::Failing => "failing".to_owned(),
        }
    }

    /// Whether the points of a shape are the corners of a polygon, and not separate demands.
    pub fn is_area(&self) -> bool {
        matches!(self, Self::Served(_) | Self::Wanted)
    }

    pub fn is_failing(&self) -> bool {
        *self == Self::Failing
    }
}

/// A polygon, or some marked demands.
#[derive(Clone, Debug)]
pub struct Shape {
    pub role: Role,
    pub points: Vec<Point>,
}

/// The plane of two files, with its shapes from back to front.
#[derive(Clone, Debug)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    pub shapes: Vec<Shape>,
}

/// One or more panels with one legend.
#[derive(Clone, Debug)]
pub struct Figure {
    pub panels: Vec<Panel>,
    pub legend: Vec<(Role, String)>,
    pub caption: String,
}
