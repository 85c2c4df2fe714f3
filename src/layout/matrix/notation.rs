//! What the text around a matrix says about its entries: the field, its generator, and what an integer means.

use std::sync::Arc;

use super::captions::{blank, lines};
use super::entries::field_order;
use crate::error::{Diagnostic, Source, Span};
use crate::layout::Defaults;
use crate::model::Field;
use crate::text::is_blank;

const CONSTRUCTORS: [&str; 3] = ["GF(", "FiniteField(", "GaloisField("];
/// The integers modulo a number, in Sage, Magma and GAP.
const RESIDUE_RINGS: [&str; 6] =
    ["Zmod(", "Integers(", "IntegerModRing(", "IntegerRing(", "ResidueClassRing(", "ZmodnZ("];
/// The polynomials that MATLAB's `gf` takes for GF(2) to GF(256) unless it is given one.
const MATLAB_POLYNOMIALS: [&str; 8] = ["3", "7", "11", "19", "37", "67", "137", "285"];

pub struct Notation {
    pub field: &'static Field,
    /// A root of the text's own modulus, if it has one. Its generator stands for that.
    root: Option<u8>,
    /// Sage, Magma and GAP take an integer for a multiple of 1.
    pub has_residues: bool,
}

impl Notation {
    /// Reads the notation, and blanks out the text that only sets it up.
    pub fn of(
        source: &Arc<Source>,
        text: &mut String,
        defaults: &Defaults,
    ) -> Result<Self, Diagnostic> {
        refuse_rings_that_are_no_fields(source, text)?;
        let matlab = matlab_call(text);
        let is_from_matlab = matlab.is_some();
        let mut calls = field_calls(text);
        calls.extend(matlab);
        // `GF(3)` may only be there for the polynomials of `GF(9, modulus=…)`.
        let main = calls.iter().rev().max_by_key(|call| call.order);
        let field = match main
            .map(|call| (call.order, call.order_span.clone()))
            .or_else(|| order_elsewhere(text))
        {
            Some((order, span)) => defaults.stated_field(order, source, span)?,
            None => defaults
                .field
                .or_else(|| least_field_of_gap_entries(text))
                .unwrap_or_else(Field::binary),
        };
        let modulus =
            main.and_then(|call| call.modulus.clone()).or_else(|| modulus_elsewhere(text));
        let root = match &modulus {
            Some(span) => root_of(field, &text[span.clone()])
                .map_err(|error| error.at(source, span.clone(), "this modulus"))?,
            None if is_from_matlab => {
                root_of(field, MATLAB_POLYNOMIALS[field.order().ilog2() as usize - 1])?
            }
            None => None,
        };
        let has_residues = is_over_a_ring(text);
        for span in setup_statements(text).into_iter().chain(modulus) {
            blank(text, span);
        }
        for call in calls {
            blank(text, call.arguments);
        }
        Ok(Self { field, root, has_residues })
    }

    /// A power of the text's generator.
    pub fn power(&self, exponent: usize) -> u8 {
        let Some(root) = self.root else { return self.field.primitive_power(exponent) };
        (0..exponent % (self.field.order() - 1)).fold(1, |power, _| self.field.mul(power, root))
    }

    /// The element whose digits in base p are the coefficients of a polynomial in the text's generator.
    pub fn polynomial(&self, digits: u8) -> u8 {
        match self.root {
            Some(root) => evaluate(self.field, &coefficients_of(digits.into(), self.field), root),
            None => digits,
        }
    }

