use super::*;
use crate::model::{Budget, Field, Space};

#[test]
fn the_full_binary_spaces_have_the_known_numbers_of_recovery_sets() {
    for (file_count, expected) in [(2, 2), (3, 8), (4, 92), (5, 3684)] {
        let space = Space::new(Field::binary(), file_count, 32).unwrap();
        let columns: Vec<_> = space.points().into_iter().map(|point| space.column(point)).collect();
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
    let mut graph_cases = 0;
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
            .map(|found| found.map(|found| found.price))
            .collect();
        let cosets =
            listing::cosets(field, file_count, &columns, reads).map(RecoverySetFinder::Listed);
        let graph =
            graph::Graph::new(field, file_count, &columns, reads).map(RecoverySetFinder::Graph);
        graph_cases +=
            usize::from(graph.is_some() && columns.iter().any(|column| column.width() == 2));
        let paths = RecoverySetFinder::Paths { space, reads, vectors };
        for finder in [chosen, paths].into_iter().chain(cosets).chain(graph) {
            for (file, found) in
                finder.cheapest(&prices, &999, &files, budget).into_iter().enumerate()
            {
                assert_eq!(found.as_ref().map(|found| found.price), expected[file], "{finder:?}");
                let Some(distances::PricedSet { price, columns: set }) = found else { continue };
                assert_eq!(set.iter().map(|&at| prices[at]).sum::<u32>(), price);
                assert!(
                    decode(field, &set.iter().map(|&at| &columns[at]).collect::<Vec<_>>(), file)
                        .is_some()
                );
            }
        }
    }
    assert!(mds_cases > 50 && graph_cases > 50);
}
