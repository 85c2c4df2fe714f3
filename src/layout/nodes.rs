//! Layouts in TOML, where a node has a name, a capacity and any number of items.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::combination::{Fault, Item, Parser, implied_files};
use super::defaults::agree;
use super::{Defaults, Layout};
use crate::error::{Diagnostic, Error, Source, Span, nearest};
use crate::model::limits::past_limit;
use crate::model::{Column, Field, Node, NodeGroup, Scheme, limits, name_fault};
use crate::number::Fraction;
use crate::spec::parse_number;
use crate::text::{FileNames, Findings, composed, excerpt, from_toml, is_blank, listed};

/// A layout as it is written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    files: Option<Vec<Spanned<String>>>,
    field: Option<Spanned<u64>>,
    capacity: Option<Spanned<Value>>,
    reads: Option<Spanned<std::num::NonZeroU32>>,
    #[serde(default)]
    node: Vec<Spanned<NodeTable>>,
}

/// One `[[node]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NodeTable {
    name: Option<Spanned<String>>,
    stores: Vec<Spanned<String>>,
    capacity: Option<Spanned<Value>>,
}

/// Whether a file is a TOML layout, by its extension or by a line that no matrix has.
pub fn is_toml(source: &Source) -> bool {
    let starts_layout = |line: &str| {
        ["[[node", "files", "stores"]
            .iter()
            .any(|start| line.trim_start_matches(is_blank).starts_with(start))
    };
    source.name.to_lowercase().ends_with(".toml") || source.text.lines().any(starts_layout)
}

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    let document: Document = from_toml(source)?;
    let field = match &document.field {
        Some(order) => defaults.stated_field(*order.get_ref(), source, order.span())?,
        None => defaults.field.unwrap_or_else(Field::binary),
    };
    let mut reader = Reader { source, field, findings: Findings::default() };
    let stated_reads = document
        .reads
        .as_ref()
        .map(|reads| agree("reads", reads.get_ref().get(), defaults.reads, source, reads.span()));
    let reads = stated_reads.and_then(|reads| reader.findings.keep(reads)).or(defaults.reads);
    let capacity = document.capacity.as_ref().and_then(|value| {
        let stated = reader.capacity(value)?;
        reader.findings.keep(agree(
            "capacity",
            stated,
            defaults.capacity.clone(),
            source,
            value.span(),
        ))
    });
    let capacity = capacity.or(defaults.capacity.clone()).unwrap_or(Fraction::ONE);
    let (files, items) = reader.contents(&document, defaults)?;
    let names = document.node.iter().zip(1..).map(|(node, number)| match &node.get_ref().name {
        Some(name) => name.clone(),
        None => Spanned::new(node.span(), format!("n{number}")),
    });
    let names = reader.distinct(names, "srr::duplicate_node", "node");
    let mut groups = Vec::new();
    for ((table, name), items) in document.node.iter().zip(names).zip(items) {
        let own = table.get_ref().capacity.as_ref().and_then(|own| reader.capacity(own));
        let node = Node { items, capacity: own.unwrap_or_else(|| capacity.clone()) };
        groups.push(NodeGroup { node, names: [name].into_iter().collect() });
    }
    let scheme = Scheme { files: files.names().to_vec(), field, reads, groups };
    if scheme.groups.iter().all(|group| group.node.items.is_empty())
        && !reader.findings.has_errors()
    {
        let error =
            Diagnostic::error("srr::empty_scheme", format!("`{}` stores nothing", source.name));
        return Err(error
            .help("add a `[[node]]` table with a line such as `stores = [\"a\", \"b+c\"]`")
            .into());
    }
    reader.findings.finish()?;
    Ok(scheme.into())
}

/// Checks the parts of a layout, and gathers their errors.
struct Reader<'a> {
    source: &'a Arc<Source>,
    field: &'static Field,
    findings: Findings,
}

