//! Fixed weights, against the whole program in fractions.

use super::*;

#[test]
fn fixed_weights_have_the_loads_that_they_state_and_the_lowest_peak() {
    let (mut exact, mut dearer) = (0, 0);
    cases(8, 2000, |random, scheme, brute| {
        if !brute.lost(0).is_empty() {
            return;
        }
        let demands: Vec<_> =
            (0..random.usize(1..6)).map(|_| random_demand(random, scheme)).collect();
        let dispatcher = Dispatcher::new(scheme, &NodeNames::default(), normal()).unwrap();
        let split = dispatcher.fixed_split(&demands);
        for file in 0..scheme.files.len() {
            let own = split.routes.iter().filter(|route| route.file == file);
            assert!(own.clone().all(|route| decoded(scheme, &route.reads) == Column::plain(file)));
            assert!(sum(own.map(|route| &route.rate)).is_one());
        }
        for (demand, stated) in demands.iter().zip(&split.peak_loads) {
            let mut loads = vec![Fraction::ZERO; brute.names.len()];
            for route in &split.routes {
                for node in route.reads.iter().map(|read| brute.mask(&read.nodes).ilog2() as usize)
                {
                    loads[node] += &route.rate * &demand[route.file] / &brute.capacities[node];
                }
            }
            assert_eq!(loads.iter().max(), Some(stated));
        }
        let (peak, least) = (split.peak_loads.iter().max().unwrap(), brute.fixed_load(&demands));
        assert!(
            split.bound <= least && *peak <= &least * ratio(1_000_001, 1_000_000_u32),
            "{scheme:?}"
        );
        exact += usize::from(split.bound == *peak);
        let per_step = demands.iter().filter_map(|demand| dispatcher.split(demand).peak_load).max();
        dearer += usize::from(Some(least) > per_step);
    });
    assert!(exact > 900 && dearer > 20, "{exact} {dearer}");
}
