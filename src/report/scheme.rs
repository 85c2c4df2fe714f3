//! What the reports on an existing scheme share.

use serde_json::{Value, json};

use super::document::{Section, numbers, words};
use super::numbers::{counted, rate};
use super::phrase::{Phrase, code};
use super::wording::{item, node_list};
use crate::analysis::{Durability, Facet};
use crate::model::{NodeGroup, NodeNames, Scheme};
use crate::number::Exact;

/// The size and settings of a scheme, in one line.
pub fn size_and_settings(scheme: &Scheme) -> String {
    let files = counted(scheme.files.len(), "file");
    let nodes = counted(scheme.node_count(), "node");
    let mut text = format!("{files} on {nodes} over GF({})", scheme.field.order());
    if let Some(reads) = scheme.reads {
        text += &format!(", at most {} per request", counted(reads, "read"));
    }
    text
}

/// The scheme as it was understood, so that a misread shows.
pub fn layout_section(scheme: &Scheme) -> Section {
    let headings = vec![words("Nodes"), numbers("Capacity"), words("Each stores")];
    let rows = scheme.groups.iter().map(|group| layout_row(scheme, group));
    Section::new("Layout").excerpt(headings, rows, 24)
}

fn layout_row(scheme: &Scheme, group: &NodeGroup) -> Vec<Phrase> {
    const ITEMS_SHOWN: usize = 12;
    let node = &group.node;
    let mut items = Vec::new();
    for column in node.items.iter().take(ITEMS_SHOWN) {
        items.push(code(item(scheme.field, &scheme.files, column)));
    }
    if node.items.len() > ITEMS_SHOWN {
        items.push(format!("… ({} in all)", node.items.len()).into());
    }
    vec![code(node_list(&group.names)), rate(&node.capacity).into(), Phrase::joined(items, ", ")]
}

/// Each name on its own, unless there are so many that they are written as ranges.
pub fn node_names(nodes: &NodeNames) -> Vec<String> {
    if nodes.count() <= 10_000 {
        nodes.iter().collect()
    } else {
        nodes.runs().iter().map(ToString::to_string).collect()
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
