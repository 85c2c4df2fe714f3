//! The text of a program in LP format.
//!
//! Variables and rows are named by numbers. Users' text appears only in comments, as plain ASCII.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use indexmap::IndexSet;

use super::program::Sense;
use crate::number::{Fraction, decimal_below, ratio};

/// Some readers take lines of at most 255 bytes.
const LINE_WIDTH: usize = 100;
/// Solvers lose their precision on coefficients that are far apart.
pub const LARGEST_COEFFICIENT: u8 = 100;
/// The decimal places of a number. A need is rounded down and an allowance up, so that rounding
/// never rules out a design.
const PLACES: usize = 12;

/// A program, written in the order: comments, objective, rows, declarations.
#[derive(Default)]
pub struct LpFile {
    text: String,
    line_start: usize,
    /// The whole variables that stand in for large coefficients.
    multiples: IndexSet<String>,
}

impl LpFile {
    fn line(&mut self, start: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text.push_str(start);
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start + word.len() >= LINE_WIDTH {
            self.line("  ");
        }
        self.text.push(' ');
        self.text.push_str(word);
    }

    pub fn comment(&mut self, text: &str) {
        let is_safe =
            |character: char| character == ' ' || character.is_ascii_graphic() && character != '\\';
        let safe = text.chars().map(|character| if is_safe(character) { character } else { '?' });
        // A CI log would take `##[` for a command.
        self.line(&format!(
            "\\ {}",
            safe.take(2 * LINE_WIDTH).collect::<String>().replace("##", "#?")
        ));
    }

    pub fn list_files(&mut self, names: &[String]) {
        for (place, name) in names.iter().enumerate() {
            self.comment(&format!("File {}: {name}", place + 1));
        }
    }

    pub fn advise_on_tolerances(&mut self) {
        self.comment(
            "A solver may overlook an overload below its feasibility tolerance, and so save a \
             node.",
        );
        self.comment(
            "Set that tolerance to 1e-9, the integrality tolerance to 1e-6 or less, and the gap \
             to 0.",
        );
    }

    pub fn minimise(&mut self, name: &str, terms: impl Iterator<Item = String>) {
        self.line("Minimize");
        self.line(&format!(" {name}:"));
        for term in terms {
            self.word(&term);
        }
        self.line("Subject To");
    }

    /// Each term has its sign, and the bound is not negative.
    pub fn row(&mut self, name: &str, terms: &[String], sense: Sense, bound: &Fraction) {
        self.line(&format!(" {name}:"));
        for term in terms {
            self.word(term);
        }
        match sense {
            Sense::AtLeast => self.word(&format!(">= {}", rounded_down(bound))),
            Sense::AtMost => self.word(&format!("<= {}", rounded_up(bound))),
        }
    }

    /// Names the variables that are whole, and those that are 0 or 1.
    pub fn declare(&mut self, whole: &[String], binaries: &[String]) {
        let mut whole = whole.to_vec();
        whole.extend(std::mem::take(&mut self.multiples));
        for (heading, names) in [("General", &whole[..]), ("Binary", binaries)] {
            if !names.is_empty() {
                self.line(heading);
                self.line("");
                for name in names {
                    self.word(name);
                }
            }
        }
    }

    pub fn finish(mut self) -> String {
        self.line("End");
        self.text + "\n"
    }

    /// Only a binary that lifts a limit has a large coefficient, and any larger one would do as
    /// well. So it gets a chain of whole variables, each at most a hundred times the one before.
    pub fn term(&mut self, mut name: String, coefficient: IBig) -> String {
        let sign = if coefficient < IBig::ZERO { '-' } else { '+' };
        let binary = name.clone();
        let mut size = coefficient.unsigned_abs();
        let mut power = UBig::ONE;
        while size > LARGEST_COEFFICIENT.into() {
            size = (size - 1_u8) / LARGEST_COEFFICIENT + 1_u8;
            power *= LARGEST_COEFFICIENT;
            let multiple = format!("{binary}_x{power}");
            if self.multiples.insert(multiple.clone()) {
                self.line(&format!(
                    " limit_{multiple}: + {multiple} - {LARGEST_COEFFICIENT} {name} <= 0"
                ));
            }
            name = multiple;
        }
        if size.is_one() { format!("{sign} {name}") } else { format!("{sign} {size} {name}") }
    }
}

/// The term for something that a row uses up.
pub fn plus(need: &Fraction, name: &str) -> String {
    if need.is_one() { format!("+ {name}") } else { format!("+ {} {name}", rounded_down(need)) }
}

/// The term for something that makes room in a row.
pub fn minus(allowance: &Fraction, name: &str) -> String {
    if allowance.is_one() {
        format!("- {name}")
    } else {
        format!("- {} {name}", rounded_up(allowance))
    }
}

fn rounded_down(value: &Fraction) -> String {
    if value.is_int() { value.to_string() } else { decimal_below(value, PLACES) }
}

fn rounded_up(value: &Fraction) -> String {
    if value.is_int() {
        return value.to_string();
    }
    let scale = UBig::from(10_u8).pow(PLACES);
    decimal_below(&ratio((value * &scale).ceil(), scale), PLACES)
}
