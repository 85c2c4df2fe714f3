//! `srr fmt`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::console::Console;
use crate::cli::input::{Kind, Reader, is_standard_stream};
use crate::cli::{all_of, output};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::report::FileChange;
use crate::syntax;

/// The arguments of `srr fmt`.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  srr fmt launch.srr\n  srr fmt --check")]
pub struct Fmt {
    /// Specs, directories to search for .srr files, or - for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,

    /// Changes nothing; shows what would change, and exits with 1 if anything would
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(&self, console: &Console) -> Result<(), Error> {
        let specs = self
            .paths
            .iter()
            .flat_map(|path| if path.is_dir() { specs_under(path) } else { vec![path.clone()] });
        all_of(specs.filter_map(|path| self.format(path.strip_prefix(".").unwrap_or(&path), console).err()))
    }

    fn format(&self, path: &Path, console: &Console) -> Result<(), Error> {
        let source = Reader::default().read(path, Kind::Text)?;
        let formatted = syntax::format(&source)?;
        if is_standard_stream(path) && !self.check {
            return console.print(&formatted);
        }
        if formatted == source.text {
            return Ok(());
        }
        if !self.check {
            output::replace_all(&[(path, &formatted)])?;
            console.remark(&format!("Formatted {}.", source.name));
            return Ok(());
        }
        let same = source.text.bytes().zip(formatted.bytes()).take_while(|(old, new)| old == new).count();
        let diff =
            FileChange { path: source.name.clone(), old: Some(source.text.clone()), new: formatted }.diff();
        console.print(&format!("--- {0}\n+++ {0}\n{1}\n", source.name, diff.join("\n")))?;
        let diagnostic = Diagnostic::error("srr::unformatted", format!("`{}` is not formatted", source.name))
            .at(&source, same..same, "the first change is here")
            .help("run `srr fmt`");
        Err(Error::new(ErrorKind::Unmet, vec![diagnostic]))
    }
}

/// The specs in a directory and below it, in order. Hidden directories, links and build output are skipped.
fn specs_under(directory: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(directory).into_iter().flatten().flatten().collect();
    entries.sort_by_key(fs::DirEntry::file_name);
    let specs = |entry: fs::DirEntry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        match entry.file_type() {
            Ok(kind) if kind.is_dir() && !name.starts_with('.') && name != "target" => specs_under(&path),
            Ok(kind) if kind.is_file() && name.ends_with(".srr") => vec![path],
            _ => Vec::new(),
        }
    };
    entries.into_iter().flat_map(specs).collect()
}
