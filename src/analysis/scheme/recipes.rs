//! A few short ways to read each file.

use super::piece::{Piece, pieces};
use crate::analysis::Read;
use crate::model::{Budget, Scheme};

/// The work for the further ways of one file.
const WORK: u64 = 20_000_000;

/// For each of `files`, up to `most` ways that share no node, each the shortest that the earlier ones
/// leave. A scheme that is too large to analyse gives none.
pub fn recipes(scheme: &Scheme, files: &[usize], most: usize) -> Vec<Vec<Vec<Read>>> {
    let pieces = pieces(scheme, |file| files.contains(&file)).unwrap_or_default();
    let of_file = |file: &usize| {
        let in_piece =
            |piece: &Piece| Some(piece.recipes(piece.part.files.binary_search(file).ok()?, most));
        pieces.iter().find_map(in_piece).unwrap_or_default()
    };
    files.iter().map(of_file).collect()
}

impl Piece {
    fn recipes(&self, file: usize, most: usize) -> Vec<Vec<Read>> {
        let (mut used, mut budget, mut recipes) =
            (self.none_down(), Budget::fixed(WORK), Vec::new());
        while recipes.len() < most
            && !budget.is_spent()
            && let Some(way) = self.ways(&[file], &used, &mut budget).pop()
        {
            self.network
                .reads(&way)
                .for_each(|(host, _)| used[host] = self.part.hosts.copies[host]);
            recipes.push(self.reads(&way));
        }
        recipes
    }
}
