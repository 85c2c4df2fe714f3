//! Finds a tolerated failure that leaves a file unreadable.

use rustc_hash::FxHashSet;

use super::piece::{Piece, Spent};
use crate::analysis::Loss;
use crate::model::{Budget, FailureModel};

/// The files that cannot be read even with all nodes up, in rising order.
pub fn lost_files(pieces: &[Piece], budget: &mut Budget) -> Vec<usize> {
    let (mut sound, mut files) = (FxHashSet::default(), Vec::new());
    for piece in pieces {
        let lost = if sound.contains(&piece.kind()) {
            Vec::new()
        } else {
            piece.lost(&piece.none_down(), budget)
        };
        sound.extend(lost.is_empty().then(|| piece.kind()));
        files.extend(lost);
    }
    files.sort_unstable();
    files
}

/// Some failure of at most `failures` that loses a file, and of none if that is enough.
pub fn loss(
    pieces: &[Piece],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Option<Loss>, Spent> {
    let files = lost_files(pieces, budget);
    if !files.is_empty() {
        return Ok(Some(Loss { down: Default::default(), files }));
    }
    let mut seen = FxHashSet::default();
    for piece in pieces.iter().filter(|piece| !failures.is_none() && seen.insert(piece.kind())) {
        for file in 0..piece.part.files.len() {
            if let Some(down) = piece.fatal_failure(file, failures, budget)? {
                return Ok(Some(Loss {
                    down: piece.names(&down),
                    files: piece.lost(&down, budget),
                }));
            }
        }
    }
    Ok(None)
}

impl Piece {
    /// The files, as places in the scheme, that cannot be read while some nodes are down.
    fn lost(&self, down: &[u64], budget: &mut Budget) -> Vec<usize> {
        let all: Vec<usize> = (0..self.part.files.len()).collect();
        self.unreadable(&all, down, budget).into_iter().map(|file| self.part.files[file]).collect()
    }

    /// A failure that loses `file`, and in which every node matters.
    fn fatal_failure(
        &self,
        file: usize,
        failures: FailureModel,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u64>>, Spent> {
        let copies = &self.part.hosts.copies;
        let search = failures.cover(copies, |down| {
            budget.spend(10_000);
            if budget.is_spent() {
                return Err(Err(Spent));
            }
            let way = self.ways(&[file], down, budget).pop().ok_or_else(|| Ok(down.to_vec()))?;
            let mut spare = copies.clone();
            self.network.reads(&way).for_each(|(host, _)| spare[host] -= 1);
            Ok(spare)
        });
        let Some(mut down) = search.err().transpose()? else { return Ok(None) };
        for host in 0..down.len() {
            let failed = std::mem::take(&mut down[host]);
            if failed > 0 && !self.ways(&[file], &down, budget).is_empty() {
                down[host] = failed;
            }
        }
        Ok(Some(down))
    }
}
