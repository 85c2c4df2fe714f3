//! What the reports on an existing scheme share.

use serde_json::{Value, json};

use super::document::{Section, numbers, words};
use super::numbers::{counted, rate};
use super::phrase::{Phrase, code};
use super::wording::{item, node_list};
use crate::analysis::{Durability, Facet};
use crate::model::{NodeNames, Scheme};
use crate::number::Exact;

/// The size and settings of a scheme, in one line.
pub fn outline(scheme: &Scheme) -> String {
    let limit =
        scheme.reads.map(|reads| format!(", at most {} per request", counted(reads, "read")));
    let (files, nodes) =
        (counted(scheme.files.len(), "file"), counted(scheme.node_count(), "node"));
    format!("{files} on {nodes} over GF({}){}", scheme.field.order(), limit.unwrap_or_default())
}

/// The scheme as it was understood, so that a misread shows.
pub fn layout_section(scheme: &Scheme) -> Section {
    const ITEMS_SHOWN: usize = 12;
    let rows = scheme.groups.iter().map(|group| {
        let items = group
            .node
            .items
            .iter()
            .take(ITEMS_SHOWN)
            .map(|column| code(item(scheme.field, &scheme.files, column)));
        let rest = (group.node.items.len() > ITEMS_SHOWN)
            .then(|| format!("… ({} in all)", group.node.items.len()).into());
        vec![
            code(node_list(&group.names)),
            rate(&group.node.capacity).into(),
            Phrase::joined(items.chain(rest), ", "),
        ]
    });
    Section::new("Layout").excerpt(
        vec![words("Nodes"), numbers("Capacity"), words("Each stores")],
        rows,
        24,
    )
}

/// Each name on its own, unless there are so many that they are written as ranges.
pub fn node_names(nodes: &NodeNames) -> Vec<String> {
    match nodes.count() <= 10_000 {
        true => nodes.iter().collect(),
        false => nodes.runs().iter().map(ToString::to_string).collect(),
    }
}

pub fn file_names<'a>(files: &'a [String], chosen: &[usize]) -> Vec<&'a String> {
    chosen.iter().map(|&file| &files[file]).collect()
}

pub fn facet_json(facet: &Facet) -> Value {
    json!({ "coefficients": Exact::all(&facet.coefficients), "bound": facet.bound.to_string() })
}

pub fn durability_json(durability: Durability) -> Value {
    match durability {
        Durability::Broken => Value::Null,
        Durability::Unknown => json!({ "losses": null, "exact": false }),
        Durability::Exactly(losses) => json!({ "losses": losses, "exact": true }),
        Durability::AtLeast(losses) => json!({ "losses": losses, "exact": false }),
    }
}
