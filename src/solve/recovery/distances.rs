//! Distances from zero in GF(q)^k, where a step along a column costs the column's price.
//!
//! The distance of a file's unit vector is the price of its cheapest recovery set.

use dashu_int::UBig;

use crate::model::Space;

/// A ceiling for `u32` prices, low enough that two of them add without overflow.
pub const UNREACHABLE: u32 = 1 << 30;

/// A whole number that is not negative.
pub trait Price: Clone + Default + Ord {
    fn plus(&self, other: &Self) -> Self;

    /// Lowers each `table[to + x]` to `table[from + (x ^ step)] + price`, for `x` below `size`.
    fn relax(table: &mut [Self], places: (usize, usize), size: usize, step: usize, price: &Self) {
        relax_each(table, places, (0..size).map(|vector| vector ^ step), price);
    }
}

impl Price for UBig {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

impl Price for u32 {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn relax(table: &mut [Self], places: (usize, usize), size: usize, step: usize, price: &Self) {
        match size {
            0..8 => relax_each(table, places, (0..size).map(|vector| vector ^ step), price),
            _ => relax_by_eights(
                table.as_chunks_mut().0,
                (places.0 / 8, places.1 / 8),
                size / 8,
                step,
                *price,
            ),
        }
    }
}

fn relax_each<P: Price>(
    table: &mut [P],
    (from, to): (usize, usize),
    sources: impl Iterator<Item = usize>,
    price: &P,
) {
    for (vector, source) in sources.enumerate() {
        let through = table[from + source].plus(price);
        if through < table[to + vector] {
            table[to + vector] = through;
        }
    }
}

/// With the low bits of the step known at compile time, each block of eight is one vector shuffle.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn relax_by_eights(
    blocks: &mut [[u32; 8]],
    (from, to): (usize, usize),
    count: usize,
    step: usize,
    price: u32,
) {
    macro_rules! with_low_bits {
        ($($low:literal)*) => {
            match step % 8 {
                $($low => for block in 0..count {
                    let (source, mut own) = (blocks[from + (block ^ (step / 8))], blocks[to + block]);
                    for at in 0..8 {
                        own[at] = own[at].min(source[at ^ $low].wrapping_add(price));
                    }
                    blocks[to + block] = own;
                },)*
                _ => {}
            }
        };
    }
    with_low_bits!(0 1 2 3 4 5 6 7);
}

/// The distance of every vector. Under a read limit there is one layer for each number of steps.
#[derive(Clone, Debug)]
pub struct DistanceTable<P> {
    space: Space,
    /// The top layer: the read limit, or 0 for the only layer.
    top: usize,
    distances: Vec<P>,
}

impl<P: Price> DistanceTable<P> {
    /// The table of no columns, where all but zero is at `ceiling`.
    pub fn new(space: Space, reads: Option<u32>, ceiling: P) -> Self {
        let top = reads
            .map(|reads| reads as usize)
            .filter(|&reads| reads < space.file_count)
            .unwrap_or(0);
        let mut distances = vec![ceiling; (top + 1) * space.size];
        distances.iter_mut().step_by(space.size).for_each(|origin| *origin = P::default());
        Self { space, top, distances }
    }

    /// Allows steps along `column`, and returns the work done.
    pub fn add(&mut self, column: usize, price: &P) -> usize {
        if self.one_step(column) <= price {
            return 4;
        }
        let (space, size) = (self.space, self.space.size);
        let mut work = 0;
        for layer in (self.top.min(1)..=self.top).rev() {
            let places = (layer.saturating_sub(1) * size, layer * size);
            for step in space.multiples(column) {
                if space.field.characteristic() == 2 {
                    P::relax(&mut self.distances, places, size, step, price);
                    work += 10 + size / 3;
                } else {
                    relax_each(
                        &mut self.distances,
                        places,
                        space.translation(step).into_iter(),
                        price,
                    );
                    work += 60 + 3 * size;
                }
            }
        }
        work
    }

    pub fn distance(&self, vector: usize) -> &P {
        &self.distances[self.top * self.space.size + vector]
    }

    /// The price at which a step along `column` would shorten nothing.
    pub fn one_step(&self, column: usize) -> &P {
        &self.distances[self.top.min(1) * self.space.size + column]
    }

    /// The least distance from which one more step, along `column`, reaches `vector`.
    pub fn before_step(&self, vector: usize, column: usize) -> &P {
        match self.space.field.order() {
            2 => &self.distances[self.top.saturating_sub(1) * self.space.size + (vector ^ column)],
            _ => self.best_source(self.top, vector, column).1,
        }
    }

    fn best_source(&self, layer: usize, vector: usize, column: usize) -> (usize, &P) {
        let below = &self.distances[layer.saturating_sub(1) * self.space.size..];
        let source = |factor: usize| self.space.add_multiple(vector, factor as u8, column);
        let best = (2..self.space.field.order())
            .map(source)
            .fold(source(1), |a, b| if below[b] < below[a] { b } else { a });
        (best, &below[best])
    }

    /// The steps of a shortest path to `vector`, as places in `steps`. Their prices must be positive.
    pub fn path(&self, mut vector: usize, steps: &[(usize, &P)]) -> Vec<usize> {
        let (mut path, mut layer) = (Vec::new(), self.top);
        while vector != 0 {
            let distance = &self.distances[layer * self.space.size + vector];
            let last_step = steps.iter().enumerate().find_map(|(place, &(column, price))| {
                let (source, before) = self.best_source(layer, vector, column);
                (before.plus(price) == *distance).then_some((place, source))
            });
            let Some((place, source)) = last_step else { break };
            path.push(place);
            (vector, layer) = (source, layer.saturating_sub(1));
        }
        path
    }
}
