//! Plain copies for the spikes of measured demands, beside a code that takes the rest.

use crate::number::{Fraction, approximate};
use crate::spec::Spec;

/// The points of a spec, in nodes.
pub fn steps_in_nodes(spec: &Spec) -> Vec<Vec<f64>> {
    let capacity = approximate(&spec.settings.capacity);
    let in_nodes =
        |point: &Vec<Fraction>| point.iter().map(|own| approximate(own) / capacity).collect();
    spec.region.points.iter().map(in_nodes).collect()
}

/// The rate of each of some files at each time step, in nodes.
pub struct Series<'a> {
    pub steps: &'a [Vec<f64>],
    pub files: &'a [usize],
}

/// Sums that are equal in fractions may differ by this much.
pub const TOLERANCE: f64 = 1e-9;

impl Series<'_> {
    /// For each count of files from 1 to `most`, and last for all, the most that so many ask for.
    pub fn busiest(&self, most: usize) -> Vec<f64> {
        let mut peaks = vec![0.0; most + 1];
        for step in self.steps {
            let mut rates: Vec<f64> = self.files.iter().map(|&file| step[file]).collect();
            peaks[most] = rates.iter().sum::<f64>().max(peaks[most]);
            keep_highest(&mut rates, most);
            rates.sort_unstable_by(|a, b| b.total_cmp(a));
            let mut total = 0.0;
            for (place, peak) in peaks[..most].iter_mut().enumerate() {
                total += rates.get(place).unwrap_or(&0.0);
                *peak = total.max(*peak);
            }
        }
        peaks
    }

    /// Few copies of each file, such that no `count` files are ever above theirs by more than `room`.
    /// Each has at least its `least`.
    pub fn spare_copies(&self, least: &[u64], count: usize, room: f64) -> Vec<u64> {
        let peak = |&file: &usize| self.steps.iter().map(|step| step[file]).fold(0.0, f64::max);
        let mut spare: Vec<f64> = self
            .files
            .iter()
            .zip(least)
            .map(|(file, &least)| (peak(file) - room - TOLERANCE).ceil().max(least as f64))
            .collect();
        for step in self.steps {
            let mut excess: Vec<f64> = self
                .files
                .iter()
                .zip(&spare)
                .map(|(&file, own)| (step[file] - own).max(0.0))
                .collect();
            while total_of_highest(&excess, count) > room + TOLERANCE {
                let highest = (0..excess.len()).max_by(|&a, &b| excess[a].total_cmp(&excess[b]));
                let Some(place) = highest else { break };
                spare[place] += 1.0;
                excess[place] = (excess[place] - 1.0).max(0.0);
            }
        }
        spare.into_iter().map(|own| own as u64).collect()
    }
}

fn keep_highest(rates: &mut Vec<f64>, count: usize) {
    if rates.len() > count {
        rates.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        rates.truncate(count);
    }
}

fn total_of_highest(rates: &[f64], count: usize) -> f64 {
    let mut rates = rates.to_vec();
    keep_highest(&mut rates, count);
    rates.iter().sum()
}
