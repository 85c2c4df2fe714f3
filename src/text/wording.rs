//! Excerpts, lists and counts as messages write them.

use crate::model::FailureModel;

use std::borrow::Cow;

/// The start of a piece of input, short enough for a message.
pub fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(60) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// The first few names, as in "`a`, `b` and `c`".
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> =
        names.by_ref().take(6).map(|name| format!("`{}`", excerpt(name.as_ref()))).collect();
    let last = match names.count() {
        0 => shown.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}

/// A count with its noun, as in "1 file" and "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `2 nodes or 1 rack`.
pub fn failure_counts(failures: FailureModel) -> String {
    let counts = [(failures.nodes(), "node"), (failures.racks(), "rack")];
    let parts = counts.iter().filter(|(count, _)| *count > 0);
    parts.map(|&(count, noun)| counted(count as usize, noun)).collect::<Vec<_>>().join(" or ")
}
