//! The reports of `srr route`: on one demand, or on a series of them.

use std::cmp::Reverse;

use serde_json::{Map, Value, json};

use super::demand_files;
use super::document::{Document, Heading, Section, Tone, numbers, words};
use super::numbers::{count, counted, exact, percent, rate, with_decimal};
use super::phrase::{Phrase, code, phrase};
use super::render::csv::{Sheet, sheet};
use super::renderer::{Format, Report, pretty};
use super::scheme::{file_names, node_names, outline};
use super::wording::{
    combination, demand, file_list, item, load_bar, name, node_list, recipe, shortened,
};
use crate::analysis::{Load, Read, Route, Split};
use crate::demand::Description;
use crate::model::{NodeNames, Scheme};
use crate::number::{Exact, Fraction, approximate, sum};

const FORMATS: &[Format] =
    &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json, Format::Csv];

/// A scheme with some nodes down.
#[derive(Clone, Copy)]
pub struct Cluster<'a> {
    /// What the user called the scheme.
    pub label: &'a str,
    pub scheme: &'a Scheme,
    pub down: &'a NodeNames,
}

/// The split of one demand.
pub struct RouteReport<'a> {
    pub cluster: Cluster<'a>,
    pub split: &'a Split,
}

/// The split of each time step of a demand file.
pub struct SeriesReport<'a> {
    pub cluster: Cluster<'a>,
    pub steps: &'a [(String, Split)],
    pub demand_file: &'a Description,
}

pub fn load_headings() -> Vec<Heading> {
    vec![words("Nodes"), numbers("Load on each"), numbers("Of capacity"), words("")]
}

pub fn load_row(nodes: &NodeNames, load: &Fraction, capacity: &Fraction) -> Vec<Phrase> {
    let share = load / capacity;
    vec![code(node_list(nodes)), rate(load).into(), percent(&share).into(), load_bar(&share)]
}

