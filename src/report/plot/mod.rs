//! Pictures of regions, in coordinates that SVG and TikZ share, and of loads.

mod axis;
mod figure;
mod heat_map;
mod scene;

pub use figure::{Figure, Point};
pub use heat_map::{HeatMap, Shade};
pub use scene::{Layer, Scene};
