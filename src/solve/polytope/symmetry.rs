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
        let coded = demands
            .iter()
            .map(|demand| demand.iter().map(|rate| rates.insert_full(rate).0 as u32).collect());
        Self { coded: coded.collect() }
    }

    /// The demand that results when file `i` hands its rate to file `permutation[i]`, if it is in the list.
    fn image(&self, demand: usize, permutation: &[usize]) -> Option<usize> {
        let mut moved = vec![0; permutation.len()];
        self.coded[demand].iter().zip(permutation).for_each(|(&rate, &file)| moved[file] = rate);
        self.coded.get_index_of(&moved)
    }

    pub fn is_closed_under(&self, permutation: &[usize]) -> bool {
        (0..self.coded.len()).all(|demand| self.image(demand, permutation).is_some())
    }

    /// Marks `demand` and every demand that the permutations lead to from it without leaving the list.
    pub fn mark(&self, demand: usize, permutations: &[Vec<usize>], is_marked: &mut [bool]) {
        let mut open = vec![demand];
        while let Some(demand) = open.pop() {
            if !std::mem::replace(&mut is_marked[demand], true) {
                open.extend(
                    permutations.iter().filter_map(|permutation| self.image(demand, permutation)),
                );
            }
        }
    }

    /// Demands from which the permutations lead to all the others.
    pub fn representatives(&self, permutations: &[Vec<usize>]) -> Vec<usize> {
        let mut is_marked = vec![false; self.coded.len()];
        let mut is_new = |demand: &usize| {
            let is_new = !is_marked[*demand];
            self.mark(*demand, permutations, &mut is_marked);
            is_new
        };
        (0..self.coded.len()).filter(&mut is_new).collect()
    }
}

/// The classes of files that can swap places, given a test for permutations that change nothing.
pub fn interchangeable(
    file_count: usize,
    is_symmetry: impl Fn(&[usize]) -> bool,
) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for file in 0..file_count {
        let swaps_with = |class: &&mut Vec<usize>| {
            let mut swap: Vec<usize> = (0..file_count).collect();
            swap.swap(class[0], file);
            is_symmetry(&swap)
        };
        match classes.iter_mut().find(swaps_with) {
            Some(class) => class.push(file),
            None => classes.push(vec![file]),
        }
    }
    classes
}

/// The classes of files that can swap places without changing the demands.
pub fn interchangeable_files(workload: &Workload) -> Vec<Vec<usize>> {
    let orbits = Orbits::new(&workload.demands);
    interchangeable(workload.file_count, |swap| orbits.is_closed_under(swap))
}
