//! From a recording to demands: names, selects, reads the numbers, and lays them out in steps.

use super::choices::{Term, one_of};
use super::decimal_mark::MarkEvidence;
use super::description::{Description, Origin};
use super::naming::{metric_key, name_of, naming_keys};
use super::rates::{self, Mark};
use super::recording::{Arrangement, Recording, Sample, Series};
use super::selection::{Assignment, Name, Selector};
use super::steps::Steps;
use super::{Demands, Query, counters, vocabulary};
use crate::error::{Diagnostic, Error, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::number::{Fraction, approximate, sum};
use crate::text::{counted, excerpt};

/// The error for a table of demands that would not fit in memory.
pub fn too_many_rates() -> Diagnostic {
    past_limit(limits::RATES, "measured rates, which is time steps times files")
        .help("export fewer series, or take a longer `window`")
}

/// Refuses a table of this size if it is past a limit.
pub fn check_room(steps: usize, files: usize, room: usize) -> Result<(), Diagnostic> {
    if steps > limits::TIME_STEPS {
        return Err(past_limit(limits::TIME_STEPS, "time steps").help("take a longer `window`"));
    }
    if steps.saturating_mul(files) > room { Err(too_many_rates()) } else { Ok(()) }
}

pub fn assemble(mut recording: Recording, query: Query) -> Result<Demands, Error> {
    recording.check()?;
    keep_chosen_metric(&mut recording);
    leave_out_totals(&mut recording, query)?;
    let (files, places) = select(&mut recording, query)?;
    let steps = Steps::of(&mut recording, query.choices)?;
    check_room(steps.labels.len(), files.len(), query.room)
        .map_err(|error| recording.refusal(error))?;

    let mut table = Table::new(&mut recording, query, &files, &steps);
    for (series, &file) in places.iter().enumerate() {
        if !table.recording.findings.is_full() {
            table.add_series(series, file);
        }
    }
    let rates = table.finish()?;
    let Recording { findings, mut description, .. } = recording;
    description.window = query.choices.window_seconds();
    summarise(&mut description, &steps.labels, &rates);
    Ok(Demands { files, labels: steps.labels, rates, description, warnings: findings.finish()? })
}

/// Fills in the size and the peak of a table.
pub fn summarise(description: &mut Description, labels: &[Box<str>], rates: &[Vec<Fraction>]) {
    description.steps = rates.len();
    description.series = rates.first().map_or(0, Vec::len);
    // Floats only rule out the steps that are far below the peak.
    let totals: Vec<f64> = rates.iter().map(|step| step.iter().map(approximate).sum()).collect();
    let near_peak = totals.iter().copied().fold(0.0, f64::max) * (1.0 - 1e-6);
    for step in (0..rates.len()).filter(|&step| totals[step] >= near_peak) {
        let total = sum(&rates[step]);
        if total > description.peak_total || description.peak_step.is_empty() {
            description.peak_total = total;
            description.peak_step = labels[step].to_string();
        }
    }
}

fn keep_chosen_metric(recording: &mut Recording) {
    let (Origin::Metric(chosen), Some(key)) =
        (&recording.description.rate, metric_key(&recording.keys))
    else {
        return;
    };
    let others = recording
        .series
        .iter()
        .map(|series| &series.labels[key])
        .filter(|metric| *metric != chosen);
    let others: indexmap::IndexSet<String> = others.cloned().collect();
    recording.series.retain(|series| series.labels[key] == *chosen);
    recording.description.left_out.series.extend(others);
}

/// Drops a series such as `Total` that is about as large as the others together.
fn leave_out_totals(recording: &mut Recording, query: Query) -> Result<(), Diagnostic> {
    let matcher = query.selection.matcher();
    let total_label = |series: &Series| {
        series
            .labels
            .iter()
            .find(|label| vocabulary::is_total(label) && matcher.find(label).is_none())
            .cloned()
    };
    let Some(first) = recording.series.iter().find(|series| total_label(series).is_some()) else {
        return Ok(());
    };
    let name = Name { text: total_label(first).unwrap_or_default(), span: first.span.clone() };
    let (mut in_totals, mut in_others) = (0.0, 0.0);
    for series in &recording.series {
        let readings =
            series.samples.iter().map(|sample| rates::read(recording.text(sample), sample.unit));
        let size: f64 = readings.flatten().map(|reading| approximate(&reading.rate)).sum();
        *(if total_label(series).is_some() { &mut in_totals } else { &mut in_others }) += size;
    }
    // Load-test tools smooth this row in their own way, so it need not add up.
    let is_from_load_test = name.text == "Aggregated";
    if recording.series.iter().all(|series| total_label(series).is_some()) {
        if !is_from_load_test {
            return Ok(());
        }
        let help = "export the rates of each name; in Locust, pass `--csv-full-history`";
        let error =
            Diagnostic::error("srr::no_demands", "the file holds only the `Aggregated` rows")
                .help(help);
        return Err(error.at(&recording.source, name.span, "a total of all names"));
    }
    let has_declared_files = !query.selection.files().is_empty();
    if !is_from_load_test && !has_declared_files && in_totals > 1.5 * in_others {
        let message = format!("`{}` could be a file, or a total of more than is listed", name.text);
        let help = "list the files with `files`, and leave this one out if it is a total";
        let error = Diagnostic::error("srr::ambiguous_table", message).help(help);
        return Err(error.at(&recording.source, name.span, "far more than the others together"));
    }
    if is_from_load_test || in_totals >= 0.9 * in_others {
        recording.series.retain(|series| total_label(series).is_none());
        let reason =
            "it looks like the sum of the other series; declare it with `files` if it is a file";
        selector(recording).skip(&[&name], reason);
        recording.description.left_out.series.push(name.text);
    }
    Ok(())
}

fn selector(recording: &mut Recording) -> Selector<'_> {
    Selector {
        source: &recording.source,
        heading: &recording.heading,
        findings: &mut recording.findings,
    }
}

