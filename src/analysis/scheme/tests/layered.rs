//! Routing over codes that are too wide to search.

use fastrand::Rng;

use crate::analysis::{Allowance, Dispatcher, Split, check};
use crate::design::{Request, compile};
use crate::effort::Effort;
use crate::model::{Budget, Column, Control, NodeNames, Scheme};
use crate::number::{Fraction, sum};
use crate::spec::Spec;

/// Spikes of 1 to 4 on one file after another, above a low load on all.
fn spikes() -> String {
    let point = |step: usize| {
        let rate = |file: usize| {
            if file == step { format!("{}", 3 + step % 7 / 6) } else { "1/200".to_owned() }
        };
        format!("point ({})\n", Vec::from_iter((0..160).map(rate)).join(", "))
    };
    (0..160).map(point).collect()
}

/// Each route decodes, the rates add up, and the loads are those of the routes.
fn assert_sound(scheme: &Scheme, split: &Split, down: &NodeNames) {
    let mut served = vec![Fraction::ZERO; split.demand.len()];
    let mut reads = Fraction::ZERO;
    for route in &split.routes {
        let mut terms = Vec::new();
        for read in &route.reads {
            assert_eq!(read.nodes.without(down), read.nodes);
            let own = read.item.terms().iter();
            terms.extend(own.map(|&(file, by)| (file, scheme.field.mul(by, read.coefficient))));
        }
        assert_eq!(Column::new(scheme.field, terms), Column::plain(route.file));
        served[route.file] += &route.rate;
        reads += &route.rate * Fraction::from(route.reads.len());
    }
    assert_eq!(served, split.demand);
    assert_eq!(
        reads,
        sum(split.loads.iter().map(|own| &own.rate * Fraction::from(own.nodes.count())))
    );
    let peak = split.loads.iter().map(|own| &own.rate / &own.capacity).max();
    assert!(peak == split.peak_load && split.peak_bound <= peak);
}

#[test]
fn every_demand_of_a_layered_plan_is_routed_under_its_failures() {
    let mut random = Rng::with_seed(15);
    let control = &Control::default();
    let allowance = Allowance { effort: Effort::Quick, control };
    for text in [
        "files 170; total <= 30; capacity 10".to_owned(),
        "files 150; total <= 3; tolerate 2".to_owned(),
        "files 150; any 3 <= 3; field 3".to_owned(),
        "files 45; total <= 19; tolerate 1".to_owned(),
        "files 200; group cold = l[2..200]; total of cold <= 5; total <= 7; l1 <= 7".to_owned(),
        spikes(),
    ] {
        let spec = Spec::of_text(&text);
        let plan = compile(&spec, &Request::new(Effort::Quick, control)).unwrap();
        let scheme = plan.scheme();
        assert!(plan.has_layers(), "{text:.80}");
        assert_eq!(check(&spec, scheme, allowance).unwrap().covered, Some(true), "{text:.80}");
        let names: Vec<String> = scheme.groups.iter().flat_map(|own| own.names.iter()).collect();
        for _ in 0..6 {
            let mut weights = vec![Fraction::ZERO; spec.files.len()];
            let files: Vec<usize> = (0..random.usize(1..4)).map(|_| random.usize(..8)).collect();
            for &file in &files {
                weights[file] = Fraction::ONE;
            }
            let demand = spec.region.heaviest(&weights, &mut Budget::unlimited()).unwrap();
            // The first nodes hold the first files.
            let failed =
                (0..plan.tolerate).map(|_| random.choice([files[0], names.len() - 1, 20]).unwrap());
            let down: NodeNames = std::collections::BTreeSet::from_iter(failed)
                .into_iter()
                .map(|own| names[own].clone())
                .collect();
            let split = Dispatcher::new(scheme, &down, allowance).unwrap().split(&demand);
            assert!(split.is_served() && split.has_all_routes, "{text:.80} {files:?} {down}");
            assert_sound(scheme, &split, &down);
        }
    }
}
