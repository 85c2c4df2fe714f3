//! Stable sorts for everything outside the inner loops.
//!
//! The standard sorts are compiled anew for each call, which slows the build. These sort the
//! places instead, so all calls share one.

use std::cmp::Ordering;

/// Each gives the same order as the standard method that it is named after.
pub trait SortByPlaces<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// The key of each item is worked out once.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> SortByPlaces<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let places = sorted_places(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        permute(places, &mut |a, b| self.swap(a, b));
    }

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let mut keys = Vec::with_capacity(self.len());
        for item in self.iter() {
            keys.push(key(item));
        }
        let places = sorted_places(self.len(), &mut |a, b| keys[a].cmp(&keys[b]));
        permute(places, &mut |a, b| self.swap(a, b));
    }
}

fn sorted_places(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// Brings the item at `sources[place]` to each place, one cycle after another.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        while sources[place] != start {
            let source = sources[place];
            swap(place, source);
            sources[place] = place;
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::SortByPlaces;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..60 {
            let items: Vec<(u8, usize)> = (0..count).map(|at| (random.u8(..9), at)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            let mut by_key = items.clone();
            by_key.order_by_key(|(key, _)| *key);
            let mut compared = items;
            compared.order_by(|(a, _), (b, _)| a.cmp(b));
            assert_eq!([by_key, compared], [expected.clone(), expected]);
        }
    }
}
