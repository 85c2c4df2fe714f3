//! Holds each answer against brute force on random small schemes.

mod brute;
mod fixed;
mod layered;
mod losses;
mod unfinished;

use brute::{Brute, random_scheme};
use fastrand::Rng;

use super::*;
use crate::analysis::Read;
use crate::effort::Effort;
use crate::error::Source;
use crate::layout::{self, Defaults};
use crate::model::{Budget, Column, Control, FailureModel, NodeNames, Scheme};
use crate::number::{Fraction, dot, ratio, sum};
use crate::spec::{self, Inputs, Spec};

static RUNNING: std::sync::LazyLock<Control> = std::sync::LazyLock::new(Control::default);

fn normal() -> Allowance<'static> {
    Allowance { effort: Effort::Normal, control: &RUNNING }
}

fn cases(seed: u64, count: usize, mut test: impl FnMut(&mut Rng, &Scheme, &Brute)) {
    let mut random = Rng::with_seed(seed);
    for _ in 0..count {
        let file_count = random.usize(2..5);
        let scheme = random_scheme(&mut random, file_count);
        test(&mut random, &scheme, &Brute::new(&scheme));
    }
}

fn random_demand(random: &mut Rng, scheme: &Scheme) -> Vec<Fraction> {
    scheme
        .files
        .iter()
        .map(|_| ratio(random.u64(..9).saturating_sub(2), random.u64(1..5)))
        .collect()
}

/// Caps, and now and then a floor, a point, or a row with a minus sign. `None` if they conflict.
fn random_spec(random: &mut Rng, scheme: &Scheme) -> Option<Spec> {
    let files = scheme.files.len();
    let (tolerate, each, total) =
        (random.u32(..5).saturating_sub(2), random.u32(1..4), random.u32(1..6));
    let mut text =
        format!("files {files}; tolerate {tolerate}; each <= {each}; total <= {total}\n");
    for _ in 0..random.usize(..4) {
        let [a, b, c] = [(); 3].map(|()| random.usize(1..=files));
        text += &match random.u8(..5) {
            0 => format!("l{a} >= 1/2\n"),
            1 => format!("point l{a} = {b}\n"),
            2 => format!("l{a} + l{b} <= l{c}\n"),
            3 => format!("2*l{a} - l{b} <= 1\n"),
            _ => format!("3*l{a} + l{b} <= {c}\n"),
        };
    }
    if !scheme.racks.is_empty() && random.bool() {
        text += "tolerate 1 rack\n";
    }
    if random.u8(..4) == 0 {
        text += &format!("surge 1/2; surge of l{} = {}\n", random.usize(1..=files), random.u8(..2));
    }
    let inputs = Inputs::new(&|_, _| unreachable!());
    spec::resolve(&Source::new("spec", text), &inputs).ok()
}

fn decoded(scheme: &Scheme, reads: &[Read]) -> Column {
    let terms = reads.iter().flat_map(|read| {
        read.item
            .terms()
            .iter()
            .map(|&(file, factor)| (file, scheme.field.mul(factor, read.coefficient)))
    });
    Column::new(scheme.field, terms)
}

#[test]
fn a_split_has_the_lowest_peak_and_then_the_fewest_reads() {
    let mut routed = 0;
    cases(1, 800, |random, scheme, brute| {
        let demand = random_demand(random, scheme);
        let down: NodeNames = brute.names.iter().filter(|_| random.u8(..8) == 0).cloned().collect();
        let split = Dispatcher::new(scheme, &down, normal()).unwrap().split(&demand);
        let down = brute.mask(&down);
        let peak = match brute.scale(&demand, down) {
            Some(scale) if scale.is_zero() => return assert!(split.peak_load.is_none()),
            scale => scale.map_or(Fraction::ZERO, |scale| Fraction::ONE / scale),
        };
        assert_eq!(split.peak_load.as_ref(), Some(&peak), "{scheme:?}");
        let (mut served, mut loads) =
            (vec![Fraction::ZERO; demand.len()], vec![Fraction::ZERO; brute.names.len()]);
        for route in &split.routes {
            assert_eq!(decoded(scheme, &route.reads), Column::plain(route.file));
            assert!(route.reads.len() <= scheme.reads.unwrap_or(99) as usize);
            served[route.file] += &route.rate;
            for Read { nodes, item, .. } in &route.reads {
                let group =
                    scheme.groups.iter().find(|group| nodes.without(&group.names).count() == 0);
                assert!(nodes.count() == 1 && group.unwrap().node.items.contains(item));
                loads[brute.mask(nodes).ilog2() as usize] += &route.rate;
            }
        }
        assert_eq!(served, demand);
        assert_eq!(sum(&loads), brute.fewest_reads(&demand, down, &peak));
        for (node, load) in loads.iter().enumerate() {
            let stated =
                split.loads.iter().find(|stated| brute.mask(&stated.nodes) >> node & 1 == 1);
            assert_eq!(stated.map(|stated| &stated.rate), (down >> node & 1 == 0).then_some(load));
            assert!(
                *load <= &peak * &brute.capacities[node] && (stated.is_some() || load.is_zero())
            );
        }
        routed += 1;
    });
    assert!(routed > 250, "{routed}");
}

