//! Files that a piece treats alike.

use super::piece::Piece;
use crate::coding::Column;
use crate::region::interchangeable;

/// The most pairs of files, times the size of the piece, for which swaps are tried.
const MOST_WORK: usize = 8_000_000;

impl Piece {
    /// Classes of files whose rates can be swapped without changing what is served.
    pub fn alike_files(&self) -> Vec<Vec<usize>> {
        let (part, network) = (&self.part, &self.network);
        let size = part.files.len() + part.items.iter().map(|item| item.column.width()).sum::<usize>();
        // In an MDS code the coefficients make no difference to the recovery sets.
        let is_mds = network.is_mds();
        let image = |permutation: &[usize]| {
            let mut hosts: Vec<_> =
                (part.pools.copies.iter().zip(&part.pools.rates)).map(|pool| (Vec::new(), pool)).collect();
            for item in &part.items {
                hosts[item.host].0.push(match is_mds && item.column.width() > 1 {
                    true => Column::default(),
                    false => item.column.renamed(|file| permutation[file]).normalised(network.field),
                });
            }
            hosts.iter_mut().for_each(|(columns, _)| columns.sort_unstable());
            hosts.sort_unstable();
            hosts
        };
        if !is_mds && part.files.len().pow(2) * size > MOST_WORK {
            return (0..part.files.len()).map(|file| vec![file]).collect();
        }
        let own = image(&(0..part.files.len()).collect::<Vec<_>>());
        interchangeable(part.files.len(), |swap| image(swap) == own)
    }
}
