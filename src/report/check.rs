//! The report of `srr check`.

use std::cmp::Reverse;

use serde_json::{Value, json};

use super::demand_files;
use super::document::{Document, Section, Tone, numbers, words};
use super::numbers::{exact, percent, with_decimal};
use super::phrase::{Phrase, code, phrase};
use super::plot::Scene;
use super::renderer::{Format, Report, pretty};
use super::scheme::{durability_json, facet_json, file_names, layout_section, node_names, outline};
use super::wording::{
    base_name, durability, exact_demand, failures, file_list, inequality, node_list, shortened,
};
use crate::analysis::{Bottleneck, Check, Loss};
use crate::model::{NodeNames, Scheme};
use crate::number::{Exact, Fraction, dot};
use crate::spec::Spec;

/// A scheme held against a spec.
pub struct CheckReport<'a> {
    pub spec: &'a Spec,
    /// What the user called the scheme.
    pub label: &'a str,
    pub scheme: &'a Scheme,
    pub check: &'a Check,
}

impl CheckReport<'_> {
    fn witness_scale(&self) -> Option<&Fraction> {
        self.check.scale.as_ref()?.at_most.as_ref()
    }

    /// Whether the witness is a demand that the scheme cannot serve.
    fn witness_fails(&self) -> bool {
        self.witness_scale().is_some_and(|scale| *scale < Fraction::ONE)
    }

    /// What is wrong with a scheme that does not serve the region.
    pub fn fault(&self) -> String {
        let (check, files) = (self.check, &self.spec.files);
        let (down, fault) = match &check.loss {
            None => (&check.down, format!("it fails at {}", exact_demand(files, &check.witness))),
            Some(loss) => {
                (&loss.down, format!("it cannot recover {}", file_list(files, loss.files.clone())))
            }
        };
        if down.count() == 0 { fault } else { format!("with {} down, {fault}", node_list(down)) }
    }

    fn margin(&self) -> Phrase {
        if let Some(Loss { down, files }) = &self.check.loss {
            let lost = file_list(&self.spec.files, files.clone());
            return phrase!["It cannot recover ", lost, while_down(down), "."];
        }
        let Some(range) = &self.check.scale else {
            return "The spec asks for no requests at all.".into();
        };
        match range.exact() {
            None => {
                let at_most = range
                    .at_most
                    .as_ref()
                    .map(|scale| format!(" and at most {}", with_decimal(scale)));
                format!(
                    "The scale is at least {}{}.",
                    with_decimal(&range.at_least),
                    at_most.unwrap_or_default()
                )
                .into()
            }
            Some(scale) if scale.is_one() => {
                "It has no room to grow: the scale is exactly 1.".into()
            }
            Some(scale) if *scale > Fraction::ONE => {
                let growth = percent(&(scale - Fraction::ONE)).replace(['<', '>'], "about ");
                format!(
                    "Every demand could grow by {growth}: the scale is {}.",
                    with_decimal(scale)
                )
                .into()
            }
            Some(scale) => format!(
                "The region fits only at {} of its rates: the scale is {}.",
                percent(scale),
                with_decimal(scale)
            )
            .into(),
        }
    }

    fn bottleneck_section(&self, bottleneck: &Bottleneck) -> Section {
        let facet = &bottleneck.inequality;
        let needed = exact(&dot(&facet.coefficients, &self.check.witness));
        let which = if self.witness_fails() { "failing" } else { "tightest" };
        let section = Section::new("Bottleneck").say(phrase![
            "Every demand that the scheme serves",
            while_down(&self.check.down),
            " obeys ",
            code(inequality(&self.spec.files, facet)),
            format!(". At the {which} demand the left side is {needed}."),
        ]);
        if bottleneck.prices.is_empty() {
            return section;
        }
        let rows = bottleneck
            .prices
            .iter()
            .map(|(nodes, price)| vec![code(node_list(nodes)), exact(price).into()]);
        section
            .say(format!(
                "To see why, charge each read the price of its node. A request then costs at least its file's \
                 coefficient, and all the capacity there is costs {}.",
                exact(&facet.bound)
            ))
            .excerpt(vec![words("Nodes"), numbers("Price")], rows, 24)
    }
}

