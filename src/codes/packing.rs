//! Codes in which no two files share more than one parity, so that each has disjoint recovery sets.
//! They work over every field.

use super::family::Family;
use crate::model::Field;

impl Family {
    /// Each file in turn takes the first `degree` parities of which no two share a file yet, and
    /// none has `reads` files. With a degree of 2, the files are the edges of a complete graph.
    pub fn packing(degree: usize, most_parities: usize, most_files: usize, reads: usize) -> Self {
        let mut are_linked = vec![vec![false; most_parities]; most_parities];
        let mut widths = vec![0; most_parities];
        let mut sets = Vec::new();
        for last in 0..most_parities {
            for first in 0..last {
                let mut set = Vec::new();
                for parity in [last].into_iter().chain(first..last) {
                    if widths[parity] < reads
                        && set.iter().all(|&own: &usize| !are_linked[own][parity])
                    {
                        set.push(parity);
                    }
                    if set.len() == degree || set.is_empty() {
                        break;
                    }
                }
                if set.len() == degree && sets.len() < most_files {
                    for &own in &set {
                        widths[own] += 1;
                        for &other in &set {
                            are_linked[own][other] = true;
                        }
                    }
                    sets.push(set);
                }
            }
            if sets.len() == most_files {
                break;
            }
        }
        let name = if degree == 2 { "graph code" } else { "packing code" };
        Self::of_sets(name, degree, sets.into_iter())
    }

    /// The files are the points of a plane over `plane`, with a parity for each line of `degree`
    /// directions, of which there is one more than the field has elements. Two give a product code.
    pub fn net(plane: &Field, degree: usize, most_files: usize) -> Self {
        let order = plane.order();
        let lines = |point: usize| {
            let (row, column) = ((point / order) as u8, (point % order) as u8);
            let sloped =
                (0..degree - 1).map(|slope| plane.add(column, plane.mul(slope as u8, row)));
            let in_direction =
                |(direction, line): (usize, u8)| direction * order + usize::from(line);
            [row].into_iter().chain(sloped).enumerate().map(in_direction).collect()
        };
        let name = format!("net of {degree} directions");
        Self::of_sets(&name, degree, (0..order * order).take(most_files).map(lines))
    }
}
