//! The bounds for codes against codes that exist.

use fastrand::Rng;

use crate::bounds::{self, Proved, by_distance, by_weights_of_peaks, griesmer_proof};
use crate::design::{Request, compile};
use crate::effort::Effort;
use crate::model::{Budget, Control, RowIndex, Workload};
use crate::spec::Spec;
use crate::verify::Status;

/// The bounds from the peaks alone: by distance, and then by weights if that is higher.
fn from_peaks(text: &str) -> (u64, u64) {
    let spec = Spec::of_text(text);
    let peaks = RowIndex::new(&spec.region).peaks().unwrap();
    let nodes = by_distance(&peaks, &spec.settings).unwrap().nodes;
    let weighed = by_weights_of_peaks(&peaks, &spec.settings, nodes, 45, &mut Budget::unlimited());
    (nodes, weighed.map_or(nodes, |own| own.nodes))
}

#[test]
fn no_bound_exceeds_the_shortest_known_code() {
    let table = include_str!("../../../tests/data/code-lengths.csv");
    let (mut met, mut raised) = (0, 0);
    for row in table.lines().skip(1) {
        let row: Vec<u64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (packed, weighed) = from_peaks(&format!("files {}; total <= {}", row[0], row[1]));
        assert!(weighed <= row[2], "{row:?}");
        met += usize::from(weighed == row[2]);
        raised += usize::from(weighed > packed);
    }
    assert!(met > 150 && raised > 10, "{met} {raised}");
}

#[test]
fn perfect_and_nearly_perfect_codes_meet_the_bound() {
    for (text, nodes) in [
        ("files 26; total <= 3", 31),
        ("files 27; total <= 3", 33),
        ("files 1000; total <= 4", 1011),
        ("files 12; total <= 7", 23),
        ("files 12; total <= 6; tolerate 2", 24),
        ("files 6; total <= 5; field 3", 11),
        ("files 18; total <= 3; field 4", 21),
        // A parity for every four files serves this with 125.
        ("files 100; total <= 2; reads 4", 115),
    ] {
        assert_eq!(from_peaks(text).0, nodes, "{text}");
    }
}

/// The compiler does not use these bounds below seven files, so its optima are independent of them.
#[test]
fn no_bound_exceeds_a_design_of_a_few_files() {
    let mut random = Rng::with_seed(15);
    let (mut met, mut raised) = (0, 0);
    for _ in 0..120 {
        let field = *random.choice(&[2, 2, 2, 3]).unwrap();
        let files = random.usize(2..=if field == 2 { 5 } else { 3 });
        let caps = (1..=files).map(|file| format!("l{file} <= {}; ", random.u8(1..6)));
        let text = format!(
            "{}total <= {}; field {field}; tolerate {}; reads {}",
            String::from_iter(caps),
            random.u8(2..9),
            random.u8(..4) / 3,
            random.usize(1..=files)
        );
        let spec = Spec::of_text(&text);
        let plan = compile(&spec, &Request::new(Effort::Quick, &Control::default())).unwrap();
        let budget = &mut Budget::unlimited();
        let workload = Workload::new(&spec.region.corners(budget).unwrap(), &spec.settings);
        let mut proved = Proved::new(griesmer_proof(&workload.peaks(), &workload.settings()));
        bounds::as_a_code(&workload, &mut proved, plan.node_count + 3, budget);
        assert!(proved.nodes() <= plan.node_count, "{text}");
        met += usize::from(proved.nodes() == plan.node_count && plan.status == Status::Optimal);
        raised += usize::from(proved.nodes() > proved.argued_nodes());
    }
    assert!(met > 40 && raised > 30, "{met} {raised}");
}
