//! How reports name files, nodes, coded items, demands and inequalities.

use dashu_base::Abs;

use super::numbers::{count, counted, exact, rate};
use super::phrase::{Bar, Phrase, code, phrase, printable};
use crate::analysis::{Durability, Facet, Read};
use crate::model::{Column, FailureModel, Field, NameRun, NodeNames};
use crate::number::{Fraction, approximate};

/// The most names that one list spells out.
const LISTED: usize = 8;
/// The most terms that one formula spells out.
const TERMS: usize = 24;

/// A name cut to `most` characters. The end stays, since that is where similar names differ.
pub fn shortened(name: &str, most: usize) -> String {
    let letters: Vec<char> = printable(name).chars().collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let head = (most - 1) / 2;
    letters[..head]
        .iter()
        .chain(&['…'])
        .chain(&letters[letters.len() - (most - 1 - head)..])
        .collect()
}

/// A name inside a formula, quoted if it could be mistaken for part of one.
pub fn name(text: &str) -> String {
    let short = shortened(text, 80);
    let is_plain = !short.contains(|c: char| c.is_whitespace() || "+⊕·*,=≤{}".contains(c));
    if is_plain && !short.is_empty() { short } else { format!("\"{short}\"") }
}

/// The first `most` items joined by `separator`, and how many others there are.
fn listed(items: impl ExactSizeIterator<Item = String>, most: usize, separator: &str) -> String {
    let total = items.len();
    let shown = if total <= most + 1 { total } else { most };
    let rest = (shown < total).then(|| format!("… ({} more)", count(total - shown)));
    items.take(shown).chain(rest).collect::<Vec<_>>().join(separator)
}

fn run_name(run: &NameRun) -> String {
    match run {
        NameRun::One(text) => name(text),
        NameRun::Numbered { prefix, first, last } => name(&format!("{prefix}[{first}..{last}]")),
    }
}

/// Names with their runs folded, such as `n[1..3], spare`.
pub fn node_list(names: &NodeNames) -> String {
    listed(names.runs().iter().map(run_name), LISTED, ", ")
}

/// Some of the files, with runs of three or more folded.
pub fn file_list(files: &[String], chosen: impl IntoIterator<Item = usize>) -> Phrase {
    let names: NodeNames = chosen.into_iter().map(|file| files[file].clone()).collect();
    let parts = names.runs().iter().flat_map(|run| match run {
        NameRun::Numbered { prefix, first, last } if last - first == 1 => {
            vec![name(&format!("{prefix}{first}")), name(&format!("{prefix}{last}"))]
        }
        _ => vec![run_name(run)],
    });
    code(listed(parts.collect::<Vec<_>>().into_iter(), LISTED, ", "))
}

/// The names of the files, and their number where that is not plain to see.
pub fn all_files(files: &[String]) -> Phrase {
    let number = (files.len() > 4).then(|| format!(" ({} in all)", count(files.len())));
    phrase![file_list(files, 0..files.len()), number.unwrap_or_default()]
}

/// A sum over a field, such as `a ⊕ b`, `a + 2·b` or `s1 ⊕ … ⊕ s40`.
pub fn combination(field: &Field, terms: impl ExactSizeIterator<Item = (String, u8)>) -> String {
    let plus = if field.order() == 2 { " ⊕ " } else { " + " };
    let term = |(name, coefficient)| {
        if coefficient == 1 { name } else { format!("{coefficient}·{name}") }
    };
    let terms: Vec<String> = terms.map(term).collect();
    let folded = terms.chunk_by(|a, b| follows(a, b)).flat_map(|run| match run {
        [first, .., last] if run.len() > LISTED => vec![format!("{first}{plus}…{plus}{last}")],
        _ => run.to_vec(),
    });
    if terms.is_empty() {
        "0".to_owned()
    } else {
        listed(folded.collect::<Vec<_>>().into_iter(), TERMS, plus)
    }
}

/// Whether two names differ only in the number at their end, which goes up by one.
fn follows(earlier: &str, later: &str) -> bool {
    matches!(NodeNames::from_iter([earlier, later].map(String::from)).runs(), [_])
}

/// What a node stores.
pub fn item(field: &Field, files: &[String], column: &Column) -> String {
    combination(
        field,
        column.terms().iter().map(|&(file, coefficient)| (name(&files[file]), coefficient)),
    )
}

