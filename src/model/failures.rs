//! What may fail at once, and how to cover every such failure without visiting each.

use rustc_hash::FxHashSet;

/// The sets of nodes that may be down at the same time.
///
/// Code that must hold under all of them goes through [`Self::cover`], and needs no change for
/// another kind of failure. Only bounds and constructions ask for [`Self::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailureModel {
    nodes: u32,
}

impl FailureModel {
    /// All nodes stay up.
    pub const NONE: Self = Self { nodes: 0 };

    pub fn any_nodes(count: u32) -> Self {
        Self { nodes: count }
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// Any this many nodes may be down together.
    pub fn nodes(self) -> u64 {
        self.nodes.into()
    }

    /// Calls `cope` on enough failures to settle them all, and stops at its first error.
    ///
    /// `copies` has the size of each group of equal nodes, and `cope` gets how many of each are
    /// down. It finds a way to manage, and returns how many of each that way can do without. A
    /// larger failure that defeats the way takes more than that from some group, so only those
    /// failures need a further look.
    pub fn cover<E>(
        self,
        copies: &[u64],
        mut cope: impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
    ) -> Result<(), E> {
        self.visit(&[], copies, &mut cope, &mut FxHashSet::default())
    }

    /// `failed` has the group of each failed node, in rising order. Going depth first keeps only
    /// the failures that `cope` has seen, so its limit on work bounds the memory too.
    fn visit<E>(
        self,
        failed: &[usize],
        copies: &[u64],
        cope: &mut impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
        seen: &mut FxHashSet<Vec<usize>>,
    ) -> Result<(), E> {
        let mut down = vec![0; copies.len()];
        for &group in failed {
            down[group] += 1;
        }
        let spare = cope(&down)?;
        let may_still_fail = self.nodes() - failed.len() as u64;
        for group in (0..copies.len()).rev() {
            if spare[group] >= copies[group] {
                continue;
            }
            let more = spare[group].saturating_sub(down[group]) + 1;
            if more > may_still_fail || down[group] + more > copies[group] {
                continue;
            }
            let mut worse = failed.to_vec();
            worse.extend(std::iter::repeat_n(group, more as usize));
            worse.sort_unstable();
            if seen.insert(worse.clone()) {
                self.visit(&worse, copies, cope, seen)?;
            }
        }
        Ok(())
    }
}

/// Whether a routing that can do without `spare` nodes of each group works while `down` have
/// failed.
pub fn fits(spare: &[u64], down: &[u64]) -> bool {
    spare.iter().zip(down).all(|(spare, down)| spare >= down)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_failures(copies: &[u64], most: u64) -> Vec<Vec<u64>> {
        let Some((&first, rest)) = copies.split_first() else { return vec![Vec::new()] };
        let mut all = Vec::new();
        for down in 0..=first.min(most) {
            for others in all_failures(rest, most - down) {
                all.push([vec![down], others].concat());
            }
        }
        all
    }

    #[test]
    fn covering_succeeds_exactly_when_every_failure_has_a_routing() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut covered = 0;
        for _ in 0..3000 {
            let copies: Vec<u64> = (0..random.usize(1..5)).map(|_| random.u64(1..4)).collect();
            let failures = FailureModel::any_nodes(random.u32(..4));
            let spares: Vec<Vec<u64>> = (0..random.usize(1..8))
                .map(|_| copies.iter().map(|&count| random.u64(..=count)).collect())
                .collect();
            let routing = |down: &[u64]| spares.iter().find(|spare| fits(spare, down)).cloned();
            let expected =
                all_failures(&copies, failures.nodes()).iter().all(|down| routing(down).is_some());
            let found = failures.cover(&copies, |down| routing(down).ok_or(())).is_ok();
            assert_eq!(found, expected, "{copies:?} {failures:?} {spares:?}");
            covered += usize::from(found && !failures.is_none());
        }
        assert!(covered > 300);
    }
}
