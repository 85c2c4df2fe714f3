//! Files that a piece treats alike.

use rustc_hash::FxHashSet;

use super::piece::Piece;
use crate::model::Column;
use crate::number::Fraction;
use crate::solve::polytope::interchangeable;

/// The most pairs of files, times the size of the piece, for which swaps are tried.
const MOST_WORK: usize = 8_000_000;

impl Piece {
    /// Classes of files whose rates can be swapped without changing what is served.
    pub fn alike_files(&self) -> Vec<Vec<usize>> {
        let files: Vec<usize> = (0..self.part.files.len()).collect();
        let size =
            files.len() + self.part.items.iter().map(|item| item.column.width()).sum::<usize>();
        if !self.network.is_mds() && files.len().pow(2) * size > MOST_WORK {
            return files.into_iter().map(|file| vec![file]).collect();
        }
        let own = self.hosts_after(&files);
        let sets =
            self.network.listed_sets().filter(|_| self.part.items.len() == self.part.names.len());
        let sets: Option<Vec<FxHashSet<_>>> =
            sets.map(|sets| sets.iter().map(FxHashSet::from_iter).collect());
        interchangeable(files.len(), |swap| {
            self.hosts_after(swap) == own
                || sets.as_ref().is_some_and(|sets| self.keeps_sets(swap, sets))
        })
    }

    fn pool(&self, host: usize) -> (u64, &Fraction) {
        (self.part.hosts.copies[host], &self.part.hosts.rates[host])
    }

    /// What each host stores and can bear once the files have traded places, in an order of its own.
    fn hosts_after(&self, swap: &[usize]) -> Vec<(Vec<Column>, (u64, &Fraction))> {
        let mut hosts: Vec<_> =
            (0..self.part.names.len()).map(|host| (Vec::new(), self.pool(host))).collect();
        for item in &self.part.items {
            // In an MDS code the coefficients make no difference to the recovery sets.
            hosts[item.host].0.push(match self.network.is_mds() && item.column.width() > 1 {
                true => Column::default(),
                false => item.column.renamed(|file| swap[file]).normalised(self.network.field),
            });
        }
        hosts.iter_mut().for_each(|(columns, _)| columns.sort_unstable());
        hosts.sort_unstable();
        hosts
    }

    /// Whether the recovery sets stay the same when two files trade places with their plain copies.
    /// That finds the alike files of a locally repairable code. Each host must have one item.
    fn keeps_sets(&self, swap: &[usize], sets: &[FxHashSet<&Vec<u16>>]) -> bool {
        let plain =
            |file: usize| self.part.items.iter().position(|item| item.column.files().eq([file]));
        let moved: Option<Vec<usize>> =
            (0..swap.len()).filter(|&file| swap[file] != file).map(plain).collect();
        let Some(&[a, b]) = moved.as_deref() else { return false };
        let traded = |&item: &u16| match usize::from(item) {
            item if item == a => b as u16,
            item if item == b => a as u16,
            _ => item,
        };
        let is_kept = |file: usize, set: &Vec<u16>| {
            let mut image: Vec<u16> = set.iter().map(traded).collect();
            image.sort_unstable();
            sets[swap[file]].contains(&image)
        };
        self.pool(a) == self.pool(b)
            && (0..swap.len()).all(|file| sets[file].iter().all(|set| is_kept(file, set)))
    }
}
