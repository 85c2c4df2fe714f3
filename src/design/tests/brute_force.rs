//! Every multiset of columns, tried under every failure with all its recovery sets written out.

use super::{compile, random_region, spec};
use crate::model::{Budget, Column, Demand, Space, members};
use crate::number::{Fraction, sum};
use crate::solve::lp::{Outcome, Program};
use crate::solve::recovery::decode;
use crate::spec::Spec;
use crate::verify::Status;

struct Oracle {
    columns: Vec<Column>,
    /// Each file with a set of columns that recovers it.
    ways: Vec<(usize, usize)>,
    generators: Vec<Demand>,
}

impl Oracle {
    fn new(spec: &Spec) -> Self {
        let (field, files) = (spec.settings.field, spec.files.len());
        let space = Space::new(field, files, 100).unwrap();
        let columns: Vec<Column> =
            space.points().into_iter().map(|point| space.column(point)).collect();
        let longest = spec.settings.reads.unwrap_or(9).min(files as u32);
        let sets = (1..1_usize << columns.len()).filter(|set| set.count_ones() <= longest);
        let recovers = |&(file, set): &(usize, usize)| {
            decode(field, &members(set).map(|at| &columns[at]).collect::<Vec<_>>(), file).is_some()
        };
        let ways =
            sets.flat_map(|set| (0..files).map(move |file| (file, set))).filter(recovers).collect();
        Self {
            generators: spec.region.corners(&mut Budget::fixed(u64::MAX)).unwrap(),
            columns,
            ways,
        }
    }

    fn serves(&self, copies: &[u64], tolerate: u32) -> bool {
        if tolerate > 0 {
            let without = |lost: usize| {
                (0..copies.len()).map(|at| copies[at] - u64::from(at == lost)).collect::<Vec<_>>()
            };
            return self.serves(copies, 0)
                && (0..copies.len())
                    .all(|lost| copies[lost] == 0 || self.serves(&without(lost), tolerate - 1));
        }
        let ways: Vec<_> =
            self.ways.iter().filter(|(_, set)| members(*set).all(|at| copies[at] > 0)).collect();
        let serves = |demand: &Demand| {
            let mut program = Program::new(
                copies.iter().map(|&copies| copies.into()).chain(demand.iter().cloned()).collect(),
            );
            for &&(file, set) in &ways {
                program.add_column(
                    Fraction::ONE,
                    members(set).chain([copies.len() + file]).map(|row| (row, Fraction::ONE)),
                );
            }
            let outcome = program.solve(&mut Budget::unlimited());
            matches!(outcome, Outcome::Optimal(solution) if solution.objective == sum(demand))
        };
        (0..self.generators[0].len()).all(|file| ways.iter().any(|way| way.0 == file))
            && self.generators.iter().all(serves)
    }

    /// Whether `more` nodes on the columns after those in `copies` can complete a design.
    fn has_design(&self, copies: &mut Vec<u64>, more: u64, tolerate: u32) -> bool {
        if copies.len() == self.columns.len() {
            return more == 0 && self.serves(copies, tolerate);
        }
        (0..=more).any(|own| {
            copies.push(own);
            let is_found = self.has_design(copies, more - own, tolerate);
            copies.pop();
            is_found
        })
    }
}

#[test]
fn no_smaller_multiset_serves_and_the_plan_does() {
    let (mut random, mut cases) = (fastrand::Rng::with_seed(5), 0);
    while cases < 120 {
        let (files, field) = *random
            .choice(&[(2, 2), (2, 3), (2, 4), (2, 5), (3, 2), (3, 2), (3, 2), (3, 3)])
            .unwrap();
        let options = format!(
            "field {field}; tolerate {}; reads {}",
            random.u8(..3),
            random.choice([1, 2, 2, 3, 3]).unwrap()
        );
        let text = random_region(&mut random, files, 3) + &options;
        let (plan, oracle) = (compile(&text), Oracle::new(&spec(&text)));
        let copies_of = |column: &Column| {
            (0..plan.columns.len())
                .filter(|&at| plan.column(at) == column)
                .map(|at| plan.columns[at].copies)
                .sum()
        };
        assert!(
            oracle.serves(&oracle.columns.iter().map(copies_of).collect::<Vec<_>>(), plan.tolerate),
            "{text}"
        );
        assert_eq!(plan.status, Status::Optimal, "{text}");
        let multisets = (1..oracle.columns.len() as u64)
            .fold(1, |count, at| count * (plan.node_count - 1 + at) / at);
        if multisets <= 7000 {
            assert!(
                !oracle.has_design(&mut Vec::new(), plan.node_count - 1, plan.tolerate),
                "{text}"
            );
            cases += 1;
        }
    }
}
