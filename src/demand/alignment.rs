//! Brings series that are sampled at different instants onto shared time steps.
//!
//! A sample stands for its series until the next one. Where the samples come in rounds with long
//! silences between them, each round is a step. Where they are spread over the whole interval,
//! nothing shows where a round ends, so the steps cover every mix of samples that were current
//! together.

use std::ops::Range;

use super::instants::{HOUR, MINUTE, Nanoseconds};

/// How long Prometheus takes a sample to be current.
const LOOKBACK: Nanoseconds = 5 * MINUTE;

/// The most steps that one interval of spread samples is cut into.
const MOST_STEPS_PER_INTERVAL: usize = 12;
/// Past this many rates, an interval gets fewer steps. Those cover the same mixes, with more to
/// spare.
const RATES_FOR_FINE_STEPS: usize = 2_000_000;

/// A step takes the samples that are current at any time from `start` to `end`.
struct Step {
    /// The first moment that is new in it.
    moment: u32,
    start: Nanoseconds,
    end: Nanoseconds,
}

/// The time steps and the samples that they take.
///
/// Of several samples of one series, the highest counts.
#[derive(Debug, PartialEq, Eq)]
pub struct Schedule {
    /// For each step, the moment that labels it.
    pub steps: Vec<u32>,
    /// For each sample of each series, the steps at which it stands for the series.
    pub ranges: Vec<Vec<Range<u32>>>,
}

/// When each series is sampled.
pub struct Clocks<'a> {
    /// The time of each moment.
    times: &'a [Nanoseconds],
    /// The moments of each series, in the order of time.
    series: &'a [Vec<u32>],
    /// The moments at which anything is sampled, in the order of time.
    order: Vec<u32>,
    /// For each moment, how many series are sampled at it.
    counts: Vec<u32>,
    /// For each moment, whether some series is sampled both at it and at the moment before.
    continues: Vec<bool>,
}

/// The value that a share of the others is below.
fn quantile(mut values: Vec<Nanoseconds>, percent: usize) -> Option<Nanoseconds> {
    let place = values.len().checked_sub(1)? * percent / 100;
    Some(*values.select_nth_unstable(place).1)
}

impl<'a> Clocks<'a> {
    pub fn new(times: &'a [Nanoseconds], series: &'a [Vec<u32>]) -> Self {
        let mut counts = vec![0; times.len()];
        for &moment in series.iter().flatten() {
            counts[moment as usize] += 1;
        }
        let mut order: Vec<u32> =
            (0..times.len() as u32).filter(|&at| counts[at as usize] > 0).collect();
        order.sort_by_key(|&moment| times[moment as usize]);
        let mut ranks = vec![0; times.len()];
        for (rank, &moment) in order.iter().enumerate() {
            ranks[moment as usize] = rank;
        }
        let mut continues = vec![false; times.len()];
        for pair in series.iter().flat_map(|moments| moments.windows(2)) {
            let earlier = pair[0] as usize;
            let later = pair[1] as usize;
            continues[later] |= ranks[later] == ranks[earlier] + 1;
        }
        Self { times, series, order, counts, continues }
    }

    fn time(&self, moment: u32) -> Nanoseconds {
        self.times[moment as usize]
    }

