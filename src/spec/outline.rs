//! The names of a spec and where each occurs, for editors. A spec with errors has one too.

use crate::error::Span;
use crate::number::Fraction;

#[derive(Debug, Default)]
pub struct Outline {
    /// The files come first, so a file has the same place here as in its spec.
    pub symbols: Vec<Symbol>,
    /// In the order of the text. Unknown names are left out.
    pub mentions: Vec<Mention>,
    pub paths: Vec<NamedPath>,
    /// Whether every statement parsed, so that no mention is hidden.
    pub is_complete: bool,
}

/// Something with a name.
#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub meaning: Meaning,
    /// Where it is declared, or else the text that implies it.
    pub defined: Span,
}

/// A value is missing where its definition has an error.
#[derive(Debug)]
pub enum Meaning {
    File,
    Constant(Option<Fraction>),
    Group(Option<Vec<usize>>),
    Node,
    Rack,
}

/// Each kind has its own names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    File,
    Constant,
    Group,
    Node,
    Rack,
}

/// A name or a range in the text.
#[derive(Debug)]
pub struct Mention {
    pub span: Span,
    /// Without the square brackets.
    pub name_span: Span,
    /// The `s` of `s[3]` or `s[1..8]`.
    pub stem: Option<String>,
    /// The places of the symbols that it stands for. There is at least one, and all are of a kind.
    pub symbols: Vec<usize>,
    pub is_definition: bool,
}

/// The path of a demand file or a table of sizes.
#[derive(Debug)]
pub struct NamedPath {
    pub text: String,
    pub span: Span,
    pub statement: Span,
}

impl Outline {
    /// The innermost mention that an offset is in, or just after.
    pub fn mention_at(&self, offset: usize) -> Option<&Mention> {
        self.mentions.iter().rfind(|own| (own.span.start..=own.span.end).contains(&offset))
    }

    pub fn kind_of(&self, mention: &Mention) -> Kind {
        self.symbols[mention.symbols[0]].meaning.kind()
    }
}

impl Meaning {
    pub fn kind(&self) -> Kind {
        match self {
            Self::File => Kind::File,
            Self::Constant(_) => Kind::Constant,
            Self::Group(_) => Kind::Group,
            Self::Node => Kind::Node,
            Self::Rack => Kind::Rack,
        }
    }
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Constant => "constant",
            Self::Group => "group",
            Self::Node => "node",
            Self::Rack => "rack",
        }
    }
}
