//! A spec with its names resolved: exact constraints, demand samples and settings.

mod model;

pub use model::{PointOrigin, Settings, Spec};
