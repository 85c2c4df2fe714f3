//! A quick estimate of T in floats, good enough for choosing blocks.

use std::cmp::Ordering;

use crate::design::workshop::Workshop;
use crate::number::approximate;

/// The most rows that are looked at for one file, narrowest first.
const MOST_LINKS: usize = 12;

/// The rows and points of a region, by file.
pub struct Estimate {
    peaks: Vec<f64>,
    /// For each file, rows that link it to others, and its coefficient there.
    pub links: Vec<Vec<(usize, f64)>>,
    /// For each row, its bound and how many files it counts at once.
    rows: Vec<(f64, usize)>,
    /// For each file, its rate in each point.
    series: Vec<Vec<f32>>,
}

impl Estimate {
    pub fn new(workshop: &Workshop) -> Self {
        let region = &workshop.spec.region;
        let count_of = |row: &crate::region::Row| {
            row.choice.as_ref().map_or(usize::MAX, |choice| choice.count + row.terms.len())
        };
        let rows: Vec<_> =
            region.rows.iter().map(|row| (approximate(&row.bound), count_of(row))).collect();
        let mut order: Vec<usize> = (0..rows.len())
            .filter(|&at| region.rows[at].files().count().min(rows[at].1) > 1)
            .collect();
        order.sort_by_cached_key(|&at| region.rows[at].files().count());
        let mut links = vec![Vec::new(); region.file_count];
        for at in order {
            let row = &region.rows[at];
            let chosen = row
                .choice
                .iter()
                .flat_map(|choice| choice.files.iter().map(move |&file| (file, &choice.weight)));
            for (file, coefficient) in
                row.terms.iter().map(|(file, value)| (*file, value)).chain(chosen)
            {
                let link = (at, approximate(coefficient));
                let has_room = links[file].len() < MOST_LINKS;
                links[file].extend((has_room && link.1 > 0.0).then_some(link));
            }
        }
        let series = |file: usize| {
            region.points.iter().map(|point| approximate(&point[file]) as f32).collect()
        };
        let peaks = workshop.peaks.iter().map(approximate).collect();
        Self { peaks, links, rows, series: (0..region.file_count).map(series).collect() }
    }

    /// Busiest first, and otherwise an order that does not depend on how the files were declared.
    pub fn order(&self, a: usize, b: usize) -> Ordering {
        let key = |file: usize| (-self.peaks[file], &self.links[file], &self.series[file]);
        key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
    }

    pub fn has_points(&self) -> bool {
        !self.series[0].is_empty()
    }

    pub fn is_unlinked(&self, file: usize) -> bool {
        self.links[file].is_empty() && !self.has_points()
    }

    /// About the largest total rate of `files`.
    pub fn peak(&self, files: &[usize]) -> f64 {
        let mut totals = vec![0.0; self.series[0].len()];
        for &file in files {
            totals.iter_mut().zip(&self.series[file]).for_each(|(total, rate)| *total += rate);
        }
        let on_points = f64::from(totals.into_iter().fold(0.0, f32::max));
        if self.rows.is_empty() { on_points } else { on_points.max(self.peak_under_rows(files)) }
    }

    /// The sum of the peaks, less the most that any one row takes away.
    fn peak_under_rows(&self, files: &[usize]) -> f64 {
        let links = |&file: &usize| {
            self.links[file]
                .iter()
                .map(move |&(row, coefficient)| (row, coefficient, self.peaks[file]))
        };
        let mut links: Vec<(usize, f64, f64)> = files.iter().flat_map(links).collect();
        links.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let loss = |terms: &[(usize, f64, f64)]| {
            let (bound, count) = self.rows[terms[0].0];
            let mut room = bound * (terms.len() as f64 / count as f64).max(1.0);
            let lost = terms.iter().map(|&(_, coefficient, peak)| {
                let rate = peak.min(room / coefficient).max(0.0);
                room -= rate * coefficient;
                peak - rate
            });
            lost.sum::<f64>()
        };
        let highest_loss = links.chunk_by(|a, b| a.0 == b.0).map(loss).fold(0.0, f64::max);
        files.iter().map(|&file| self.peaks[file]).sum::<f64>() - highest_loss
    }
}