/// Any one of some nodes, as a term of a sum.
pub fn one_of(names: &NodeNames) -> String {
    match names.runs() {
        [run] => run_name(run),
        runs => format!("{{{}}}", listed(runs.iter().map(run_name), 3, ", ")),
    }
}

/// The sum of nodes that gives a file.
pub fn recipe(field: &Field, reads: &[Read]) -> String {
    combination(field, reads.iter().map(|read| (one_of(&read.nodes), read.coefficient)))
}

/// The rates of a demand that are not zero, such as `a = 3, c = 1`, each written by `number`.
fn rates<'a>(
    pairs: impl Iterator<Item = (&'a String, &'a Fraction)>,
    number: fn(&Fraction) -> String,
) -> String {
    let wanted: Vec<_> = pairs.filter(|(_, value)| !value.is_zero()).collect();
    let terms = wanted.iter().map(|(file, value)| format!("{} = {}", name(file), number(value)));
    if wanted.is_empty() {
        "no requests".to_owned()
    } else {
        listed(terms, 12, ", ").replace("= ≈", "≈ ")
    }
}

/// A demand, with awkward fractions rounded.
pub fn demand<'a>(files: impl IntoIterator<Item = &'a String>, values: &'a [Fraction]) -> String {
    rates(files.into_iter().zip(values), rate)
}

/// A demand that serves as evidence, so that nothing in it is rounded.
pub fn exact_demand(files: &[String], values: &[Fraction]) -> String {
    rates(files.iter().zip(values), exact)
}

/// The terms of a linear form over the rationals, each with its sign, such as `3*a` and `- b`.
pub fn signed_terms(coefficients: &[Fraction], name_of: impl Fn(usize) -> String) -> Vec<String> {
    let used = coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero());
    let term = |(place, (file, coefficient)): (usize, (usize, &Fraction))| {
        let sign = match (*coefficient < Fraction::ZERO, place) {
            (true, _) => "- ",
            (false, 0) => "",
            (false, _) => "+ ",
        };
        let size = coefficient.clone().abs();
        let factor = if size.is_one() { String::new() } else { format!("{size}*") };
        format!("{sign}{factor}{}", name_of(file))
    };
    used.enumerate().map(term).collect()
}

/// Whether a facet limits the plain sum of all of several files.
pub fn is_total(facet: &Facet) -> bool {
    facet.coefficients.len() > 2 && facet.coefficients.iter().all(Fraction::is_one)
}

/// An inequality in the syntax of a spec, such as `3*a + 2*b <= 10`.
pub fn inequality(files: &[String], facet: &Facet) -> String {
    let left = match is_total(facet) {
        true => "total".to_owned(),
        false => listed(
            signed_terms(&facet.coefficients, |file| name(&files[file])).into_iter(),
            TERMS,
            " ",
        ),
    };
    format!("{left} <= {}", exact(&facet.bound))
}

/// The field, and what a sum means in it.
pub fn field_name(field: &Field) -> String {
    match field.order() {
        2 => "GF(2), where ⊕ is bitwise XOR".to_owned(),
        order if order == field.characteristic() => {
            format!("GF({order}), the integers modulo {order}")
        }
        order => format!("GF({order})"),
    }
}

/// How many losses leave all data intact.
pub fn durability(durability: Durability) -> String {
    let survives =
        |losses: u64| format!("no data is lost with any {} gone", counted(losses, "node"));
    match durability {
        Durability::Broken => "some files cannot be recovered even with every node up".to_owned(),
        Durability::Exactly(0) => "none: the loss of a single node can lose data".to_owned(),
        Durability::AtLeast(0) | Durability::Unknown => {
            "not known: the scheme is too large to try every loss".to_owned()
        }
        Durability::Exactly(losses) => survives(losses),
        Durability::AtLeast(losses) => format!("{} (more were not tried)", survives(losses)),
    }
}

/// The failures under which a region is served.
pub fn failures(failures: FailureModel) -> String {
    match failures.nodes() {
        0 => "with every node up".to_owned(),
        nodes => format!("with any {} down", counted(nodes, "node")),
    }
}

/// A gauge of a node's load as a share of its capacity.
pub fn load_bar(share: &Fraction) -> Phrase {
    Bar { share: approximate(share), is_over: *share > Fraction::ONE }.into()
}

/// The last part of a path, so that a report does not depend on where it was built.
pub fn base_name(path: &str) -> Phrase {
    code(shortened(path.rsplit(['/', '\\']).next().unwrap_or(path), 80))
}

/// A text as the start of a sentence or a cell.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
