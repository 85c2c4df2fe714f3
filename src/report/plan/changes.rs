//! The steps from an earlier plan to a new one.

use crate::model::Field;
use crate::plan::{Action, Step, Stores};
use crate::report::document::{Section, numbers, words};
use crate::report::numbers::count;
use crate::report::phrase::{Phrase, code};
use crate::report::render::csv::{Sheet, sheet};
use crate::report::wording::{combination, name, node_list};

fn verb(action: &Action) -> &'static str {
    match action {
        Action::Keep(_) => "keep",
        Action::Rewrite { .. } => "rewrite",
        Action::Add(_) => "add",
        Action::Remove(_) => "remove",
    }
}

fn stored_before(action: &Action) -> Option<&Stores> {
    match action {
        Action::Keep(from) | Action::Rewrite { from, .. } | Action::Remove(from) => Some(from),
        Action::Add(_) => None,
    }
}

fn stored_after(action: &Action) -> Option<&Stores> {
    match action {
        Action::Keep(to) | Action::Rewrite { to, .. } | Action::Add(to) => Some(to),
        Action::Remove(_) => None,
    }
}

/// A combination as scripts read it, such as `a + 2*b`.
pub fn plain_sum(stores: &Stores) -> String {
    let mut terms = Vec::new();
    for (file, &factor) in stores {
        terms.push(if factor == 1 { file.clone() } else { format!("{factor}*{file}") });
    }
    terms.join(" + ")
}

pub fn steps_sheet(steps: &[Step]) -> Sheet {
    let mut rows = sheet(&["action", "nodes", "before", "after"]);
    for step in steps {
        let before = stored_before(&step.action).map(plain_sum).unwrap_or_default();
        let after = stored_after(&step.action).map(plain_sum).unwrap_or_default();
        rows.push(vec![verb(&step.action).to_owned(), step.nodes.to_string(), before, after]);
    }
    rows
}

/// How many nodes each kind of step touches, such as `keep 6, rewrite 1, add 2, remove 0`.
pub fn tally(steps: &[Step]) -> String {
    let mut totals = Vec::new();
    for kind in ["keep", "rewrite", "add", "remove"] {
        let of_kind = steps.iter().filter(|step| verb(&step.action) == kind);
        let nodes: u64 = of_kind.map(|step| step.nodes.count()).sum();
        totals.push(format!("{kind} {}", count(nodes)));
    }
    totals.join(", ")
}

pub fn changes_section(old_field: &Field, new_field: &Field, steps: &[Step]) -> Section {
    let section = Section::new("Changes from the old plan");
    let (kept, changed): (Vec<&Step>, Vec<&Step>) =
        steps.iter().partition(|step| matches!(step.action, Action::Keep(_)));
    if changed.is_empty() {
        return section.say("Nothing changes: every node keeps its name and what it stores.");
    }
    let mut rows = Vec::new();
    if !kept.is_empty() {
        let nodes = kept.iter().map(|step| step.nodes.clone()).collect();
        let blank = Phrase::default;
        rows.push(vec![blank(), "keep".into(), code(node_list(&nodes)), blank(), blank()]);
    }
    // Someone has to carry out every step, so none is left out.
    let fields_differ = old_field != new_field;
    for (index, step) in changed.iter().enumerate() {
        rows.push(vec![
            count(index + 1).into(),
            verb(&step.action).into(),
            code(node_list(&step.nodes)),
            stores_cell(stored_before(&step.action), old_field, fields_differ),
            stores_cell(stored_after(&step.action), new_field, fields_differ),
        ]);
    }
    let headings =
        vec![numbers("Step"), words("Action"), words("Nodes"), words("Before"), words("After")];
    section
        .say(format!(
            "Nodes: {}. Taken in this order, the steps never leave a file unrecoverable.",
            tally(steps)
        ))
        .table(headings, rows)
}

/// A sum names its field if the two plans differ in theirs, since it then means different data.
fn stores_cell(stores: Option<&Stores>, field: &Field, fields_differ: bool) -> Phrase {
    let Some(stores) = stores else { return Phrase::default() };
    let sum = combination(field, stores.iter().map(|(file, &factor)| (name(file), factor)));
    if !fields_differ || stores.len() == 1 {
        code(sum)
    } else {
        code(format!("{sum} in GF({})", field.order()))
    }
}