/// Drops the series that are for no file. Returns the files, and the file of each series that is left.
fn select(recording: &mut Recording, query: Query) -> Result<(Vec<String>, Vec<usize>), Error> {
    let keys = naming_keys(recording, query)?;
    let fields: Vec<_> = keys.iter().map(|&key| recording.keys[key].clone()).collect();
    let mut adding_up = query.choices.offer().names(fields.iter().map(Term::from).collect());
    match &mut recording.description.name {
        Origin::Columns(_) | Origin::Labels(_) if fields.is_empty() => {
            recording.description.name = Origin::Absent
        }
        Origin::Columns(named) | Origin::Labels(named) => *named = fields,
        _ => adding_up = adding_up.name(Term::bare("header")),
    }
    let names: Vec<Name> = recording
        .series
        .iter()
        .map(|series| Name { text: name_of(series, &keys), span: series.span.clone() })
        .collect();
    let assignment = selector(recording).assign(&names, query.selection);
    if recording.naming_keys.is_none() {
        let help = format!("{}; or rename one", adding_up.when("adds them up"));
        selector(recording).refuse_duplicates(&names, &assignment, &help);
    }
    recording.check()?;

    let Assignment { files, places, is_in_order } = assignment;
    let mut is_kept = places.iter().map(Option::is_some);
    recording.series.retain(|_| is_kept.next() == Some(true));
    let skipped = names.into_iter().zip(&places).filter(|(_, place)| place.is_none());
    let description = &mut recording.description;
    description.left_out.series.extend(skipped.map(|(name, _)| name.text));
    description.is_in_order = is_in_order;
    description.is_added_up = recording.series.len() > files.len();
    Ok((files, places.into_iter().flatten().collect()))
}

/// The rates by time step and file, while they are read.
struct Table<'a> {
    recording: &'a mut Recording,
    query: Query<'a>,
    files: &'a [String],
    steps: &'a Steps,
    rates: Vec<Vec<Fraction>>,
    is_given: Vec<bool>,
    marks: MarkEvidence,
    /// Series with numbers like `1,200`, each with its file. They wait until the decimal mark is known.
    waiting: Vec<(usize, usize)>,
    first_gap: Option<Span>,
    first_converted: Option<Span>,
    /// For each moment, the last series that had a sample at it.
    last_series: Vec<usize>,
}

impl<'a> Table<'a> {
    fn new(
        recording: &'a mut Recording,
        query: Query<'a>,
        files: &'a [String],
        steps: &'a Steps,
    ) -> Self {
        Self {
            rates: vec![vec![Fraction::ZERO; files.len()]; steps.labels.len()],
            is_given: vec![false; files.len() * steps.labels.len()],
            last_series: vec![usize::MAX; recording.timeline.moments.len()],
            marks: MarkEvidence::default(),
            waiting: Vec::new(),
            first_gap: None,
            first_converted: None,
            recording,
            query,
            files,
            steps,
        }
    }

    fn add_series(&mut self, series: usize, file: usize) {
        let samples = std::mem::take(&mut self.recording.series[series].samples);
        let (mut rates, mut is_doubtful) = (Vec::with_capacity(samples.len()), false);
        for sample in &samples {
            if std::mem::replace(&mut self.last_series[sample.moment as usize], series) == series {
                self.note_second_rate(sample, file);
            }
            let reading = self.read(sample, file);
            is_doubtful |=
                reading.as_ref().is_some_and(|reading| matches!(reading.mark, Mark::Doubtful(_)));
            rates.push(reading.map(|reading| reading.rate));
            if self.recording.findings.is_full() {
                return;
            }
        }
        self.recording.series[series].samples = samples;
        let counter =
            counters::check(self.recording, &self.recording.series[series], &rates, self.query);
        if let Some((diagnostic, span)) =
            counter.filter(|(new, _)| !self.recording.findings.has_code(new.code))
        {
            self.recording.note(diagnostic, &span, "no rate of requests");
        }
        if is_doubtful {
            self.waiting.push((series, file));
        } else {
            self.place(series, file, rates);
        }
    }

