//! Designs for `total <= rate`: each file alone can be served at that rate, and so can any mixture.
//!
//! Such designs add up in two ways: side by side for more files, and on top of each other for a
//! higher rate. Taking any node away lowers the rate by at most 1.

use crate::design::solution::Placement;
use crate::model::{Column, Field};

/// The widest single parity, the most vertices of a graph code and the widest simplex code.
/// Their recovery sets can still be listed.
const WIDEST_PARITY: usize = 256;
const MOST_VERTICES: usize = 10;
const WIDEST_SIMPLEX: usize = 12;

#[derive(Clone, Copy, Debug)]
enum Family {
    /// Copies of all nonzero sums of the files (Proposition 3). One file gives plain copies.
    Simplex { copies: u64 },
    /// The files and their sum, for rate 2.
    Parity,
    /// Files as edges of a complete graph, with a parity per vertex, for rate 3.
    /// In characteristic 2, one more parity over all files gives rate 4.
    Graph { vertices: usize, is_extended: bool },
}

/// A code of one family on `width` files.
#[derive(Clone, Copy, Debug)]
struct Code {
    family: Family,
    width: usize,
}

impl Code {
    /// The codes on `width` files that serve just `rate` within `reads`.
    fn all_for(rate: u64, width: usize, field: &Field, reads: usize) -> Vec<Self> {
        let mut families = Vec::new();
        if width <= WIDEST_SIMPLEX && width.min(2) <= reads && rate.is_multiple_of(1 << (width - 1))
        {
            families.push(Family::Simplex { copies: rate >> (width - 1) });
        }
        if rate == 2 && width <= WIDEST_PARITY.min(reads) {
            families.push(Family::Parity);
        }
        let is_extended = rate == 4 && field.characteristic() == 2;
        if (rate == 3 || is_extended)
            && let Some(vertices) =
                (2..=MOST_VERTICES).find(|count| count * (count - 1) / 2 >= width)
        {
            let mut longest_recovery = vertices - 1;
            if is_extended {
                longest_recovery += (vertices - 2) * vertices.saturating_sub(3) / 2;
            }
            if longest_recovery <= reads {
                families.push(Family::Graph { vertices, is_extended });
            }
        }
        families.into_iter().map(|family| Self { family, width }).collect()
    }

    fn node_count(self) -> u64 {
        let width = self.width as u64;
        match self.family {
            Family::Simplex { copies } => copies * ((1 << width) - 1),
            Family::Parity => width + 1,
            Family::Graph { vertices, is_extended } => {
                width + vertices as u64 + u64::from(is_extended)
            }
        }
    }

    /// Each column with its copies.
    fn columns(self) -> Vec<(Column, u64)> {
        let mut columns: Vec<Column> = (0..self.width).map(Column::plain).collect();
        match self.family {
            Family::Simplex { copies } => {
                let sets = 1..1_usize << self.width;
                return sets
                    .map(|set| (self.sum_of(|file| set >> file & 1 == 1), copies))
                    .collect();
            }
            Family::Parity => columns.push(self.sum_of(|_| true)),
            Family::Graph { vertices, is_extended } => {
                let edges: Vec<[usize; 2]> =
                    (0..vertices).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
                for vertex in 0..vertices {
                    columns.push(self.sum_of(|file| edges[file].contains(&vertex)));
                }
                if is_extended {
                    columns.push(self.sum_of(|_| true));
                }
            }
        }
        columns.into_iter().map(|column| (column, 1)).collect()
    }

    fn sum_of(self, is_included: impl Fn(usize) -> bool) -> Column {
        let coefficients: Vec<u8> = (0..self.width).map(|file| is_included(file).into()).collect();
        Column::from_dense(&coefficients)
    }
}

/// The best codes side by side for one rate, on each number of files.
struct Layer {
    rate: u64,
    nodes: Vec<u64>,
    /// The code on the last files.
    last: Vec<Option<Code>>,
}

impl Layer {
    fn new(rate: u64, field: &Field, reads: usize, most_files: usize) -> Self {
        let mut layer = Self { rate, nodes: vec![0], last: vec![None] };
        let mut codes = Vec::new();
        for files in 1..=most_files {
            codes.extend(Code::all_for(rate, files, field, reads));
            let total = |code: &Code| code.node_count() + layer.nodes[files - code.width];
            let best = codes.iter().copied().min_by_key(total);
            layer.nodes.push(best.as_ref().map_or(0, total));
            layer.last.push(best);
        }
        layer
    }
}

/// Layers on top of each other. What they give beyond the wanted rate is taken off the nodes.
struct Stack {
    nodes: u64,
    /// How often each layer is used.
    uses: Vec<u64>,
}

/// The sizes of uniform designs for up to some number of files.
pub struct Uniform {
    /// One for each rate that a code has, in rising order.
    layers: Vec<Layer>,
}

impl Uniform {
    pub fn new(field: &Field, reads: Option<u32>, most_files: usize) -> Self {
        let reads = reads.map_or(usize::MAX, |reads| reads as usize);
        let mut rates = vec![1, 2, 3];
        rates.extend((2..most_files.clamp(3, WIDEST_SIMPLEX)).map(|exponent| 1 << exponent));
        let layers = rates.into_iter().map(|rate| Layer::new(rate, field, reads, most_files));
        Self { layers: layers.collect() }
    }

    pub fn node_count(&self, files: usize, rate: u64) -> u64 {
        self.best_stack(files, rate).nodes
    }

    pub fn build(&self, files: usize, rate: u64) -> Placement {
        let stack = self.best_stack(files, rate);
        let mut columns = Vec::new();
        for (layer, &uses) in self.layers.iter().zip(&stack.uses) {
            let mut start = files;
            while uses > 0
                && let Some(code) = layer.last[start]
            {
                start -= code.width;
                for (column, copies) in code.columns() {
                    columns.push((column.renamed(|file| start + file), uses * copies));
                }
            }
        }
        let mut design = Placement::new(columns);
        let mut surplus = design.node_count().saturating_sub(stack.nodes);
        for (_, copies) in design.columns.iter_mut().rev() {
            let taken = surplus.min(*copies);
            *copies -= taken;
            surplus -= taken;
        }
        Placement::new(design.columns)
    }

    fn best_stack(&self, files: usize, rate: u64) -> Stack {
        let mut best = self.stack_of_lowest(1, files, rate);
        for count in 2..=self.layers.len() {
            let stack = self.stack_of_lowest(count, files, rate);
            if stack.nodes < best.nodes {
                best = stack;
            }
        }
        best
    }

    /// With the highest layer fixed, the only choice is where to round up.
    fn stack_of_lowest(&self, count: usize, files: usize, rate: u64) -> Stack {
        let mut rounded_down = Stack { nodes: 0, uses: vec![0; self.layers.len()] };
        let mut best = Stack { nodes: u64::MAX, uses: Vec::new() };
        let mut left = rate;
        for (at, layer) in self.layers[..count].iter().enumerate().rev() {
            rounded_down.uses[at] = left / layer.rate;
            rounded_down.nodes += left / layer.rate * layer.nodes[files];
            left %= layer.rate;
            let mut nodes = rounded_down.nodes;
            if left > 0 {
                nodes = nodes + layer.nodes[files] - (layer.rate - left);
            }
            if nodes <= best.nodes {
                best = Stack { nodes, uses: rounded_down.uses.clone() };
                best.uses[at] += u64::from(left > 0);
            }
        }
        best
    }
}
