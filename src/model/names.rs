//! Node names, held as runs so that a million of them stay small.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::limits::{self, past_limit};
use crate::error::Diagnostic;

/// Why a text cannot name a file or a node.
pub fn name_fault(name: &str) -> Option<Diagnostic> {
    if name.len() > limits::NAME_BYTES {
        return Some(past_limit(limits::NAME_BYTES, "bytes in a name").help("use a shorter name"));
    }
    let problem = match name {
        _ if name.trim().is_empty() => "be blank",
        _ if name.contains(char::is_control) => {
            "hold tabs, line breaks or other control characters"
        }
        _ => return None,
    };
    Some(
        Diagnostic::error("srr::bad_name", format!("a name cannot {problem}"))
            .help("use visible characters"),
    )
}

/// One name, or the names `prefix` + `first` to `prefix` + `last`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum NameRun {
    One(String),
    Numbered { prefix: String, first: u64, last: u64 },
}

impl NameRun {
    /// The highest number in a run. Longer numbers are part of a plain name.
    pub(super) const HIGHEST: u64 = 1 << 60;

    fn count(&self) -> u64 {
        match self {
            Self::One(_) => 1,
            Self::Numbered { first, last, .. } => last.saturating_add(1).saturating_sub(*first),
        }
    }

    /// The run as a prefix and a range of numbers, unless it is a name with no number at its end.
    pub(super) fn numbered(&self) -> Option<(&str, u64, u64)> {
        match self {
            Self::Numbered { prefix, first, last } => Some((prefix, *first, *last)),
            Self::One(name) => {
                let digits = &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
                // Leading zeros belong to the prefix, so that the name prints as it was written.
                let significant = digits.trim_start_matches('0').len().max(1).min(digits.len());
                let (prefix, number) = name.split_at(name.len() - significant);
                let number: u64 = number.parse().ok().filter(|&number| number <= Self::HIGHEST)?;
                Some((prefix, number, number))
            }
        }
    }

    pub(super) fn range(prefix: &str, first: u64, last: u64) -> Self {
        match first == last {
            true => Self::One(format!("{prefix}{first}")),
            false => Self::Numbered { prefix: prefix.to_owned(), first, last },
        }
    }
}

impl fmt::Display for NameRun {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(name) => formatter.write_str(name),
            Self::Numbered { prefix, first, last } if self.count() == 2 => {
                write!(formatter, "{prefix}{first}, {prefix}{last}")
            }
            Self::Numbered { prefix, first, last } => {
                write!(formatter, "{prefix}[{first}..{last}]")
            }
        }
    }
}

/// An ordered list of names. It prints as `n[1..3], spare`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NodeNames(Vec<NameRun>);

impl NodeNames {
    /// `count` names from `prefix` + `first` on.
    pub fn numbered(prefix: &str, first: u64, count: u64) -> Self {
        Self(
            (count > 0)
                .then(|| NameRun::range(prefix, first, first + count - 1))
                .into_iter()
                .collect(),
        )
    }

    pub fn count(&self) -> u64 {
        self.0.iter().fold(0, |total, run| total.saturating_add(run.count()))
    }

    pub fn runs(&self) -> &[NameRun] {
        &self.0
    }

    /// Every name in order.
    pub fn iter(&self) -> impl Iterator<Item = String> + '_ {
        self.0.iter().flat_map(|run| {
            (0..run.count()).map(move |offset| match run {
                NameRun::One(name) => name.clone(),
                NameRun::Numbered { prefix, first, .. } => format!("{prefix}{}", first + offset),
            })
        })
    }

    /// Adds a run, joining it to the last one where the numbers go on.
    pub(super) fn push(&mut self, run: NameRun) {
        let joined = self.0.last().and_then(NameRun::numbered).zip(run.numbered()).and_then(
            |((prefix, first, last), (next_prefix, next, end))| {
                (prefix == next_prefix && last.checked_add(1) == Some(next))
                    .then(|| NameRun::range(prefix, first, end))
            },
        );
        if joined.is_some() {
            self.0.pop();
        }
        self.0.push(joined.unwrap_or(run));
    }

    pub fn append(&mut self, other: Self) {
        other.0.into_iter().for_each(|run| self.push(run));
    }

    /// Removes and returns the first `count` names, or all if there are fewer.
    pub fn take(&mut self, count: u64) -> Self {
        let (mut whole, mut left) = (0, count);
        while let Some(run) = self.0.get(whole).filter(|run| run.count() <= left) {
            left -= run.count();
            whole += 1;
        }
        let mut taken: Vec<_> = self.0.drain(..whole).collect();
        if let Some(NameRun::Numbered { prefix, first, last }) = self.0.first().filter(|_| left > 0)
        {
            taken.push(NameRun::range(prefix, *first, first + left - 1));
            self.0[0] = NameRun::range(prefix, first + left, *last);
        }
        Self(taken)
    }
}

impl FromIterator<String> for NodeNames {
    fn from_iter<I: IntoIterator<Item = String>>(names: I) -> Self {
        let mut list = Self::default();
        names.into_iter().for_each(|name| list.push(NameRun::One(name)));
        list
    }
}

impl FromIterator<Self> for NodeNames {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut list = Self::default();
        parts.into_iter().for_each(|part| list.append(part));
        list
    }
}

impl fmt::Display for NodeNames {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.iter().map(NameRun::to_string).collect::<Vec<_>>().join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(text: &str) -> NodeNames {
        text.split(' ').map(String::from).collect()
    }

    #[test]
    fn runs_keep_every_name_as_written() {
        let text = "a1 a2 a3 spare d08 d09 d10 d00 x99999999999999999999";
        assert_eq!(names(text).iter().collect::<Vec<_>>().join(" "), text);
        assert_eq!(names("a1 a2 a3 spare").to_string(), "a[1..3], spare");
    }

    #[test]
    fn set_operations_work_on_runs() {
        let mut all = NodeNames::numbered("n", 1, 1_000_000);
        assert_eq!(all.without(&names("n2 m5 n9")).to_string(), "n1, n[3..8], n[10..1000000]");
        assert_eq!(all.take(3).to_string(), "n[1..3]");
        assert_eq!(all.count(), 999_997);
        assert_eq!(crate::model::NameIndex::new([&all]).first_clash(), None);
        all.append(names("n77"));
        assert_eq!(crate::model::NameIndex::new([&all]).first_clash().as_deref(), Some("n77"));
    }
}