#[test]
fn a_check_finds_the_worst_demand_and_failure_and_proves_it() {
    let (mut positive, mut through_failures) = (0, 0);
    cases(2, 2000, |random, scheme, brute| {
        let Some(spec) = random_spec(random, scheme) else { return };
        let check = check(&spec, scheme, normal()).unwrap();
        let failures = || brute.failures(spec.settings.failures);
        let corners = spec.region.corners(&mut Budget::fixed(u64::MAX)).unwrap();
        let scales = corners
            .iter()
            .flat_map(|corner| failures().filter_map(|down| brute.scale(corner, down)));
        let scale = check.scale.map(|scale| scale.exact().unwrap().clone());
        assert_eq!(scale, scales.min(), "{}\n{scheme:?}", spec.source.text);
        assert_eq!(check.loss.is_some(), failures().any(|down| !brute.lost(down).is_empty()));
        if let Some(loss) = check.loss {
            assert_eq!(check.covered, Some(false));
            assert!(brute.allows(spec.settings.failures, brute.mask(&loss.down)));
            assert_eq!(loss.files, brute.lost(brute.mask(&loss.down)));
        }
        let (Some(scale), Some(bottleneck)) = (scale, check.bottleneck) else { return };
        let (down, facet) = (brute.mask(&check.down), &bottleneck.inequality);
        assert!(brute.allows(spec.settings.failures, down));
        assert_eq!(brute.scale(&check.witness, down).as_ref(), Some(&scale));
        assert_eq!(dot(&facet.coefficients, &check.witness) * &scale, facet.bound);
        let price = |node: usize| {
            let priced =
                bottleneck.prices.iter().filter(|(nodes, _)| brute.mask(nodes) >> node & 1 == 1);
            sum(priced.map(|(_, price)| price))
        };
        assert_eq!(
            dot(&(0..brute.names.len()).map(price).collect::<Vec<_>>(), &brute.capacities),
            facet.bound
        );
        for (file, nodes) in brute.sets(down) {
            assert!(sum(nodes.iter().copied().map(price)) >= facet.coefficients[*file]);
        }
        positive += usize::from(!scale.is_zero());
        through_failures += usize::from(!scale.is_zero() && down != 0);
    });
    assert!(positive > 200 && through_failures > 30, "{positive} {through_failures}");
}

#[test]
fn facets_vertices_and_extents_describe_what_is_served() {
    cases(3, 300, |random, scheme, brute| {
        let region = served_region(scheme, normal()).unwrap();
        assert_eq!(region.max_total, brute.max_total());
        let shape = region.shape.unwrap();
        assert_eq!(shape.volume.is_zero(), !brute.lost(0).is_empty());
        for (file, most) in region.max_rate.iter().enumerate() {
            assert_eq!(shape.vertices.iter().map(|vertex| &vertex[file]).max(), Some(most));
        }
        for demand in (0..6).map(|_| random_demand(random, scheme)).chain(shape.vertices) {
            let heights =
                shape.facets.iter().map(|facet| (&facet.bound, dot(&facet.coefficients, &demand)));
            let scales = heights
                .filter(|(_, height)| !height.is_zero())
                .map(|(bound, height)| bound / height);
            assert_eq!(scales.min(), brute.scale(&demand, 0), "{scheme:?}");
        }
    });
}

#[test]
fn recovery_sets_decode_and_start_with_a_smallest_recovery_set() {
    cases(5, 300, |_, scheme, brute| {
        for (file, sets) in disjoint_recovery_sets(scheme, &[0, 1], 3).into_iter().enumerate() {
            let shortest = brute.sets(0).filter(|set| set.0 == file).map(|set| set.1.len()).min();
            assert_eq!(sets.first().map(Vec::len), shortest);
            assert!(sets.iter().all(|reads| decoded(scheme, reads) == Column::plain(file)));
        }
    });
}

#[test]
fn outlines_run_along_the_edges_of_their_regions() {
    cases(6, 300, |random, scheme, brute| {
        let Some(spec) = random_spec(random, scheme) else { return };
        let served = served_outlines(scheme, spec.settings.failures, &[(0, 1)]).remove(0).unwrap();
        for edge in served.windows(2).filter(|_| served.iter().any(|(x, y)| !(x * y).is_zero())) {
            let mut twice_middle = vec![Fraction::ZERO; scheme.files.len()];
            (twice_middle[0], twice_middle[1]) = (&edge[0].0 + &edge[1].0, &edge[0].1 + &edge[1].1);
            let scales = brute
                .failures(spec.settings.failures)
                .filter_map(|down| brute.scale(&twice_middle, down));
            assert_eq!(scales.min(), Some(ratio(1, 2_u8)));
        }
        let wanted = wanted_outline(&spec.region, 0, 1).unwrap();
        let corners = spec.region.corners(&mut Budget::fixed(u64::MAX)).unwrap();
        for slope in 0..12 {
            let height = |x: &Fraction, y: &Fraction| {
                x * Fraction::from(slope) + y * Fraction::from(11 - slope)
            };
            let highest = corners.iter().map(|corner| height(&corner[0], &corner[1])).max();
            assert_eq!(wanted.iter().map(|(x, y)| height(x, y)).max(), highest);
        }
    });
}

#[test]
fn files_are_alike_where_their_recovery_sets_and_capacities_are() {
    let mut scheme = layout::from_argument("lrc:6,2,2", &Defaults::default()).unwrap().scheme;
    let classes = |scheme: &Scheme| {
        component::components(scheme, &|_| true).unwrap()[0].interchangeable_files()
    };
    assert_eq!(classes(&scheme), [[0, 1, 2], [3, 4, 5]]);
    scheme.groups[1].node.capacity = 2.into();
    assert_eq!(classes(&scheme), [vec![0, 2], vec![1], vec![3, 4, 5]]);
}
