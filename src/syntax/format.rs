//! The formatter. It respaces tokens and never reorders them, so meaning and comments stay.

use std::borrow::Cow;
use std::sync::Arc;

use pest::iterators::Pair;
use unicode_width::UnicodeWidthStr;

use super::grammar::Rule;
use super::names::{in_quotes, unquote};
use super::parse::parse_statement;
use super::split;
use crate::error::{Error, Source};
use crate::text::{Diagnostics, is_blank};

const INDENT: &str = "    ";
/// Code wider than this does not push its neighbours' comments to the right.
const ALIGNED_WIDTH: usize = 60;

/// The spec with one statement on a line, even spacing and plain spellings of the operators.
pub fn format(source: &Arc<Source>) -> Result<String, Error> {
    let mut diagnostics = Diagnostics::default();
    let mut formatter = Formatter { text: &source.text, lines: Vec::new(), end: 0 };
    for span in split::statements(source)? {
        match diagnostics.keep(parse_statement(source, &span)) {
            Some(pair) => formatter.statement(pair, span.start),
            None if diagnostics.is_full() => break,
            None => {}
        }
    }
    diagnostics.finish()?;
    formatter.copy_gap(source.text.len(), "");
    Ok(formatter.print())
}

/// One line of output. It is blank when it has neither code nor a comment.
#[derive(Default)]
struct Line<'a> {
    code: String,
    comment: &'a str,
}

/// The lines so far, and where in the text they end.
struct Formatter<'a> {
    text: &'a str,
    lines: Vec<Line<'a>>,
    end: usize,
}

impl<'a> Formatter<'a> {
    fn statement(&mut self, pair: Pair<'a, Rule>, offset: usize) {
        let mut previous: Option<Token> = None;
        for pair in pair.into_inner().flatten() {
            let is_token = pair.clone().into_inner().next().is_none();
            if !is_token {
                continue;
            }
            let start = offset + pair.as_span().start();
            let token = Token::after(previous, pair.as_rule());
            let spelling = spelling(&pair);
            let on_same_line = !self.text[self.end..start].contains('\n');
            self.copy_gap(start, if previous.is_none() { "" } else { INDENT });
            if on_same_line
                && let Some(previous) = previous
                && let Some(line) = self.lines.last_mut()
            {
                line.code.push_str(previous.space_before(token));
                line.code.push_str(&spelling);
            } else {
                let is_flush = previous.is_none() || token.rule == Rule::close;
                let indent = if is_flush { "" } else { INDENT };
                self.lines.push(Line { code: format!("{indent}{spelling}"), comment: "" });
            }
            self.end = start + pair.as_str().len();
            previous = Some(token);
        }
    }

    /// Keeps the comments up to `next`, and one blank line for each run of blank lines.
    fn copy_gap(&mut self, next: usize, indent: &str) {
        let gap = &self.text[self.end..next];
        let breaks = gap.matches('\n').count();
        for (number, line) in gap.split('\n').enumerate() {
            let comment = split::comments(line)
                .next()
                .map_or("", |span| line[span].trim_end_matches(is_blank));
            let after_blank = self.lines.last().is_none_or(Line::is_blank);
            if number == 0
                && let Some(last) = self.lines.last_mut()
            {
                last.comment = comment;
            } else if !comment.is_empty() {
                self.lines.push(Line { code: indent.to_owned(), comment });
            } else if number < breaks && indent.is_empty() && !after_blank {
                self.lines.push(Line::default());
            }
        }
    }

    fn print(mut self) -> String {
        self.lines.pop_if(|line| line.is_blank());
        let mut printed = String::new();
        for run in self.lines.chunk_by(|a, b| a.has_trailing_comment() && b.has_trailing_comment())
        {
            let widest = run
                .iter()
                .map(|line| line.code.width())
                .filter(|&width| width <= ALIGNED_WIDTH)
                .max();
            for line in run {
                let padding = if line.has_trailing_comment() {
                    widest.unwrap_or(0).saturating_sub(line.code.width()) + 2
                } else {
                    0
                };
                printed.extend([&line.code, &" ".repeat(padding), line.comment, "\n"]);
            }
        }
        printed
    }
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_empty()
    }

    fn has_trailing_comment(&self) -> bool {
        !self.code.trim_start().is_empty() && !self.comment.is_empty()
    }
}

