//! Random regions against the paper's integer program, and real bytes through a plan.

use super::{compile, compile_quickly, compile_with, random_region, spec};
use crate::analysis::{Allowance, bounds, check};
use crate::design::Method;
use crate::design::classify::classify;
use crate::design::cuts::ColumnSpace;
use crate::design::search::run_portfolio;
use crate::design::solution::{Incumbent, Placement};
use crate::effort::Effort;
use crate::model::{Budget, Control, RowIndex, Workload};
use crate::number::Fraction;
use crate::verify::{Argument, Proof, Status};

#[test]
fn the_search_equals_the_integer_program_and_no_bound_exceeds_it() {
    let (mut random, control) = (fastrand::Rng::with_seed(2), Control::default());
    for files in [vec![2; 30], vec![3; 100], vec![4; 16]].concat() {
        let text = random_region(&mut random, files, if files == 4 { 4 } else { 9 });
        let (auto, ilp) =
            (compile(&text), compile_with(&text, &control, |request| request.method = Method::Ilp));
        assert_eq!(
            (auto.node_count, auto.status, ilp.status),
            (ilp.node_count, Status::Optimal, Status::Optimal),
            "{text}"
        );
        for bound in bounds(&spec(&text), true, &control).named {
            assert!(
                bound.value.iter().all(|value| *value <= Fraction::from(ilp.node_count)),
                "{}: {text}",
                bound.title
            );
        }
    }
}

#[test]
fn classification_equals_branch_and_cut() {
    let rates = [
        (3, "5"),
        (4, "3"),
        (4, "4"),
        (4, "9/2"),
        (5, "3"),
        (5, "4"),
        (5, "10/3"),
        (4, "11"),
        (4, "12"),
        (3, "21"),
    ];
    for ((files, rate), option) in rates
        .into_iter()
        .flat_map(|case| ["", "reads 2", "tolerate 1"].map(|option| (case, option)))
    {
        if (files == 5 || rate.len() == 2) && !option.is_empty() {
            continue;
        }
        let (text, budget) =
            (format!("files {files}; total <= {rate}; {option}"), &mut Budget::fixed(1 << 34));
        let workload =
            Workload::new(&spec(&text).region.corners(budget).unwrap(), &spec(&text).settings);
        let columns = ColumnSpace::new(&workload).unwrap();
        let mut classified = Incumbent::new(
            Placement::replicated(&workload.plain_copies()),
            Proof::new(1, Argument::Griesmer),
        );
        let mut branched = classified.clone();
        classify(&columns, &mut classified, budget);
        run_portfolio(&columns, &vec![0; columns.points.len()], &mut branched, *budget, &|_| ());
        assert!(classified.design.seems_to_serve(&workload, budget), "{text}");
        assert_eq!(
            [classified.nodes(), classified.bound(), branched.bound()],
            [branched.nodes(); 3],
            "{text}"
        );
    }
}

#[test]
fn bytes_decode_through_every_recovery_set_of_a_plan() {
    let mut random = fastrand::Rng::with_seed(3);
    for text in [
        "files 4; total <= 4",
        "files 3; total <= 3; field 3",
        "files 4; total <= 1; field 256; tolerate 3",
    ] {
        let plan = compile(text);
        let field = plan.settings().field;
        // Over GF(2) a byte is eight elements side by side.
        let symbols = if field.order() == 2 { 256 } else { field.order() };
        let add_multiple = |total: Vec<u8>, (factor, data): (u8, &Vec<u8>)| -> Vec<u8> {
            let add = |(sum, byte): (&u8, &u8)| {
                if field.order() == 2 {
                    sum ^ byte
                } else {
                    field.add(*sum, field.mul(factor, *byte))
                }
            };
            total.iter().zip(data).map(add).collect()
        };
        let files: Vec<Vec<u8>> = plan
            .files
            .iter()
            .map(|_| (0..64).map(|_| random.usize(..symbols) as u8).collect())
            .collect();
        let encode = |at: usize| {
            plan.column(at)
                .terms()
                .iter()
                .map(|&(file, factor)| (factor, &files[file]))
                .fold(vec![0; 64], add_multiple)
        };
        let stored: Vec<Vec<u8>> = (0..plan.columns.len()).map(encode).collect();
        let routes: Vec<_> = plan.blocks[0]
            .demands
            .iter()
            .flat_map(|served| served.routings.iter().flatten())
            .collect();
        assert!(routes.iter().any(|route| route.columns.len() > 1));
        for route in routes {
            let reads = route
                .decode
                .iter()
                .zip(&route.columns)
                .map(|(&factor, &column)| (factor, &stored[column]));
            assert_eq!(reads.fold(vec![0; 64], add_multiple), files[route.file], "{text}");
        }
    }
}

#[test]
fn points_and_minus_signs_mix_on_many_files() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut texts =
        vec!["files a, b, c, x[1..10]; each <= 6; a <= b - c; b <= c + 1; point a = 4".to_owned()];
    for _ in 0..40 {
        let files = random.usize(13..18);
        let mut text = format!("files {files}; each <= {}", random.u32(1..7));
        for _ in 0..random.usize(1..4) {
            let ([a, b, c], bound) = ([(); 3].map(|()| random.usize(1..5)), random.u32(..3));
            text += &match random.u8(..3) {
                0 => format!("; l{a} <= l{b} - l{} + {bound}", c + 4),
                1 => format!("; l{a} <= l{} + {bound}", b + 4),
                _ => format!("; 2*l{a} - l{} <= {bound}; l{} <= 1", b + 4, b + 4),
            };
        }
        for _ in 0..random.usize(1..4) {
            text += &format!(
                "; point l{} = {}, l{} = {}",
                random.usize(1..5),
                random.u32(1..9),
                random.usize(5..=files),
                random.u32(..3)
            );
        }
        texts.push(text);
    }
    for text in texts {
        let (plan, spec) = (compile_quickly(&text), spec(&text));
        assert_eq!(
            RowIndex::new(plan.region()).peaks(),
            RowIndex::new(&spec.region).peaks(),
            "{text}"
        );
        let allowance = Allowance { effort: Effort::Normal, control: &Control::default() };
        assert_eq!(check(&spec, plan.scheme(), allowance).unwrap().covered, Some(true), "{text}");
    }
}
