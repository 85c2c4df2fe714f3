//! `srr build`: keeps the plans and reports of a manifest up to date, with each plan as a lock file.

mod job;
mod manifest;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::console::Console;
use super::input::Reader;
use super::options::OutputOptions;
use super::publish::{Claims, Publisher};
use super::watch::Watch;
use super::{all_of, output};
use crate::error::{Diagnostic, Error, ErrorKind, Severity};
use crate::report::{BuildReport, Entry, FileChange};
use job::{Mode, Product, Worker};
use manifest::{Job, Manifest};

const EXAMPLES: &str = "\
A committed plan is a lock file: while its placement serves its spec, it stays and no search runs.

Examples:
  srr build
  srr build --check --diagnostics github --summary \"$GITHUB_STEP_SUMMARY\"";

/// The arguments of `srr build`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    /// The manifest or its directory [default: the nearest srr.toml, here or above]
    manifest: Option<PathBuf>,

    /// Writes nothing; exits with 1 if a plan no longer serves its spec or an output is stale
    #[arg(long, conflicts_with = "update")]
    check: bool,

    /// Designs every plan afresh, without regard to the committed one
    #[arg(long)]
    update: bool,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl Build {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let reader = Reader::default();
        let manifest = Manifest::open(self.manifest.as_deref(), &reader)?;
        let jobs = manifest.jobs()?;
        let watch = Watch::new(console, None);
        let mode = if self.check {
            Mode::Check
        } else if self.update {
            Mode::Update
        } else {
            Mode::Build
        };
        let worker = |job| Worker {
            job,
            manifest: &manifest,
            reader: &reader,
            control: &watch.control,
            mode,
        };

        // All specs are read first, since they name the demand files that no output may overwrite.
        let prepared: Vec<_> = jobs.par_iter().map(|job| worker(job).prepare()).collect();
        prepared.iter().flatten().for_each(|(_, warnings)| console.report(warnings));
        let mut taken = reader.paths();
        taken.extend(jobs.iter().map(|job| manifest.locate(&job.spec)));
        refuse_clashes(&manifest, &jobs, &taken)?;
        taken.extend(
            jobs.iter().flat_map(|job| &job.outputs).map(|(_, target)| target.path.clone()),
        );
        let publisher = Publisher::new(&self.output, &taken)?;

        let done = AtomicUsize::new(0);
        let products: Vec<_> = watch.run(
            || format!("{} of {} jobs", done.load(Relaxed), jobs.len()),
            |_| {
                let work = jobs.par_iter().zip(prepared).with_max_len(1);
                let products = work.map(|(job, prepared)| worker(job).produce(&prepared?.0));
                products.inspect(|_| _ = done.fetch_add(1, Relaxed)).collect()
            },
        );
        let (entries, errors): (Vec<_>, Vec<_>) = jobs
            .iter()
            .zip(products)
            .map(|(job, product)| self.finish(&manifest, job, product))
            .unzip();
        let report =
            BuildReport { manifest: manifest.source.name.clone(), is_check: self.check, entries };
        let published = publisher.publish(&report, console);
        all_of(errors.into_iter().chain([published.err()]).flatten())
    }

    /// Compares a job's texts with its files, and writes those that differ. A failed job writes none.
    fn finish(
        &self,
        manifest: &Manifest,
        job: &Job,
        product: Result<Product, Error>,
    ) -> (Entry, Option<Error>) {
        let (finding, demand_files, texts) = match product {
            Ok(Product { finding, demand_files, texts }) => (Some(finding), demand_files, texts),
            Err(error) => (None, Vec::new(), Err(error)),
        };
        let mut entry = Entry {
            spec: job.spec.get_ref().clone(),
            finding,
            demand_files,
            changes: Vec::new(),
            problems: Vec::new(),
        };
        let changes = texts.map(|texts| differences(job, texts)).and_then(|changes| {
            if !self.check {
                write(job, &changes)?;
            }
            Ok(changes)
        });
        let error = match changes {
            Ok(changes) => {
                let stale = changes.iter().filter(|_| self.check).map(|(index, change)| {
                    let fault = if change.old.is_some() { "is stale" } else { "does not exist" };
                    let diagnostic = Diagnostic::error(
                        "srr::stale_output",
                        format!("`{}` {fault}", change.path),
                    );
                    let diagnostic = diagnostic.help("run `srr build`, and commit the result");
                    Error::new(
                        ErrorKind::Unmet,
                        vec![manifest.place(diagnostic, job.outputs[*index].0.span())],
                    )
                });
                let error = all_of(stale).err();
                entry.changes = changes.into_iter().map(|(_, change)| change).collect();
                error
            }
            Err(error) => {
                let faults = error
                    .diagnostics
                    .iter()
                    .filter(|diagnostic| diagnostic.severity == Severity::Error);
                entry.problems = faults.map(|diagnostic| diagnostic.message.clone()).collect();
                let placed = error
                    .diagnostics
                    .iter()
                    .map(|diagnostic| manifest.place(diagnostic.clone(), job.spec.span()));
                Some(Error::new(error.kind(), placed.collect()))
            }
        };
        (entry, error)
    }
}

fn refuse_clashes(manifest: &Manifest, jobs: &[Job], inputs: &[PathBuf]) -> Result<(), Error> {
    let mut claims = Claims::of_inputs(inputs);
    let outputs = jobs.iter().flat_map(|job| &job.outputs);
    all_of(outputs.filter_map(|(name, target)| {
        Some(manifest.place(claims.claim(&target.path).err()?, name.span()).into())
    }))
}

/// The outputs whose files do not hold their texts, each with its place among the job's outputs.
fn differences(job: &Job, texts: Vec<String>) -> Vec<(usize, FileChange)> {
    let outputs = job.outputs.iter().zip(texts).enumerate();
    let difference = outputs.filter_map(|(index, ((name, target), new))| {
        let old =
            output::is_existing_file(&target.path).then(|| fs::read(&target.path).ok()).flatten();
        // A checkout on Windows changes the line ends, and nothing else.
        let old = old.map(|bytes| String::from_utf8_lossy(&bytes).replace("\r\n", "\n"));
        (old.as_ref() != Some(&new))
            .then(|| (index, FileChange { path: name.get_ref().clone(), old, new }))
    });
    difference.collect()
}

fn write(job: &Job, changes: &[(usize, FileChange)]) -> Result<(), Diagnostic> {
    let files: Vec<(&Path, &str)> = changes
        .iter()
        .map(|(index, change)| (job.outputs[*index].1.path.as_path(), change.new.as_str()))
        .collect();
    for (path, _) in &files {
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(|error| output::unwritable(path, &error))?;
    }
    output::replace_all(&files)
}
