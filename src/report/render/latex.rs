//! LaTeX that pdflatex compiles whatever the names are.

use std::fmt::{self, Write};

use askama::Template;
use unicode_normalization::char::decompose_canonical;

use crate::report::document::{Document, Part, Table};
use crate::report::phrase::{Inline, Phrase};
use crate::report::plot::{Figure, Point};
use crate::report::proposition::Proposition;

/// About how many characters of a table fit on a line.
const LINE: usize = 84;
/// A tabular cannot break across pages, so a long table becomes several.
const LINES_PER_TABULAR: usize = 24;

/// A document as a fragment for `\input`, or with a preamble.
#[derive(Template)]
#[template(path = "report.tex", syntax = "latex", config = "templates/askama.toml")]
pub struct LatexPage<'a> {
    pub document: &'a Document,
    pub proposition: Option<Proposition>,
    pub figure: Option<&'a Figure>,
    pub standalone: bool,
}

impl LatexPage<'_> {
    fn has_prose(&self) -> bool {
        self.standalone || !self.document.is_table
    }

    /// For each column that must wrap, its share of the line.
    fn wrap_shares(&self, table: &Table) -> Vec<Option<String>> {
        let mut shares = Vec::new();
        for (width, natural) in table.widths_within(LINE).into_iter().zip(table.natural_widths()) {
            shares.push((width < natural).then(|| format!("{:.2}", width as f64 / LINE as f64)));
        }
        shares
    }

    /// The rows of a table, spread evenly over as few tabulars as hold them.
    fn tabulars<'t>(&self, table: &'t Table) -> Vec<&'t [Vec<Phrase>]> {
        let mut lines_of_a_row = 1;
        for (width, natural) in table.widths_within(LINE).into_iter().zip(table.natural_widths()) {
            lines_of_a_row = lines_of_a_row.max(natural.div_ceil(width.max(1)));
        }
        let most_rows = (LINES_PER_TABULAR / lines_of_a_row).max(1);
        let tabular_count = table.rows.len().div_ceil(most_rows).max(1);
        table.rows.chunks(table.rows.len().div_ceil(tabular_count).max(1)).collect()
    }

    /// The segments of a name, between which a line may break.
    fn segments(&self, text: &str) -> Vec<String> {
        const UNBROKEN: usize = 16;
        let mut segments = Vec::new();
        let mut segment = String::new();
        // The width since the last place at which a line may break.
        let mut run = 0;
        for c in text.chars() {
            if run >= UNBROKEN && c != ' ' {
                segments.push(std::mem::take(&mut segment));
                run = 0;
            }
            segment.push(c);
            run = match c {
                ' ' => 0,
                '/' | '_' | '-' if run >= 4 => UNBROKEN,
                // Other scripts may print as code points, which are several letters wide.
                _ => run + if c.is_ascii() { 1 } else { 3 },
            };
        }
        segments.push(segment);
        segments
    }

    fn place(&self, point: &Point) -> String {
        format!("({:.3},{:.3})", point.x, point.y)
    }
}

/// Writes any text with commands that the LaTeX kernel has in every font encoding.
#[derive(Clone, Copy)]
pub struct LatexEscaper;

impl askama::filters::Escaper for LatexEscaper {
    fn write_escaped_str<W: Write>(&self, mut dest: W, text: &str) -> fmt::Result {
        let mut letters = text.chars().peekable();
        while let Some(c) = letters.next() {
            match c {
                '#' | '$' | '%' | '&' | '_' | '{' | '}' => write!(dest, "\\{c}")?,
                // After `\\` these would be taken for its options.
                '[' | ']' | '*' => write!(dest, "{{{c}}}")?,
                '-' | '\'' | ',' if letters.peek() == Some(&c) => write!(dest, "{c}{{}}")?,
                _ => write_letter(&mut dest, c)?,
            }
        }
        Ok(())
    }
}

