//! Designs for `total <= rate`: each file alone can be served at that rate, and so can any mixture.
//!
//! Such designs add up in two ways: side by side for more files, and on top of each other for a
//! higher rate. Taking any node away lowers the rate by at most 1.

use crate::coding::{Column, Field};
use crate::design::Placement;

/// The widest single parity and the most vertices of a graph code. Their recovery sets can still be listed.
const WIDEST_PARITY: usize = 256;
const MOST_VERTICES: usize = 10;
const WIDEST_SIMPLEX: usize = 12;

/// The smallest pieces.
#[derive(Clone, Copy, Debug)]
enum Atom {
    /// All nonzero sums of the files (Proposition 3). One file gives a plain copy.
    Simplex,
    /// The files and their sum, for rate 2.
    Parity,
    /// Files as edges of a complete graph, with a parity per vertex, for rate 3.
    /// In characteristic 2, one more parity over all files gives rate 4.
    Graph { vertices: usize, is_extended: bool },
}

impl Atom {
    fn columns(self, width: usize) -> Vec<Column> {
        let sum_of = |is_in: &dyn Fn(usize) -> bool| {
            Column::from_dense(&(0..width).map(|file| is_in(file).into()).collect::<Vec<u8>>())
        };
        let plain = (0..width).map(Column::plain);
        match self {
            Self::Simplex => {
                (1..1_usize << width).map(|set| sum_of(&|file| set >> file & 1 == 1)).collect()
            }
            Self::Parity => plain.chain([sum_of(&|_| true)]).collect(),
            Self::Graph { vertices, is_extended } => {
                let edges: Vec<[usize; 2]> =
                    (0..vertices).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
                let parities =
                    (0..vertices).map(|vertex| sum_of(&|file| edges[file].contains(&vertex)));
                plain.chain(parities).chain(is_extended.then(|| sum_of(&|_| true))).collect()
            }
        }
    }
}

/// The best row of atoms for one rate: its nodes, and the width and kind of its last atom.
#[derive(Clone, Copy, Debug)]
struct Layer {
    nodes: u64,
    last: (usize, Atom),
}

/// The sizes of uniform designs for up to some number of files.
pub struct Uniform {
    /// For each rate that an atom has, the best layer on each number of files.
    layers: Vec<(u64, Vec<Option<Layer>>)>,
}

impl Uniform {
    pub fn new(field: &Field, reads: Option<u32>, most_files: usize) -> Self {
        let reads = reads.map_or(usize::MAX, |reads| reads as usize);
        let atoms_for = |rate: u64, width: usize| {
            let vertices =
                (2..).find(|vertices| vertices * (vertices - 1) / 2 >= width).unwrap_or(0);
            let longest_way = if rate == 3 {
                vertices - 1
            } else {
                vertices - 1 + (vertices - 2) * vertices.saturating_sub(3) / 2
            };
            let has_graph = rate == 3 || (rate == 4 && field.characteristic() == 2);
            let graph =
                (has_graph && vertices <= MOST_VERTICES && longest_way <= reads).then_some((
                    width as u64 + vertices as u64 + rate - 3,
                    Atom::Graph { vertices, is_extended: rate == 4 },
                ));
            let parity = (rate == 2 && width <= WIDEST_PARITY.min(reads))
                .then_some((width as u64 + 1, Atom::Parity));
            let simplex = (width <= WIDEST_SIMPLEX
                && width.min(2) <= reads
                && rate.is_multiple_of(1 << (width - 1)))
            .then(|| ((rate >> (width - 1)) * ((1 << width) - 1), Atom::Simplex));
            simplex.into_iter().chain(parity).chain(graph)
        };
        let layer_of = |rate: u64| {
            let mut best: Vec<Option<Layer>> = vec![None];
            for files in 1..=most_files {
                let before = |width: usize| best[files - width].map_or(0, |layer| layer.nodes);
                let options = (1..=files).flat_map(|width| {
                    atoms_for(rate, width).map(move |(nodes, atom)| (nodes, width, atom))
                });
                let layers = options.map(|(nodes, width, atom)| Layer {
                    nodes: nodes + before(width),
                    last: (width, atom),
                });
                best.push(layers.min_by_key(|layer| layer.nodes));
            }
            (rate, best)
        };
        let rates = [1, 2, 3]
            .into_iter()
            .chain((2..WIDEST_SIMPLEX.min(most_files.max(3))).map(|exponent| 1 << exponent));
        Self { layers: rates.map(layer_of).collect() }
    }

    /// The nodes, and how often each layer is used. What the layers give beyond `rate` is taken off.
    fn stack(&self, files: usize, rate: u64) -> (u64, Vec<u64>) {
        let stacks = (1..=self.layers.len()).map(|count| self.stack_of_lowest(count, files, rate));
        stacks.min_by_key(|(nodes, _)| *nodes).unwrap_or_default()
    }

    fn stack_of_lowest(&self, count: usize, files: usize, rate: u64) -> (u64, Vec<u64>) {
        let (mut left, mut nodes, mut uses) = (rate, 0, vec![0; self.layers.len()]);
        let mut best = (u64::MAX, Vec::new());
        // With the highest layer fixed, the only choice is where to round up.
        for (at, (own, layers)) in self.layers[..count].iter().enumerate().rev() {
            let size = layers[files].map_or(0, |layer| layer.nodes);
            (uses[at], nodes) = (left / own, nodes + left / own * size);
            left %= own;
            let total = if left == 0 { nodes } else { nodes + size - (own - left) };
            if total <= best.0 {
                best = (total, uses.clone());
                best.1[at] += u64::from(left > 0);
            }
        }
        best
    }

    pub fn node_count(&self, files: usize, rate: u64) -> u64 {
        self.stack(files, rate).0
    }

    pub fn build(&self, files: usize, rate: u64) -> Placement {
        let (nodes, uses) = self.stack(files, rate);
        let mut columns = Vec::new();
        for ((own, layers), &uses) in self.layers.iter().zip(&uses).filter(|(_, uses)| **uses > 0) {
            let mut end = files;
            while let Some(Layer { last: (width, atom), .. }) = layers[end] {
                end -= width;
                let copies =
                    if matches!(atom, Atom::Simplex) { uses * (own >> (width - 1)) } else { uses };
                columns.extend(
                    atom.columns(width)
                        .into_iter()
                        .map(|column| (column.renamed(|file| end + file), copies)),
                );
            }
        }
        let mut design = Placement::new(columns);
        let mut surplus = design.node_count().saturating_sub(nodes);
        for (_, copies) in design.columns.iter_mut().rev() {
            let taken = surplus.min(*copies);
            (*copies, surplus) = (*copies - taken, surplus - taken);
        }
        Placement::new(design.columns)
    }
}
