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
    let problem = if name.trim().is_empty() {
        "be blank"
    } else if name.contains(char::is_control) {
        "hold tabs, line breaks or other control characters"
    } else {
        return None;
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

/// The numbers of a run, from `first` to `last` inclusive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NumberRange {
    pub first: u64,
    pub last: u64,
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
    pub(super) fn numbered(&self) -> Option<(&str, NumberRange)> {
        match self {
            Self::Numbered { prefix, first, last } => {
                Some((prefix, NumberRange { first: *first, last: *last }))
            }
            Self::One(name) => {
                let digits = &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
                // Leading zeros belong to the prefix, so that the name prints as it was written.
                let significant = digits.trim_start_matches('0').len().max(1).min(digits.len());
                let (prefix, number) = name.split_at(name.len() - significant);
                let number: u64 = number.parse().ok().filter(|&number| number <= Self::HIGHEST)?;
                Some((prefix, NumberRange { first: number, last: number }))
            }
        }
    }

    pub(super) fn range(prefix: &str, first: u64, last: u64) -> Self {
        if first == last {
            Self::One(format!("{prefix}{first}"))
        } else {
            Self::Numbered { prefix: prefix.to_owned(), first, last }
        }
    }

    /// This run and `next` as one, if the numbers of `next` go on where these end.
    fn joined(&self, next: &Self) -> Option<Self> {
        let (prefix, numbers) = self.numbered()?;
        let (next_prefix, next_numbers) = next.numbered()?;
        let goes_on =
            prefix == next_prefix && numbers.last.checked_add(1) == Some(next_numbers.first);
        goes_on.then(|| Self::range(prefix, numbers.first, next_numbers.last))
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
        if count == 0 {
            return Self::default();
        }
        Self(vec![NameRun::range(prefix, first, first + count - 1)])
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
        if let Some(last) = self.0.last_mut()
            && let Some(joined) = last.joined(&run)
        {
            *last = joined;
        } else {
            self.0.push(run);
        }
    }

    pub fn append(&mut self, other: Self) {
        for run in other.0 {
            self.push(run);
        }
    }

    /// Removes and returns the first `count` names, or all if there are fewer.
    pub fn take(&mut self, count: u64) -> Self {
        let mut whole = 0;
        let mut left = count;
        while let Some(run) = self.0.get(whole)
            && run.count() <= left
        {
            left -= run.count();
            whole += 1;
        }
        let mut taken: Vec<_> = self.0.drain(..whole).collect();
        if left > 0
            && let Some(NameRun::Numbered { prefix, first, last }) = self.0.first()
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
        for name in names {
            list.push(NameRun::One(name));
        }
        list
    }
}

impl FromIterator<Self> for NodeNames {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut list = Self::default();
        for part in parts {
            list.append(part);
        }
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
