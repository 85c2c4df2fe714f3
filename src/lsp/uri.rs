//! `file:` URIs and paths.

use std::path::{self, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// `None` for a buffer that is no local file, such as `untitled:1`.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let uri = uri.replacen("file://localhost/", "file:///", 1);
    let rest = uri.strip_prefix("file:")?;
    let rest = if rest.starts_with("///") { &rest["//".len()..] } else { rest };
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    let path = Path::new(if has_drive { path.trim_start_matches('/') } else { &path });
    path.is_absolute().then(|| path.to_owned())
}

pub fn from_path(path: &Path) -> String {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let text = path.to_string_lossy().replace(path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_local_file_gives_its_path() {
        let path = Path::new("/my specs/é#1.srr");
        for start in ["file://", "file:", "file://localhost"] {
            assert_eq!(to_path(&format!("{start}/my%20specs/%c3%a9%231.srr")).unwrap(), path);
        }
        assert_eq!(from_path(path), "file:///my%20specs/%C3%A9%231.srr");
        assert_eq!(to_path("untitled:Untitled-1"), None);
        assert_eq!(to_path("file:relative"), None);
    }
}