    fn read(&mut self, sample: &Sample, file: usize) -> Option<rates::Reading> {
        let (text, span) = (self.recording.text(sample), sample.span());
        if rates::is_missing(text) {
            self.first_gap.get_or_insert(span);
            return None;
        }
        match rates::read(text, sample.unit) {
            Ok(reading) => {
                if reading.converted {
                    self.first_converted.get_or_insert(span.clone());
                }
                self.marks.add(reading.mark, span);
                Some(reading)
            }
            Err(error) => {
                let label =
                    format!("`{}` at {}", excerpt(&self.files[file]), self.moment_label(sample));
                self.recording.note(error, &span, label);
                None
            }
        }
    }

    fn moment_label(&self, sample: &Sample) -> &str {
        &self.recording.timeline.moments[sample.moment as usize].label
    }

    fn note_second_rate(&mut self, sample: &Sample, file: usize) {
        let message = format!(
            "`{}` has two rates at {}",
            excerpt(&self.files[file]),
            self.moment_label(sample)
        );
        let choices = self.query.choices;
        if choices.has_window() {
            if !self.recording.findings.has_code("srr::repeated_time") {
                let warning = Diagnostic::warning("srr::repeated_time", message).help(
                    "the higher one counts; if their requests arrive together, add them up before exporting",
                );
                self.recording.note(warning, &sample.span(), "the second");
            }
            return;
        }
        let mut help =
            "add them up before exporting; if the clocks went back, export times in UTC".to_owned();
        let has_times = matches!(self.recording.description.time, Origin::Columns(_));
        if has_times && self.recording.arrangement == Arrangement::Rows {
            let offer = match self.recording.description.rate {
                Origin::Metric(_) => choices.offer().window(),
                _ => choices.offer().rate(Term::bare("none")).window(),
            };
            help = format!("{help}; or {}", one_of([offer.when("if each row is one request")]));
        }
        let error = Diagnostic::error("srr::duplicate_rate", message).help(help);
        self.recording.note(error, &sample.span(), "the second");
    }

    /// Adds the highest rate that a series has at each step to its file.
    fn place(&mut self, series: usize, file: usize, rates: Vec<Option<Fraction>>) {
        let samples = std::mem::take(&mut self.recording.series[series].samples);
        let mut placed = Vec::with_capacity(samples.len());
        for (place, (sample, rate)) in samples.iter().zip(rates).enumerate() {
            let Some(rate) = rate else { continue };
            for step in self.steps.of_sample(series, place, sample.moment) {
                placed.push((step, rate.clone()));
            }
        }
        if self.query.choices.has_window() || self.recording.description.is_aligned {
            placed.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| b.1.cmp(&a.1)));
            placed.dedup_by_key(|(step, _)| *step);
        }
        for (step, rate) in placed {
            let total = &mut self.rates[step][file];
            *total = if total.is_zero() { rate } else { &*total + &rate };
            self.is_given[step * self.files.len() + file] = true;
        }
    }

    /// Places the series that waited for the decimal mark.
    fn settle_doubts(&mut self) {
        let mark = self.marks.settle(&self.recording.source, self.recording.favours_point);
        let Some(mark) = self.recording.findings.keep(mark) else { return };
        for (series, file) in std::mem::take(&mut self.waiting) {
            let settled = |sample: &Sample| {
                let reading = rates::read(self.recording.text(sample), sample.unit).ok()?;
                let is_decimal = reading.mark == Mark::Doubtful(mark);
                Some(if is_decimal { reading.rate / Fraction::from(1000) } else { reading.rate })
            };
            let rates = self.recording.series[series].samples.iter().map(settled).collect();
            self.place(series, file, rates);
        }
    }

    fn finish(mut self) -> Result<Vec<Vec<Fraction>>, Error> {
        self.settle_doubts();
        let recording = self.recording;
        recording.check()?;
        let missing = self.is_given.iter().filter(|&&is_given| !is_given).count();
        if missing == self.is_given.len() {
            return Err(recording.refusal(no_rates(&recording.source.name)).into());
        }
        if missing > 0 {
            let message = format!(
                "{} in `{}` counted as 0",
                counted(missing, "missing rate"),
                recording.source.name
            );
            let warning = Diagnostic::warning("srr::missing_rates", message)
                .help("fill the gaps if there were requests then");
            match self.first_gap.filter(|_| !recording.description.is_aligned) {
                Some(span) => recording.note(warning, &span, "such as this one"),
                None => recording.findings.add(warning),
            }
        }
        if let Some(span) = &self.first_converted {
            let warning = Diagnostic::warning(
                "srr::converted_rates",
                "rates were converted to requests per second",
            );
            recording.note(
                warning.help("give the capacity per second too"),
                span,
                "such as this one",
            );
        }
        recording.description.missing = missing;
        recording.description.is_converted = self.first_converted.is_some();
        Ok(self.rates)
    }
}

pub fn no_rates(file: &str) -> Diagnostic {
    Diagnostic::error("srr::no_demands", format!("`{file}` holds no rates"))
        .help("check the time range of the export")
}
