use super::*;
use crate::model::Budget;
use crate::number::{Fraction, dot, ratio, sum};

#[test]
fn random_programs_meet_the_optimality_conditions() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut outcomes = [0; 3];
    for _ in 0..600 {
        let (rows, width) = (random.usize(1..7), random.usize(1..7));
        let mut draw = |count: usize, low: i64| -> Vec<Fraction> {
            (0..count).map(|_| ratio(random.i64(low..6), random.u64(1..4))).collect()
        };
        let (limits, costs) = (draw(rows, -1), draw(width, -2));
        let columns: Vec<_> = (0..width).map(|_| draw(rows, -3)).collect();
        let mut program = Program::new(limits.clone());
        for (cost, column) in costs.iter().zip(&columns) {
            program.add_column(cost.clone(), column.iter().cloned().enumerate());
        }
        let used = |x: &[(usize, Fraction)], row: usize| {
            sum(x.iter().map(|(at, value)| &columns[*at][row] * value))
        };
        let gain = |x: &[(usize, Fraction)]| sum(x.iter().map(|(at, value)| &costs[*at] * value));
        match program.solve(&mut Budget::fixed(u64::MAX)) {
            Outcome::Optimal(Solution { objective, values, duals }) => {
                assert!((0..rows).all(|row| used(&values, row) <= limits[row]));
                assert!(
                    values
                        .iter()
                        .map(|(_, value)| value)
                        .chain(&duals)
                        .all(|value| *value >= Fraction::ZERO)
                );
                assert!(
                    columns.iter().zip(&costs).all(|(column, cost)| dot(column, &duals) >= *cost)
                );
                assert_eq!(gain(&values), objective);
                outcomes[0] += 1;
            }
            Outcome::Unbounded(ray) => {
                assert!(
                    gain(&ray) > Fraction::ZERO
                        && (0..rows).all(|row| used(&ray, row) <= Fraction::ZERO)
                );
                outcomes[1] += 1;
            }
            Outcome::Infeasible(weights) => {
                assert!(crate::number::dot(&weights, &limits) < Fraction::ZERO);
                outcomes[2] += 1;
            }
            Outcome::GaveUp => panic!("no limit was set"),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}
