//! The cheapest recovery set of a file, when each column has a price.

mod distances;
mod listing;
mod mds;
mod span;

pub use distances::{DistanceTable, Price, UNREACHABLE};
pub use listing::minimal_sets;
pub use mds::is_mds;
pub use span::{Span, decode};

use crate::model::{Budget, Column, Field, Space};

/// Steps in one table fill that are cheap enough not to look for another way, and that are bearable.
const CHEAP_TABLE: usize = 1 << 21;
const BEARABLE_TABLE: usize = 1 << 26;
const LISTING_WORK: u64 = 400_000_000;
/// Under a limit on reads, the work for a large scheme grows only with its size.
const LISTING_WORK_PER_COLUMN: u64 = 200_000;

/// A way to find recovery sets among distinct, normalised columns.
#[derive(Clone, Debug)]
pub enum RecoverySetFinder {
    /// Shortest paths through all of GF(q)^k.
    Paths { space: Space, reads: Option<u32>, vectors: Vec<usize> },
    /// For each file, a list that holds all its minimal recovery sets.
    Listed(Vec<Vec<Vec<u16>>>),
    /// Any k columns recover everything, and fewer recover only their own plain copies.
    Mds { plain: Vec<usize>, can_decode: bool },
}

impl RecoverySetFinder {
    /// `None` if the recovery sets are too many to search.
    pub fn new(
        field: &'static Field,
        file_count: usize,
        columns: &[Column],
        reads: Option<u32>,
    ) -> Option<Self> {
        let reads = reads.filter(|&reads| (reads as usize) < file_count);
        let paths = |most: usize| {
            let passes = columns.len().max(1) * (field.order() - 1) * reads.unwrap_or(1) as usize;
            let slowness = if field.characteristic() == 2 { 1 } else { 8 };
            let space = Space::new(field, file_count, most / passes / slowness)?;
            Some(Self::Paths {
                space,
                reads,
                vectors: columns.iter().map(|column| space.vector(column)).collect(),
            })
        };
        let listed = || {
            u16::try_from(columns.len()).ok()?;
            let work =
                LISTING_WORK + reads.map_or(0, |_| LISTING_WORK_PER_COLUMN * columns.len() as u64);
            listing::cosets(field, file_count, columns, reads).or_else(|| {
                minimal_sets(field, file_count, columns, reads, &mut Budget::fixed(work))
            })
        };
        mds::plain_columns(field, file_count, columns)
            .map(|plain| Self::Mds { plain, can_decode: reads.is_none() })
            .or_else(|| paths(CHEAP_TABLE))
            .or_else(|| listed().map(Self::Listed))
            .or_else(|| paths(BEARABLE_TABLE))
    }

