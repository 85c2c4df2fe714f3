//! Covers every set of failed nodes without visiting each.

use rustc_hash::FxHashSet;

/// Calls `cope` on enough failures to settle all of at most `tolerate` nodes, and stops at its first error.
///
/// `cope` gets how many nodes of each group are down. It finds a way to manage, and returns how many
/// nodes of each group that way can do without. A larger failure that defeats the way takes more
/// than that from some group, so only those failures need a further look.
pub fn cover_failures<E>(
    copies: &[u64],
    tolerate: u32,
    mut cope: impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
) -> Result<(), E> {
    visit(&[], copies, tolerate, &mut cope, &mut FxHashSet::default())
}

/// Going depth first keeps only the failures that `cope` has seen, so its limit on work bounds the memory too.
fn visit<E>(
    failed: &[usize],
    copies: &[u64],
    tolerate: u32,
    cope: &mut impl FnMut(&[u64]) -> Result<Vec<u64>, E>,
    seen: &mut FxHashSet<Vec<usize>>,
) -> Result<(), E> {
    let mut down = vec![0; copies.len()];
    failed.iter().for_each(|&group| down[group] += 1);
    let spare = cope(&down)?;
    let left = u64::from(tolerate) - failed.len() as u64;
    for group in (0..copies.len()).rev().filter(|&group| spare[group] < copies[group]) {
        let more = spare[group].saturating_sub(down[group]) + 1;
        if more <= left && down[group] + more <= copies[group] {
            let mut worse = failed.to_vec();
            worse.extend((0..more).map(|_| group));
            worse.sort_unstable();
            if seen.insert(worse.clone()) {
                visit(&worse, copies, tolerate, cope, seen)?;
            }
        }
    }
    Ok(())
}
