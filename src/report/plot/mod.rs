//! Pictures of regions, in coordinates that SVG and TikZ share.

mod axis;
mod figure;
mod scene;

pub use figure::{Figure, Point};
pub use scene::{Layer, Scene};
