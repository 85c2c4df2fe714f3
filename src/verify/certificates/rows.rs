//! Lists the whole vectors x, within given ranges, whose Walsh transform is at least some limits.
//!
//! The transform of a block is the sum and the difference of those of its halves. So the first half
//! must lie within the mean of the two limits, and once it is chosen, the limits of the second half
//! are known exactly.

use std::ops::RangeInclusive;

use crate::model::Budget;

/// One value for each place, at each level. At level j the places form blocks of 2^j.
type Table = Vec<Vec<i16>>;

struct Listing<'a, 'b, F> {
    ranges: &'a [RangeInclusive<i16>],
    /// How many of the places before each may be other than zero.
    open_before: Vec<usize>,
    lowest: Table,
    highest: Table,
    /// The transforms of the blocks that are chosen. Level 0 is x itself.
    transforms: Table,
    visit: F,
    budget: &'a mut Budget<'b>,
}

/// Visits each x in lexicographic order, until the budget is spent. The places number a power of
/// two, and the ranges lie within 0..=255 and add up to no more than that.
pub fn for_each_row(
    ranges: &[RangeInclusive<i16>],
    limits: Vec<i16>,
    budget: &mut Budget,
    visit: impl FnMut(&[i16], &mut Budget),
) {
    let top = ranges.len().ilog2() as usize;
    let table = vec![vec![0; ranges.len()]; top + 1];
    let mut open_before = vec![0];
    for (place, range) in ranges.iter().enumerate() {
        open_before.push(open_before[place] + usize::from(*range != (0..=0)));
    }
    budget.spend(500 + 10 * ranges.len());
    let (mut lowest, mut highest) = (table.clone(), table.clone());
    lowest[top] = limits;
    highest[top].fill(u8::MAX.into());
    Listing { ranges, open_before, lowest, highest, transforms: table, visit, budget }.fill(0, top);
}

impl<F: FnMut(&[i16], &mut Budget)> Listing<'_, '_, F> {
    /// Chooses the block at `start`, whose limits are set, and then all that follows it.
    fn fill(&mut self, start: usize, mut level: usize) {
        self.budget.spend(30 + (1 << level));
        while level > 0 {
            let block = start..start + (1 << level);
            if self.open_before[block.start] == self.open_before[block.end] {
                let allows_zero = |at| self.lowest[level][at] <= 0 && self.highest[level][at] >= 0;
                if block.clone().all(allows_zero) {
                    self.transforms[0][block.clone()].fill(0);
                    self.transforms[level][block].fill(0);
                    self.go_on_after(start, level);
                }
                return;
            }
            level -= 1;
            for (table, rounding) in [(&mut self.lowest, 1), (&mut self.highest, 0)] {
                let (own, first, second) = halves(table, level, start);
                for ((own, first), second) in own[start..].iter_mut().zip(first).zip(second) {
                    *own = (*first + *second + rounding) >> 1;
                }
            }
        }
        let range = &self.ranges[start];
        for value in
            self.lowest[0][start].max(*range.start())..=self.highest[0][start].min(*range.end())
        {
            if !self.budget.is_spent() {
                self.transforms[0][start] = value;
                self.go_on_after(start, 0);
            }
        }
    }

    /// Goes on once the block at `start` is chosen.
    fn go_on_after(&mut self, mut start: usize, mut level: usize) {
        while start >> level & 1 == 1 {
            start -= 1 << level;
            let (own, sums, differences) = halves(&mut self.transforms, level, start);
            let (first, second) = own[start..].split_at(1 << level);
            for (((sum, difference), a), b) in
                sums.iter_mut().zip(differences).zip(first).zip(second)
            {
                (*sum, *difference) = (a + b, a - b);
            }
            level += 1;
        }
        let length = 1 << level;
        self.budget.spend(10 + length);
        if length == self.ranges.len() {
            return (self.visit)(&self.transforms[0], self.budget);
        }
        let first = &self.transforms[level][start..][..length];
        let (lowest, low_sums, low_differences) = halves(&mut self.lowest, level, start);
        let (highest, high_sums, high_differences) = halves(&mut self.highest, level, start);
        let lowest = &mut lowest[start + length..][..length];
        let highest = &mut highest[start + length..][..length];
        let mut is_possible = true;
        for at in 0..length {
            lowest[at] = (low_sums[at] - first[at]).max(first[at] - high_differences[at]);
            highest[at] = (high_sums[at] - first[at]).min(first[at] - low_differences[at]);
            is_possible &= lowest[at] <= highest[at];
        }
        if is_possible {
            self.fill(start + length, level);
        }
    }
}

/// A level of a table, and the two halves of the block at `start` in the level above it.
fn halves(table: &mut Table, level: usize, start: usize) -> (&mut [i16], &mut [i16], &mut [i16]) {
    let (below, above) = table.split_at_mut(level + 1);
    let (first, second) = above[0][start..][..2 << level].split_at_mut(1 << level);
    (&mut below[level], first, second)
}
