//! A spec with its names resolved: exact constraints, demand samples and settings.

mod constants;
mod constraints;
mod demands;
mod files;
mod flaws;
mod groups;
mod model;
mod points;
mod references;
mod resolve;
mod scope;
mod settings;
#[cfg(test)]
mod tests;

pub use constants::parse_number;
pub use model::{PointOrigin, Spec, Stated};
pub use resolve::{Inputs, resolve};
pub use settings::field_of;