fn write_letter(dest: &mut impl Write, c: char) -> fmt::Result {
    if let Some(command) = look_up(c, "łŁ", r"\l \L") {
        write!(dest, "\\srrlatin{{{command}}}")
    } else if let Some(command) = text_command(c) {
        write!(dest, "{{{command}}}")
    } else if let Some(symbol) = math_symbol(c) {
        write!(dest, "\\ensuremath{{{symbol}}}")
    } else if c.is_ascii() && !c.is_control() {
        dest.write_char(c)
    } else if let Some(letter) = accented(c) {
        dest.write_str(&letter)
    } else {
        write!(dest, "\\srrchar{{{:04X}}}", u32::from(c))
    }
}

fn text_command(c: char) -> Option<&'static str> {
    const LETTERS: &str = "\\^~<>|\"`…–—ßæÆœŒøØı\u{A0}‘’“”°§";
    const COMMANDS: &str = r"\textbackslash \textasciicircum \textasciitilde \textless \textgreater
        \textbar \ttfamily\char34 \textasciigrave \dots \textendash \textemdash \ss \ae \AE \oe \OE
        \o \O \i ~ \textquoteleft \textquoteright \textquotedblleft \textquotedblright \textdegree
        \S";
    look_up(c, LETTERS, COMMANDS)
}

fn math_symbol(c: char) -> Option<&'static str> {
    const LETTERS: &str = "⊕≤≥≈·×−→µαβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ₀₁₂₃₄₅₆₇₈₉";
    const COMMANDS: &str = r"\oplus \le \ge \approx \cdot \times - \rightarrow \mu \alpha \beta
        \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho
        \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega \Gamma \Delta \Theta \Lambda \Xi \Pi
        \Sigma \Upsilon \Phi \Psi \Omega {}_0 {}_1 {}_2 {}_3 {}_4 {}_5 {}_6 {}_7 {}_8 {}_9";
    look_up(c, LETTERS, COMMANDS)
}

/// The word of `commands` at the place that `c` has in `letters`.
fn look_up(c: char, letters: &str, commands: &'static str) -> Option<&'static str> {
    commands.split_whitespace().nth(letters.chars().position(|letter| letter == c)?)
}

/// A Latin letter with one accent, as an accent command.
fn accented(c: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\
                         \u{30A}\u{30B}\u{30C}\u{323}\u{327}";
    const ACCENTS: &str = r#"\` \' \^ \~ \= \u \. \" \r \H \v \d \c"#;
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    match parts[..] {
        [base, '\u{328}'] if base.is_ascii_alphabetic() => Some(format!("\\srrogonek{{{base}}}")),
        // The typewriter fonts of OT1 have other glyphs in the places of these two accents.
        [base, mark @ ('\u{307}' | '\u{30B}')] if base.is_ascii_alphabetic() => {
            Some(format!("\\srrlatin{{{}{{{base}}}}}", look_up(mark, MARKS, ACCENTS)?))
        }
        [base, mark] if base.is_ascii_alphabetic() => {
            Some(format!("{}{{{base}}}", look_up(mark, MARKS, ACCENTS)?))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use askama::filters::Escaper as _;

    fn escaped(text: &str) -> String {
        let mut out = String::new();
        super::LatexEscaper.write_escaped_str(&mut out, text).unwrap();
        out
    }

    #[test]
    fn every_character_becomes_ascii() {
        assert_eq!(escaped("a_b%\\"), r"a\_b\%{\textbackslash}");
        assert_eq!(
            escaped("í§ ⊕ Ω₉"),
            r"\'{i}{\S} \ensuremath{\oplus} \ensuremath{\Omega}\ensuremath{{}_9}"
        );
        assert_eq!(escaped("中--ç"), r"\srrchar{4E2D}-{}-\c{c}");
        assert_eq!(escaped("ąőż"), r"\srrogonek{a}\srrlatin{\H{o}}\srrlatin{\.{z}}");
        assert!(escaped(&('\0'..'\u{3000}').collect::<String>()).is_ascii());
    }
}