impl Cluster<'_> {
    fn document(&self, tone: Tone, answer: impl Into<Phrase>, detail: Phrase) -> Document {
        let title = phrase!["Routing over ", code(shortened(self.label, 48))];
        let mut document = Document::new(title, tone, answer, detail);
        document.fact("Scheme", outline(self.scheme));
        if self.down.count() > 0 {
            document.fact("Down", code(node_list(self.down)));
        }
        document
    }

    /// The busiest node's load, or what stands in the way.
    fn verdict(&self, split: &Split) -> Phrase {
        let Some(peak) = &split.peak_load else {
            let lost = file_list(&self.scheme.files, split.unrecoverable.iter().copied());
            return phrase!["The nodes that are up cannot recover ", lost, "."];
        };
        let (load, share) = (percent(peak), split.served_share());
        if let Some(bound) = split.peak_bound.as_ref().filter(|bound| *bound < peak) {
            let least = percent(bound);
            return format!(
                "The busiest node is at {load} of its capacity; no split gets it below {least}."
            )
            .into();
        }
        match split.is_served() {
            true => format!("The busiest node is at {load} of its capacity.").into(),
            false => format!(
                "At best the busiest node is at {load} of its capacity, so {} of the demand can be served ({}).",
                percent(&share),
                with_decimal(&share)
            )
            .into(),
        }
    }

    /// The nodes to read, or the items where a node's name does not say which to take.
    fn decoding(&self, reads: &[Read]) -> String {
        let scheme = self.scheme;
        if scheme.groups.iter().all(|group| group.node.items.len() <= 1) {
            return recipe(scheme.field, reads);
        }
        let term = |read: &Read| {
            (
                format!(
                    "{}({})",
                    node_list(&read.nodes),
                    item(scheme.field, &scheme.files, &read.item)
                ),
                read.coefficient,
            )
        };
        combination(scheme.field, reads.iter().map(term))
    }

    fn split_sections(&self, split: &Split) -> Vec<Section> {
        if split.routes.is_empty() {
            return Vec::new();
        }
        let routes = split.routes.iter().map(|route| {
            let (file, share) =
                (name(&self.scheme.files[route.file]), percent(&share_of_file(split, route)));
            vec![
                code(file),
                rate(&route.rate).into(),
                share.into(),
                code(self.decoding(&route.reads)),
            ]
        });
        let headings = vec![
            words("File"),
            numbers("Rate"),
            numbers("Of its requests"),
            words("Read and decode"),
        ];
        let loads =
            split.loads.iter().map(|load| load_row(&load.nodes, &load.rate, &load.capacity));
        vec![
            Section::new("Routes").excerpt(headings, routes, 96),
            Section::new("Node loads").excerpt(load_headings(), loads, 64),
        ]
    }

    fn json(&self, split: &Split) -> Map<String, Value> {
        let files = &self.scheme.files;
        let read = |read: &Read| {
            let stores = read
                .item
                .terms()
                .iter()
                .map(|&(file, factor)| (files[file].clone(), json!(factor)));
            json!({ "node": read.nodes.to_string(), "item": stores.collect::<Map<_, _>>(), "coefficient": read.coefficient })
        };
        let route = |route: &Route| {
            json!({
                "file": files[route.file],
                "nodes": route.reads.iter().map(|read| read.nodes.to_string()).collect::<Value>(),
                "rate": route.rate.to_string(),
                "share": share_of_file(split, route).to_string(),
                "decode": route.reads.iter().map(read).collect::<Value>(),
            })
        };
        let load = |load: &Load| json!({ "nodes": node_names(&load.nodes), "rate": load.rate.to_string(), "capacity": load.capacity.to_string() });
        let entries = [
            ("served", json!(verdict_of(split))),
            ("peak_load", json!(split.peak_load.clone().map(Exact))),
            ("peak_load_at_least", json!(split.peak_bound.clone().map(Exact))),
            ("served_share", json!(split.served_share().to_string())),
            ("demand", json!(Exact::all(&split.demand))),
            ("unrecoverable", json!(file_names(files, &split.unrecoverable))),
            ("routes", split.routes.iter().map(route).collect()),
            ("loads", split.loads.iter().map(load).collect()),
        ];
        entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

/// Whether a demand can be served, if that is known.
fn verdict_of(split: &Split) -> Option<bool> {
    (!split.is_undecided()).then(|| split.is_served())
}

fn share_of_file(split: &Split, route: &Route) -> Fraction {
    let wanted = &split.demand[route.file];
    if wanted.is_zero() { Fraction::ZERO } else { &route.rate / wanted }
}

impl Report for RouteReport<'_> {
    const FORMATS: &'static [Format] = FORMATS;

    fn document(&self) -> Document {
        let (cluster, split) = (self.cluster, self.split);
        let (tone, answer) = match verdict_of(split) {
            Some(true) => (Tone::Good, "The demand is served."),
            Some(false) => (Tone::Bad, "The demand cannot be served."),
            None => (Tone::Open, "It is open whether the demand can be served."),
        };
        let mut document = cluster.document(tone, answer, cluster.verdict(split));
        document.fact("Demand", code(demand(&cluster.scheme.files, &split.demand)));
        if let Some(worst) = split.routes.iter().map(|route| route.reads.len()).max() {
            let reads = sum(split
                .routes
                .iter()
                .map(|route| &route.rate * Fraction::from(route.reads.len())));
            let mean = approximate(&(reads / sum(&split.demand)));
            document.fact("Reads", format!("at most {worst} per request, {mean:.2} on average"));
        }
        document.sections = cluster.split_sections(split);
        document
    }

    fn json(&self) -> String {
        let mut entries = self.cluster.json(self.split);
        entries.insert("files".to_owned(), json!(self.cluster.scheme.files));
        entries.insert("down".to_owned(), json!(node_names(self.cluster.down)));
        pretty(&entries.into())
    }

    fn sheet(&self) -> Sheet {
        let mut rows = sheet(&["file", "rate", "share", "decode"]);
        rows.extend(self.split.routes.iter().map(|route| {
            let (file, share) =
                (self.cluster.scheme.files[route.file].clone(), share_of_file(self.split, route));
            vec![file, exact(&route.rate), exact(&share), self.cluster.decoding(&route.reads)]
        }));
        rows
    }
}

