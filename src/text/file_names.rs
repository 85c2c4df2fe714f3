//! The names of files, and the many spellings of `l1`.

use rustc_hash::FxHashMap;

/// The `n` of a name that spells `ln`, such as `λ₁` or `\lambda_{1}`. It saturates.
pub fn rate_number(name: &str) -> Option<usize> {
    let index =
        ["\\lambda", "lambda", "λ", "l", "L"].iter().find_map(|stem| name.strip_prefix(stem))?;
    let braced = index.strip_prefix("_{").and_then(|index| index.strip_suffix('}'));
    let digits = braced.or_else(|| index.strip_prefix('_')).unwrap_or(index);
    if digits.is_empty() || (digits.starts_with('0') && digits != "0") {
        return None;
    }
    let mut number = 0usize;
    for digit in digits.chars() {
        number = number.saturating_mul(10).saturating_add(digit_value(digit)? as usize);
    }
    Some(number)
}

/// The value of a plain or a subscript digit.
fn digit_value(digit: char) -> Option<u32> {
    match digit {
        '₀'..='₉' => Some(u32::from(digit) - u32::from('₀')),
        _ => digit.to_digit(10),
    }
}

/// The names `l1` to `lk`.
pub fn numbered_files(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("l{number}")).collect()
}

/// Whether the names are `l1` to `lk` in order, in any spelling.
pub fn are_numbered(names: &[String]) -> bool {
    names.iter().zip(1..).all(|(name, number)| rate_number(name) == Some(number))
}

/// Distinct names in order, each found under any of its spellings.
#[derive(Debug, Default)]
pub struct FileNames {
    names: Vec<String>,
    by_name: FxHashMap<String, usize>,
    by_number: FxHashMap<usize, usize>,
}

impl FileNames {
    /// The place of a name, which is added at the end if it is new.
    pub fn insert(&mut self, name: &str) -> usize {
        if let Some(&place) = self.by_name.get(name) {
            return place;
        }
        let place = self.names.len();
        if let Some(number) = rate_number(name) {
            self.by_number.entry(number).or_insert(place);
        }
        self.by_name.insert(name.to_owned(), place);
        self.names.push(name.to_owned());
        place
    }

    /// The place of a name in any spelling.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.find_exact(name).or_else(|| self.by_number.get(&rate_number(name)?).copied())
    }

    /// The place of a name in the spelling that it was added with.
    pub fn find_exact(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }
}

impl From<&[String]> for FileNames {
    fn from(names: &[String]) -> Self {
        let mut files = Self::default();
        for name in names {
            files.insert(name);
        }
        files
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_spellings_of_a_rate_have_a_number() {
        for name in
            ["l12", "L12", "l_12", "λ12", "λ_12", "λ₁₂", "lambda12", "\\lambda_12", "\\lambda_{12}"]
        {
            assert_eq!(rate_number(name), Some(12), "{name}");
        }
        for name in ["l", "l_", "l01", "log1", "l1x", "lambda", "x1"] {
            assert_eq!(rate_number(name), None, "{name}");
        }
    }
}