    /// Whether entries are hexadecimal with no `0x`, as in `01 9d dd`.
    pub fn is_bare_hexadecimal(
        &self,
        source: &Arc<Source>,
        text: &str,
        rows: &[Span],
    ) -> Result<bool, Diagnostic> {
        let is_separator = |c: char| is_blank(c) || ",;&|\"'".contains(c);
        let words = || {
            rows.iter()
                .flat_map(|row| text[row.clone()].split(is_separator))
                .filter(|word| !word.is_empty())
        };
        if !words().all(|word| word.len() <= 2 && word.bytes().all(|byte| byte.is_ascii_hexdigit()))
        {
            return Ok(false);
        }
        let has_letter = |word: &&str| word.contains(char::is_alphabetic);
        let is_padded =
            words().all(|word| word.len() == 2) && words().any(|word| word.starts_with('0'));
        if let Some(first) = words().find(has_letter) {
            // One symbol such as `a` or `a2` is the generator.
            let is_symbol = first.starts_with(char::is_alphabetic)
                && first.matches(char::is_alphabetic).count() == 1;
            return Ok(is_padded
                || !is_symbol
                || words().filter(has_letter).any(|word| word != first));
        }
        let is_row_of_digits = rows.iter().all(|row| row.len() == 2);
        match words().find(|word| !word.starts_with('0')) {
            Some(word) if is_padded && !is_row_of_digits && self.field.order() > 16 => {
                let message = format!("`{word}` could be decimal or hexadecimal");
                Err(Diagnostic::error("srr::ambiguous_number", message)
                    .at(source, rows[0].clone(), "these entries have leading zeros")
                    .help("put `0x` before hexadecimal entries, or drop the leading zeros of decimal ones"))
            }
            _ => Ok(false),
        }
    }
}

/// `GF(9, 'a', modulus=x^2 + 1)` and the like.
struct FieldCall {
    order: u64,
    order_span: Span,
    /// All that follows the order.
    arguments: Span,
    modulus: Option<Span>,
}

fn field_calls(text: &str) -> Vec<FieldCall> {
    // A text that names its field on every entry needs only the first few.
    const MOST: usize = 16;
    const LONGEST_CALL: usize = 1000;
    let mut calls = Vec::new();
    for (start, name) in CONSTRUCTORS
        .iter()
        .chain(&RESIDUE_RINGS)
        .flat_map(|name| text.match_indices(name).take(MOST))
    {
        let Some((mut order, length)) = field_order(&text[start + name.len()..]) else { continue };
        let end = start + name.len() + length;
        let arguments = arguments_from(text, end, LONGEST_CALL);
        let mut modulus = None;
        for span in arguments.iter().skip(1) {
            let argument = text[span.clone()].trim();
            if let Ok(degree) = argument.parse() {
                order = order.saturating_pow(degree);
            } else if let Some((key, value)) = text[span.clone()].split_once('=') {
                let is_modulus = ["modulus", "irreducible_poly"].contains(&key.trim());
                modulus = modulus.or(is_modulus.then(|| span.end - value.len()..span.end));
            } else if !argument.starts_with(['\'', '"']) {
                modulus = Some(span.clone());
            }
        }
        let arguments = end..arguments.last().map_or(end, |last| last.end);
        calls.push(FieldCall { order, order_span: start..end, arguments, modulus });
    }
    calls.sort_by_key(|call| call.order_span.start);
    calls
}

/// MATLAB's `gf(entries, m, polynomial)`, which is over GF(2^m).
fn matlab_call(text: &str) -> Option<FieldCall> {
    let arguments = arguments_from(text, text.find("gf(")? + "gf(".len(), text.len());
    let order_span = arguments.get(1)?.clone();
    let order = 2_u64.saturating_pow(text[order_span.clone()].trim().parse().ok()?);
    let after_entries = arguments[0].end..arguments[arguments.len() - 1].end;
    Some(FieldCall {
        order,
        order_span,
        arguments: after_entries,
        modulus: arguments.get(2).cloned(),
    })
}

