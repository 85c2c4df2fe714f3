//! How many items of a cluster are coded, how often they are read, and how to decode them.

use indexmap::IndexMap;

use super::ClusterPlan;
use super::timeline::{Moment, Timeline};
use crate::model::{Column, NodeNames, Scheme};
use crate::number::{Fraction, sum};
use crate::report::document::{Section, words};
use crate::report::numbers::{count, counted, percent};
use crate::report::phrase::{Phrase, code, phrase};
use crate::report::wording::{combination, item, name, node_list};

const ITEMS_SHOWN: usize = 12;

/// The nodes that store each item.
type Holders<'a> = IndexMap<&'a Column, Vec<usize>>;

fn coded_count(scheme: &Scheme) -> usize {
    let items = scheme.groups.iter().flat_map(|group| &group.node.items);
    items.filter(|item| item.width() > 1).count()
}

pub fn item_counts(scheme: &Scheme) -> String {
    let all: usize = scheme.groups.iter().map(|group| group.node.items.len()).sum();
    match coded_count(scheme) {
        0 => format!("{}, none of them coded", count(all)),
        coded => format!("{}, {} of them coded", count(all), count(coded)),
    }
}

/// The share of requests that read several items, overall and where it is highest.
pub fn decoded_share(view: ClusterPlan, timeline: &Timeline) -> Phrase {
    let by_demand = &view.loads.by_demand;
    let mut highest: Option<(Fraction, &Moment)> = None;
    for moment in &timeline.moments {
        let loads = &by_demand[moment.place];
        if loads.decoded.is_zero() {
            continue;
        }
        let share = &loads.decoded / &loads.requests;
        if highest.as_ref().is_none_or(|(known, _)| share > *known) {
            highest = Some((share, moment));
        }
    }
    let Some((share, moment)) = highest else { return "no request decodes".into() };
    let decoded = sum(by_demand.iter().map(|loads| &loads.decoded));
    let requests = sum(by_demand.iter().map(|loads| &loads.requests));
    phrase![
        format!(
            "{} of the requests decode over {}, and at most {}, at ",
            percent(&(decoded / requests)),
            counted(by_demand.len(), timeline.noun()),
            percent(&share)
        ),
        code(&moment.label)
    ]
}

pub fn section(scheme: &Scheme) -> Option<Section> {
    let mut holders = Holders::new();
    for (node, group) in scheme.groups.iter().enumerate() {
        for item in &group.node.items {
            holders.entry(item).or_default().push(node);
        }
    }
    let coded: Vec<&Column> = holders.keys().copied().filter(|item| item.width() > 1).collect();
    if coded.is_empty() {
        return None;
    }
    let rows = coded.iter().map(|&column| {
        let names: NodeNames =
            holders[column].iter().map(|&node| scheme.groups[node].names.clone()).collect();
        let example = column.files().find_map(|file| recipe(scheme, &holders, column, file));
        vec![
            code(item(scheme.field, &scheme.files, column)),
            code(node_list(&names)),
            example.map_or("with other coded items".into(), code),
        ]
    });
    let section = Section::new("How to decode").say(phrase![
        "A coded item is a sum of files, each padded with zeros to the size of the largest. To \
         get one of them, read the item and take the others away. ",
        code("srr route --scheme PLAN"),
        " says which requests to decode at any demand, and from which nodes.",
    ]);
    let headings = vec![words("Coded item"), words("On"), words("For example")];
    Some(section.excerpt(headings, rows, ITEMS_SHOWN))
}

/// A file from a coded item and plain copies of its other files, if there are such copies.
fn recipe(scheme: &Scheme, holders: &Holders, coded: &Column, file: usize) -> Option<String> {
    if scheme.reads.is_some_and(|reads| coded.width() > reads as usize) {
        return None;
    }
    let field = scheme.field;
    let read = |column: &Column| {
        let node = &scheme.groups[*holders.get(column)?.first()?];
        Some(format!("{}({})", node_list(&node.names), item(field, &scheme.files, column)))
    };
    let &(_, own) = coded.terms().iter().find(|(other, _)| *other == file)?;
    let factor = field.inv(own);
    let mut terms = vec![(read(coded)?, factor)];
    for &(other, coefficient) in coded.terms().iter().filter(|(other, _)| *other != file) {
        terms.push((read(&Column::plain(other))?, field.neg(field.mul(factor, coefficient))));
    }
    Some(format!("{} = {}", name(&scheme.files[file]), combination(field, terms.into_iter())))
}
