//! The difference between a file and what it should hold.

use super::wording::shortened;

/// A file that does not hold what it should.
pub struct FileChange {
    /// As the manifest spells it.
    pub path: String,
    /// `None` for a file that is not there yet.
    pub old: Option<String>,
    pub new: String,
}

impl FileChange {
    /// The start of a unified diff.
    pub fn diff(&self) -> Vec<String> {
        const LINES: usize = 40;
        const COMPARED: usize = 2000;
        let Some(old) = &self.old else { return Vec::new() };
        // Only the neighbourhood of the first difference is shown, and whole plans are slow to
        // compare.
        let same = old.lines().zip(self.new.lines()).take_while(|(old, new)| old == new).count();
        let old = first_lines(old, same + COMPARED);
        let new = first_lines(&self.new, same + COMPARED);
        let patch = diffy::DiffOptions::new().set_context_len(1).create_patch(&old, &new);
        let formatter = diffy::PatchFormatter::new().suppress_blank_empty(false);
        let diff = formatter.fmt_patch(&patch).to_string();
        // The first two lines would name the files.
        let mut lines: Vec<String> =
            diff.lines().skip(2).take(LINES + 1).map(|line| shortened(line, 160)).collect();
        if lines.len() > LINES {
            lines[LINES] = "…".to_owned();
        }
        lines
    }
}

/// Each line ends in a line feed, whatever it ended in before.
fn first_lines(text: &str, most: usize) -> String {
    let mut start = String::new();
    for line in text.lines().take(most) {
        start.push_str(line);
        start.push('\n');
    }
    start
}