fn refuse_rings_that_are_no_fields(source: &Arc<Source>, text: &str) -> Result<(), Diagnostic> {
    for (order, span) in RESIDUE_RINGS.iter().flat_map(|ring| orders_after(text, ring)) {
        if Field::of(order).is_some_and(|field| field.characteristic() != field.order()) {
            let message = format!("the integers modulo {order} are no field");
            return Err(Diagnostic::error("srr::bad_field", message)
                .at(source, span, "this ring")
                .help(format!(
                    "schemes are linear over a field; write `GF({order})` if that is meant"
                )));
        }
    }
    Ok(())
}

/// The arguments of a call from `start` to its closing bracket. Empty if there is none within `reach` bytes.
fn arguments_from(text: &str, start: usize, reach: usize) -> Vec<Span> {
    let (mut arguments, mut from, mut depth) = (Vec::new(), start, 0);
    for (offset, byte) in text.bytes().enumerate().skip(start).take(reach) {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' if depth > 0 => depth -= 1,
            b',' | b')' if depth == 0 => {
                arguments.push(from..offset);
                if byte == b')' {
                    return arguments;
                }
                from = offset + 1;
            }
            _ => {}
        }
    }
    Vec::new()
}

fn orders_after<'a>(text: &'a str, marker: &'a str) -> impl Iterator<Item = (u64, Span)> + 'a {
    text.match_indices(marker).filter_map(move |(start, _)| {
        let (order, length) = field_order(&text[start + marker.len()..])?;
        Some((order, start..start + marker.len() + length))
    })
}

/// The field as the `galois` package or GAP's `Display` states it.
fn order_elsewhere(text: &str) -> Option<(u64, Span)> {
    orders_after(text, "order=").chain(orders_after(text, "z = Z(")).next()
}

fn least_field_of_gap_entries(text: &str) -> Option<&'static Field> {
    let mut used: Vec<&Field> =
        orders_after(text, "Z(").filter_map(|(order, _)| Field::of(order)).collect();
    used.sort_unstable_by_key(|field| field.order());
    used.dedup();
    let holds_all = |field: &&Field| {
        used.iter().all(|&part| field.subfields().any(|subfield| subfield == part))
    };
    (used.last()?.order() as u64..=256).filter_map(Field::of).find(holds_all)
}

/// MATLAB prints `Primitive polynomial = D^8+D^4+D^3+D^2+1 (285 decimal)`. Any other mention must not be passed over.
fn modulus_elsewhere(text: &str) -> Option<Span> {
    let marker = ["Primitive polynomial =", "modulus=", "modulus =", "irreducible_poly="]
        .into_iter()
        .find(|marker| text.contains(marker))?;
    let start = text.find(marker)? + marker.len();
    Some(start..text[start..].find(['(', ')', '\n']).map_or(text.len(), |length| start + length))
}

/// Whether the entries are given to `matrix(F, …)` or the like, which brings them into the field.
fn is_over_a_ring(text: &str) -> bool {
    let names_ring = |call: &str| {
        text.match_indices(call).any(|(start, _)| {
            let ring = text[start + call.len()..].trim_start();
            ring.starts_with(char::is_alphabetic)
                && !ring.starts_with("ZZ")
                && !ring.starts_with("QQ")
        })
    };
    ["matrix(", "Matrix(", "MatrixSpace(", "One("].into_iter().any(names_ring)
        && !text.contains("galois")
}

/// Statements such as `R.<x> = GF(3)[]` and `F.<a> = GF(9)`.
fn setup_statements(text: &str) -> Vec<Span> {
    let mut statements = Vec::new();
    for (span, line) in lines(text).filter(|(_, line)| line.contains('=')) {
        let mut start = span.start;
        for statement in line.split_inclusive(';') {
            let value = statement.split_once('=').map_or("", |(_, value)| value.trim_start());
            let names_field = CONSTRUCTORS
                .iter()
                .chain(&RESIDUE_RINGS)
                .any(|name| value.strip_prefix(name).and_then(field_order).is_some());
            let has_entries = statement.contains("[[") || statement.contains("array.");
            if (names_field || statement.contains(".<") || value.starts_with("polygen("))
                && !has_entries
            {
                statements.push(start..start + statement.len());
            }
            start += statement.len();
        }
    }
    statements
}