impl SeriesReport<'_> {
    /// The time steps from the hardest to the easiest.
    fn by_load(&self) -> Vec<&(String, Split)> {
        let mut steps: Vec<_> = self.steps.iter().collect();
        steps.sort_by_key(|(_, split)| (split.peak_load.is_some(), Reverse(&split.peak_load)));
        steps
    }

    pub fn unserved(&self) -> usize {
        self.steps.iter().filter(|(_, split)| verdict_of(split) == Some(false)).count()
    }

    pub fn undecided(&self) -> usize {
        self.steps.iter().filter(|(_, split)| split.is_undecided()).count()
    }
}

impl Report for SeriesReport<'_> {
    const FORMATS: &'static [Format] = FORMATS;

    fn document(&self) -> Document {
        const SHOWN: usize = 48;
        let (unserved, demands) = (self.unserved(), counted(self.steps.len(), "demand"));
        let (tone, answer) = match (unserved, self.undecided()) {
            (0, 0) => (
                Tone::Good,
                format!("Every demand is served ({} in all).", count(self.steps.len())),
            ),
            (0, open) => (
                Tone::Open,
                format!("It is open whether {} of {demands} can be served.", count(open)),
            ),
            _ => (Tone::Bad, format!("{} of {demands} cannot be served.", count(unserved))),
        };
        let by_load = self.by_load();
        let hardest = by_load.first().map(|(label, split)| {
            phrase!["The hardest is ", code(label), ". ", self.cluster.verdict(split)]
        });
        let mut document = self.cluster.document(tone, answer, hardest.unwrap_or_default());
        demand_files::add_facts(&mut document, std::slice::from_ref(self.demand_file));

        let (section, steps) = match self.steps.len() <= SHOWN {
            true => (Section::new("Demands"), self.steps.iter().collect()),
            false => (
                Section::new("Hardest demands").say("The CSV and JSON outputs have every one."),
                by_load.clone(),
            ),
        };
        let rows = steps.iter().map(|(label, split): &&(String, Split)| {
            let (served, load) = (percent(&split.served_share()), split.peak_load.as_ref());
            let gauge = load.map_or_else(|| "a file is lost".into(), load_bar);
            vec![code(label), served.into(), load.map(percent).unwrap_or_default().into(), gauge]
        });
        let headings =
            vec![words("Time step"), numbers("Served"), numbers("Busiest node"), words("")];
        document.sections.push(section.excerpt(headings, rows, SHOWN));
        for mut section in
            by_load.iter().take(1).flat_map(|(_, split)| self.cluster.split_sections(split))
        {
            section.heading = section.heading.then(" at the hardest demand");
            document.sections.push(section);
        }
        document
    }

    fn json(&self) -> String {
        let step = |(label, split): &(String, Split)| {
            let mut entries = self.cluster.json(split);
            entries.shift_insert(0, "label".to_owned(), json!(label));
            format!("\n    {}", Value::from(entries))
        };
        let head = pretty(&json!({
            "served": (self.unserved() > 0 || self.undecided() == 0).then(|| self.unserved() == 0),
            "peak_load": self.by_load().first().and_then(|(_, split)| split.peak_load.clone()).map(Exact),
            "files": self.cluster.scheme.files,
            "down": node_names(self.cluster.down),
            "demand_files": demand_files::to_json(std::slice::from_ref(self.demand_file)),
        }));
        // A tree of all the steps would take many times the memory of their text, so each gets one line.
        let steps = self.steps.iter().map(step).collect::<Vec<_>>().join(",");
        format!("{},\n  \"demands\": [{steps}\n  ]\n}}\n", head.trim_end_matches("\n}\n"))
    }

    fn sheet(&self) -> Sheet {
        let mut rows = sheet(&["label", "served", "peak_load", "served_share"]);
        rows.extend(self.steps.iter().map(|(label, split)| {
            let load = split.peak_load.as_ref().map(exact).unwrap_or_default();
            let served = verdict_of(split).map(|served| served.to_string()).unwrap_or_default();
            vec![label.clone(), served, load, exact(&split.served_share())]
        }));
        rows
    }
}
