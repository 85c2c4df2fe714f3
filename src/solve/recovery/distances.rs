//! Distances from zero in GF(q)^k, where a step along a column costs the column's price.
//!
//! The distance of a file's unit vector is the price of its cheapest recovery set.

use dashu_int::UBig;

use crate::model::Space;

/// A ceiling for `u32` prices, low enough that two of them add without overflow.
pub const UNREACHABLE: u32 = 1 << 30;

/// Where in a table two layers start: that which is read, and that which is lowered.
#[derive(Clone, Copy)]
pub struct LayerStarts {
    from: usize,
    to: usize,
}

/// The columns of a recovery set, and what they cost together.
pub struct PricedSet<P> {
    pub price: P,
    pub columns: Vec<usize>,
}

/// A whole number that is not negative.
pub trait Price: Clone + Default + Ord {
    fn plus(&self, other: &Self) -> Self;

    /// Lowers each `table[to + x]` to `table[from + (x ^ step)] + price`, for `x` below `size`.
    fn relax(table: &mut [Self], starts: LayerStarts, size: usize, step: usize, price: &Self) {
        relax_each(table, starts, (0..size).map(|vector| vector ^ step), price);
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

    fn relax(table: &mut [Self], starts: LayerStarts, size: usize, step: usize, price: &Self) {
        if size < 8 {
            relax_each(table, starts, (0..size).map(|vector| vector ^ step), price);
        } else {
            let (blocks, _) = table.as_chunks_mut();
            relax_by_eights(blocks, starts.from / 8, starts.to / 8, size / 8, step, *price);
        }
    }
}

fn relax_each<P: Price>(
    table: &mut [P],
    LayerStarts { from, to }: LayerStarts,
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
    from: usize,
    to: usize,
    count: usize,
    step: usize,
    price: u32,
) {
    macro_rules! with_low_bits {
        ($($low:literal)*) => {
            match step % 8 {
                $($low => for block in 0..count {
                    let source = blocks[from + (block ^ (step / 8))];
                    let mut own = blocks[to + block];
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
    /// The read limit, or 0 if there is only one layer.
    top_layer: usize,
    distances: Vec<P>,
}

impl<P: Price> DistanceTable<P> {
    /// The table of no columns, where all but zero is at `ceiling`.
    pub fn new(space: Space, reads: Option<u32>, ceiling: P) -> Self {
        let top_layer = match reads {
            Some(reads) if (reads as usize) < space.file_count => reads as usize,
            _ => 0,
        };
        let mut distances = vec![ceiling; (top_layer + 1) * space.size];
        for layer in 0..=top_layer {
            distances[layer * space.size] = P::default();
        }
        Self { space, top_layer, distances }
    }

    /// Allows steps along `column`, and returns the work done.
    pub fn add(&mut self, column: usize, price: &P) -> usize {
        if self.one_step(column) <= price {
            return 4;
        }
        let space = self.space;
        let size = space.size;
        let mut work = 0;
        // From the top down, so that each layer reads one that does not use this column yet.
        for layer in (self.top_layer.min(1)..=self.top_layer).rev() {
            let starts = LayerStarts { from: layer.saturating_sub(1) * size, to: layer * size };
            for step in space.multiples(column) {
                if space.field.characteristic() == 2 {
                    P::relax(&mut self.distances, starts, size, step, price);
                    work += 10 + size / 3;
                } else {
                    let sources = space.translation(step).into_iter();
                    relax_each(&mut self.distances, starts, sources, price);
                    work += 60 + 3 * size;
                }
            }
        }
        work
    }

    pub fn distance(&self, vector: usize) -> &P {
        &self.distances[self.top_layer * self.space.size + vector]
    }

    /// The price at which a step along `column` would shorten nothing.
    pub fn one_step(&self, column: usize) -> &P {
        &self.distances[self.top_layer.min(1) * self.space.size + column]
    }

    /// The least distance from which one more step, along `column`, reaches `vector`.
    pub fn before_step(&self, vector: usize, column: usize) -> &P {
        if self.space.field.order() == 2 {
            return &self.distances
                [self.top_layer.saturating_sub(1) * self.space.size + (vector ^ column)];
        }
        let (_, distance) = self.best_source(self.top_layer, vector, column);
        distance
    }

    /// The nearest vector from which a step along `column` reaches `vector`, and its distance.
    fn best_source(&self, layer: usize, vector: usize, column: usize) -> (usize, &P) {
        let below = &self.distances[layer.saturating_sub(1) * self.space.size..];
        let mut best = self.space.add_multiple(vector, 1, column);
        for factor in 2..self.space.field.order() {
            let source = self.space.add_multiple(vector, factor as u8, column);
            if below[source] < below[best] {
                best = source;
            }
        }
        (best, &below[best])
    }

    /// The steps of a shortest path to `vector`, as places in `steps`.
    /// Each of those is a column and its price, which must be positive.
    pub fn path(&self, mut vector: usize, steps: &[(usize, &P)]) -> Vec<usize> {
        let mut path = Vec::new();
        let mut layer = self.top_layer;
        while vector != 0 {
            let Some((place, source)) = self.last_step(layer, vector, steps) else { break };
            path.push(place);
            vector = source;
            layer = layer.saturating_sub(1);
        }
        path
    }

    /// The place of the first step that ends a shortest path to `vector`, and where it starts.
    fn last_step(
        &self,
        layer: usize,
        vector: usize,
        steps: &[(usize, &P)],
    ) -> Option<(usize, usize)> {
        let distance = &self.distances[layer * self.space.size + vector];
        for (place, &(column, price)) in steps.iter().enumerate() {
            let (source, before) = self.best_source(layer, vector, column);
            if before.plus(price) == *distance {
                return Some((place, source));
            }
        }
        None
    }
}
