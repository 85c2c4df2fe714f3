//! How reports name files, nodes, coded items, demands and inequalities.

use dashu_base::Abs;

use super::numbers::{count, exact, percent, rate};
use super::phrase::{Phrase, code, phrase, printable};
use crate::analysis::{Facet, Read};
use crate::model::{Column, FailureModel, Field, NameRun, NodeNames, Region, Scheme};
use crate::number::Fraction;
use crate::spec::Spec;
use crate::text::failure_counts;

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
    let tail = most - 1 - head;
    let mut short: String = letters[..head].iter().collect();
    short.push('…');
    short.extend(&letters[letters.len() - tail..]);
    short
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
    let mut parts: Vec<String> = items.take(shown).collect();
    if shown < total {
        parts.push(format!("… ({} more)", count(total - shown)));
    }
    parts.join(separator)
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
    code(listed(runs_without_pairs(&names).into_iter(), LISTED, ", "))
}

/// The name of each run, but both names of a run of two.
fn runs_without_pairs(names: &NodeNames) -> Vec<String> {
    let mut parts = Vec::new();
    for run in names.runs() {
        match run {
            NameRun::Numbered { prefix, first, last } if last - first == 1 => {
                parts.push(name(&format!("{prefix}{first}")));
                parts.push(name(&format!("{prefix}{last}")));
            }
            _ => parts.push(run_name(run)),
        }
    }
    parts
}

/// The names of the files, and their number where that is not plain to see.
pub fn all_files(files: &[String]) -> Phrase {
    let names = file_list(files, 0..files.len());
    if files.len() > 4 {
        phrase![names, format!(" ({} in all)", count(files.len()))]
    } else {
        names
    }
}

/// A sum over a field, such as `a ⊕ b`, `a + 2·b` or `s1 ⊕ … ⊕ s40`.
pub fn combination(field: &Field, terms: impl ExactSizeIterator<Item = (String, u8)>) -> String {
    let mut written = Vec::new();
    for (name, coefficient) in terms {
        written.push(if coefficient == 1 { name } else { format!("{coefficient}·{name}") });
    }
    folded_sum(&written, if field.order() == 2 { " ⊕ " } else { " + " })
}

/// Terms joined by `plus`, with an ellipsis in each long run of consecutive names.
fn folded_sum(terms: &[String], plus: &str) -> String {
    if terms.is_empty() {
        return "0".to_owned();
    }
    let mut folded = Vec::new();
    for run in terms.chunk_by(|a, b| follows(a, b)) {
        match run {
            [first, .., last] if run.len() > LISTED => {
                folded.push(format!("{first}{plus}…{plus}{last}"));
            }
            _ => folded.extend_from_slice(run),
        }
    }
    listed(folded.into_iter(), TERMS, plus)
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
    let mut terms = Vec::new();
    for (file, coefficient) in coefficients.iter().enumerate() {
        if coefficient.is_zero() {
            continue;
        }
        let sign = if *coefficient < Fraction::ZERO {
            "- "
        } else if terms.is_empty() {
            ""
        } else {
            "+ "
        };
        let size = coefficient.clone().abs();
        let factor = if size.is_one() { String::new() } else { format!("{size}*") };
        terms.push(format!("{sign}{factor}{}", name_of(file)));
    }
    terms
}

/// Whether a facet limits the plain sum of all of several files.
pub fn is_total(facet: &Facet) -> bool {
    facet.coefficients.len() > 2 && facet.coefficients.iter().all(Fraction::is_one)
}

/// An inequality in the syntax of a spec, such as `3*a + 2*b <= 10`.
pub fn inequality(files: &[String], facet: &Facet) -> String {
    let left = if is_total(facet) {
        "total".to_owned()
    } else {
        let terms = signed_terms(&facet.coefficients, |file| name(&files[file]));
        listed(terms.into_iter(), TERMS, " ")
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

/// The failures under which a region is served.
pub fn failures(failures: FailureModel) -> String {
    if failures.is_none() {
        return "with every node up".to_owned();
    }
    format!("with any {} down", failure_counts(failures).replace(" or ", " or any "))
}

/// The nodes that are down, by their racks if those are what has failed.
pub fn failed(scheme: &Scheme, down: &NodeNames, failures: FailureModel) -> Phrase {
    let racks = scheme.failed_racks(down, failures);
    if racks.is_empty() {
        return code(node_list(down));
    }
    let names: NodeNames = racks.iter().map(|&rack| scheme.racks[rack].clone()).collect();
    rack_list(&names)
}

pub fn rack_list(names: &NodeNames) -> Phrase {
    phrase![if names.count() == 1 { "the rack " } else { "the racks " }, code(node_list(names))]
}

/// The demands that a spec asks to serve, and under what failures.
pub fn guarantee(spec: &Spec) -> Phrase {
    let mut text = phrase!["every demand of the spec"];
    if !spec.headroom.is_one() {
        text =
            phrase![text, format!(" plus {} headroom", percent(&(&spec.headroom - Fraction::ONE)))];
    }
    phrase![text, surges(&spec.files, &spec.region), ", ", failures(spec.settings.failures)]
}

/// What a region has on top of its demands, as the end of a phrase.
pub fn surges(files: &[String], region: &Region) -> Phrase {
    let mut text = Phrase::default();
    for surge in &region.surges {
        let on = if surge.files.len() == files.len() {
            phrase!["any files"]
        } else {
            file_list(files, surge.files.iter().copied())
        };
        text = phrase![text, format!(" plus a surge of {} on ", rate(&surge.rate)), on];
    }
    text
}

/// The last part of a path, so that a report does not depend on where it was built.
pub fn base_name(path: &str) -> Phrase {
    code(shortened(path.rsplit(['/', '\\']).next().unwrap_or(path), 80))
}

/// A text as the start of a sentence or a cell.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let Some(first) = letters.next() else { return String::new() };
    first.to_uppercase().chain(letters).collect()
}

/// How the nodes in use compare with the machines at hand.
pub fn machine_use(machines: &NodeNames, used: &NodeNames) -> Phrase {
    let at_hand = count(machines.count());
    let spare = machines.without(used);
    let extra = used.without(machines);
    if extra.count() > 0 {
        phrase![format!("only {at_hand} at hand; the plan also needs "), code(node_list(&extra))]
    } else if spare.count() > 0 {
        phrase![format!("{at_hand} at hand, with these to spare: "), code(node_list(&spare))]
    } else {
        phrase![format!("all {at_hand} at hand are used")]
    }
}