/// A root of a modulus, or `None` if that is the usual one. Any root will do, as all give the same field.
fn root_of(field: &'static Field, modulus: &str) -> Result<Option<u8>, Diagnostic> {
    let modulus: String =
        modulus.chars().filter(|c| !c.is_whitespace() && !"'\"".contains(*c)).collect();
    if ["conway", "primitive", "None"].contains(&modulus.as_str())
        || field.order() == field.characteristic()
    {
        return Ok(None);
    }
    let Some(coefficients) = polynomial_of(&modulus, field) else {
        let error =
            Diagnostic::error("srr::bad_modulus", "it is not clear which polynomial this is");
        return Err(error.help("write it out, as in `modulus=x^2 + 1`"));
    };
    let degree = field.order().ilog(field.characteristic()) as usize;
    let is_in_subfield = |element: u8| {
        let mut proper = field.subfields().filter(|subfield| *subfield != field);
        proper.any(|subfield| {
            (0..subfield.order()).any(|own| field.embed(subfield, own as u8) == element)
        })
    };
    let has_degree = coefficients.iter().rposition(|&coefficient| coefficient != 0) == Some(degree);
    let mut elements = (1..field.order()).map(|exponent| field.primitive_power(exponent));
    match elements.find(|&root| {
        has_degree && evaluate(field, &coefficients, root) == 0 && !is_in_subfield(root)
    }) {
        Some(root) => Ok(Some(root)),
        None => Err(Diagnostic::error(
            "srr::bad_modulus",
            format!("this does not define GF({})", field.order()),
        )
        .help(format!(
            "it must be irreducible over GF({}), and of degree {degree}",
            field.characteristic()
        ))),
    }
}

/// The coefficients of `x^2+2*x+1`, `[1,2,1]` or `0x11b`, from the constant up.
fn polynomial_of(text: &str, field: &Field) -> Option<Vec<u8>> {
    const HIGHEST_DEGREE: usize = 16;
    let residue = |text: &str| {
        Some(text.parse::<i64>().ok()?.rem_euclid(field.characteristic() as i64) as u8)
    };
    if let Some(list) = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']))
    {
        return list.split(',').map(residue).collect();
    }
    let number = text
        .strip_prefix("0x")
        .map_or_else(|| text.parse().ok(), |digits| usize::from_str_radix(digits, 16).ok());
    if let Some(number) = number {
        return Some(coefficients_of(number, field));
    }
    let mut coefficients = vec![0; HIGHEST_DEGREE + 1];
    for term in
        text.replace("**", "^").replace('-', "+-").split('+').filter(|term| !term.is_empty())
    {
        let (factor, power) = term.split_at(term.find(char::is_alphabetic).unwrap_or(term.len()));
        let factor = match factor.trim_end_matches('*') {
            "" => 1,
            "-" => field.neg(1),
            digits => residue(digits)?,
        };
        let (variable, degree) =
            power.split_once('^').unwrap_or((power, if power.is_empty() { "0" } else { "1" }));
        let sum =
            coefficients.get_mut(degree.parse::<usize>().ok().filter(|_| variable.len() <= 1)?)?;
        *sum = field.add(*sum, factor);
    }
    coefficients[2..].iter().any(|&coefficient| coefficient != 0).then_some(coefficients)
}

fn coefficients_of(mut number: usize, field: &Field) -> Vec<u8> {
    let mut coefficients = Vec::new();
    while number > 0 {
        coefficients.push((number % field.characteristic()) as u8);
        number /= field.characteristic();
    }
    coefficients
}

fn evaluate(field: &Field, coefficients: &[u8], at: u8) -> u8 {
    coefficients
        .iter()
        .rev()
        .fold(0, |value, &coefficient| field.add(field.mul(value, at), coefficient))
}