/// The words that qualify a claim by a failure, if there is one.
fn while_down(down: &NodeNames) -> Phrase {
    if down.count() == 0 {
        Phrase::default()
    } else {
        phrase![" with ", code(node_list(down)), " down"]
    }
}

impl Report for CheckReport<'_> {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json, Format::Svg];

    fn document(&self) -> Document {
        let check = self.check;
        let (tone, answer) = match check.covered {
            Some(true) => (Tone::Good, "The scheme serves the region."),
            Some(false) => (Tone::Bad, "The scheme does not serve the region."),
            None => (Tone::Open, "It is open whether the scheme serves the region."),
        };
        let title = phrase![
            "Check of ",
            code(shortened(self.label, 48)),
            " against ",
            base_name(&self.spec.source.name)
        ];
        let mut document = Document::new(title, tone, answer, self.margin());
        let is_finished = check.covered.is_some()
            && check.scale.as_ref().is_none_or(|scale| scale.exact().is_some());
        if self.witness_scale().is_some() {
            let label = match (self.witness_fails(), is_finished) {
                (true, _) => "Fails at",
                (false, true) => "Tightest at",
                (false, false) => "Tightest found",
            };
            document.fact(label, code(exact_demand(&self.spec.files, &check.witness)));
        }
        if check.down.count() > 0 {
            document.fact("Worst case", phrase![code(node_list(&check.down)), " down"]);
        }
        document.fact("Scheme", outline(self.scheme));
        demand_files::add_facts(&mut document, &self.spec.demand_files);
        let extent = if is_finished { "exactly" } else { "in part, with exact bounds" };
        document.fact("Checked", format!("{extent}, {}", failures(self.spec.settings.failures)));
        document.fact("Durability", durability(check.durability));
        document.sections.extend(
            check.bottleneck.as_ref().map(|bottleneck| self.bottleneck_section(bottleneck)),
        );
        document.sections.push(layout_section(self.scheme));
        document
    }

    fn json(&self) -> String {
        let check = self.check;
        let bottleneck = check.bottleneck.as_ref().map(|bottleneck| {
            let prices = (bottleneck.prices.iter())
                .map(|(nodes, price)| json!({ "nodes": node_names(nodes), "price": price.to_string() }));
            json!({ "inequality": facet_json(&bottleneck.inequality), "prices": prices.collect::<Value>() })
        });
        let loss = |loss: &Loss| json!({ "files": file_names(&self.spec.files, &loss.files), "down": node_names(&loss.down) });
        pretty(&json!({
            "covered": check.covered,
            "scale": check.scale.as_ref().and_then(|scale| scale.exact()).cloned().map(Exact),
            "scale_at_least": check.scale.as_ref().map(|scale| scale.at_least.to_string()),
            "scale_at_most": self.witness_scale().cloned().map(Exact),
            "files": self.spec.files,
            "witness": Exact::all(&check.witness),
            "down": node_names(&check.down),
            "bottleneck": bottleneck,
            "unrecoverable": check.loss.as_ref().map(loss),
            "node_count": self.scheme.node_count(),
            "durability": durability_json(check.durability),
            "demand_files": demand_files::to_json(&self.spec.demand_files),
        }))
    }

    fn scene(&self) -> Option<Scene<'_>> {
        let witness = &self.check.witness;
        let mut favourites: Vec<usize> = (0..witness.len()).collect();
        favourites.sort_by_key(|&file| Reverse(&witness[file]));
        let failing = self.witness_fails().then_some(witness.as_slice());
        Some(Scene { failing, ..Scene::of_spec(self.spec, self.scheme, favourites) })
    }
}
