//! Writes files so that a failure leaves the old ones whole.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Diagnostic;

/// GitHub drops a job summary of more than 1 MiB.
const SUMMARY_BYTES: usize = 1_000_000;

pub fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    // The error of a temporary file names that file, which means nothing to the user.
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its directory does not exist".to_owned(),
        kind => kind.to_string(),
    };
    Diagnostic::error("srr::write", format!("cannot write `{}`: {cause}", path.display())).help(
        "no existing file was changed by the attempt; check the path, its permissions and the free space",
    )
}

/// One spelling for all paths to the same file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match component {
            Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(component),
        }
        resolved = fs::canonicalize(&resolved).unwrap_or(resolved);
    }
    resolved
}

/// The path by which the file `from` refers to the file `to`.
pub fn relative_link(from: &Path, to: &Path) -> String {
    let (from, to) = (identity(from), identity(to));
    let folder = from.parent().unwrap_or(&from);
    let shared = folder.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    up.chain(to.iter().skip(shared).map(|name| name.to_string_lossy())).collect::<Vec<_>>().join("/")
}

/// An empty file beside `path` to take its place, or `None` for a device or a pipe, which cannot be replaced.
fn successor(path: &Path) -> io::Result<Option<NamedTempFile>> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(None),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let target = identity(path);
    // Opening the file here gives it the usual permissions, not the private ones of a temporary file.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let file =
        tempfile::Builder::new().prefix(".srr-").make_in(target.parent().unwrap_or(&target), create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some(file))
}

/// Finds out before a long search that its result could not be saved.
pub fn probe(path: &Path) -> Result<(), Diagnostic> {
    successor(path).map(drop).map_err(|error| unwritable(path, &error))
}

/// Writes every text in full before it replaces any file.
pub fn replace_all(files: &[(&Path, &str)]) -> Result<(), Diagnostic> {
    let stage = |path: &Path, text: &str| match successor(path)? {
        Some(mut file) => {
            file.write_all(text.as_bytes()).and_then(|()| file.as_file().sync_all()).map(|()| Some(file))
        }
        None => fs::write(path, text).map(|()| None),
    };
    let mut staged = Vec::new();
    for &(path, text) in files {
        staged.extend(stage(path, text).map_err(|error| unwritable(path, &error))?.map(|file| (path, file)));
    }
    staged.into_iter().try_for_each(|(path, file)| {
        file.persist(identity(path)).map(drop).map_err(|failure| unwritable(path, &failure.error))
    })
}

/// Appends as much Markdown as keeps the file within the size of a job summary.
pub fn append_summary(path: &Path, markdown: &str) -> Result<(), Diagnostic> {
    let append = || {
        let mut file = OpenOptions::new().append(true).create(true).open(path)?;
        let used = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        let gap = if used > 0 { "\n" } else { "" };
        file.write_all(cut_to(&format!("{gap}{markdown}"), SUMMARY_BYTES.saturating_sub(used)).as_bytes())
    };
    append().map_err(|error| unwritable(path, &error))
}

/// Cuts between blocks, so that no table or listing is left open.
fn cut_to(markdown: &str, room: usize) -> String {
    const NOTE: &str = "\n\n*The rest is left out: the summary is full.*\n";
    if markdown.len() <= room {
        return markdown.to_owned();
    }
    let Some(room) = room.checked_sub(NOTE.len()) else { return String::new() };
    let head = &markdown[..markdown.floor_char_boundary(room)];
    format!("{}{NOTE}", &head[..head.rfind("\n\n").unwrap_or(0)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_climb_only_as_far_as_they_must() {
        assert_eq!(relative_link(Path::new("out/a.md"), Path::new("out/a.svg")), "a.svg");
        assert_eq!(relative_link(Path::new("out/x/../a.md"), Path::new("./img/a.svg")), "../img/a.svg");
    }

    #[test]
    fn a_summary_is_cut_between_blocks() {
        let markdown = format!("# λ\n\n{}", "| λ |\n".repeat(100));
        assert!(cut_to(&markdown, 101).starts_with("# λ\n\n*The rest"));
        assert_eq!(cut_to(&markdown, 10), "");
        assert_eq!(cut_to(&markdown, 1000), markdown);
    }
}
