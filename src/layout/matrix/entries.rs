//! Field elements as programs print them: `3`, `-1`, `1.`, `0x1d`, `.`, `Z(4)^2` or `a^2 + 1`.

use std::sync::Arc;

use super::field_syntax::field_order;
use super::notation::Notation;
use crate::error::{Diagnostic, Source, Span};
use crate::layout::defaults::outside_field;
use crate::model::Field;
use crate::number::floor_count;
use crate::text::{Diagnostics, excerpt, is_blank, is_minus, parse_decimal};

/// Marks that stand between entries and mean nothing.
const DECORATIONS: [&str; 9] = ["|", "\"", "“", "”", "'", "(", ")", "\\hline", "\\,"];

/// One summand of an entry.
struct Monomial {
    value: u8,
    has_generator: bool,
}

/// Reads the entries of rows.
pub struct EntryParser<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
    notation: &'a Notation,
    field: &'static Field,
    spaces_separate: bool,
    is_hexadecimal: bool,
    /// The largest number that is no element. One hint for it serves all the others.
    largest_outside: Option<(u64, Span)>,
    /// The first integer that Sage or Magma reduces, though it looks like another element.
    first_reduced: Option<Span>,
    /// What the matrix calls the field's generator.
    generator: Option<&'a str>,
    /// What is left of the row.
    rest: &'a str,
    row_end: usize,
}

