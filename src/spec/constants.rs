//! Constants, and the exact value of expressions that hold no rate.

use dashu_base::{BitTest, UnsignedAbs};

use super::scope::{Constant, Scope};
use crate::error::{Diagnostic, Span, nearest};
use crate::model::limits;
use crate::number::Fraction;
use crate::syntax::{Expression, ExpressionKind, Name, Operand, Reference};
use crate::text::{
    NumberFault, check_digits, excerpt, is_blank, is_minus, listed, parse_decimal, rate_number,
};

/// Reads a number from a flag: `5`, `-2.5`, `7/3`, `1e3` or `1_000`.
pub fn parse_number(text: &str) -> Result<Fraction, String> {
    let number = text.trim_matches(is_blank);
    let magnitude = number.strip_prefix(|sign| is_minus(sign) || sign == '+').unwrap_or(number);
    let (numerator, denominator) = magnitude.split_once('/').unwrap_or((magnitude, "1"));
    let explain = |fault| match fault {
        NumberFault::Malformed => {
            format!("`{}` is not a number such as 5, 2.5, 7/3 or 1e3", excerpt(number))
        }
        NumberFault::TooManyDigits => Diagnostic::from(fault).message,
    };
    let read = |part: &str| parse_decimal(part.trim_matches(is_blank)).map_err(explain);
    let (numerator, denominator) = (read(numerator)?, read(denominator)?);
    if denominator.is_zero() {
        return Err(format!("`{}` divides by zero", excerpt(number)));
    }
    let value = check_digits(numerator / denominator).map_err(explain)?;
    Ok(if number.starts_with(is_minus) { -value } else { value })
}