impl Reader<'_> {
    fn capacity(&mut self, value: &Spanned<Value>) -> Option<Fraction> {
        // A float is read from its digits, since 0.1 has no exact binary form.
        let text = value.get_ref().as_str().unwrap_or(&self.source.text[value.span()]);
        let problem = match parse_number(text) {
            Ok(capacity) if capacity > Fraction::ZERO => return Some(capacity),
            Ok(_) => "the capacity must be more than 0".to_owned(),
            Err(problem) => problem,
        };
        let error = Diagnostic::error("srr::bad_capacity", problem).at(
            self.source,
            value.span(),
            "this capacity",
        );
        self.findings
            .keep(Err(error.help("give the rate that one node serves, such as `250` or `\"7/3\"`")))
    }

    fn distinct(
        &mut self,
        names: impl Iterator<Item = Spanned<String>>,
        code: &'static str,
        kind: &str,
    ) -> Vec<String> {
        let mut seen: FxHashMap<String, Span> = FxHashMap::default();
        let check = |written: Spanned<String>| {
            let name = composed(written.get_ref()).into_owned();
            let repeated = seen.insert(name.clone(), written.span()).map(|first| {
                let error = Diagnostic::error(
                    code,
                    format!("the {kind} `{}` is named twice", excerpt(&name)),
                );
                error.at(self.source, first, "first here").help("remove one, or rename it")
            });
            if let Some(error) = name_fault(&name).or(repeated) {
                self.findings.add(error.at(self.source, written.span(), "this name"));
            }
            name
        };
        names.map(check).collect()
    }

    /// The files, and the columns of each node.
    fn contents(
        &mut self,
        document: &Document,
        defaults: &Defaults,
    ) -> Result<(FileNames, Vec<Vec<Column>>), Diagnostic> {
        if let Some(extra) = document.files.as_ref().and_then(|files| files.get(limits::FILES)) {
            return Err(past_limit(limits::FILES, "files")
                .at(self.source, extra.span(), "the limit is passed here")
                .help("list fewer"));
        }
        let declared = document
            .files
            .as_ref()
            .map(|files| self.distinct(files.iter().cloned(), "srr::duplicate_file", "file"));
        let known =
            FileNames::from(declared.as_deref().or(defaults.files.as_deref()).unwrap_or_default());
        let stores = document.node.iter().map(|node| &node.get_ref().stores);
        let parsed: Vec<Vec<_>> = stores
            .map(|stores| {
                stores.iter().filter_map(|text| Some((self.item(text, &known)?, text))).collect()
            })
            .collect();
        let files = if declared.is_some() {
            known
        } else {
            implied_files(parsed.iter().flatten().map(|(item, _)| item), &known)?
        };
        let columns = parsed
            .iter()
            .map(|items| {
                items.iter().filter_map(|(item, text)| self.column(item, text, &files)).collect()
            })
            .collect();
        Ok((files, columns))
    }

    fn item(&mut self, written: &Spanned<String>, known: &FileNames) -> Option<Item> {
        let text = composed(written.get_ref());
        let mut parser = Parser::new(&text, self.field, known);
        let item = parser.item().and_then(|item| {
            if parser.at_end() {
                Ok(item)
            } else {
                Err(parser.expected("`+` or the end of the item"))
            }
        });
        self.keep(item, written)
    }

    fn column(
        &mut self,
        item: &Item,
        written: &Spanned<String>,
        files: &FileNames,
    ) -> Option<Column> {
        let Some(term) = item.terms.iter().find(|term| files.find(&term.name).is_none()) else {
            return self.keep(item.column(self.field, files), written);
        };
        if self.findings.is_full() {
            return None;
        }
        let help = match nearest(&term.name, files.names().iter().map(String::as_str))
            .filter(|_| term.name.len() > 1)
        {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("add it to `files`, which lists {}", listed(files.names())),
        };
        let error = Diagnostic::error(
            "srr::unknown_name",
            format!("unknown file `{}`", excerpt(&term.name)),
        );
        self.keep(Err(Box::new((error.help(help), term.span.clone()))), written)
    }

    /// Notes a fault inside a string: at its exact place, unless escapes have moved that.
    fn keep<T>(&mut self, result: Result<T, Fault>, written: &Spanned<String>) -> Option<T> {
        self.findings.keep(result.map_err(|fault| {
            let (error, inner) = *fault;
            let start = written.span().start + 1;
            let verbatim = self
                .source
                .text
                .get(start..)
                .is_some_and(|text| text.starts_with(&*composed(written.get_ref())));
            error.at(
                self.source,
                if verbatim { start + inner.start..start + inner.end } else { written.span() },
                "here",
            )
        }))
    }
}
