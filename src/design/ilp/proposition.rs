//! Proposition 2: a routing over all minimal recovery sets, for each generator.
//!
//! Under `tolerate` there is a routing for each generator and each way for nodes to fail. A column
//! cannot lose more nodes than it has, so binaries count its first few nodes.

use dashu_int::IBig;

use super::program::{Point, Row, Sense, Variable};
use crate::design::solution::Placement;
use crate::model::{Budget, Demand, Workload};
use crate::number::{Fraction, sum};
use crate::solve::lp::{Outcome, Program};
use crate::solve::recovery::minimal_sets;

/// Enough to list the recovery sets of five binary files several times over.
const LISTING_WORK: u64 = 400_000_000;

/// How large a program may be.
#[derive(Clone, Copy)]
pub struct Size {
    pub points: usize,
    /// Routing variables.
    pub shares: usize,
    /// Generators times failures.
    pub cases: usize,
}

/// The program of one workload.
pub struct Proposition<'a> {
    workload: &'a Workload,
    pub points: Vec<Point>,
    /// For each file, its minimal recovery sets.
    pub sets: Vec<Vec<Vec<u16>>>,
    /// Each way to choose `tolerate` points, with repeats.
    pub failures: Vec<Vec<usize>>,
    /// The nodes of each point that must stay.
    kept: Vec<u64>,
}

/// A generator that must be served with some nodes down.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub demand: &'a Demand,
    /// A point for each failed node.
    pub down: &'a [usize],
}

impl Case<'_> {
    fn wanted(&self) -> impl Iterator<Item = (usize, &Fraction)> {
        self.demand.iter().enumerate().filter(|(_, rate)| !rate.is_zero())
    }

    fn losses(&self, point: usize) -> u32 {
        self.down.iter().filter(|&&down| down == point).count() as u32
    }
}

impl<'a> Proposition<'a> {
    /// The program for designs that hold `base`, or the limit that it is past.
    pub fn new(workload: &'a Workload, base: &Placement, most: Size) -> Result<Self, String> {
        let Workload { field, file_count, reads, .. } = *workload;
        let tolerate = workload.failures.nodes() as u32;
        let points = Point::all(field, file_count, most.points)?;
        let failures =
            multisets(points.len(), tolerate, most.cases / workload.demands.len()).ok_or(
                format!("the limit is {} peak demands times ways for nodes to fail", most.cases),
            )?;
        let columns: Vec<_> = points.iter().map(|point| point.column.clone()).collect();
        let wanted = workload.demands.iter().flatten().filter(|rate| !rate.is_zero()).count();
        let sets =
            minimal_sets(field, file_count, &columns, reads, &mut Budget::fixed(LISTING_WORK))
                .filter(|sets| sets[0].len() * wanted * failures.len() <= most.shares)
                .ok_or(format!("the limit is {} routing variables", most.shares))?;
        let kept_of = |point: &Point| {
            let same =
                base.columns.iter().filter(|(column, _)| column.normalised(field) == point.column);
            same.map(|(_, copies)| copies).sum()
        };
        Ok(Self { workload, kept: points.iter().map(kept_of).collect(), points, sets, failures })
    }

