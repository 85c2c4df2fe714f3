//! Holds a piece of plain copies against a region by Hall's condition, with no list of peak demands.
//!
//! Such a piece serves a demand exactly when each set of hosts can bear the files that lie only on
//! it. So the scale is the least capacity(S) / T(files that lie only on S) over all sets S.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use crate::analysis::scheme::limit::Limit;
use crate::analysis::scheme::piece::{Piece, Spent};
use crate::model::{Budget, FailureModel, Region, RowIndex};
use crate::number::{Fraction, ceil_count, common_denominator, floor_count, sum};
use crate::solve::routing::Balancer;

const MOST_HOSTS: usize = 22;
/// Rates are counted in whole units, of which the largest has about this many.
const UNITS: u64 = 1 << 60;

/// One bit for each host.
type HostSet = u32;

pub fn applies(piece: &Piece, region: &Region) -> bool {
    !region.rows.is_empty()
        && piece.part.names.len() <= MOST_HOSTS
        && piece.part.items.iter().all(|item| item.column.width() == 1)
}

/// The lowest limit of any demand of the region. `None` if that holds only the zero demand.
pub fn lowest_limit(
    piece: &Piece,
    region: &Region,
    peaks: &[Fraction],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Option<Limit>, Spent> {
    let mut holders: Vec<HostSet> = vec![0; peaks.len()];
    for item in &piece.part.items {
        item.column.files().for_each(|file| holders[file] |= 1 << item.host);
    }
    let mut class_of = vec![0; peaks.len()];
    let classes = RowIndex::new(region).classes(true);
    for (class, files) in classes.iter().enumerate() {
        files.iter().for_each(|&file| class_of[file] = class);
    }
    let trapped = |set: HostSet| -> Vec<usize> {
        (0..peaks.len())
            .filter(|&file| holders[file] & !set == 0 && !peaks[file].is_zero())
            .collect()
    };
    let all: Vec<usize> = (0..peaks.len()).collect();
    let total = region.peak_of(&all, budget).ok_or(Spent)?.0;
    let hosts = HostOrder::new(piece, failures);

    // T depends only on how many files of each class there are.
    let mut known_peaks: FxHashMap<Vec<u32>, Fraction> = FxHashMap::default();
    let mut lowest: Option<(Fraction, HostSet)> = None;
    for Candidate { set, capacity, load } in candidates(&hosts, &holders, peaks, &total, budget) {
        if lowest
            .as_ref()
            .is_some_and(|(scale, _)| Fraction::from(capacity) >= scale * Fraction::from(load))
        {
            break;
        }
        budget.spend(2000 + 4 * peaks.len());
        if budget.is_spent() {
            return Err(Spent);
        }
        let (files, mut counts) = (trapped(set), vec![0; classes.len()]);
        files.iter().for_each(|&file| counts[class_of[file]] += 1);
        if !known_peaks.contains_key(&counts) {
            budget.spend((2000 + 100 * region.points.len()) * peaks.len());
            known_peaks.insert(counts.clone(), region.peak_of(&files, budget).ok_or(Spent)?.0);
        }
        if !known_peaks[&counts].is_zero() {
            let scale = hosts.capacity(set) / &known_peaks[&counts];
            if lowest.as_ref().is_none_or(|(lowest, _)| scale < *lowest) {
                lowest = Some((scale, set));
            }
        }
    }
    let Some((_, set)) = lowest else { return Ok(None) };
    let demand = region.peak_of(&trapped(set), budget).ok_or(Spent)?.1;
    piece
        .limit(&mut Balancer::new(&piece.network), &demand, hosts.worst_failure(set), budget)
        .map(Some)
}

struct HostOrder<'a> {
    piece: &'a Piece,
    failures: FailureModel,
    /// Those whose nodes have the most capacity come first.
    order: Vec<usize>,
}

impl<'a> HostOrder<'a> {
    fn new(piece: &'a Piece, failures: FailureModel) -> Self {
        let mut order: Vec<usize> = (0..piece.part.names.len()).collect();
        order.sort_by_key(|&host| std::cmp::Reverse(&piece.part.hosts.rates[host]));
        Self { piece, failures, order }
    }

    /// Each host of a set, and how many of its nodes are up once the set's largest nodes have failed.
    fn survivors(&self, set: HostSet) -> impl Iterator<Item = (usize, u64)> {
        let mut left = self.failures.nodes();
        self.order.iter().filter(move |&&host| set >> host & 1 == 1).map(move |&host| {
            let copies = self.piece.part.hosts.copies[host];
            let down = left.min(copies);
            left -= down;
            (host, copies - down)
        })
    }

    fn capacity(&self, set: HostSet) -> Fraction {
        sum(self
            .survivors(set)
            .map(|(host, up)| &self.piece.part.hosts.rates[host] * Fraction::from(up)))
    }

    fn worst_failure(&self, set: HostSet) -> Vec<u64> {
        let mut down = self.piece.none_down();
        for (host, up) in self.survivors(set) {
            down[host] = self.piece.part.hosts.copies[host] - up;
        }
        down
    }
}

/// A set of hosts, with its capacity rounded down and the most load on it rounded up.
struct Candidate {
    set: HostSet,
    capacity: u64,
    load: u64,
}

/// The sets that may decide the scale, in rising order of the bound that each gives.
fn candidates(
    hosts: &HostOrder,
    holders: &[HostSet],
    peaks: &[Fraction],
    total: &Fraction,
    budget: &mut Budget,
) -> Vec<Candidate> {
    let (pools, count) = (&hosts.piece.part.hosts, hosts.order.len());
    budget.spend((10 * count + 100) << count);
    // Where it fits, the unit divides every rate. Then sets that tie need no closer look.
    let largest =
        sum(peaks).max(sum(pools.capacities(&hosts.piece.none_down()))).max(total.clone());
    let exact = Fraction::from(common_denominator(peaks.iter().chain(&pools.rates).chain([total])));
    let finest = Fraction::from(UBig::from(UNITS)) / largest.max(Fraction::ONE);
    let per_unit = exact.min(finest);
    let (mut loads, mut used) = (vec![0; 1 << count], vec![0; 1 << count]);
    for (&set, peak) in holders.iter().zip(peaks).filter(|(_, peak)| !peak.is_zero()) {
        loads[set as usize] += ceil_count(&(peak * &per_unit));
        used[set as usize] = set;
    }
    for host in 0..count {
        for set in (0..1_usize << count).filter(|set| set >> host & 1 == 1) {
            loads[set] += loads[set ^ 1 << host];
            used[set] |= used[set ^ 1 << host];
        }
    }
    let rates: Vec<u64> = pools.rates.iter().map(|rate| floor_count(&(rate * &per_unit))).collect();
    let total = ceil_count(&(total * &per_unit));
    let mut candidates = Vec::new();
    // A host that holds none of the trapped files only adds capacity.
    for set in (0..1 << count)
        .filter(|&set| used[set as usize] == set && loads[set as usize].min(total) > 0)
    {
        let capacity = hosts.survivors(set).map(|(host, up)| rates[host] * up).sum();
        candidates.push(Candidate { set, capacity, load: loads[set as usize].min(total) });
    }
    let cross = |a: &Candidate, b: &Candidate| u128::from(a.capacity) * u128::from(b.load);
    candidates.sort_by(|a, b| cross(a, b).cmp(&cross(b, a)));
    candidates
}
