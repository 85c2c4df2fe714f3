//! One module for each way to write a document. The layouts are in `templates/`.

pub mod csv;
pub mod heat_map;
pub mod html;
pub mod latex;
pub mod markdown;
pub mod svg;
pub mod terminal;
