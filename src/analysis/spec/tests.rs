use super::*;
use crate::analysis::Redundancy::{self, Needed, Redundant, Strict};
use crate::model::{Region, Row};
use crate::number::{Fraction, ceil_count, ratio};

fn form(text: &str) -> NormalForm {
    normal_form(&Spec::of_text(text), &Control::default()).unwrap()
}

fn bound(form: &NormalForm, key: &str) -> Result<Fraction, &'static str> {
    form.bounds.named.iter().find(|bound| bound.key == key).unwrap().value.clone()
}

#[test]
fn the_second_example_of_the_paper_has_its_printed_bounds() {
    for x in 1..=12_u64 {
        let form = form(&format!("l1 + l2 <= {x}; l1 + l3 <= {x}"));
        assert_eq!(bound(&form, "theorem1"), Ok((9 * x).div_ceil(4).into()));
        assert_eq!(bound(&form, "theorem3"), Ok((5 * x).div_ceil(2).into()));
    }
}

#[test]
fn corollary_2_needs_a_constant_t() {
    assert_eq!(bound(&form("files 4; total <= 3"), "corollary2"), Ok(6.into()));
    assert_eq!(
        bound(&form("files 4; total <= 3; l1 <= 2"), "corollary2"),
        Err("needs a constant T")
    );
}

#[test]
fn t_is_in_the_users_units_and_bounds_are_in_nodes() {
    let form = form("capacity 10; l1 + l2 <= 50");
    assert!(form.bounds.t.iter().all(|peak| peak.value == 50.into()));
    assert_eq!(bound(&form, "hyperplane_lp"), Ok(ratio(15, 2_u8)));
}

#[test]
fn many_files_have_their_peaks_and_the_bounds_that_need_no_more() {
    let form = form("files 1000; each <= 4; total <= 3000");
    assert!(!form.bounds.t_is_complete && form.generators.is_none());
    assert_eq!((form.bounds.t.len(), form.equals_rt), (1001, Some(true)));
    assert_eq!(form.redundancy, Some(vec![Needed, Needed]));
    assert_eq!(bound(&form, "theorem1"), Err("not computed"));
    assert_eq!(bound(&form, "griesmer"), Ok(1004.into()));
    assert_eq!(bound(&form, "peak_total"), Ok(3000.into()));
}

#[test]
fn rows_are_judged_with_all_the_others_in_place() {
    let cases: [(&str, &[Redundancy]); 6] = [
        ("l1 <= 1; l2 <= 1; l1 + l2 <= 1", &[Redundant, Redundant, Needed]),
        ("l1 <= 1; l1 <= 1", &[Redundant, Redundant]),
        ("l1 >= 0; l1 >= -1; l1 <= 2", &[Redundant, Strict, Needed]),
        (
            "l1 <= 1; l2 <= 2; l3 <= 3; any 2 <= 5; any 2 <= 6",
            &[Needed, Needed, Needed, Redundant, Strict],
        ),
        ("files 900; any 450 <= 7; total <= 14; each <= 8", &[Needed, Redundant, Strict]),
        ("l1 <= l2; l2 <= 3; l1 <= 3; point (9, 9)", &[Needed, Needed, Redundant]),
    ];
    for (text, expected) in cases {
        assert_eq!(form(text).redundancy.as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn a_choice_is_judged_like_the_rows_that_it_stands_for() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut seen = Vec::new();
    for _ in 0..200 {
        let caps: String =
            (1..=4).map(|file| format!("l{file} <= {}\n", random.u8(1..4))).collect();
        let (count, bound) = (random.usize(1..4), random.u8(2..9));
        let spec = Spec::of_text(&format!(
            "{caps}l1 + l2 + l3 <= {}\nany {count} <= {bound}",
            random.u8(2..8)
        ));
        let judged = |region: &Region| {
            redundancy::of_rows(region, &mut Budget::fixed(effort::NORMAL_FORM_STEPS)).unwrap()[5]
        };
        let written_out =
            (1..16_usize).filter(|set| set.count_ones() as usize == count).map(|set| {
                let mut region = spec.region.clone();
                region.rows[5] = Row::linear(
                    crate::model::members(set).map(|file| (file, Fraction::ONE)),
                    bound.into(),
                );
                judged(&region)
            });
        let expected = written_out.min_by_key(|&verdict| verdict as u8).unwrap();
        assert_eq!(judged(&spec.region), expected, "{}", spec.source.text);
        seen.push(expected);
    }
    assert!([Needed, Redundant, Strict].iter().all(|verdict| seen.contains(verdict)));
}

#[test]
fn a_region_equals_rt_when_plain_sums_describe_it() {
    let cases = [
        ("files 3; any 2 <= 12; 0 <= l1", true),
        ("point (1, 2); point (2, 1)", true),
        ("l1 + l2 <= 2; l1 + 2*l2 <= 9", true),
        ("l1 + l2 <= 4; l1 >= 1", true),
        ("l1 + 2*l2 <= 4", false),
        ("point (2, 0, 0); point (0, 2, 0); point (0, 0, 2); point (1, 1, 1/2)", false),
    ];
    for (text, expected) in cases {
        assert_eq!(form(text).equals_rt, Some(expected), "{text}");
    }
}

#[test]
fn the_closure_is_never_below_the_tight_t_and_is_left_out_beside_points() {
    let peaks = form("l1 + l2 <= 3; l3 <= 2; l1 + 3*l3 <= 3").bounds.t;
    let shown: Vec<_> = peaks
        .iter()
        .map(|peak| format!("{}<={}", peak.value, peak.closure.clone().unwrap()))
        .collect();
    assert_eq!(shown.join(" "), "3<=3 3<=3 1<=2 3<=3 3<=5 4<=5 4<=5");
    assert!(form("l1 + l2 <= 3; point (9, 0)").bounds.t.iter().all(|peak| peak.closure.is_none()));
}

#[test]
fn thousands_of_points_give_the_t_of_their_generators() {
    let mut random = fastrand::Rng::with_seed(12);
    let mut spec = Spec::of_text("files 4; total <= 100");
    spec.region.points =
        (0..3000).map(|_| (0..4).map(|_| ratio(random.u32(..900), 7_u8)).collect()).collect();
    let form = normal_form(&spec, &Control::default()).unwrap();
    let expected = crate::model::subset_peaks(&form.generators.unwrap(), 4);
    assert_eq!(form.bounds.t.len(), 15);
    for peak in form.bounds.t {
        assert_eq!(peak.value, expected[peak.files.iter().map(|file| 1 << file).sum::<usize>()]);
    }
}

#[test]
fn no_bound_exceeds_the_smallest_known_design() {
    for (_, name, nodes) in Spec::references() {
        let bounds = bounds(&Spec::of_reference(name), false, &Control::default());
        let best = bounds.named.iter().filter_map(|bound| bound.value.as_ref().ok()).max().unwrap();
        assert!(ceil_count(best) <= nodes, "{name}: {:?}", bounds.named);
    }
}

#[test]
fn the_hyperplane_program_gives_the_shortest_binary_codes() {
    let mut count = 0;
    for row in include_str!("../../../tests/data/code-lengths.csv").lines().skip(1) {
        let cells: Vec<u64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        if let [files @ ..=5, distance @ ..=16, length] = cells[..] {
            let form = form(&format!("files {files}; total <= {distance}"));
            assert_eq!(bound(&form, "hyperplane_ilp"), Ok(length.into()), "{row}");
            count += 1;
        }
    }
    assert_eq!(count, 64);
}