    fn spacings<'m>(&self, moments: &'m [u32]) -> impl Iterator<Item = Nanoseconds> + use<'a, 'm> {
        let times = self.times;
        moments.windows(2).map(move |pair| times[pair[1] as usize] - times[pair[0] as usize])
    }

    /// The steps, or `None` if the series share one clock, whose moments are then the steps.
    pub fn schedule(&self) -> Option<Schedule> {
        let Some(interval) = self.interval() else { return self.single_snapshot() };
        let is_staggered = self.is_staggered(interval);
        let own_intervals: Vec<_> = self
            .series
            .iter()
            .map(|moments| self.own_interval(moments, interval, is_staggered))
            .collect();
        if !is_staggered && own_intervals.iter().all(Option::is_none) {
            return None;
        }
        let steps = self.steps(interval);
        let mut ranges = Vec::with_capacity(self.series.len());
        for (moments, own_interval) in self.series.iter().zip(own_intervals) {
            ranges.push(self.ranges(moments, own_interval, interval, &steps));
        }
        Some(Schedule { steps: steps.iter().map(|step| step.moment).collect(), ranges })
    }

    /// Whether a moment follows another well within the interval, but for other series only.
    fn is_staggered(&self, interval: Nanoseconds) -> bool {
        self.order.windows(2).any(|pair| {
            let is_close = 4 * (self.time(pair[1]) - self.time(pair[0])) < 3 * interval;
            is_close && !self.continues[pair[1] as usize]
        })
    }

    /// The usual time between two samples of the faster series. `None` if no series has two.
    fn interval(&self) -> Option<Nanoseconds> {
        let spacings: Vec<_> =
            self.series.iter().flat_map(|moments| self.spacings(moments)).collect();
        // A series with two samples at one time repeats its clock, as times of day do over a week.
        if spacings.contains(&0) {
            return None;
        }
        let short = quantile(spacings, 10)?;
        // Where series are mostly absent, only their rare runs show how fast the clock ticks.
        let runs = self.order.windows(2).filter(|pair| self.continues[pair[1] as usize]);
        let ticks: Vec<_> = runs.map(|pair| self.time(pair[1]) - self.time(pair[0])).collect();
        let has_enough_ticks = 20 * ticks.len() >= self.order.len();
        if has_enough_ticks && let Some(tick) = quantile(ticks, 50) {
            return Some(tick.min(short));
        }
        Some(short)
    }

    /// Single samples taken moments apart are one measurement, unless they are on the minute.
    fn single_snapshot(&self) -> Option<Schedule> {
        let first = *self.order.first()?;
        let last = *self.order.last()?;
        let span = self.time(last) - self.time(first);
        let is_on_the_minute = self.order.iter().all(|&moment| self.time(moment) % MINUTE == 0);
        let is_one_measurement = first != last
            && self.series.iter().all(|moments| moments.len() <= 1)
            && (span == 0 || (span <= LOOKBACK && !is_on_the_minute));
        if !is_one_measurement {
            return None;
        }
        let first_step = 0..1;
        let ranges = self.series.iter().map(|moments| vec![first_step.clone(); moments.len()]);
        Some(Schedule { steps: vec![first], ranges: ranges.collect() })
    }

    /// The interval of a series with a clock of its own: one that is shifted, or steady and slower.
    fn own_interval(
        &self,
        moments: &[u32],
        interval: Nanoseconds,
        is_staggered: bool,
    ) -> Option<Nanoseconds> {
        let own = quantile(self.spacings(moments).collect(), 50)?;
        let shared = moments.iter().filter(|&&moment| self.counts[moment as usize] > 1).count();
        let is_shifted = is_staggered && 2 * shared <= moments.len();
        let steady =
            self.spacings(moments).filter(|spacing| 20 * (spacing - own).abs() <= own).count();
        let is_slower = 2 * own > 3 * interval
            && interval < HOUR
            && moments.len() >= 3
            && 4 * steady >= 3 * (moments.len() - 1)
            && self.time(moments[0]) - self.time(self.order[0]) < own
            && self.time(self.order[self.order.len() - 1]) - self.time(moments[moments.len() - 1])
                < own;
        (is_shifted || is_slower).then_some(own)
    }

    fn steps(&self, interval: Nanoseconds) -> Vec<Step> {
        // For each moment, the latest earlier time at which one of its series was sampled.
        let mut previous = vec![None; self.times.len()];
        for pair in self.series.iter().flat_map(|moments| moments.windows(2)) {
            let latest = &mut previous[pair[1] as usize];
            *latest = Some(self.time(pair[0])).max(*latest);
        }
        let longest_series = self.series.iter().map(Vec::len).max().unwrap_or(1);
        let steps_per_interval = RATES_FOR_FINE_STEPS / (longest_series * self.series.len());
        let shortest_step =
            interval / steps_per_interval.clamp(1, MOST_STEPS_PER_INTERVAL) as Nanoseconds;

        let mut steps: Vec<Step> = Vec::new();
        for run in self.order.chunk_by(|&a, &b| 2 * (self.time(b) - self.time(a)) <= interval) {
            let start = self.time(run[0]);
            let end = self.time(run[run.len() - 1]);
            let repeats_a_series =
                run.iter().any(|&moment| previous[moment as usize] >= Some(start));
            if !repeats_a_series && end - start < lifetime(interval) {
                // The run is one round, so a snapshot at its end holds all of its samples.
                steps.push(Step { moment: run[0], start: end, end });
                continue;
            }
            let mut step = Step { moment: run[0], start, end: start };
            for &moment in &run[1..] {
                let time = self.time(moment);
                // The first sample of a series replaces none, so it needs no step of its own.
                let replaces = previous[moment as usize].is_some();
                let longest = if replaces { shortest_step } else { lifetime(interval) };
                if time - step.start < longest {
                    step.end = time;
                } else {
                    steps.push(step);
                    step = Step { moment, start: time, end: time };
                }
            }
            steps.push(step);
        }
        steps
    }

    /// The steps in which each sample of a series is current.
    fn ranges(
        &self,
        moments: &[u32],
        own_interval: Option<Nanoseconds>,
        interval: Nanoseconds,
        steps: &[Step],
    ) -> Vec<Range<u32>> {
        let own = own_interval.unwrap_or(interval).max(interval);
        // On a shared clock, a sample that is late is there, and one that is skipped is a gap.
        let longest_wait =
            if own_interval.is_some() { (5 * own / 2).max(LOOKBACK) } else { 3 * own / 2 };
        let stands_for = if own_interval.is_some() { own } else { lifetime(own) };
        let mut ranges = Vec::with_capacity(moments.len());
        for (place, &moment) in moments.iter().enumerate() {
            let time = self.time(moment);
            let next = moments.get(place + 1).map(|&next| self.time(next));
            let until = match next {
                Some(next) if next - time <= longest_wait => next,
                _ => time + stands_for,
            };
            // A series whose first sample comes within its interval was running from the start.
            let was_running = place == 0 && time - self.time(self.order[0]) < stands_for;
            let first = if was_running { 0 } else { steps.partition_point(|step| step.end < time) };
            let past_last = steps.partition_point(|step| step.start < until);
            ranges.push(first as u32..past_last as u32);
        }
        ranges
    }
}

