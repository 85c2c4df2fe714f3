//! What the text around a matrix says about its entries: the field, its generator, and what an
//! integer means.

use std::sync::Arc;

use super::captions::blank;
use super::field_syntax::{self, FieldCall};
use super::modulus::{coefficients_of, evaluate, root_of};
use crate::error::{Diagnostic, Source, Span};
use crate::layout::defaults::Defaults;
use crate::model::Field;
use crate::text::is_blank;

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
        field_syntax::refuse_rings_that_are_no_fields(source, text)?;
        let matlab = field_syntax::matlab_call(text);
        let is_from_matlab = matlab.is_some();
        let mut calls = field_syntax::field_calls(text);
        calls.extend(matlab);
        // `GF(3)` may only be there for the polynomials of `GF(9, modulus=…)`.
        let main = calls.iter().rev().max_by_key(|call| call.order);
        let field = choose_field(source, text, main, defaults)?;
        let modulus = main
            .and_then(|call| call.modulus.clone())
            .or_else(|| field_syntax::modulus_elsewhere(text));
        let root = match &modulus {
            Some(span) => root_of(field, &text[span.clone()])
                .map_err(|error| error.at(source, span.clone(), "this modulus"))?,
            None if is_from_matlab => {
                root_of(field, MATLAB_POLYNOMIALS[field.order().ilog2() as usize - 1])?
            }
            None => None,
        };
        let has_residues = field_syntax::is_over_a_ring(text);
        for span in field_syntax::setup_statements(text).into_iter().chain(modulus) {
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

    /// The element whose digits in base p are the coefficients of a polynomial in the text's
    /// generator.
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
        let words = || words_in(text, rows);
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
                let help = "put `0x` before hexadecimal entries, \
                            or drop the leading zeros of decimal ones";
                Err(Diagnostic::error("srr::ambiguous_number", message)
                    .at(source, rows[0].clone(), "these entries have leading zeros")
                    .help(help))
            }
            _ => Ok(false),
        }
    }
}

/// The field that the text states, or else the one asked for, or else the least that fits.
fn choose_field(
    source: &Arc<Source>,
    text: &str,
    main: Option<&FieldCall>,
    defaults: &Defaults,
) -> Result<&'static Field, Diagnostic> {
    if let Some(call) = main {
        return defaults.stated_field(call.order, source, call.order_span.clone());
    }
    if let Some((order, span)) = field_syntax::order_elsewhere(text) {
        return defaults.stated_field(order, source, span);
    }
    let field = defaults.field.or_else(|| field_syntax::least_field_of_gap_entries(text));
    Ok(field.unwrap_or_else(Field::binary))
}

fn words_in<'a>(text: &'a str, rows: &'a [Span]) -> impl Iterator<Item = &'a str> {
    let is_separator = |c: char| is_blank(c) || ",;&|\"'".contains(c);
    let words = rows.iter().flat_map(move |row| text[row.clone()].split(is_separator));
    words.filter(|word| !word.is_empty())
}
