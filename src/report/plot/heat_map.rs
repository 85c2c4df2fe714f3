//! A grid of loads, with a row for some nodes and a column for some demands.

/// How hard the nodes of a cell work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shade {
    /// From 0, the lightest, to below [`Shade::LEVELS`].
    Level(usize),
    /// Above capacity.
    Over,
    Unknown,
}

impl Shade {
    pub const LEVELS: usize = 8;

    pub fn colour(self) -> &'static str {
        const BLUES: [&str; Shade::LEVELS] = [
            "#eef5fc", "#d6e6f5", "#b5d4ea", "#8abfdd", "#5ba3d0", "#3484bf", "#1561a9", "#083d7f",
        ];
        match self {
            Self::Level(level) => BLUES[level],
            Self::Over => "#d7261e",
            Self::Unknown => "#b8bec5",
        }
    }
}

/// It has at least one row and one column.
#[derive(Clone, Debug)]
pub struct HeatMap {
    pub row_labels: Vec<String>,
    pub column_labels: Vec<String>,
    pub column_title: String,
    /// By row, and then by column.
    pub cells: Vec<Vec<Shade>>,
    pub legend_title: &'static str,
    /// Every shade that a cell may have.
    pub legend: Vec<(Shade, String)>,
    pub caption: String,
}
