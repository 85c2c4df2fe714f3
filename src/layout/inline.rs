//! Schemes written out on the command line, with one item for each node.

use std::sync::Arc;

use super::combination::{Item, ItemError, ItemParser, implied_files};
use super::defaults::Defaults;
use super::parsed::Layout;
use crate::error::{Error, Source};
use crate::model::limits::past_limit;
use crate::model::{Field, limits};
use crate::text::{Diagnostics, FileNames};

pub fn read(source: &Arc<Source>, defaults: &Defaults) -> Result<Layout, Error> {
    let placed = |error: ItemError| error.diagnostic.at(source, error.span, "here");
    let field = defaults.field.unwrap_or_else(Field::binary);
    let known = FileNames::from(defaults.files.as_deref().unwrap_or_default());
    let items = items(&mut ItemParser::new(&source.text, field, &known)).map_err(placed)?;
    let files = implied_files(items.iter(), &known)
        .map_err(|error| error.at(source, 0..source.text.len(), "in this scheme"))?;
    let mut diagnostics = Diagnostics::default();
    let mut columns = Vec::new();
    for item in &items {
        match item.column(field, &files) {
            Ok(column) => columns.push(column),
            Err(error) => diagnostics.add(placed(error)),
        }
    }
    diagnostics.finish()?;
    Ok(Layout::of_columns(files.names().to_vec(), field, columns, 1, defaults))
}

/// Items between commas, perhaps in brackets as papers print them.
fn items(parser: &mut ItemParser) -> Result<Vec<Item>, ItemError> {
    let closer = if parser.take(&["["]) {
        Some("]")
    } else if parser.take(&["("]) {
        Some(")")
    } else {
        None
    };
    let mut items = vec![parser.item()?];
    while parser.take(&[",", ";"]) && !parser.at_end() {
        let item = parser.item()?;
        if items.len() == limits::NAMED_NODES {
            let error = past_limit(limits::NAMED_NODES, "nodes in a scheme").help("list fewer");
            return Err(ItemError::new(error, item.span));
        }
        items.push(item);
    }
    if let Some(closer) = closer
        && !parser.take(&[closer])
    {
        return Err(parser.expected(&format!("`+`, `,` or `{closer}`")));
    }
    if !parser.at_end() {
        return Err(parser.expected("`+` or `,`"));
    }
    Ok(items)
}
