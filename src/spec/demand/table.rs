//! The rates of a demand file while they are read, whatever its format.

use std::sync::Arc;

use super::rates::{self, Mark, Unit};
use super::records::Cell;
use super::{Demands, Samples};
use crate::error::{Diagnostic, Error, Source, Span};
use crate::limits;
use crate::number::Fraction;
use crate::text::{Findings, counted, excerpt, past_limit};

/// The error for a table of demands that would not fit in memory.
pub fn too_many_rates() -> Diagnostic {
    past_limit(limits::RATES, "measured rates, which is time steps times files")
        .help("export fewer series, or the peak of each longer interval")
}

/// What has been seen of one of the two possible decimal marks.
#[derive(Default)]
struct Evidence {
    /// The first number that needs this as its decimal mark.
    proof: Option<Span>,
    /// The first number like `1,200` with this mark, and the time step and file of all of them.
    doubt: Option<Span>,
    doubtful: Vec<(u32, u32)>,
}

/// Rates by time step and file.
pub struct Table<'a> {
    pub source: &'a Arc<Source>,
    pub findings: Findings,
    pub files: Vec<String>,
    /// Whether `1.200` has a decimal point when no other number tells.
    pub favours_point: bool,
    room: usize,
    labels: Vec<Box<str>>,
    rates: Vec<Vec<Fraction>>,
    given: Vec<bool>,
    numbers: usize,
    first_gap: Option<Span>,
    first_converted: Option<Span>,
    point: Evidence,
    comma: Evidence,
}

impl<'a> Table<'a> {
    pub fn new(source: &'a Arc<Source>, room: usize) -> Self {
        Self {
            source,
            findings: Findings::default(),
            files: Vec::new(),
            favours_point: true,
            room,
            labels: Vec::new(),
            rates: Vec::new(),
            given: Vec::new(),
            numbers: 0,
            first_gap: None,
            first_converted: None,
            point: Evidence::default(),
            comma: Evidence::default(),
        }
    }

    pub fn note(&mut self, diagnostic: Diagnostic, span: &Span, label: impl Into<String>) {
        self.findings.add(diagnostic.at(self.source, span.clone(), label));
    }

    /// Stops at any error so far, or if this many time steps would be past a limit.
    pub fn make_room(&mut self, steps: usize, heading: &Span) -> Result<(), Error> {
        if steps > limits::TIME_STEPS {
            let error =
                past_limit(limits::TIME_STEPS, "time steps").help("export the peak of each longer interval");
            self.note(error, heading, "in this table");
        } else if steps.saturating_mul(self.files.len()) > self.room {
            self.note(too_many_rates(), heading, "in this table");
        }
        if self.findings.has_errors() { Err(std::mem::take(&mut self.findings).into_error()) } else { Ok(()) }
    }

    /// Adds a time step with all rates 0, and returns its place.
    pub fn add_step(&mut self, label: Box<str>) -> usize {
        self.labels.push(label);
        self.rates.push(vec![Fraction::ZERO; self.files.len()]);
        self.given.resize(self.given.len() + self.files.len(), false);
        self.labels.len() - 1
    }

    pub fn rates(&self) -> &[Vec<Fraction>] {
        &self.rates
    }

    /// Reads a cell as the rate of a file at a time step.
    pub fn set(&mut self, step: usize, file: usize, cell: &Cell, unit: Option<Unit>) {
        let span = cell.span();
        if std::mem::replace(&mut self.given[step * self.files.len() + file], true) {
            let message = format!("`{}` has two rates at {}", excerpt(&self.files[file]), self.labels[step]);
            let help = "add them up before exporting; if the clocks went back, export times in UTC";
            return self.note(
                Diagnostic::error("srr::duplicate_rate", message).help(help),
                &span,
                "the second",
            );
        }
        if rates::is_missing(cell.text) {
            self.first_gap.get_or_insert(span);
            return;
        }
        let reading = match rates::read(cell.text, unit) {
            Ok(reading) => reading,
            Err(error) => {
                return self.note(
                    error,
                    &span,
                    format!("`{}` at {}", excerpt(&self.files[file]), self.labels[step]),
                );
            }
        };
        self.numbers += 1;
        self.rates[step][file] = reading.rate;
        if reading.converted {
            self.first_converted.get_or_insert(span.clone());
        }
        match reading.mark {
            Mark::Silent => {}
            Mark::Proves(mark) => drop(self.evidence(mark).proof.get_or_insert(span)),
            Mark::Doubtful(mark) => {
                self.evidence(mark).doubt.get_or_insert(span);
                self.evidence(mark).doubtful.push((step as u32, file as u32));
            }
        }
    }

    fn evidence(&mut self, mark: char) -> &mut Evidence {
        if mark == '.' { &mut self.point } else { &mut self.comma }
    }

    /// Settles numbers like `1,200` by the decimal mark that the other numbers use.
    fn settle_doubts(&mut self) {
        let (point, comma) = (std::mem::take(&mut self.point), std::mem::take(&mut self.comma));
        let decimals = match (&point.proof, &comma.proof, comma.doubt.as_ref().or(point.doubt.as_ref())) {
            (Some(with_point), Some(with_comma), _) => {
                let error = Diagnostic::error(
                    "srr::ambiguous_number",
                    "the file mixes decimal points and decimal commas",
                )
                .at(self.source, with_point.clone(), "needs a decimal point")
                .help("write all numbers one way");
                return self.note(error, with_comma, "needs a decimal comma");
            }
            (None, Some(_), _) => comma.doubtful,
            (None, None, Some(span)) if comma.doubt.is_some() || !self.favours_point => {
                let text = excerpt(&self.source.text[span.clone()]);
                let label = format!("{} or {}?", text.replace(['.', ','], ""), text.replace(',', "."));
                let error = Diagnostic::error("srr::ambiguous_number", format!("`{text}` could be read two ways"))
                    .help("no other number shows the decimal mark; export without thousands separators, or give one number a fourth decimal");
                return self.note(error, span, label);
            }
            _ => point.doubtful,
        };
        let thousand = Fraction::from(1000);
        decimals.into_iter().for_each(|(step, file)| self.rates[step as usize][file as usize] /= &thousand);
    }

    pub fn finish(mut self, heading: &Span) -> Result<Samples, Error> {
        self.settle_doubts();
        let gaps = self.given.len() - self.numbers;
        if self.numbers == 0 && !self.findings.has_errors() {
            let error =
                Diagnostic::error("srr::no_demands", format!("`{}` holds no rates", self.source.name));
            self.note(error.help("check the time range of the export"), heading, "no numbers follow");
        } else if gaps > 0 && !self.findings.has_errors() {
            let message = format!("{} in `{}` counted as 0", counted(gaps, "missing rate"), self.source.name);
            let warning = Diagnostic::warning("srr::missing_rates", message)
                .help("fill the gaps if there were requests then");
            self.findings.add(match self.first_gap {
                Some(span) => warning.at(self.source, span, "such as this one"),
                None => warning,
            });
        }
        if let Some(span) = self.first_converted {
            let warning =
                Diagnostic::warning("srr::converted_rates", "rates were converted to requests per second");
            self.findings.add(
                warning.at(self.source, span, "such as this one").help("give the capacity per second too"),
            );
        }
        let demands = Demands { labels: self.labels, rates: self.rates, warnings: self.findings.finish()? };
        Ok(Samples { files: self.files, demands })
    }
}
