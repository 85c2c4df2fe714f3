//! Permutations of the files acting on demands.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::{Demand, Workload};
use crate::number::Fraction;

/// Distinct demands, indexed so that their images under a permutation are quick to find.
pub struct Orbits {
    /// Each demand, with small numbers in place of its rates.
    coded: IndexSet<Vec<u32>, FxBuildHasher>,
}

impl Orbits {
    pub fn new(demands: &[Demand]) -> Self {
        let mut rates: IndexSet<&Fraction, FxBuildHasher> = IndexSet::default();
        let mut coded = IndexSet::with_capacity_and_hasher(demands.len(), FxBuildHasher);
        for demand in demands {
            let mut codes = Vec::with_capacity(demand.len());
            for rate in demand {
                let (code, _) = rates.insert_full(rate);
                codes.push(code as u32);
            }
            coded.insert(codes);
        }
        Self { coded }
    }

    /// The demand that results when file `i` hands its rate to file `permutation[i]`, if it is in
    /// the list.
    fn image(&self, demand: usize, permutation: &[usize]) -> Option<usize> {
        let mut moved = vec![0; permutation.len()];
        for (&rate, &file) in self.coded[demand].iter().zip(permutation) {
            moved[file] = rate;
        }
        self.coded.get_index_of(&moved)
    }

    pub fn is_closed_under(&self, permutation: &[usize]) -> bool {
        (0..self.coded.len()).all(|demand| self.image(demand, permutation).is_some())
    }

    /// Marks `demand` and every demand that the permutations lead to from it without leaving the
    /// list.
    pub fn mark(&self, demand: usize, permutations: &[Vec<usize>], is_marked: &mut [bool]) {
        let mut open = vec![demand];
        while let Some(demand) = open.pop() {
            if is_marked[demand] {
                continue;
            }
            is_marked[demand] = true;
            open.extend(
                permutations.iter().filter_map(|permutation| self.image(demand, permutation)),
            );
        }
    }

    /// Demands from which the permutations lead to all the others.
    pub fn representatives(&self, permutations: &[Vec<usize>]) -> Vec<usize> {
        let mut is_marked = vec![false; self.coded.len()];
        let mut representatives = Vec::new();
        for demand in 0..self.coded.len() {
            if !is_marked[demand] {
                representatives.push(demand);
                self.mark(demand, permutations, &mut is_marked);
            }
        }
        representatives
    }
}

/// The classes of files that can swap places, given a test for permutations that change nothing.
pub fn interchangeable(
    file_count: usize,
    is_symmetry: impl Fn(&[usize]) -> bool,
) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for file in 0..file_count {
        match classes.iter_mut().find(|class| is_symmetry(&swap(file_count, class[0], file))) {
            Some(class) => class.push(file),
            None => classes.push(vec![file]),
        }
    }
    classes
}

/// The permutation that exchanges two files.
fn swap(file_count: usize, a: usize, b: usize) -> Vec<usize> {
    let mut permutation: Vec<usize> = (0..file_count).collect();
    permutation.swap(a, b);
    permutation
}

/// The classes of files that can swap places without changing the demands.
pub fn interchangeable_files(workload: &Workload) -> Vec<Vec<usize>> {
    let orbits = Orbits::new(&workload.demands);
    interchangeable(workload.file_count, |swap| orbits.is_closed_under(swap))
}

/// The group of all permutations within the classes, or within as many of their files as keep it
/// to `most`. The identity comes first.
pub fn permutations_within(
    file_count: usize,
    classes: &[Vec<usize>],
    most: usize,
) -> Vec<Vec<usize>> {
    let mut permutations = vec![(0..file_count).collect::<Vec<usize>>()];
    for class in classes {
        for last in 1..class.len() {
            let known = permutations.len();
            if known * (last + 1) > most {
                break;
            }
            // Swapping the next file with each earlier one runs through the cosets.
            for &earlier in &class[..last] {
                for at in 0..known {
                    let mut permutation = permutations[at].clone();
                    permutation.swap(earlier, class[last]);
                    permutations.push(permutation);
                }
            }
        }
    }
    permutations
}

/// Generators of such a group: the swaps of each file with the first that it can become.
pub fn generating_swaps(permutations: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut swaps = Vec::new();
    for file in 0..permutations[0].len() {
        let first = permutations.iter().map(|permutation| permutation[file]).min().unwrap_or(file);
        if first != file {
            let mut swap = permutations[0].clone();
            swap.swap(first, file);
            swaps.push(swap);
        }
    }
    swaps
}
