//! What an analysis says when it is stopped, or when a region has too many peak demands to list.

use super::*;
use crate::model::RowIndex;

fn stopped() -> Control {
    let control = Control::default();
    control.stop();
    control
}

fn least_scale(spec: &Spec, brute: &Brute) -> Option<Fraction> {
    let corners = spec.region.corners(&mut Budget::fixed(u64::MAX)).unwrap();
    let failures = || brute.failures(spec.settings.failures);
    corners.iter().flat_map(|corner| failures().filter_map(|down| brute.scale(corner, down))).min()
}

#[test]
fn a_stopped_check_gives_a_range_around_the_scale() {
    let (control, mut open, mut closed) = (&stopped(), 0, 0);
    cases(7, 600, |random, scheme, brute| {
        let Some(spec) = random_spec(random, scheme) else { return };
        let found = check(&spec, scheme, Allowance { control, ..normal() }).unwrap();
        let Some((range, scale)) = found.scale.zip(least_scale(&spec, brute)) else { return };
        assert!(
            range.at_least <= scale && range.at_most.as_ref().is_none_or(|most| scale <= *most)
        );
        assert!(
            found.covered.is_none()
                || found.covered == check(&spec, scheme, normal()).unwrap().covered
        );
        *(if range.exact().is_some() { &mut closed } else { &mut open }) += 1;
    });
    assert!(open > 10 && closed > 100, "{open} {closed}");
}

#[test]
fn a_stopped_split_or_region_claims_no_more_than_is_true() {
    let (control, mut unfinished) = (&stopped(), 0);
    cases(8, 400, |random, scheme, brute| {
        let (demand, allowance) =
            (random_demand(random, scheme), Allowance { control, ..normal() });
        let region = served_region(scheme, allowance).unwrap();
        assert!(region.max_total <= brute.max_total());
        assert!(!region.rates_are_largest || region.max_total == brute.max_total());
        let split =
            Dispatcher::new(scheme, &NodeNames::default(), allowance).unwrap().split(&demand);
        let Some(scale) = brute.scale(&demand, 0).filter(|scale| !scale.is_zero()) else { return };
        let (peak, least) = (split.peak_load.unwrap(), Fraction::ONE / scale);
        assert!(split.peak_bound.unwrap() <= least && least <= peak);
        assert_eq!(split.loads.iter().map(|load| &load.rate / &load.capacity).max(), Some(peak));
        assert_eq!(sum(split.routes.iter().map(|route| &route.rate)), sum(&demand));
        unfinished += usize::from(!split.is_best);
    });
    assert!(unfinished > 50, "{unfinished}");
}

#[test]
fn a_series_is_split_as_well_as_each_demand_alone() {
    cases(9, 60, |random, scheme, _| {
        let demands: Vec<_> = (0..80).map(|_| random_demand(random, scheme)).collect();
        let dispatcher = Dispatcher::new(scheme, &NodeNames::default(), normal()).unwrap();
        let outcome = |split: &crate::analysis::Split| {
            (
                split.peak_load.clone(),
                sum(split
                    .routes
                    .iter()
                    .map(|route| &route.rate * Fraction::from(route.reads.len()))),
            )
        };
        for (split, demand) in dispatcher.split_all(&demands).iter().zip(&demands) {
            assert_eq!(outcome(split), outcome(&dispatcher.split(demand)));
        }
    });
}

#[test]
fn halls_condition_gives_the_scale_of_plain_copies() {
    let mut compared = 0;
    cases(10, 1500, |random, scheme, _| {
        let mut scheme = scheme.clone();
        let file_count = scheme.files.len();
        for item in scheme.items_mut() {
            *item = Column::plain(random.usize(..file_count));
        }
        let Some(spec) = random_spec(random, &scheme) else { return };
        let [component] = &component::components(&scheme, &|_| true).unwrap()[..] else { return };
        let (peaks, budget) =
            (RowIndex::new(&spec.region).peaks().unwrap(), &mut Budget::fixed(u64::MAX));
        let limit = check::hall::lowest_limit(
            component,
            &spec.region,
            &peaks,
            spec.settings.failures,
            budget,
        )
        .unwrap();
        assert_eq!(
            limit.map(|limit| limit.scale),
            least_scale(&spec, &Brute::new(&scheme)),
            "{}",
            spec.source.text
        );
        compared += 1;
    });
    assert!(compared > 100, "{compared}");
}
