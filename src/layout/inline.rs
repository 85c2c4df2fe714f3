//! Schemes written out on the command line, with one item for each node.

use std::sync::Arc;

use super::combination::{Fault, Item, Parser, implied_files};
use super::{Defaults, Layout};
use crate::error::{Error, Source};
use crate::model::limits::past_limit;
use crate::model::{Field, limits};
use crate::text::{FileNames, Findings};

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    let placed = |fault: Fault| fault.0.at(source, fault.1, "here");
    let field = defaults.field.unwrap_or_else(Field::binary);
    let known = FileNames::from(defaults.files.as_deref().unwrap_or_default());
    let items = items(&mut Parser::new(&source.text, field, &known)).map_err(placed)?;
    let files = implied_files(items.iter(), &known)
        .map_err(|error| error.at(source, 0..source.text.len(), "in this scheme"))?;
    let mut findings = Findings::default();
    let columns = items
        .iter()
        .filter_map(|item| findings.keep(item.column(field, &files).map_err(placed)))
        .collect();
    findings.finish()?;
    Ok(Layout::of_columns(files.names().to_vec(), field, columns, 1, defaults))
}

/// Items between commas, perhaps in brackets as papers print them.
fn items(parser: &mut Parser) -> Result<Vec<Item>, Fault> {
    let closer = [("[", "]"), ("(", ")")]
        .into_iter()
        .find(|(opener, _)| parser.take(&[opener]))
        .map(|(_, closer)| closer);
    let mut items = vec![parser.item()?];
    while parser.take(&[",", ";"]) && !parser.at_end() {
        let item = parser.item()?;
        if items.len() == limits::NAMED_NODES {
            return Err(Box::new((
                past_limit(limits::NAMED_NODES, "nodes in a scheme").help("list fewer"),
                item.span,
            )));
        }
        items.push(item);
    }
    match closer {
        Some(closer) if !parser.take(&[closer]) => {
            Err(parser.expected(&format!("`+`, `,` or `{closer}`")))
        }
        _ if !parser.at_end() => Err(parser.expected("`+` or `,`")),
        _ => Ok(items),
    }
}
