//! The subspace rounding bound.
//!
//! For a space D of functionals, L(D) bounds the nodes on which D is not zero. Such a node is zero
//! on exactly one hyperplane of D, so adding L over the hyperplanes counts it `(q^r - q)/(q - 1)`
//! times in dimension r. Rounding up at every level is what makes this beat the plain sums.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use crate::model::{Budget, Space, Workload, limits};

/// L for every subspace, by its basis in reduced echelon form.
pub struct Subspaces<'a> {
    workload: &'a Workload,
    space: Space,
    /// Bits per basis vector in a key.
    bits: u32,
    bounds: FxHashMap<u64, u64>,
    whole: u64,
}

impl<'a> Subspaces<'a> {
    /// How many pairs of a subspace and one of its hyperplanes there are.
    pub fn cost(workload: &Workload) -> u64 {
        let order = UBig::from(workload.field.order());
        let points = |dimension: usize| (order.pow(dimension) - 1_u8) / (&order - 1_u8);
        let mut subspaces = UBig::ONE;
        let mut pairs = UBig::ZERO;
        for dimension in 1..=workload.file_count {
            subspaces = subspaces * points(workload.file_count + 1 - dimension) / points(dimension);
            pairs += &subspaces * points(dimension);
        }
        let slowness: u8 = if workload.field.order() == 2 { 1 } else { 10 };
        u64::try_from(pairs * slowness).unwrap_or(u64::MAX)
    }

    /// `None` if there are too many subspaces.
    pub fn new(workload: &'a Workload, budget: &mut Budget) -> Option<Self> {
        let space = Space::new(workload.field, workload.file_count, 1 << 20)?;
        if Self::cost(workload) > limits::SUBSPACE_PAIRS {
            return None;
        }
        let bits = space.size.next_power_of_two().ilog2();
        let mut table = Self { workload, space, bits, bounds: FxHashMap::default(), whole: 0 };
        let units: Vec<usize> = (0..space.file_count).map(|file| space.unit(file)).collect();
        table.whole = table.fill(&units, budget)?;
        Some(table)
    }

    /// The bound on all nodes.
    pub fn whole(&self) -> u64 {
        self.whole
    }

    /// L of the subspace with this basis in reduced echelon form.
    pub fn get(&self, basis: &[usize]) -> Option<u64> {
        // Only within these ranges does each basis have a key of its own.
        if basis.len() > self.space.file_count
            || basis.iter().any(|row| !(1..self.space.size).contains(row))
        {
            return None;
        }
        self.bounds.get(&self.key(basis)).copied()
    }

    /// Every basis, in a fixed order.
    pub fn bases(&self) -> Vec<Vec<usize>> {
        let mut keys: Vec<u64> = self.bounds.keys().copied().collect();
        keys.sort_unstable();
        let mut bases = Vec::new();
        for mut key in keys {
            let mut basis = Vec::new();
            while key > 0 {
                basis.push((key % (1 << self.bits)) as usize);
                key >>= self.bits;
            }
            bases.push(basis);
        }
        bases
    }

    fn key(&self, basis: &[usize]) -> u64 {
        basis.iter().rev().fold(0, |key, &row| key << self.bits | row as u64)
    }

    /// Works out L of a subspace, and of all within it. `None` if the budget runs out.
    fn fill(&mut self, basis: &[usize], budget: &mut Budget) -> Option<u64> {
        let order = self.space.field.order();
        let files = basis.iter().fold(0, |files, &row| files | self.space.support(row));
        let mut bound = self.workload.need(files);
        if basis.len() > 1 {
            let mut total = 0_u128;
            let mut count = 0;
            let hyperplane = &mut [0; limits::TABULATED_FILES][..basis.len() - 1];
            // Dropping one row, and adding multiples of it to the earlier ones, keeps the echelon
            // form. That gives each hyperplane once.
            for dropped in 0..basis.len() {
                hyperplane[dropped..].copy_from_slice(&basis[dropped + 1..]);
                let factors = Space::new(self.space.field, dropped, usize::MAX)?;
                for choice in 0..factors.size {
                    for at in 0..dropped {
                        let factor = if order == 2 {
                            choice >> at & 1
                        } else {
                            choice / factors.unit(at) % order
                        };
                        hyperplane[at] =
                            self.space.add_multiple(basis[at], factor as u8, basis[dropped]);
                    }
                    let below = match self.bounds.get(&self.key(hyperplane)) {
                        Some(&known) => known,
                        None => self.fill(hyperplane, budget)?,
                    };
                    total += u128::from(below);
                    count += 1;
                    bound = bound.max(below);
                }
            }
            bound = bound.max(total.div_ceil(count - 1) as u64);
            budget.spend(20 * count as usize);
        }
        self.bounds.insert(self.key(basis), bound);
        if budget.is_spent() { None } else { Some(bound) }
    }
}
