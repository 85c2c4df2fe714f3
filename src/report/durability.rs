//! How many nodes and racks may be lost, and which lose a file.

use serde_json::{Value, json};

use super::document::Document;
use super::numbers::counted;
use super::phrase::{Phrase, code, phrase};
use super::scheme::{file_names, node_names};
use super::wording::{file_list, node_list};
use crate::analysis::{self, Durability, LossLimit, Losses};
use crate::model::{FailureModel, RowIndex, Scheme};
use crate::verify::{Plan, lone_needs};

pub fn add_facts(document: &mut Document, files: &[String], losses: &Losses) {
    document.fact("Durability", sentence(files, &losses.nodes, "node"));
    if let Some(racks) = &losses.racks {
        document.fact("By rack", sentence(files, racks, "rack"));
    }
}

/// What the checker has proved of a plan counts too, where the search for a loss ends sooner.
pub fn of_plan(plan: &Plan) -> Losses {
    let settings = plan.settings();
    let proved: FailureModel = settings.failures.or(settings.survival);
    let mut losses = analysis::losses(plan.scheme());
    raise(&mut losses.nodes, proved.implied_nodes().max(losses_by_rate(plan)));
    if let Some(racks) = &mut losses.racks {
        raise(racks, proved.racks());
    }
    losses
}

/// With one item on a node, a file that is served at some rate outlives the loss of fewer nodes
/// than it takes to carry that.
fn losses_by_rate(plan: &Plan) -> u64 {
    let Some(peaks) =
        plan.has_layers().then(|| RowIndex::new(plan.region()).peaks().ok()).flatten()
    else {
        return 0;
    };
    lone_needs(&peaks, plan.settings()).into_iter().min().map_or(0, |need| need - 1)
}

fn raise(limit: &mut LossLimit, proved: u64) {
    let known = match limit.durability {
        Durability::AtLeast(losses) => losses.max(proved),
        Durability::Unknown => proved,
        Durability::Broken | Durability::Exactly(_) => return,
    };
    let is_tight = limit.fatal.as_ref().is_some_and(|loss| loss.down.count() == known + 1);
    limit.durability =
        if is_tight { Durability::Exactly(known) } else { Durability::AtLeast(known) };
}

fn sentence(files: &[String], limit: &LossLimit, unit: &str) -> Phrase {
    let survives = |losses: u64| format!("no data is lost with any {} gone", counted(losses, unit));
    let start = match limit.durability {
        Durability::Broken => "some files cannot be recovered even with every node up".to_owned(),
        Durability::Exactly(0) => format!("none: the loss of a single {unit} can lose data"),
        Durability::AtLeast(0) | Durability::Unknown => {
            "not known: the scheme is too large to try every loss".to_owned()
        }
        Durability::Exactly(losses) => survives(losses),
        Durability::AtLeast(losses) => format!("{} (more were not tried)", survives(losses)),
    };
    let Some(loss) = &limit.fatal else { return start.into() };
    let lost = file_list(files, loss.files.iter().copied());
    phrase![start, "; losing ", code(node_list(&loss.down)), " loses ", lost]
}

/// Adds the keys on durability to a JSON object.
pub fn add_json(entries: &mut Value, scheme: &Scheme, losses: &Losses) {
    let smallest = |limit: &LossLimit, key: &str| {
        let loss = limit.fatal.as_ref()?;
        Some(
            json!({ key: node_names(&loss.down), "files": file_names(&scheme.files, &loss.files) }),
        )
    };
    entries["durability"] = durability_json(losses.nodes.durability);
    entries["smallest_loss"] = json!(smallest(&losses.nodes, "nodes"));
    if let Some(racks) = &losses.racks {
        entries["rack_durability"] = durability_json(racks.durability);
        entries["smallest_rack_loss"] = json!(smallest(racks, "racks"));
    }
}

fn durability_json(durability: Durability) -> Value {
    match durability {
        Durability::Broken => Value::Null,
        Durability::Unknown => json!({ "losses": null, "exact": false }),
        Durability::Exactly(losses) => json!({ "losses": losses, "exact": true }),
        Durability::AtLeast(losses) => json!({ "losses": losses, "exact": false }),
    }
}
