//! Groups under which a good design may be symmetric. Searching among their orbits is much faster.

use crate::design::cuts::{ColumnSpace, Variables};

/// A permutation of the numbers below some length.
#[derive(Clone, Copy)]
enum Action {
    Shift(usize),
    /// The identity where the factor has no inverse.
    Multiply(usize),
    Reflect,
    SwapFirstTwo,
}

impl Action {
    fn image(self, at: usize, length: usize) -> usize {
        let image = match self {
            Self::Shift(by) => at + by,
            Self::Multiply(factor) => {
                let has_inverse = (1..length).any(|inverse| inverse * factor % length == 1);
                if has_inverse { at * factor } else { at }
            }
            Self::Reflect => length - at,
            Self::SwapFirstTwo if at < 2 => 1 - at,
            Self::SwapFirstTwo => at,
        };
        image % length
    }

    /// Acts on each class of files, apart from its last `fixed` files if it is long enough.
    fn on_files(self, columns: &ColumnSpace, fixed: usize) -> Vec<usize> {
        let mut permutation: Vec<usize> = (0..columns.space.file_count).collect();
        for class in &columns.classes {
            let length = if class.len() > fixed + 1 { class.len() - fixed } else { class.len() };
            for at in 0..length {
                permutation[class[at]] = class[self.image(at, length)];
            }
        }
        permutation
    }
}

/// Generators of some groups that permute interchangeable files, most promising first.
/// No two have the same orbits.
pub fn symmetry_groups(columns: &ColumnSpace) -> Vec<Vec<Vec<usize>>> {
    use Action::{Multiply, Reflect, Shift, SwapFirstTwo};
    // Each group is the number of files that it fixes, and its generators.
    let mut candidates = vec![(0, vec![Shift(1)]), (1, vec![Shift(1)])];
    for fixed in [0, 1] {
        candidates.extend([2, 3, 5].map(|factor| (fixed, vec![Shift(1), Multiply(factor)])));
        candidates.extend([2, 3, 4].map(|by| (fixed, vec![Shift(by)])));
    }
    candidates.extend([
        (2, vec![Shift(1)]),
        (2, vec![Shift(2)]),
        (0, vec![Shift(1), Reflect]),
        (0, vec![Shift(1), SwapFirstTwo]),
    ]);
    let mut groups = Vec::new();
    let mut seen = vec![orbit_of_each_point(columns, Vec::new())];
    for (fixed, actions) in candidates {
        let group: Vec<_> = actions.iter().map(|action| action.on_files(columns, fixed)).collect();
        let orbits = orbit_of_each_point(columns, group.clone());
        if !seen.contains(&orbits) {
            seen.push(orbits);
            groups.push(group);
        }
    }
    groups
}

fn orbit_of_each_point(columns: &ColumnSpace, generators: Vec<Vec<usize>>) -> Vec<usize> {
    let mut orbits = vec![0; columns.points.len()];
    for (at, orbit) in Variables::of_orbits(columns, generators, &[]).all.iter().enumerate() {
        for &point in &orbit.points {
            orbits[point] = at;
        }
    }
    orbits
}