    /// For each of `files`, the price and columns of its cheapest set, if that is below `ceiling`.
    /// Prices are positive and at most `ceiling`.
    pub fn cheapest<P: Price>(
        &self,
        prices: &[P],
        ceiling: &P,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<Option<(P, Vec<usize>)>> {
        let total = |set: &mut dyn Iterator<Item = usize>| {
            set.fold(P::default(), |sum, at| sum.plus(&prices[at]).min(ceiling.clone()))
        };
        let mut order: Vec<usize> = (0..prices.len()).filter(|&at| prices[at] < *ceiling).collect();
        order.sort_unstable_by_key(|&at| (&prices[at], at));
        budget.spend(200 + 30 * prices.len());
        let found: Vec<_> = match self {
            Self::Paths { space, reads, vectors } => {
                let mut table = DistanceTable::new(*space, *reads, ceiling.clone());
                order.iter().for_each(|&at| budget.spend(table.add(vectors[at], &prices[at])));
                let steps: Vec<_> = order.iter().map(|&at| (vectors[at], &prices[at])).collect();
                budget.spend(4 * files.len() * steps.len());
                let path = |file: usize| {
                    table
                        .path(space.unit(file), &steps)
                        .into_iter()
                        .map(|step| order[step])
                        .collect()
                };
                files
                    .iter()
                    .map(|&file| (table.distance(space.unit(file)).clone(), path(file)))
                    .collect()
            }
            Self::Listed(sets) => {
                let columns =
                    |set: &'_ Vec<u16>| set.iter().map(|&at| usize::from(at)).collect::<Vec<_>>();
                let cheapest = |&file: &usize| {
                    budget.spend(2 * sets[file].iter().map(Vec::len).sum::<usize>());
                    let priced = sets[file]
                        .iter()
                        .map(|set| (total(&mut set.iter().map(|&at| at.into())), set));
                    priced
                        .min_by(|a, b| a.0.cmp(&b.0))
                        .map_or((ceiling.clone(), Vec::new()), |(price, set)| (price, columns(set)))
                };
                files.iter().map(cheapest).collect()
            }
            Self::Mds { plain, can_decode } => {
                budget.spend(4 * files.len() * plain.len());
                let cheapest = |&file: &usize| {
                    let others: Vec<usize> = order
                        .iter()
                        .copied()
                        .filter(|&at| at != plain[file])
                        .take(plain.len())
                        .collect();
                    let direct = (prices[plain[file]].clone(), vec![plain[file]]);
                    let decoded = (total(&mut others.iter().copied()), others);
                    if *can_decode && decoded.1.len() == plain.len() && decoded.0 < direct.0 {
                        decoded
                    } else {
                        direct
                    }
                };
                files.iter().map(cheapest).collect()
            }
        };
        found.into_iter().map(|found| Some(found).filter(|(price, _)| price < ceiling)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_full_binary_spaces_have_the_known_numbers_of_recovery_sets() {
        for (file_count, expected) in [(2, 2), (3, 8), (4, 92), (5, 3684)] {
            let space = Space::new(Field::binary(), file_count, 32).unwrap();
            let columns: Vec<_> =
                space.points().into_iter().map(|point| space.column(point)).collect();
            let sets =
                minimal_sets(space.field, file_count, &columns, None, &mut Budget::fixed(u64::MAX))
                    .unwrap();
            assert!(sets.iter().all(|sets| sets.len() == expected));
        }
    }

    #[test]
    fn all_finders_agree_on_random_schemes() {
        let mut random = fastrand::Rng::with_seed(4);
        let budget = &mut Budget::fixed(u64::MAX);
        let mut mds_cases = 0;
        for _ in 0..1500 {
            let field = Field::of(*random.choice(&[2, 2, 3, 4, 5, 9]).unwrap()).unwrap();
            let file_count = random.usize(1..if field.order() == 2 { 7 } else { 4 });
            let space = Space::new(field, file_count, 1000).unwrap();
            let plain = (0..file_count * random.usize(..2)).map(|file| space.unit(file));
            let mut vectors: Vec<_> = (0..random.usize(1..6))
                .map(|_| space.normalised(random.usize(1..space.size)))
                .chain(plain)
                .collect();
            vectors.sort_unstable();
            vectors.dedup();
            let columns: Vec<_> = vectors.iter().map(|&vector| space.column(vector)).collect();
            let reads = Some(random.u32(1..8)).filter(|&reads| (reads as usize) < file_count);
            let prices: Vec<u32> = columns.iter().map(|_| random.u32(1..20)).collect();
            let files: Vec<_> = (0..file_count).collect();
            let chosen = RecoverySetFinder::new(field, file_count, &columns, reads).unwrap();
            mds_cases += usize::from(matches!(chosen, RecoverySetFinder::Mds { .. }));
            let listed = RecoverySetFinder::Listed(
                minimal_sets(field, file_count, &columns, reads, budget).unwrap(),
            );
            let expected: Vec<_> = listed
                .cheapest(&prices, &999, &files, budget)
                .into_iter()
                .map(|found| found.map(|found| found.0))
                .collect();
            let cosets =
                listing::cosets(field, file_count, &columns, reads).map(RecoverySetFinder::Listed);
            for finder in [chosen, RecoverySetFinder::Paths { space, reads, vectors }]
                .into_iter()
                .chain(cosets)
            {
                for (file, found) in
                    finder.cheapest(&prices, &999, &files, budget).into_iter().enumerate()
                {
                    assert_eq!(found.as_ref().map(|found| found.0), expected[file], "{finder:?}");
                    let Some((price, set)) = found else { continue };
                    assert_eq!(set.iter().map(|&at| prices[at]).sum::<u32>(), price);
                    assert!(
                        crate::solve::recovery::decode(
                            field,
                            &set.iter().map(|&at| &columns[at]).collect::<Vec<_>>(),
                            file
                        )
                        .is_some()
                    );
                }
            }
        }
        assert!(mds_cases > 50);
    }
}