impl Scope<'_> {
    /// Evaluates each `let` in order. A value from outside replaces its `let`, or stands in for a missing one.
    pub fn define_constants(
        &mut self,
        lets: &[(&Name, &Expression)],
        overrides: &[(String, Fraction)],
    ) {
        for (name, _) in lets {
            if let Some(first) =
                self.constants.get(&name.text).and_then(|constant| constant.declared.clone())
            {
                let error = Diagnostic::error(
                    "srr::duplicate_constant",
                    format!("`{}` is defined twice", excerpt(&name.text)),
                );
                self.repeated::<()>(
                    error.help("remove one `let`, or rename it"),
                    &first,
                    &name.span,
                );
            } else {
                self.constants.insert(
                    name.text.clone(),
                    Constant { value: None, declared: Some(name.span.clone()), used: false },
                );
            }
        }
        for (name, value) in overrides {
            if !self.constants.contains_key(name) && rate_number(name).is_some() {
                self.findings.add(rate_was_set(name));
                continue;
            }
            let fresh = Constant { value: None, declared: None, used: false };
            self.constants.entry(name.clone()).or_insert(fresh).value = Some(value.clone());
        }
        for (name, expression) in lets {
            let value = self.constant(expression);
            let constant = &mut self.constants[&name.text];
            constant.value = constant.value.take().or(value);
        }
    }

    /// Reports constants that share a name with a file, and values from outside that nothing uses.
    pub fn check_constants(&mut self) {
        let declared = || {
            self.constants
                .iter()
                .filter(|(_, constant)| constant.used || constant.declared.is_some())
        };
        for (name, constant) in &self.constants {
            let error = match (self.files.find_exact(name), &constant.declared) {
                _ if self.findings.is_full() => return,
                (Some(file), Some(span)) => Diagnostic::error(
                    "srr::name_clash",
                    format!("`{}` is both a file and a constant", excerpt(name)),
                )
                .at(self.source, span.clone(), "the constant")
                .at(self.source, self.file_spans[file].clone(), "the file")
                .help("rename one of them"),
                (Some(file), None) => {
                    rate_was_set(name).at(self.source, self.file_spans[file].clone(), "the file")
                }
                // A statement with an error may have been the one to use it.
                (None, None) if !constant.used && self.is_absent(name) => {
                    let names = || declared().map(|(name, _)| name.as_str());
                    let help = match nearest(name, names()) {
                        Some(near) => format!("did you mean `{near}`?"),
                        None if names().next().is_none() => {
                            "use the name in the spec, as in `total <= X`".to_owned()
                        }
                        None => format!("its constants are {}", listed(names())),
                    };
                    let message =
                        format!("`{}` has no constant `{}`", self.source.name, excerpt(name));
                    Diagnostic::error("srr::unknown_constant", message).help(help)
                }
                _ => continue,
            };
            self.findings.add(error);
        }
    }

    fn is_absent(&self, name: &str) -> bool {
        let mut words = self.source.text.split(|c: char| !c.is_alphanumeric() && c != '_');
        !self.findings.has_errors() || !words.any(|word| word == name)
    }

    /// Whether a reference stands for a constant, and not for a file.
    pub fn is_constant(&self, reference: &Reference) -> bool {
        reference.index.is_none() && self.constants.contains_key(&reference.name)
    }

    /// The value of an expression that must not depend on any rate.
    pub fn constant(&mut self, expression: &Expression) -> Option<Fraction> {
        let span = &expression.span;
        match &expression.kind {
            ExpressionKind::Number => self.literal(span),
            ExpressionKind::Reference(reference) => self.named_constant(reference),
            ExpressionKind::Aggregate(_) => self.not_constant(span),
            ExpressionKind::Sum(terms) => self.sum(terms, span),
            ExpressionKind::Product(factors) => self.product(factors.iter(), span),
            ExpressionKind::Power(base, exponent) => self.power(base, exponent, span),
        }
    }

    fn sum(&mut self, terms: &[Operand], span: &Span) -> Option<Fraction> {
        let mut sum = Some(Fraction::ZERO);
        for term in terms {
            let value =
                self.constant(&term.value).map(|value| if term.inverted { -value } else { value });
            sum = sum.zip(value).and_then(|(sum, value)| self.within_limit(sum + value, span));
        }
        sum
    }

    /// The product of some constant factors.
    pub fn product<'e>(
        &mut self,
        factors: impl Iterator<Item = &'e Operand>,
        span: &Span,
    ) -> Option<Fraction> {
        let mut product = Some(Fraction::ONE);
        for factor in factors {
            product = match (product, self.constant(&factor.value)) {
                (_, Some(value)) if factor.inverted && value.is_zero() => {
                    self.division_by_zero(&factor.value.span)
                }
                (Some(product), Some(value)) if factor.inverted => {
                    self.within_limit(product / value, span)
                }
                (Some(product), Some(value)) => self.within_limit(product * value, span),
                _ => None,
            };
        }
        product
    }

    /// The value of an expression that must be a whole number, `least` or more. It saturates.
    pub fn whole(&mut self, expression: &Expression, least: u64, what: &str) -> Option<u64> {
        let value = self.constant(expression)?;
        if value.is_int() && value >= Fraction::from(least) {
            return Some(crate::number::floor_count(&value));
        }
        let error = Diagnostic::error(
            "srr::bad_count",
            format!("{what} must be a whole number, {least} or more"),
        );
        self.fail(error.help("correct the number"), &expression.span, format!("this is {value}"))
    }

    pub fn within_limit(&mut self, value: Fraction, span: &Span) -> Option<Fraction> {
        check_digits(value).map_or_else(|fault| self.fail(fault.into(), span, "this value"), Some)
    }

    fn literal(&mut self, span: &Span) -> Option<Fraction> {
        let text = self.text(span);
        if let Some(mark) = text.find(['e', 'E']) {
            let (factor, tail) = text.split_at(mark);
            let name = tail.split(['+', '-']).next().unwrap_or(tail);
            if self.files.find_exact(name).is_some() || self.constants.contains_key(name) {
                let error = Diagnostic::error(
                    "srr::ambiguous_number",
                    format!("`{}` could be read two ways", excerpt(text)),
                )
                .help(format!(
                    "write `{factor}*{tail}` for a product, or the number without an exponent"
                ));
                return self.fail(error, span, format!("a number, or a multiple of `{name}`"));
            }
        }
        parse_decimal(text).map_or_else(|fault| self.fail(fault.into(), span, "this number"), Some)
    }

    fn named_constant(&mut self, reference: &Reference) -> Option<Fraction> {
        let (name, span) = (&reference.name, &reference.span);
        let Some(constant) = self.constants.get_mut(name).filter(|_| reference.index.is_none())
        else {
            let is_file = self.files.find(name).is_some() || self.listed_names.contains(name);
            if reference.index.is_some() || is_file || rate_number(name).is_some() {
                return self.not_constant(span);
            }
            let help = format!(
                "a number is needed here; define it with `let {0} = …` or `--set {0}=…`",
                excerpt(name)
            );
            return self.unknown_name(name, span, &help);
        };
        constant.used = true;
        if constant.value.is_some() {
            return constant.value.clone();
        }
        // Its own `let` has reported any error, unless that `let` is still to come.
        let declared = constant.declared.clone().filter(|_| !self.findings.has_errors())?;
        let error = Diagnostic::error(
            "srr::used_before_definition",
            format!("`{}` has no value yet", excerpt(name)),
        )
        .at(self.source, span.clone(), "used here")
        .help("a `let` can use only the constants above it");
        self.fail(error, &declared, "defined here")
    }

    fn power(&mut self, base: &Expression, exponent: &Expression, span: &Span) -> Option<Fraction> {
        let (value, power) = (self.constant(base), self.constant(exponent));
        let (value, power) = (value?, power?);
        if !power.is_int() {
            let error = Diagnostic::error("srr::bad_count", "an exponent must be a whole number");
            return self.fail(
                error.help("numbers are exact, so there are no roots"),
                &exponent.span,
                format!("this is {power}"),
            );
        }
        // Four bits make more than a digit, so this refuses only what is past the limit.
        let bits =
            value.numerator().unsigned_abs().bit_len().max(value.denominator().bit_len()).max(2)
                - 1;
        let times = usize::try_from(power.numerator().unsigned_abs()).unwrap_or(usize::MAX);
        if bits.saturating_mul(times) > 4 * limits::DIGITS {
            return self.fail(NumberFault::TooManyDigits.into(), span, "this power");
        }
        let raised = (0..times).fold(Fraction::ONE, |product, _| product * &value);
        match power < Fraction::ZERO {
            true if raised.is_zero() => self.division_by_zero(&base.span),
            true => self.within_limit(Fraction::ONE / raised, span),
            false => self.within_limit(raised, span),
        }
    }

    fn division_by_zero<T>(&mut self, span: &Span) -> Option<T> {
        let error = Diagnostic::error("srr::division_by_zero", "division by zero");
        self.fail(error.help("divide by another number"), span, "this is 0")
    }

    fn not_constant<T>(&mut self, span: &Span) -> Option<T> {
        let error = Diagnostic::error("srr::not_constant", "a rate cannot be used here")
            .help("only constraints hold rates; everything else takes numbers and constants");
        self.fail(error, span, "this is a rate")
    }
}

fn rate_was_set(name: &str) -> Diagnostic {
    Diagnostic::error(
        "srr::name_clash",
        format!("`{}` is the rate of a file, so it cannot be set", excerpt(name)),
    )
    .help("only constants take a value from outside the spec")
}
