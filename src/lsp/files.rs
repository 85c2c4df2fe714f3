//! The files that specs name. Each is read once, and again when it changes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use indexmap::IndexMap;

use crate::demand::{self, Choices, Demands, Query};
use crate::error::{Diagnostic, Error, Source};
use crate::input::{Reader, name_of};
use crate::text::Parts;

/// A half-typed statement names no file for a moment, so a few that nothing uses are kept.
const UNUSED_FILES: usize = 4;
/// Several specs may each take other series from one file.
const READINGS_OF_A_FILE: usize = 4;

/// What changes when a file does. A missing file has one too.
#[derive(Clone, PartialEq, Eq)]
pub struct Stamp(Option<(u64, Option<SystemTime>)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(fs::metadata(path).ok().map(|found| (found.len(), found.modified().ok())))
    }
}

/// The files that were used last come last.
#[derive(Default)]
pub struct FileCache(IndexMap<PathBuf, CachedFile>);

pub struct CachedFile {
    path: PathBuf,
    pub stamp: Stamp,
    reader: Reader,
    readings: Vec<(Question, Result<Demands, Error>)>,
}

/// A query, less its places in the spec.
#[derive(PartialEq, Eq)]
struct Question {
    clause: String,
    files: Vec<String>,
    room: usize,
}

impl FileCache {
    /// What is known of a file as it is now.
    pub fn file(&mut self, path: &Path) -> &mut CachedFile {
        let stamp = Stamp::of(path);
        let file = match self.0.shift_remove(path) {
            Some(known) if known.stamp == stamp => known,
            _ => CachedFile {
                path: path.to_owned(),
                stamp,
                reader: Reader::default(),
                readings: Vec::new(),
            },
        };
        self.0.entry(path.to_owned()).or_insert(file)
    }

    pub fn forget(&mut self, path: &Path) {
        self.0.shift_remove(path);
    }

    pub fn forget_unused(&mut self, is_used: impl Fn(&Path) -> bool) {
        // Typing a path names many files that are not there, and those must push out no other.
        self.0.retain(|_, file| file.stamp.0.is_some() && !file.path.is_dir());
        let unused: Vec<PathBuf> = self.0.keys().filter(|path| !is_used(path)).cloned().collect();
        for path in unused.iter().rev().skip(UNUSED_FILES) {
            self.forget(path);
        }
    }
}

impl CachedFile {
    pub fn open(&self, choices: &Choices) -> Result<Parts, Diagnostic> {
        // A pipe might never end, and standard input is the editor's own messages.
        if fs::metadata(&self.path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let message = format!("`{}` is not a regular file", name_of(&self.path));
            let error = Diagnostic::error("srr::read", message);
            return Err(error.help("only the commands read pipes and devices"));
        }
        self.reader.demands(&self.path, choices)
    }

    /// `spec` is the text that `query` comes from.
    pub fn demands(&mut self, query: Query, spec: &Arc<Source>) -> Result<Demands, Error> {
        let question = Question {
            clause: query.choices.clause(),
            files: query.selection.files().to_vec(),
            room: query.room,
        };
        if let Some((_, outcome)) = self.readings.iter().find(|(own, _)| *own == question) {
            return outcome.clone();
        }
        let outcome = demand::read(self.open(query.choices)?, query);
        let diagnostics = match &outcome {
            Ok(demands) => &demands.warnings,
            Err(error) => &error.diagnostics,
        };
        // A place in the spec is out of date after the next edit.
        if !diagnostics.iter().any(|own| own.is_about(spec)) {
            self.readings.truncate(READINGS_OF_A_FILE - 1);
            self.readings.insert(0, (question, outcome.clone()));
        }
        outcome
    }
}
