use super::*;
use crate::model::{Budget, Choice, Demand, Region, Row, RowIndex, TooLarge, subset_peaks};
use crate::number::{Fraction, dot, ratio};
use crate::solve::lp::{Outcome, Program};

fn random_region(random: &mut fastrand::Rng) -> Region {
    let file_count = random.usize(1..6);
    let mut rows = vec![Row::linear(
        (0..file_count).map(|file| (file, Fraction::ONE)),
        random.i32(4..20).into(),
    )];
    let lowest = if random.bool() { 0 } else { -1 };
    for _ in 0..random.usize(0..4) {
        let files: Vec<usize> = (0..file_count).filter(|_| random.u8(..4) > 0).collect();
        let bound = random.i32(1..12).into();
        rows.push(match random.u8(..4) {
            0 => Row::linear([(random.usize(..file_count), Fraction::NEG_ONE)], Fraction::NEG_ONE),
            1 | 2 if !files.is_empty() => {
                let weight = if lowest < 0 && random.u8(..4) == 0 {
                    Fraction::NEG_ONE
                } else {
                    Fraction::ONE
                };
                let extra = (random.usize(..file_count), random.i32(lowest..2).into());
                Row {
                    choice: Some(Choice { count: random.usize(1..=files.len()), files, weight }),
                    ..Row::linear([extra], bound)
                }
            }
            _ => Row::linear(
                files.into_iter().map(|file| (file, random.i32(lowest..3).into())),
                bound,
            ),
        });
    }
    let points = (0..random.usize(..6).saturating_sub(2))
        .map(|_| (0..file_count).map(|_| random.i32(0..7).into()).collect())
        .collect();
    Region::new(file_count, rows, points)
}

#[test]
fn corners_generators_peaks_and_projections_agree_with_linear_programs() {
    let mut random = fastrand::Rng::with_seed(3);
    let budget = &mut Budget::fixed(u64::MAX);
    for region in (0..1500).map(|_| random_region(&mut random)).collect::<Vec<_>>() {
        if region.flaw().is_some() {
            assert_eq!(region.corners(budget), Err(TooLarge), "{region:?}");
            continue;
        }
        let (corners, generators) =
            (region.corners(budget).unwrap(), region.generators(budget).unwrap());
        assert!(generators.iter().all(|generator| corners.contains(generator)), "{region:?}");
        assert_eq!(
            undominated(&corners.iter().collect::<Vec<_>>(), budget).unwrap().len(),
            generators.len()
        );
        let index = RowIndex::new(&region);
        let (peaks, table) = (index.peaks().unwrap(), subset_peaks(&generators, region.file_count));
        assert!((0..region.file_count).all(|file| peaks[file] == table[1 << file]), "{region:?}");
        let reach = |demands: &[Demand], weights: &[Fraction]| {
            demands.iter().map(|demand| dot(demand, weights)).max()
        };
        for _ in 0..4 {
            let weights: Vec<Fraction> =
                (0..region.file_count).map(|_| random.i32(0..5).into()).collect();
            let objective = Row::linear(weights.iter().cloned().enumerate(), Fraction::ZERO);
            let Extreme::At(on_rows, _) = region.maximise(&objective, budget) else {
                panic!("{region:?}")
            };
            let expected = reach(&region.points, &weights).max(Some(on_rows));
            assert_eq!(reach(&generators, &weights), expected, "{region:?}");
            let files: Vec<usize> = objective.files().collect();
            if !files.is_empty() {
                let kept: Vec<Fraction> =
                    objective.terms.into_iter().map(|(_, weight)| weight).collect();
                let projected =
                    reach(&index.project(&files, &peaks).corners(budget).unwrap(), &kept);
                let is_exact = index.projects_exactly(&files);
                assert!(
                    projected == expected || (!is_exact && projected > expected),
                    "{region:?} {files:?}"
                );
            }
        }
    }
}

#[test]
fn a_conflict_names_only_the_rows_in_it() {
    let row = |terms: &[(usize, i32)], bound: i32| {
        Row::linear(terms.iter().map(|&(at, value)| (at, value.into())), bound.into())
    };
    let rows = vec![
        row(&[(2, 1)], 9),
        row(&[(0, -1), (1, -1)], -5),
        row(&[(0, 1)], 2),
        row(&[(0, 1), (2, 1)], 7),
        row(&[(1, 1)], 2),
    ];
    let mut region = Region::new(3, rows, Vec::new());
    assert_eq!(region.flaw(), Some(Flaw::Empty(vec![1, 2, 4])));
    region.rows.pop();
    assert_eq!(region.flaw(), Some(Flaw::Unbounded(vec![1])));
}

#[test]
fn exactly_the_demands_that_no_mixture_covers_are_kept() {
    let mut random = fastrand::Rng::with_seed(8);
    let budget = &mut Budget::fixed(u64::MAX);
    for round in 0..60 {
        // Rates on a coarse grid give ties, and a nudge far below the precision of floats breaks
        // some.
        let (width, grid) = (random.usize(1..6), *random.choice(&[2_u32, 5, 1000]).unwrap());
        let mut demand = || -> Demand {
            let mut rates: Vec<u32> = (0..width).map(|_| random.u32(..grid)).collect();
            if round % 3 == 0 {
                rates[0] = grid * width as u32 - rates[1..].iter().sum::<u32>();
            }
            let nudge =
                |is_nudged: bool| ratio(u8::from(is_nudged && round % 2 == 0), 10_u128.pow(30));
            rates.into_iter().map(|rate| Fraction::from(rate) + nudge(random.bool())).collect()
        };
        let demands: Vec<Demand> =
            (0..if round < 6 { 600 } else { 40 }).map(|_| demand()).collect();
        let kept = undominated(&demands.iter().collect::<Vec<_>>(), budget).unwrap();
        for (at, demand) in demands.iter().enumerate() {
            let mut program =
                Program::new((0..=width).map(|row| u8::from(row == width).into()).collect());
            program.add_column(Fraction::ONE, demand.iter().cloned().enumerate());
            for &other in kept.iter().filter(|&&other| other != at) {
                let entries = demands[other].iter().map(|rate| -rate).chain([Fraction::ONE]);
                program.add_column(Fraction::ZERO, entries.enumerate());
            }
            let stands_out = match program.solve(budget) {
                Outcome::Optimal(solution) => solution.objective < Fraction::ONE,
                _ => false,
            };
            assert_eq!(kept.contains(&at), stands_out, "round {round}, demand {at}");
        }
    }
}

#[test]
fn only_a_row_that_limits_every_file_gives_an_enclosing_simplex() {
    let region = |rows: &[[i32; 3]]| {
        let row =
            |&[a, b, bound]: &[i32; 3]| Row::linear([(0, a.into()), (1, b.into())], bound.into());
        Region::new(2, rows.iter().map(row).collect(), Vec::new())
    };
    let weighted = region(&[[1, 1, 9], [1, 2, 6], [1, 0, 1]]);
    assert_eq!(
        weighted.enclosing_simplex(),
        Some(vec![vec![6.into(), 0.into()], vec![0.into(), 3.into()]])
    );
    assert_eq!(region(&[[1, -1, 1], [0, 1, 5]]).enclosing_simplex(), None);
    assert_eq!(
        Region { points: vec![vec![7.into(), 7.into()]], ..weighted }.enclosing_simplex(),
        None
    );
}