    pub fn cases(&self) -> impl Iterator<Item = Case<'_>> {
        let demands = self.workload.demands.iter();
        demands.flat_map(|demand| self.failures.iter().map(move |down| Case { demand, down }))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let routings =
            self.cases().enumerate().flat_map(|(place, case)| self.routing_rows(place, case));
        let peak_total = self.workload.demands.iter().map(sum).max().unwrap_or_default().ceil();
        routings.chain(
            (0..self.points.len()).flat_map(move |point| self.counting_rows(point, &peak_total)),
        )
    }

    fn routing_rows(&self, place: usize, case: Case) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut loads = vec![Vec::new(); self.points.len()];
        for (file, rate) in case.wanted() {
            let share = |set: usize| (Variable::Share { case: place, file, set }, IBig::ONE);
            let shares = (0..self.sets[file].len()).map(share).collect();
            rows.push(Row::new(
                format!("serve{}_{}", place + 1, file + 1),
                shares,
                Sense::AtLeast,
                rate.clone(),
            ));
            for (set, points) in self.sets[file].iter().enumerate() {
                points.iter().for_each(|&point| loads[usize::from(point)].push(share(set)));
            }
        }
        for (point, mut terms) in
            loads.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty())
        {
            terms.extend(
                (1..=case.losses(point))
                    .map(|count| (Variable::Reaches { point, count }, IBig::ONE)),
            );
            terms.push((Variable::Copies { point }, IBig::NEG_ONE));
            rows.push(Row::new(
                format!("load{}_{}", place + 1, self.points[point].number),
                terms,
                Sense::AtMost,
                0,
            ));
        }
        rows
    }

    /// Keeps the nodes of the base, and ties the binaries of a point to its copies.
    fn counting_rows(&self, point: usize, peak_total: &IBig) -> Vec<Row> {
        let (number, kept, tolerate) =
            (self.points[point].number, self.kept[point], self.workload.failures.nodes() as u32);
        let copies = || (Variable::Copies { point }, IBig::ONE);
        let reaches = |count: u32| Variable::Reaches { point, count };
        let mut rows = Vec::new();
        if kept > 0 {
            rows.push(Row::new(format!("keep{number}"), vec![copies()], Sense::AtLeast, kept));
        }
        if tolerate > 0 {
            // A request reads a column at most once, so more copies than this are of no use.
            let useful = (peak_total + tolerate).max(kept.into());
            let firsts = (1..tolerate).map(|count| (reaches(count), IBig::NEG_ONE));
            let terms = [copies()]
                .into_iter()
                .chain(firsts)
                .chain([(reaches(tolerate), tolerate - 1 - useful)]);
            rows.push(Row::new(format!("count{number}"), terms.collect(), Sense::AtMost, 0));
        }
        rows.extend((1..tolerate).map(|count| {
            let terms = vec![(reaches(count), IBig::ONE), (reaches(count + 1), IBig::NEG_ONE)];
            Row::new(format!("order{number}_{count}"), terms, Sense::AtLeast, 0)
        }));
        rows
    }

    /// Whether every case has a routing with these copies, in exact arithmetic.
    pub fn is_solved_by(&self, copies: &[u64]) -> bool {
        let is_served = |case: Case| {
            let left = |point: usize| copies[point].saturating_sub(case.losses(point).into());
            let limits = (0..copies.len())
                .map(|point| left(point).into())
                .chain(case.demand.iter().cloned());
            let mut program = Program::new(limits.collect());
            for (file, _) in case.wanted() {
                for set in self.sets[file]
                    .iter()
                    .filter(|set| set.iter().all(|&point| left(point.into()) > 0))
                {
                    let rows =
                        set.iter().map(|&point| usize::from(point)).chain([copies.len() + file]);
                    program.add_column(Fraction::ONE, rows.map(|row| (row, Fraction::ONE)));
                }
            }
            let outcome = program.solve(&mut Budget::fixed(u64::MAX));
            matches!(outcome, Outcome::Optimal(solution) if solution.objective == sum(case.demand))
        };
        self.cases().all(is_served)
    }
}

/// Every sorted list of `length` numbers below `count`, unless there are more than `most`.
fn multisets(count: usize, length: u32, most: usize) -> Option<Vec<Vec<usize>>> {
    let longer = |list: Vec<usize>| {
        (list.last().copied().unwrap_or(0)..count).map(move |next| [&list[..], &[next]].concat())
    };
    let mut lists = vec![Vec::new()];
    for _ in 0..length {
        lists = lists.into_iter().flat_map(longer).take(most + 1).collect();
    }
    (lists.len() <= most).then_some(lists)
}
