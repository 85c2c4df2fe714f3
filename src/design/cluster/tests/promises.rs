//! Failures, racks, losses and surges, mixed.

use fastrand::Rng;

use super::brute_force::BruteForce;
use super::{Damage, compiled, measured, value};
use crate::analysis::{self, Allowance};
use crate::effort::Effort;
use crate::error::{ErrorKind, Source};
use crate::model::Control;
use crate::number::Fraction;
use crate::spec::Spec;
use crate::verify::{Candidate, Plan, Status};

/// Two files, or now and then three, on a few nodes.
pub fn tiny_spec(random: &mut Rng) -> String {
    let files = if random.u8(..5) == 0 { 3 } else { 2 };
    let storage = if files == 3 { 1 } else { *random.choice(&[1, 2, 2]).unwrap() };
    let nodes = random.usize(3..=if storage == 1 && files == 2 { 5 } else { 4 });
    let mut lines = vec![
        format!("files {files}; nodes n[1..{nodes}]; storage {storage}"),
        format!("capacity {}", random.u8(3..8)),
        format!("minimize {}", random.choice(["nodes", "storage", "load"]).unwrap()),
    ];
    lines.push(if random.bool() {
        format!("each <= {}; total <= {}", random.u8(1..6), random.u8(2..8))
    } else {
        format!("point l1 = {}, l2 = 1; point l{files} = {}", random.u8(..7), random.u8(..5))
    });
    let racks = match random.u8(..4) {
        0 => 0,
        1 => {
            lines.push(format!("rack a = n[3..{nodes}]; rack b = n[1..2]"));
            2
        }
        _ => {
            let racks = random.usize(2..4);
            lines.push(format!("racks {racks}"));
            racks
        }
    };
    let optional = [
        (35, "tolerate 1".to_owned()),
        (30, format!("survive {}", random.u8(1..3))),
        (if racks > 0 { 45 } else { 0 }, "tolerate 1 rack".to_owned()),
        (if racks > 0 { 30 } else { 0 }, format!("survive {} rack", random.usize(1..racks.max(2)))),
        (35, format!("surge {}", random.u8(1..4))),
        (20, format!("surge of l2 = {}", random.u8(1..3))),
        (20, format!("capacity of n1 = {}", random.u8(1..9))),
        (35, format!("reads {}", random.u8(1..3))),
        (if storage == 1 && files == 2 { 25 } else { 0 }, "field 3".to_owned()),
    ];
    lines
        .extend(optional.into_iter().filter(|(odds, _)| random.u8(..100) < *odds).map(|own| own.1));
    lines.join("\n")
}

#[test]
fn tiny_clusters_with_promises_match_brute_force() {
    let mut random = Rng::with_seed(1);
    let (mut met, mut unmet, mut coded) = (0, 0, 0);
    for _ in 0..250 {
        let text = tiny_spec(&mut random);
        let spec = Spec::of_text(&text);
        let brute = BruteForce::new(&spec);
        let Some(placements) = brute.placements(1100) else { continue };
        let best = placements.iter().filter_map(|placement| brute.score(placement)).min();
        match compiled(&text, Effort::Normal) {
            // In the paper's model, a plan may take more nodes than are at hand.
            Ok(plan) if plan.node_count > brute.names.len() as u64 => {
                assert_eq!(best, None, "{text}")
            }
            Ok(plan) => {
                let own = brute.score(&brute.placement_of(plan.scheme())).expect(&text);
                let best = best.unwrap();
                assert_eq!((&own.value, &own.stored), (&best.value, &best.stored), "{text}");
                assert_eq!((value(&plan), plan.status), (&best.value, Status::Optimal), "{text}");
                met += 1;
                coded += usize::from(best.coded_items > 0);
            }
            Err(error) => {
                assert_eq!((error.kind(), best), (ErrorKind::Unmet, None), "{text}\n{error}");
                unmet += 1;
            }
        }
    }
    assert!(met > 80 && unmet > 20 && coded > 10, "{met} {unmet} {coded}");
}

