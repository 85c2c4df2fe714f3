//! `srr.toml`: the list of plans, reports and tables that a project keeps up to date.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::cli::input::{Kind, Reader, beside};
use crate::cli::options::Effort;
use crate::cli::publish::Target;
use crate::cli::requirements::Requirements;
use crate::cli::values;
use crate::error::{Diagnostic, Error, Source, Span};
use crate::number::Fraction;
use crate::report::{Format, PlanReport, Report, Sweep, SweepReport};
use crate::spec::parse_number;
use crate::text;

const FILE_NAME: &str = "srr.toml";

/// The manifest as TOML holds it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entries {
    #[serde(default)]
    report: Vec<ReportEntry>,
    #[serde(default)]
    table: Vec<TableEntry>,
}

type Constants = BTreeMap<String, Spanned<Value>>;

/// One `[[report]]`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ReportEntry {
    spec: Spanned<String>,
    plan: Spanned<String>,
    #[serde(default)]
    outputs: Vec<Spanned<String>>,
    #[serde(default)]
    set: Constants,
    #[serde(default)]
    effort: Effort,
    max_nodes: Option<u64>,
    #[serde(default)]
    require_optimal: bool,
    #[serde(default)]
    standalone: bool,
}

/// One `[[table]]`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TableEntry {
    spec: Spanned<String>,
    sweep: Spanned<Value>,
    outputs: Vec<Spanned<String>>,
    #[serde(default)]
    set: Constants,
    #[serde(default)]
    effort: Effort,
    #[serde(default)]
    bounds: bool,
    #[serde(default)]
    standalone: bool,
}

/// What a job makes.
pub enum Task {
    /// The plan is the first of the job's outputs.
    Plan(Requirements),
    Table {
        sweeps: Vec<Sweep>,
        bounds: bool,
    },
}

/// One entry of the manifest, with its values read.
pub struct Job {
    pub spec: Spanned<String>,
    pub set: Vec<(String, Fraction)>,
    pub effort: Effort,
    pub standalone: bool,
    /// Each output as it is spelled, and where it goes.
    pub outputs: Vec<(Spanned<String>, Target)>,
    pub task: Task,
}

/// A manifest and the place that its paths are relative to.
pub struct Manifest {
    pub path: PathBuf,
    pub source: Arc<Source>,
}

impl Manifest {
    /// Opens the given file or directory, or else the nearest manifest at or above the working directory.
    pub fn open(given: Option<&Path>, reader: &Reader) -> Result<Self, Diagnostic> {
        let path = match given {
            Some(path) if path.is_dir() => path.join(FILE_NAME),
            Some(path) => path.to_owned(),
            None => {
                let depth =
                    std::env::current_dir().map_or(1, |directory| directory.ancestors().count());
                let mut candidates =
                    (0..depth).map(|up| Path::new(&"../".repeat(up)).join(FILE_NAME));
                candidates.find(|path| path.is_file()).ok_or_else(|| {
                    Diagnostic::error(
                        "srr::no_manifest",
                        "there is no `srr.toml` in this directory or above it",
                    )
                    .help(format!("create one, such as:\n{EXAMPLE}"))
                })?
            }
        };
        Ok(Self { source: reader.read(&path, Kind::Text)?, path })
    }

    pub fn locate(&self, relative: &Spanned<String>) -> PathBuf {
        beside(&self.path, relative.get_ref())
    }

    /// Points a diagnostic that has no place of its own at a span of the manifest.
    pub fn place(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        if diagnostic.source.is_some() {
            diagnostic
        } else {
            diagnostic.at(&self.source, span, "here")
        }
    }

