//! Names series, and matches them to files.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::table::Table;
use crate::error::{Diagnostic, Span, nearest};
use crate::limits;
use crate::spec::{FileNames, are_numbered, name_fault};
use crate::text::{excerpt, is_blank, listed, past_limit};

/// Which series of a file to read.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    /// Each series is a file.
    All,
    /// Each of these files has a series of its name.
    Named(&'a [String]),
    /// The same, but `l1` to `lk` also match k series of other names in order.
    NamedOrInOrder(&'a [String]),
}

impl<'a> Selection<'a> {
    pub fn files(self) -> &'a [String] {
        match self {
            Self::All => &[],
            Self::Named(files) | Self::NamedOrInOrder(files) => files,
        }
    }

    pub fn matcher(self) -> Matcher {
        let mut loose = FxHashMap::default();
        for (file, name) in self.files().iter().enumerate() {
            loose.entry(loosened(name)).and_modify(|shared| *shared = None).or_insert(Some(file));
        }
        Matcher { exact: self.files().into(), loose }
    }
}

/// Finds the file that a series is for.
pub struct Matcher {
    exact: FileNames,
    /// By lower case and plain spaces, where that leaves no doubt.
    loose: FxHashMap<String, Option<usize>>,
}

impl Matcher {
    pub fn find(&self, name: &str) -> Option<usize> {
        // Grafana calls a series `{object="video"}` unless it is given a legend.
        let label_values = name.split("=\"").skip(1).filter_map(|rest| rest.split('"').next());
        let find = |name: &str| self.exact.find(name).or_else(|| *self.loose.get(&loosened(name))?);
        std::iter::once(name).chain(label_values).find_map(find)
    }
}

fn loosened(name: &str) -> String {
    name.to_lowercase().replace(is_blank, " ")
}

/// A series, and the place that names it.
pub struct Series {
    pub name: String,
    pub span: Span,
}

/// Names each series by the labels that tell it from the others. `labels[series][key]` is a value.
pub fn names_from_labels(labels: &[Vec<String>], selection: Selection) -> Vec<String> {
    let (wanted, keys) = (selection.matcher(), 0..labels.first().map_or(0, Vec::len));
    let values = |key: usize| labels.iter().map(move |series| &series[key]);
    let matches =
        |key: &usize| values(*key).filter_map(|value| wanted.find(value)).collect::<FxHashSet<_>>().len();
    let telling: Vec<_> = match keys.clone().max_by_key(matches).filter(|key| matches(key) > 0) {
        Some(key) => vec![key],
        None if labels.len() == 1 => keys.take(1).collect(),
        None => keys.filter(|&key| values(key).any(|value| *value != labels[0][key])).collect(),
    };
    let name = |series: &Vec<String>| {
        let parts: Vec<_> =
            telling.iter().map(|&key| series[key].as_str()).filter(|value| !value.is_empty()).collect();
        if parts.is_empty() { "value".to_owned() } else { parts.join("/") }
    };
    labels.iter().map(name).collect()
}