/// How long a sample with no successor stands: an interval, less a margin for jitter.
fn lifetime(interval: Nanoseconds) -> Nanoseconds {
    interval - interval / 10
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demand::instants::SECOND;

    /// For each step, which samples of each series it takes.
    fn aligned(series: &[Vec<Nanoseconds>]) -> Option<Vec<Vec<Vec<usize>>>> {
        let mut times: Vec<Nanoseconds> = series.iter().flatten().copied().collect();
        times.sort_unstable();
        times.dedup();
        let moment = |time: &Nanoseconds| times.binary_search(time).unwrap() as u32;
        let moments: Vec<Vec<u32>> =
            series.iter().map(|own| own.iter().map(moment).collect()).collect();
        let schedule = Clocks::new(&times, &moments).schedule()?;
        let step = |step: u32| {
            let ranges = schedule.ranges.iter();
            ranges
                .map(|own| (0..own.len()).filter(|&place| own[place].contains(&step)).collect())
                .collect()
        };
        Some((0..schedule.steps.len() as u32).map(step).collect())
    }

    fn picture(seconds: &[&[Nanoseconds]]) -> String {
        let series: Vec<Vec<_>> =
            seconds.iter().map(|own| own.iter().map(|at| at * SECOND).collect()).collect();
        let Some(steps) = aligned(&series) else { return "shared".to_owned() };
        let sample = |places: &Vec<usize>| match places[..] {
            [] => "-".to_owned(),
            [only] => only.to_string(),
            _ => format!("{places:?}"),
        };
        steps
            .iter()
            .map(|step| step.iter().map(sample).collect::<String>())
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn a_shared_clock_keeps_its_gaps() {
        assert_eq!(picture(&[&[0, 60, 120], &[0, 120]]), "shared");
        assert_eq!(picture(&[&[0, 60], &[120, 180]]), "shared");
        assert_eq!(picture(&[&[0, 60, 120, 180, 240], &[0, 60, 180, 240], &[120]]), "shared");
        assert_eq!(picture(&[&[0], &[3600]]), "shared");
        assert_eq!(picture(&[&[0, 60, 120], &[0, 120], &[7, 67, 127]]), "000 1-1 212");
    }

    #[test]
    fn clocks_of_their_own_are_aligned() {
        assert_eq!(picture(&[&[2, 32], &[7, 37], &[11, 41]]), "000 111");
        assert_eq!(picture(&[&[0, 30], &[15, 45]]), "00 10 11");
        assert_eq!(picture(&[&[0, 60], &[20, 80], &[40, 100]]), "000 100 110 111");
        assert_eq!(
            picture(&[&[0, 60], &[1, 61], &[20, 80], &[40, 100]]),
            "0000 1[0, 1]00 1110 1111"
        );
        assert_eq!(picture(&[&[2], &[7], &[11]]), "000");
        assert_eq!(picture(&[&[0, 15, 30, 45, 60], &[0, 30, 60]]), "00 10 21 31 42");
        assert_eq!(picture(&[&[0, 15, 30, 45], &[2, 17, 47]]), "00 11 21 32");
        assert_eq!(picture(&[&[0, 15], &[3602, 3617], &[4, 19]]), "0-0 1-1 -0- -1-");
    }

    #[test]
    fn every_sample_is_in_a_step_and_meets_its_close_neighbours() {
        let mut random = fastrand::Rng::with_seed(10);
        for _ in 0..500 {
            let mut series = Vec::new();
            for _ in 0..random.usize(2..9) {
                let (phase, skipped) = (random.i128(0..60 * SECOND), random.i128(1..40));
                let rounds = (0..12).filter(|&round| round != skipped);
                series.push(
                    rounds
                        .map(|round| phase + round * MINUTE + random.i128(0..SECOND / 10))
                        .collect(),
                );
            }
            let steps = aligned(&series).unwrap();
            for (place, own) in series.iter().enumerate() {
                assert!(
                    (0..own.len()).all(|at| steps.iter().any(|step| step[place].contains(&at))),
                    "{series:?}"
                );
            }
            for (first, second) in (0..series.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                for (one, &time) in series[first].iter().enumerate() {
                    let is_close =
                        |other: &usize| (series[second][*other] - time).abs() < 25 * SECOND;
                    for other in (0..series[second].len()).filter(is_close) {
                        let has_both = |step: &Vec<Vec<usize>>| {
                            step[first].contains(&one) && step[second].contains(&other)
                        };
                        assert!(steps.iter().any(has_both), "{series:?}");
                    }
                }
            }
        }
    }
}