/// What spacing needs to know about a token.
#[derive(Clone, Copy)]
struct Token {
    rule: Rule,
    unary: bool,
    /// The square brackets around it.
    index_depth: usize,
}

impl Token {
    fn after(previous: Option<Self>, rule: Rule) -> Self {
        use Rule::*;
        let follows_operand = previous.is_some_and(|token| {
            matches!(
                token.rule,
                number | bare | quoted | close | close_index | each_word | total_word
            )
        });
        let mut index_depth = previous.map_or(0, |token| token.index_depth);
        match rule {
            open_index => index_depth += 1,
            close_index => index_depth -= 1,
            _ => {}
        }
        Self { rule, unary: matches!(rule, plus | minus) && !follows_operand, index_depth }
    }

    /// What goes between this token and the next one on its line.
    fn space_before(self, next: Self) -> &'static str {
        use Rule::*;
        match (self.rule, next.rule) {
            (open | open_index | galois_word, _)
            | (_, close | close_index | open_index | comma | percent) => "",
            (times | divide | power | through, _) | (_, times | divide | power | through) => "",
            (plus | minus, _) | (_, plus | minus) if self.index_depth > 0 => "",
            _ if self.unary => "",
            _ => " ",
        }
    }
}

fn spelling<'a>(token: &Pair<'a, Rule>) -> Cow<'a, str> {
    let text = token.as_str();
    Cow::Borrowed(match token.as_rule() {
        Rule::at_most => "<=",
        Rule::at_least => ">=",
        Rule::equals => "=",
        Rule::minus => "-",
        Rule::times => "*",
        Rule::through => "..",
        Rule::galois_word => "GF",
        // A point at either end of a number would run into the dots of a range.
        Rule::number if text.starts_with('.') => return Cow::Owned(format!("0{text}")),
        Rule::number => text.trim_end_matches('.'),
        Rule::quoted if !text.starts_with('"') => {
            return Cow::Owned(in_quotes(&unquote(text)));
        }
        Rule::quoted | Rule::bare => text,
        _ => return Cow::Owned(text.to_ascii_lowercase()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formatted(text: &str) -> String {
        format(&Source::new("spec", text)).unwrap()
    }

    #[test]
    fn spacing_and_spelling_become_plain() {
        let text =
            "\n\nFILES a ,s[ 1 … k + 1 ],“x y”;Headroom 20 %\n\n\n−2 · a+ - λ₁≤.5 ;point( 1,2 )";
        let tidy = "files a, s[1..k+1], \"x y\"\nheadroom 20%\n\n-2*a + -λ₁ <= 0.5\npoint (1, 2)\n";
        assert_eq!(formatted(text), tidy);
    }

    #[test]
    fn comments_stay_where_they_are() {
        let text = "  # top\nfiles a, # one\n// two\n  \"b#\" # three\n\n\n# end\n\n";
        assert_eq!(
            formatted(text),
            "# top\nfiles a,  # one\n    // two\n    \"b#\"  # three\n\n# end\n"
        );
        assert_eq!(
            formatted("reads 2 # x\ncapacity 250 # y"),
            "reads 2       # x\ncapacity 250  # y\n"
        );
    }

    #[test]
    fn every_broken_statement_is_reported() {
        let error = format(&Source::new("spec", "l1 <= 1,5\nl2 <= 3\n(l3 <= 2")).unwrap_err();
        assert_eq!(
            error.codes().collect::<Vec<_>>(),
            ["srr::decimal_comma", "srr::unclosed_bracket"]
        );
    }
}
