//! The steps from an earlier plan to a new one.

use crate::coding::Field;
use crate::plan::{Action, Step, Stores};
use crate::report::document::{Section, numbers, words};
use crate::report::numbers::count;
use crate::report::phrase::{Phrase, code};
use crate::report::wording::{combination, name, node_list};

fn verb(action: &Action) -> &'static str {
    match action {
        Action::Keep(_) => "keep",
        Action::Rewrite { .. } => "rewrite",
        Action::Add(_) => "add",
        Action::Remove(_) => "remove",
    }
}

/// How many nodes each kind of step touches, such as `keep 6, rewrite 1, add 2, remove 0`.
pub fn tally(steps: &[Step]) -> String {
    let total = |kind: &str| {
        let nodes = steps.iter().filter(|step| verb(&step.action) == kind).map(|step| step.nodes.count());
        format!("{kind} {}", count(nodes.sum::<u64>()))
    };
    ["keep", "rewrite", "add", "remove"].map(total).join(", ")
}

pub fn section(field: &Field, steps: &[Step]) -> Section {
    let section = Section::new("Changes from the old plan");
    let (kept, changed): (Vec<&Step>, Vec<&Step>) =
        steps.iter().partition(|step| matches!(step.action, Action::Keep(_)));
    if changed.is_empty() {
        return section.say("Nothing changes: every node keeps its name and what it stores.");
    }
    let stored =
        |stores: &Stores| code(combination(field, stores.iter().map(|(file, &factor)| (name(file), factor))));
    let row = |number: Phrase, step: &Step| {
        let (before, after) = match &step.action {
            Action::Keep(stores) => (stored(stores), stored(stores)),
            Action::Add(stores) => (Phrase::default(), stored(stores)),
            Action::Rewrite { from, to } => (stored(from), stored(to)),
            Action::Remove(stores) => (stored(stores), Phrase::default()),
        };
        vec![number, verb(&step.action).into(), code(node_list(&step.nodes)), before, after]
    };
    let kept = (!kept.is_empty()).then(|| {
        let nodes = kept.iter().map(|step| step.nodes.clone()).collect();
        vec![Phrase::default(), "keep".into(), code(node_list(&nodes)), Phrase::default(), Phrase::default()]
    });
    // Someone has to carry out every step, and no other output lists them, so none is left out.
    let rows = changed.iter().enumerate().map(|(index, step)| row(count(index + 1).into(), step));
    let headings = vec![numbers("Step"), words("Action"), words("Nodes"), words("Before"), words("After")];
    section
        .say(format!(
            "Nodes: {}. Taken in this order, the steps never leave a file unrecoverable.",
            tally(steps)
        ))
        .table(headings, kept.into_iter().chain(rows))
}