impl<'a> EntryParser<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        text: &'a str,
        notation: &'a Notation,
        spaces_separate: bool,
        is_hexadecimal: bool,
    ) -> Self {
        Self {
            source,
            text,
            notation,
            field: notation.field,
            spaces_separate,
            is_hexadecimal,
            largest_outside: None,
            first_reduced: None,
            generator: None,
            rest: "",
            row_end: 0,
        }
    }

    /// Notes what concerns all rows.
    pub fn finish(self, diagnostics: &mut Diagnostics) {
        if let Some((value, span)) = self.largest_outside {
            diagnostics.add(outside_field(self.field, value).at(
                self.source,
                span,
                "the largest entry",
            ));
        }
        if let Some(span) = self.first_reduced {
            let message = format!(
                "integers were read modulo {}, as Sage and Magma do",
                self.field.characteristic()
            );
            let help = "if their digits stand for polynomials, give the bare rows and `--field`";
            let warning = Diagnostic::warning("srr::reduced_entry", message).help(help);
            diagnostics.add(warning.at(self.source, span, "such as this one"));
        }
    }

    /// The element that the integer from `start` to here stands for.
    fn element(&mut self, value: u64, start: usize) -> u8 {
        let order = self.field.order() as u64;
        let prime = self.field.characteristic() as u64;
        let span = start..self.offset();
        if self.notation.has_residues && value < u64::MAX {
            if value >= prime && order > prime {
                self.first_reduced.get_or_insert(span);
            }
            return (value % prime) as u8;
        }
        if value < order {
            return self.notation.polynomial(value as u8);
        }
        if self.largest_outside.as_ref().is_none_or(|(largest, _)| value > *largest) {
            self.largest_outside = Some((value, span));
        }
        0
    }

    pub fn row(&mut self, span: &Span) -> Result<Vec<u8>, Diagnostic> {
        self.rest = &self.text[span.clone()];
        self.row_end = span.end;
        // Over a small field, `0110` can only be four entries.
        let is_digit = |byte: u8| usize::from(byte.wrapping_sub(b'0')) < self.field.order();
        if self.field.order() <= 10 && self.rest.bytes().all(is_digit) && !self.is_hexadecimal {
            return Ok(self
                .rest
                .bytes()
                .map(|digit| self.element((digit - b'0').into(), span.start))
                .collect());
        }
        let mut entries = Vec::new();
        loop {
            let gap_start = self.offset();
            let gap = self.skip_gap();
            if self.rest.is_empty() {
                return Ok(entries);
            }
            let separators = gap.matches([',', ';', '&']).count();
            if separators > usize::from(!entries.is_empty()) {
                let error =
                    Diagnostic::error("srr::bad_entry", "an entry is empty").help("write 0 there");
                return Err(error.at(self.source, gap_start..self.offset(), "no entry here"));
            }
            if !entries.is_empty() && separators == 0 && (gap.is_empty() || !self.spaces_separate) {
                return Err(self.not_an_entry(self.offset()));
            }
            entries.push(self.entry()?);
        }
    }

    fn offset(&self) -> usize {
        self.row_end - self.rest.len()
    }

    fn skip_gap(&mut self) -> &'a str {
        let start = self.offset();
        loop {
            self.rest =
                self.rest.trim_start_matches(|c| is_blank(c) || matches!(c, ',' | ';' | '&'));
            if !DECORATIONS.iter().any(|mark| self.take(mark)) {
                return &self.text[start..self.offset()];
            }
        }
    }

    fn take(&mut self, mark: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(mark) else { return false };
        self.rest = rest;
        true
    }

    fn take_minus(&mut self) -> bool {
        let Some(rest) = self.rest.strip_prefix(is_minus) else { return false };
        self.rest = rest;
        true
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.len() - self.rest.trim_start_matches(test).len());
        self.rest = rest;
        taken
    }

    /// A number, or a polynomial in the generator with its highest power first.
    fn entry(&mut self) -> Result<u8, Diagnostic> {
        let first = self.monomial()?;
        if !first.has_generator {
            return Ok(first.value);
        }
        let mut sum = first.value;
        while let Some(rest) = self.rest.trim_start_matches(' ').strip_prefix('+') {
            self.rest = rest.trim_start_matches(' ');
            sum = self.field.add(sum, self.monomial()?.value);
        }
        Ok(sum)
    }

    fn monomial(&mut self) -> Result<Monomial, Diagnostic> {
        let start = self.offset();
        let negative = self.take_minus();
        let has_number =
            self.is_hexadecimal || self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let value =
            if has_number { self.number().ok_or_else(|| self.not_an_entry(start))? } else { 1 };
        let size = self.element(value, start);
        let coefficient = if negative { self.field.neg(size) } else { size };
        // LaTeX writes a product with only a space.
        let implied = !self.spaces_separate
            && self.rest.trim_start_matches(' ').starts_with(char::is_alphabetic);
        if has_number && !self.take("*") && !implied {
            return Ok(Monomial { value: coefficient, has_generator: false });
        }
        if implied {
            self.rest = self.rest.trim_start_matches(' ');
        }
        let value = self.field.mul(coefficient, self.power(start)?);
        Ok(Monomial { value, has_generator: true })
    }

    fn number(&mut self) -> Option<u64> {
        if self.is_hexadecimal || self.take("0x") || self.take("0X") {
            return u64::from_str_radix(self.take_while(|c| c.is_ascii_hexdigit()), 16).ok();
        }
        let start = self.offset();
        if self.take_while(|c| c.is_ascii_digit() || c == '.') == "." {
            return Some(0);
        }
        if ["e+", "e-", "E+", "E-"].iter().any(|mark| self.take(mark)) {
            self.take_while(|c| c.is_ascii_digit());
        }
        parse_decimal(&self.text[start..self.offset()])
            .ok()
            .filter(|value| value.is_int())
            .map(|value| floor_count(&value))
    }

    /// `Z(4)^2`, `w^2`, `$.1^2` or `\alpha^{2}`.
    fn power(&mut self, start: usize) -> Result<u8, Diagnostic> {
        let subfield = if self.take("Z(") {
            Some(self.subfield(start)?)
        } else {
            self.generator(start)?;
            None
        };
        let mut exponent = 1;
        if self.take("^") || self.take("**") {
            let braced = self.take("{");
            let digits = self.take_while(|c| c.is_ascii_digit());
            exponent = digits.parse().map_err(|_| self.not_an_entry(start))?;
            if braced && !self.take("}") {
                return Err(self.not_an_entry(start));
            }
        }
        Ok(match subfield {
            Some(subfield) => self.field.embed(subfield, subfield.primitive_power(exponent)),
            None => self.notation.power(exponent),
        })
    }

    fn subfield(&mut self, start: usize) -> Result<&'static Field, Diagnostic> {
        let (order, length) = field_order(self.rest).ok_or_else(|| self.not_an_entry(start))?;
        self.rest = &self.rest[length..];
        self.take(")");
        if let Some(subfield) = self.field.subfields().find(|part| part.order() as u64 == order) {
            return Ok(subfield);
        }
        let message = format!("this is no element of GF({})", self.field.order());
        Err(Diagnostic::error("srr::outside_field", message)
            .at(self.source, start..self.offset(), format!("from GF({order})"))
            .help("all entries must lie in one field of at most 256 elements; check `--field`"))
    }

    fn generator(&mut self, start: usize) -> Result<(), Diagnostic> {
        let name = self.take_while(|c| c.is_alphanumeric() || "\\$._{}".contains(c));
        let letters = name.chars().filter(|c| c.is_alphabetic()).count();
        let is_symbol = name.starts_with(['\\', '$'])
            || (letters == 1 && name.starts_with(char::is_alphabetic))
            || name == "alpha";
        if !is_symbol || *self.generator.get_or_insert(name) != name {
            return Err(self.not_an_entry(start));
        }
        if self.field.order() == self.field.characteristic() {
            let help = "if it is the generator of a field, name that field, as in `--field 4`; \
                        rows and columns take no labels";
            return Err(self.not_an_entry(start).help(help));
        }
        Ok(())
    }

    fn not_an_entry(&self, start: usize) -> Diagnostic {
        let rest = &self.text[start..self.row_end];
        let word =
            rest.split(|c| is_blank(c) || matches!(c, ',' | ';' | '&')).next().unwrap_or(rest);
        let message =
            format!("`{}` is not an element of GF({})", excerpt(word), self.field.order());
        let help = "a matrix holds whole numbers, with a row for each file and no labels; \
                    start a remark with `#`";
        Diagnostic::error("srr::bad_entry", message)
            .at(self.source, start..start + word.len(), "this entry")
            .help(help)
    }
}