    /// Every job, in the order of the file, or every mistake.
    pub fn jobs(&self) -> Result<Vec<Job>, Error> {
        let entries: Entries = text::from_toml(&self.source)?;
        let reports = entries.report.into_iter().map(|entry| self.report_job(entry));
        let tables = entries.table.into_iter().map(|entry| self.table_job(entry));
        let results: Vec<_> = reports.chain(tables).collect();
        crate::cli::all_of(
            results.iter().filter_map(|result| Some(result.as_ref().err()?.clone().into())),
        )?;
        let mut jobs: Vec<Job> = results.into_iter().flatten().collect();
        jobs.sort_by_key(|job| job.spec.span().start);
        if jobs.is_empty() {
            let error =
                Diagnostic::error("srr::manifest", format!("`{}` lists no work", self.source.name));
            return Err(error.help(format!("add an entry, such as:\n{EXAMPLE}")).into());
        }
        Ok(jobs)
    }

    fn report_job(&self, entry: ReportEntry) -> Result<Job, Diagnostic> {
        let plan = Target { path: self.locate(&entry.plan), format: Format::Json };
        let mut outputs = self.outputs(entry.outputs, PlanReport::FORMATS)?;
        outputs.insert(0, (entry.plan, plan));
        let task = Task::Plan(Requirements {
            require_optimal: entry.require_optimal,
            max_nodes: entry.max_nodes,
        });
        let set = self.constants(&entry.set)?;
        Ok(Job {
            spec: entry.spec,
            set,
            effort: entry.effort,
            standalone: entry.standalone,
            outputs,
            task,
        })
    }

    fn table_job(&self, entry: TableEntry) -> Result<Job, Diagnostic> {
        let outputs = self.outputs(entry.outputs, SweepReport::FORMATS)?;
        let task = Task::Table { sweeps: self.sweeps(&entry.sweep)?, bounds: entry.bounds };
        let set = self.constants(&entry.set)?;
        Ok(Job {
            spec: entry.spec,
            set,
            effort: entry.effort,
            standalone: entry.standalone,
            outputs,
            task,
        })
    }

    fn outputs(
        &self,
        paths: Vec<Spanned<String>>,
        formats: &[Format],
    ) -> Result<Vec<(Spanned<String>, Target)>, Diagnostic> {
        let output = |path: Spanned<String>| {
            let target = Target::by_extension(&self.locate(&path))
                .and_then(|target| target.check_format(formats).map(|()| target));
            target.map_err(|error| self.place(error, path.span())).map(|target| (path, target))
        };
        paths.into_iter().map(output).collect()
    }

    fn constants(&self, constants: &Constants) -> Result<Vec<(String, Fraction)>, Diagnostic> {
        let constant = |(name, value): (&String, &Spanned<Value>)| {
            let number = match value.get_ref() {
                Value::Integer(whole) => Ok(Fraction::from(*whole)),
                // TOML would round a decimal to a float, so it is read again from the text.
                Value::Float(_) => {
                    parse_number(self.source.text.get(value.span()).unwrap_or_default())
                }
                Value::String(text) => parse_number(text),
                _ => Err(format!("the value of `{name}` is not a number")),
            };
            let help = "write `set = { peak = 1200, share = \"2/3\" }`";
            Ok((name.clone(), number.map_err(|message| self.mistake(message, value.span(), help))?))
        };
        constants.iter().map(constant).collect()
    }

    fn sweeps(&self, sweep: &Spanned<Value>) -> Result<Vec<Sweep>, Diagnostic> {
        let items =
            sweep.get_ref().as_array().map_or(std::slice::from_ref(sweep.get_ref()), Vec::as_slice);
        let read = |item: &Value| {
            item.as_str().ok_or_else(|| "a sweep is a string".to_owned()).and_then(values::sweep)
        };
        let sweeps: Result<Vec<Sweep>, String> = items.iter().map(read).collect();
        sweeps.map_err(|message| {
            self.mistake(message, sweep.span(), "write `sweep = [\"X=1..16\", \"k=2..4\"]`")
        })
    }

    fn mistake(&self, message: String, span: Span, help: &str) -> Diagnostic {
        self.place(Diagnostic::error("srr::manifest", message).help(help), span)
    }
}

const EXAMPLE: &str =
    "[[report]]\nspec = \"cache.srr\"\nplan = \"cache.plan.json\"\noutputs = [\"cache.md\"]";
