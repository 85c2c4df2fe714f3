//! Finds which of many lists a node name is in.

use indexmap::IndexMap;

use super::{NameRun, NodeNames};

/// A prefix, and its range of numbers if it has one.
type Key<'a> = (&'a str, Option<(u64, u64)>);

/// The runs of several lists in sorted order, each with the place of its list.
pub struct NameIndex<'a>(Vec<(Key<'a>, usize)>);

fn key(run: &NameRun) -> Key<'_> {
    match (run.numbered(), run) {
        (Some((prefix, first, last)), _) => (prefix, Some((first, last))),
        (None, NameRun::One(name) | NameRun::Numbered { prefix: name, .. }) => (name, None),
    }
}

impl<'a> NameIndex<'a> {
    pub fn new(lists: impl IntoIterator<Item = &'a NodeNames>) -> Self {
        let runs = lists
            .into_iter()
            .enumerate()
            .flat_map(|(place, list)| list.runs().iter().map(move |run| (key(run), place)));
        let mut runs: Vec<_> = runs.collect();
        runs.sort_unstable();
        Self(runs)
    }

    /// `names` grouped by the list that has them, or by `None`, in the order in which they come.
    pub fn locate(&self, names: &NodeNames) -> IndexMap<Option<usize>, NodeNames> {
        let mut groups: IndexMap<_, NodeNames> = IndexMap::new();
        let mut put =
            |place: Option<usize>, run: NameRun| groups.entry(place).or_default().push(run);
        for run in names.runs() {
            let (prefix, Some((mut first, last))) = key(run) else {
                put(
                    self.0
                        .binary_search_by_key(&key(run), |entry| entry.0)
                        .ok()
                        .map(|at| self.0[at].1),
                    run.clone(),
                );
                continue;
            };
            let start = self.0.partition_point(|&((name, range), _)| {
                (name, range.map(|range| range.1)) < (prefix, Some(first))
            });
            let ranges = self.0[start..].iter().map_while(|&((name, range), place)| {
                Some((range.filter(|_| name == prefix)?, place))
            });
            for ((from, to), place) in ranges.take_while(|((from, _), _)| *from <= last) {
                if from > first {
                    put(None, NameRun::range(prefix, first, from - 1));
                }
                put(Some(place), NameRun::range(prefix, from.max(first), to.min(last)));
                first = to + 1;
            }
            if first <= last {
                put(None, NameRun::range(prefix, first, last));
            }
        }
        groups
    }

    /// A name that occurs twice, or a run that is not written in the one way that makes this decidable.
    pub fn first_clash(&self) -> Option<String> {
        let is_odd = |&(prefix, range): &Key| {
            let hides_digits = prefix.trim_end_matches('0').ends_with(|c: char| c.is_ascii_digit());
            range.is_some_and(|(first, last)| {
                first > last || last > NameRun::HIGHEST || hides_digits
            })
        };
        let odd = self.0.iter().map(|entry| entry.0).find(is_odd);
        let repeated = self.0.windows(2).map(|pair| (pair[0].0, pair[1].0)).find(|(a, b)| {
            a.0 == b.0 && a.1.zip(b.1).map_or(a.1 == b.1, |((_, last), (next, _))| next <= last)
        });
        let (prefix, range) = odd.or(repeated.map(|pair| pair.1))?;
        Some(range.map_or_else(|| prefix.to_owned(), |(first, _)| format!("{prefix}{first}")))
    }
}

impl NodeNames {
    /// The names that are not in `other`, in order.
    pub fn without(&self, other: &Self) -> Self {
        NameIndex::new([other]).locate(self).swap_remove(&None).unwrap_or_default()
    }
}