/// `check` without a shared routing goes through each corner and failure on its own.
#[test]
fn the_checker_finds_the_load_that_routing_every_case_does() {
    let terms = [
        "tolerate 1",
        "tolerate 2; storage 9",
        "racks 3; tolerate 1 rack; surge 90",
        "surge 200; surge of l[1..3] = 50",
        "racks 4; tolerate 1; survive 1 rack; surge of l[4..9] = 120",
    ];
    for terms in terms {
        let storage = if terms.contains("storage") { "" } else { "storage 5" };
        let text =
            format!("{}nodes 6; reads 2; minimize load; {storage}; {terms}", measured(14, 6));
        let plan = compiled(&text, Effort::Quick).unwrap_or_else(|error| panic!("{error}"));
        let mut spec = Spec::of_text(&text);
        let budget = &mut crate::model::Budget::unlimited();
        spec.region.points = spec.region.corners(budget).unwrap();
        spec.region.surges.clear();
        let allowance = Allowance { effort: Effort::Normal, control: &Control::default() };
        let mut lowest: Option<Fraction> = None;
        for points in spec.region.points.clone().chunks(20) {
            spec.region.points = points.to_vec();
            let check = analysis::check(&spec, plan.scheme(), allowance).unwrap();
            assert!(check.loss.is_none(), "{terms}");
            lowest = lowest.into_iter().chain(check.scale.unwrap().exact().cloned()).min();
        }
        assert!((lowest.unwrap() * value(&plan)).is_one(), "{terms}");
    }
}

#[test]
fn parities_survive_for_less_than_copies() {
    let cases = [
        ("files 12; each <= 1; field 256; survive 3", 15),
        ("files 11; each <= 1; survive 2", 15),
        ("files 12; each <= 1; racks 4; survive 1 rack", 16),
        ("files 40; each <= 1; capacity 9; nodes 6; storage 9; survive 1; minimize storage", 48),
        ("files 40; each <= 1; capacity 99; storage 5; field 256; survive 2; reads 1", 10),
    ];
    for (text, least) in cases {
        let plan = compiled(text, Effort::Quick).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(*value(&plan), least.into(), "{text}");
        let (again, _) = Plan::read(&Source::new("plan.json", plan.to_json()), None).unwrap();
        assert_eq!(*again, *plan);
    }
}

#[test]
fn the_checker_refuses_each_false_promise() {
    let plan = |text| compiled(text, Effort::Normal).unwrap();
    let racks = plan("files 3; total <= 2; racks 3; storage 2; tolerate 1 rack; reads 2");
    let named = plan(
        "files 2; each <= 1; nodes 3; rack a = n1; rack b = n2, n3; storage 2; survive 1 rack",
    );
    let stripe = plan("files 5; each <= 1; survive 1");
    let surge = plan("files 2; total <= 1; storage 2; surge 1");
    let cases: [(&Plan, Damage, &str); 11] = [
        (&racks, |plan| plan.tolerate_racks = 2, "down"),
        (&racks, |plan| plan.tolerate = 3, "down"),
        (&racks, |plan| plan.survive_racks = 3, "does not survive"),
        (&racks, |plan| plan.nodes.as_mut().unwrap()[0].rack = None, "another rack"),
        (&racks, |plan| plan.nodes.as_mut().unwrap().swap(0, 1), "not spread evenly"),
        (&named, |plan| plan.cluster.as_mut().unwrap().machines[0].rack = None, "others have none"),
        (&named, |plan| plan.survive = 2, "does not survive"),
        (&stripe, |plan| plan.survive = 2, "does not survive"),
        (&stripe, |plan| plan.survive = 0, "each column exactly once"),
        (&stripe, |plan| plan.survive_racks = 1, "but has none"),
        (&surge, |plan| plan.region.surges[0].rate.0 = 2.into(), "times its capacity"),
    ];
    for (plan, damage, reason) in cases {
        let mut candidate = Candidate::clone(plan);
        damage(&mut candidate);
        let message = candidate.verify().unwrap_err().to_string();
        assert!(message.contains(reason), "{reason}: {message}");
    }
}
