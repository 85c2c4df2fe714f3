//! The polynomial by which a text defines its field, and a root of it in our own tables.

use crate::error::Diagnostic;
use crate::model::Field;

/// A root of a modulus, or `None` if that is the usual one. Any root will do, as all give the same
/// field.
pub fn root_of(field: &'static Field, modulus: &str) -> Result<Option<u8>, Diagnostic> {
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
    let has_degree = coefficients.iter().rposition(|&coefficient| coefficient != 0) == Some(degree);
    if has_degree {
        for exponent in 1..field.order() {
            let root = field.primitive_power(exponent);
            // A root that lies in no smaller field shows that the polynomial is irreducible.
            if evaluate(field, &coefficients, root) == 0 && !is_in_proper_subfield(field, root) {
                return Ok(Some(root));
            }
        }
    }
    let message = format!("this does not define GF({})", field.order());
    let prime = field.characteristic();
    let help = format!("it must be irreducible over GF({prime}), and of degree {degree}");
    Err(Diagnostic::error("srr::bad_modulus", message).help(help))
}

fn is_in_proper_subfield(field: &'static Field, element: u8) -> bool {
    for subfield in field.subfields().filter(|subfield| *subfield != field) {
        if (0..subfield.order()).any(|own| field.embed(subfield, own as u8) == element) {
            return true;
        }
    }
    false
}

/// The coefficients of `x^2+2*x+1`, `[1,2,1]` or `0x11b`, from the constant up.
fn polynomial_of(text: &str, field: &Field) -> Option<Vec<u8>> {
    const HIGHEST_DEGREE: usize = 16;
    if let Some(list) = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']))
    {
        return list.split(',').map(|number| residue(number, field)).collect();
    }
    let number = match text.strip_prefix("0x") {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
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
            digits => residue(digits, field)?,
        };
        let (variable, degree) =
            power.split_once('^').unwrap_or((power, if power.is_empty() { "0" } else { "1" }));
        if variable.len() > 1 {
            return None;
        }
        let sum = coefficients.get_mut(degree.parse::<usize>().ok()?)?;
        *sum = field.add(*sum, factor);
    }
    coefficients[2..].iter().any(|&coefficient| coefficient != 0).then_some(coefficients)
}

fn residue(number: &str, field: &Field) -> Option<u8> {
    Some(number.parse::<i64>().ok()?.rem_euclid(field.characteristic() as i64) as u8)
}

/// The digits of a number in base p, from the lowest up.
pub fn coefficients_of(mut number: usize, field: &Field) -> Vec<u8> {
    let mut coefficients = Vec::new();
    while number > 0 {
        coefficients.push((number % field.characteristic()) as u8);
        number /= field.characteristic();
    }
    coefficients
}

pub fn evaluate(field: &Field, coefficients: &[u8], at: u8) -> u8 {
    coefficients
        .iter()
        .rev()
        .fold(0, |value, &coefficient| field.add(field.mul(value, at), coefficient))
}
