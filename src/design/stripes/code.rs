//! The parities with which a stripe outlasts a number of erasures, over any field.

use crate::codes::mds_parities;
use crate::effort::cluster as effort;
use crate::model::{Field, Space};
use crate::solve::recovery::DistanceTable;

/// Systematic codes of one distance, by their number of parities.
pub struct Codes {
    field: &'static Field,
    erasures: usize,
    /// Past the length of an MDS code: for each number of parities, the coefficients of each
    /// member.
    longer: Vec<(usize, Vec<Vec<u8>>)>,
}

/// How many members a stripe has, and how many parities.
#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub parities: usize,
}

impl Codes {
    /// For stripes of at most `widest` members.
    pub fn new(field: &'static Field, erasures: usize, widest: usize) -> Self {
        let mut codes = Self { field, erasures, longer: Vec::new() };
        let mut reach = codes.widest_mds();
        let mut parities = erasures + 1;
        while reach < widest
            && let Some(space) = Space::new(field, parities, effort::PARITY_VECTORS)
        {
            let members = lexicode(space, erasures, widest);
            if members.len() > reach {
                reach = members.len();
                codes.longer.push((parities, members));
            }
            parities += 1;
        }
        codes
    }

    fn widest_mds(&self) -> usize {
        if self.erasures == 1 {
            usize::MAX
        } else {
            (self.field.order() + 1).saturating_sub(self.erasures).max(1)
        }
    }

    /// The widest stripe for each number of parities, the fewest first.
    fn shapes(&self) -> impl Iterator<Item = Shape> {
        let longer = self
            .longer
            .iter()
            .map(|(parities, all)| Shape { width: all.len(), parities: *parities });
        [Shape { width: self.widest_mds(), parities: self.erasures }].into_iter().chain(longer)
    }

    /// The next stripe of at most `length` items that leads to the fewest parities for `members`.
    pub fn best_shape(&self, members: usize, length: usize) -> Option<Shape> {
        let fitting = self.shapes().filter(|shape| shape.parities < length).map(|shape| Shape {
            width: shape.width.min(length - shape.parities).min(members),
            ..shape
        });
        fitting.min_by_key(|shape| {
            let rest = members % shape.width;
            let last = self.shapes().find(|other| other.width >= rest).filter(|_| rest > 0);
            members / shape.width * shape.parities + last.map_or(0, |last| last.parities)
        })
    }

    /// The fewest parities for a stripe no wider than some shape, each with its coefficients.
    pub fn parities(&self, width: usize) -> Option<Vec<Vec<u8>>> {
        mds_parities(self.field, width, self.erasures).or_else(|| {
            let (parities, members) = self.longer.iter().find(|(_, all)| all.len() >= width)?;
            let parity = |row: usize| members[..width].iter().map(|member| member[row]).collect();
            Some((0..*parities).map(parity).collect())
        })
    }
}

/// The columns of a parity-check matrix beside the identity, taken greedily so that any `erasures`
/// of all its columns are independent (Levenshtein, 1960).
fn lexicode(space: Space, erasures: usize, most: usize) -> Vec<Vec<u8>> {
    let mut table = DistanceTable::new(space, None, erasures as u32);
    for row in 0..space.file_count {
        table.add(space.unit(row), &1);
    }
    let mut members = Vec::new();
    for vector in space.points() {
        if members.len() < most && *table.distance(vector) >= erasures as u32 {
            table.add(vector, &1);
            members.push(space.digits(vector).collect());
        }
    }
    members
}