impl Table<'_> {
    /// Fixes the files of the table, and gives the file of each series. `heading` is where names are expected.
    pub fn select(&mut self, series: &[Series], selection: Selection, heading: &Span) -> Vec<Option<usize>> {
        let places = match selection {
            Selection::All => self.take_all(series, heading),
            Selection::Named(files) | Selection::NamedOrInOrder(files) => {
                self.files = files.to_vec();
                match_names(series, selection)
            }
        };
        let mut owners: Vec<Option<&Series>> = vec![None; self.files.len()];
        for (one, file) in series.iter().zip(&places).filter_map(|(one, place)| Some((one, (*place)?))) {
            if let Some(first) = owners[file].replace(one) {
                let error = Diagnostic::error(
                    "srr::duplicate_series",
                    format!("two series are for `{}`", excerpt(&self.files[file])),
                )
                .at(self.source, first.span.clone(), "one")
                .help("add them up before exporting, as `sum by (object) (…)` does, or rename one");
                self.note(error, &one.span, "the other");
            }
        }
        let skipped: Vec<_> =
            series.iter().zip(&places).filter(|(_, place)| place.is_none()).map(|(one, _)| one).collect();
        let missing: Vec<_> = self
            .files
            .iter()
            .zip(owners)
            .filter(|(_, owner)| owner.is_none())
            .map(|(name, _)| name)
            .collect();
        if let Some(first) = missing.first() {
            let help = match nearest(first, skipped.iter().map(|one| one.name.as_str())) {
                Some(near) => format!("is `{}` meant? Give the file and its series one name", excerpt(near)),
                None if series.is_empty() => "it has no series at all; export it again".to_owned(),
                None => format!(
                    "the series are {}; give each file a series of its name",
                    listed(series.iter().map(|one| &one.name))
                ),
            };
            let message = format!("`{}` has no series for {}", self.source.name, listed(missing));
            self.note(
                Diagnostic::error("srr::missing_series", message).help(help),
                heading,
                "not among these",
            );
        } else if !matches!(selection, Selection::All) {
            self.skip(&skipped, "no file has such a name; declare it to count its requests");
        }
        places
    }

    /// Warns that some series are left out.
    pub fn skip(&mut self, series: &[&Series], reason: &str) {
        if let Some(first) = series.first() {
            let message = format!("skipped {}", listed(series.iter().map(|one| &one.name)));
            self.note(
                Diagnostic::warning("srr::skipped_series", message).help(reason),
                &first.span,
                "not read",
            );
        }
    }

    /// A slip in one row of a long table splits a file's load between two files.
    fn warn_of_lookalikes(&mut self, series: &[Series]) {
        let mut seen = FxHashMap::default();
        let pair = series.iter().find_map(|one| {
            let plain = loosened(&one.name.nfkc().collect::<String>());
            let first = seen.insert(plain.trim_end_matches(['.', ',', ';', ':']).to_owned(), one)?;
            (first.name != one.name).then_some((first, one))
        });
        if let Some((first, other)) = pair {
            let message = format!("{} were read as different files", listed([&first.name, &other.name]));
            let warning = Diagnostic::warning("srr::similar_series", message)
                .at(self.source, first.span.clone(), "one")
                .help("spell them alike if they are one file, or declare both with `files`");
            self.note(warning, &other.span, "the other");
        }
    }

    fn take_all(&mut self, series: &[Series], heading: &Span) -> Vec<Option<usize>> {
        if series.is_empty() {
            let error = Diagnostic::error(
                "srr::no_demands",
                format!("`{}` has no series of rates", self.source.name),
            );
            self.note(
                error.help("give each file a column of numbers, with `,`, `;` or tabs between columns"),
                heading,
                "none here",
            );
        } else if let Some(extra) = series.get(limits::FILES) {
            let error = past_limit(limits::FILES, "files").help("choose some of the series with `files`");
            self.note(error, &extra.span, "the limit is passed here");
        }
        for one in series {
            if let Some(error) = name_fault(&one.name) {
                self.note(
                    error.help("give the series a name, or remove it"),
                    &one.span,
                    "the name of a series",
                );
            }
        }
        self.warn_of_lookalikes(series);
        let mut files = FileNames::default();
        let places = series.iter().map(|one| Some(files.insert(&one.name))).collect();
        self.files = files.names().to_vec();
        places
    }
}

fn match_names(series: &[Series], selection: Selection) -> Vec<Option<usize>> {
    let (wanted, files) = (selection.matcher(), selection.files());
    let exact: FxHashSet<_> = series.iter().filter_map(|one| wanted.exact.find_exact(&one.name)).collect();
    let place = |one: &Series| {
        wanted
            .exact
            .find_exact(&one.name)
            .or_else(|| wanted.find(&one.name).filter(|file| !exact.contains(file)))
    };
    let places: Vec<_> = series.iter().map(place).collect();
    let may_count = matches!(selection, Selection::NamedOrInOrder(_))
        && are_numbered(files)
        && files.len() == series.len();
    if may_count && places.iter().all(Option::is_none) {
        (0..files.len()).map(Some).collect()
    } else {
        places
    }
}
