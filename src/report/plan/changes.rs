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

/// What the nodes store before and after.
fn sides(action: &Action) -> [Option<&Stores>; 2] {
    match action {
        Action::Keep(stores) => [Some(stores); 2],
        Action::Add(stores) => [None, Some(stores)],
        Action::Rewrite { from, to } => [Some(from), Some(to)],
        Action::Remove(stores) => [Some(stores), None],
    }
}

/// A combination as scripts read it, such as `a + 2*b`.
pub fn plain_sum(stores: &Stores) -> String {
    let term = |(file, &factor): (&String, &u8)| {
        if factor == 1 { file.clone() } else { format!("{factor}*{file}") }
    };
    stores.iter().map(term).collect::<Vec<_>>().join(" + ")
}

pub fn steps_sheet(steps: &[Step]) -> Sheet {
    let mut rows = sheet(&["action", "nodes", "before", "after"]);
    for step in steps {
        let [before, after] =
            sides(&step.action).map(|stores| stores.map(plain_sum).unwrap_or_default());
        rows.push(vec![verb(&step.action).to_owned(), step.nodes.to_string(), before, after]);
    }
    rows
}

/// How many nodes each kind of step touches, such as `keep 6, rewrite 1, add 2, remove 0`.
pub fn tally(steps: &[Step]) -> String {
    let total = |kind: &str| {
        let nodes =
            steps.iter().filter(|step| verb(&step.action) == kind).map(|step| step.nodes.count());
        format!("{kind} {}", count(nodes.sum::<u64>()))
    };
    ["keep", "rewrite", "add", "remove"].map(total).join(", ")
}

/// `fields` are those of the old plan and the new.
pub fn section(fields: [&Field; 2], steps: &[Step]) -> Section {
    let section = Section::new("Changes from the old plan");
    let (kept, changed): (Vec<&Step>, Vec<&Step>) =
        steps.iter().partition(|step| matches!(step.action, Action::Keep(_)));
    if changed.is_empty() {
        return section.say("Nothing changes: every node keeps its name and what it stores.");
    }
    let stored = |field: &Field, stores: &Stores| {
        let sum = combination(field, stores.iter().map(|(file, &factor)| (name(file), factor)));
        code(if fields[0] == fields[1] || stores.len() == 1 {
            sum
        } else {
            format!("{sum} in GF({})", field.order())
        })
    };
    let row = |number: Phrase, step: &Step| {
        let [before, after] = [0, 1].map(|side| {
            sides(&step.action)[side].map(|stores| stored(fields[side], stores)).unwrap_or_default()
        });
        vec![number, verb(&step.action).into(), code(node_list(&step.nodes)), before, after]
    };
    let kept = (!kept.is_empty()).then(|| {
        let nodes = kept.iter().map(|step| step.nodes.clone()).collect();
        vec![
            Phrase::default(),
            "keep".into(),
            code(node_list(&nodes)),
            Phrase::default(),
            Phrase::default(),
        ]
    });
    // Someone has to carry out every step, so none is left out.
    let rows = changed.iter().enumerate().map(|(index, step)| row(count(index + 1).into(), step));
    let headings =
        vec![numbers("Step"), words("Action"), words("Nodes"), words("Before"), words("After")];
    section
        .say(format!(
            "Nodes: {}. Taken in this order, the steps never leave a file unrecoverable.",
            tally(steps)
        ))
        .table(headings, kept.into_iter().chain(rows))
}
