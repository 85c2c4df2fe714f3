//! The report of `srr region`, on one scheme or on several side by side.

use askama::Template;
use serde_json::{Value, json};

use super::document::{Document, Section, Tone, numbers, words};
use super::numbers::{count, counted, exact, rate, with_decimal};
use super::phrase::{Phrase, code, phrase};
use super::plot::{Layer, Scene};
use super::render::csv::{Sheet, sheet};
use super::renderer::{Format, Report, pretty};
use super::scheme::{durability_json, facet_json, layout_section, outline};
use super::wording::{durability, file_list, inequality, is_total, name, shortened, signed_terms};
use crate::analysis::{Durability, Facet, ServedRegion, Shape};
use crate::error::{Diagnostic, Error};
use crate::model::Scheme;
use crate::number::{Exact, Fraction};
use crate::syntax::quote;

/// A scheme and the region that it serves.
pub struct Analysed {
    /// What the user called the scheme.
    pub label: String,
    pub scheme: Scheme,
    pub region: ServedRegion,
}

/// One or more schemes, whose files correspond by their places.
pub struct RegionReport<'a>(pub &'a [Analysed]);

/// A served region as a spec.
#[derive(Template)]
#[template(path = "region.srr", escape = "none", config = "templates/askama.toml")]
struct RegionSpec<'a> {
    label: String,
    scheme: &'a Scheme,
    files: Vec<String>,
    capacity: Option<String>,
    constraints: Vec<String>,
}

impl Analysed {
    /// The files that no read recovers, if there are any.
    pub fn lost_files(&self) -> Option<String> {
        let rates = &self.region.max_rate;
        let lost = (0..rates.len()).filter(|&file| rates[file].is_zero());
        rates
            .iter()
            .any(|rate| rate.is_zero())
            .then(|| file_list(&self.scheme.files, lost).to_string())
    }

    /// A largest rate, or a lower bound on it.
    fn largest(&self, value: &Fraction) -> String {
        if self.region.rates_are_largest { rate(value) } else { format!("≥ {}", rate(value)) }
    }

    fn short_label(&self) -> Phrase {
        code(shortened(&self.label, 40))
    }

    fn facets_section(&self, heading: Phrase, most: usize) -> Section {
        match &self.region.shape {
            Err(why) => Section::new(heading)
                .say(format!("The facets, vertices and volume are left out: {why}.")),
            Ok(shape) => {
                let rows = shape
                    .facets
                    .iter()
                    .map(|facet| vec![code(inequality(&self.scheme.files, facet))]);
                Section::new(heading).excerpt(
                    vec![words("A demand is served exactly when")],
                    rows,
                    most,
                )
            }
        }
    }

    fn vertices_section(&self, shape: &Shape) -> Section {
        let headings = self.scheme.files.iter().map(|file| numbers(code(shortened(file, 24))));
        let rows = shape
            .vertices
            .iter()
            .map(|rates| rates.iter().map(|value| rate(value).into()).collect());
        Section::new("Vertices").excerpt(headings.collect(), rows, 40)
    }

    fn document(&self) -> Document {
        let (scheme, region) = (&self.scheme, &self.region);
        let title = phrase!["Service rate region of ", self.short_label()];
        let reach = if region.rates_are_largest { "up to" } else { "at least" };
        let answer = format!("It serves a total rate of {reach} {}.", rate(&region.max_total));
        let mut document = Document::new(title, Tone::Plain, answer, "");
        document.fact("Scheme", outline(scheme));
        document
            .fact("Overhead", format!("{} stored items per file", with_decimal(&region.overhead)));
        document.fact("Durability", durability(region.durability));
        let rows = scheme
            .files
            .iter()
            .zip(&region.max_rate)
            .map(|(file, most)| vec![code(name(file)), self.largest(most).into()]);
        let rates = Section::new("Largest rate of each file").excerpt(
            vec![words("File"), numbers("Alone")],
            rows,
            32,
        );
        document.sections = vec![rates, self.facets_section("Facets".into(), 64)];
        if let Ok(shape) = &region.shape {
            let sizes = format!(
                "{}, {} vertices",
                counted(shape.facets.len(), "facet"),
                count(shape.vertices.len())
            );
            document.fact("Volume", format!("{} ({sizes})", with_decimal(&shape.volume)));
            document.sections.push(self.vertices_section(shape));
        }
        document.sections.push(layout_section(scheme));
        document
    }

    fn json(&self) -> Value {
        let (region, shape) = (&self.region, self.region.shape.as_ref().ok());
        json!({
            "scheme": self.label,
            "files": self.scheme.files,
            "field": self.scheme.field.order(),
            "node_count": self.scheme.node_count(),
            "overhead": region.overhead.to_string(),
            "durability": durability_json(region.durability),
            "max_rate": Exact::all(&region.max_rate),
            "max_total": region.max_total.to_string(),
        "rates_are_largest": region.rates_are_largest,
            "volume": shape.map(|shape| shape.volume.to_string()),
            "facets": shape.map(|shape| shape.facets.iter().map(facet_json).collect::<Value>()),
            "vertices": shape.map(|shape| shape.vertices.iter().map(|rates| Exact::all(rates)).collect::<Vec<_>>()),
            "left_out": region.shape.as_ref().err(),
        })
    }

    fn losses(&self) -> String {
        match self.region.durability {
            Durability::Broken => "loses data".to_owned(),
            Durability::Unknown => "not known".to_owned(),
            Durability::Exactly(losses) => losses.to_string(),
            Durability::AtLeast(losses) => format!("≥ {losses}"),
        }
    }
}

impl RegionReport<'_> {
    /// The names that stand for the files of all the schemes: those of the first with the most files.
    pub fn file_names<'s>(schemes: impl DoubleEndedIterator<Item = &'s Scheme>) -> &'s [String] {
        schemes
            .rev()
            .map(|scheme| scheme.files.as_slice())
            .max_by_key(|files| files.len())
            .unwrap_or_default()
    }

    fn files(&self) -> &[String] {
        Self::file_names(self.0.iter().map(|analysed| &analysed.scheme))
    }

    fn comparison(&self) -> Document {
        let row = |label: Phrase, cell: &dyn Fn(&Analysed) -> String| {
            std::iter::once(label)
                .chain(self.0.iter().map(|analysed| cell(analysed).into()))
                .collect::<Vec<_>>()
        };
        let volume = |one: &Analysed| {
            one.region.shape.as_ref().map_or("left out".to_owned(), |shape| rate(&shape.volume))
        };
        let mut rows = vec![
            row("Files".into(), &|one| count(one.scheme.files.len())),
            row("Nodes".into(), &|one| count(one.scheme.node_count())),
            row("Field".into(), &|one| format!("GF({})", one.scheme.field.order())),
            row("Stored items per file".into(), &|one| rate(&one.region.overhead)),
            row("Losses survived".into(), &Analysed::losses),
            row("Volume".into(), &volume),
            row("Largest total".into(), &|one| one.largest(&one.region.max_total)),
        ];
        rows.extend(self.files().iter().enumerate().map(|(index, file)| {
            row(phrase!["Largest ", code(name(file))], &|one| {
                one.region.max_rate.get(index).map(|value| one.largest(value)).unwrap_or_default()
            })
        }));
        let best =
            self.0.iter().map(|one| &one.region.max_total).max().cloned().unwrap_or_default();
        let winners =
            self.0.iter().filter(|one| one.region.max_total == best).map(Analysed::short_label);
        let so_far =
            if self.0.iter().all(|one| one.region.rates_are_largest) { "" } else { " found" };
        let answer = format!("The largest total rate{so_far} is {}.", rate(&best));
        let title = format!("Service rate regions of {}", counted(self.0.len(), "scheme"));
        let detail = phrase!["It is served by ", Phrase::joined(winners, " and by "), "."];
        let mut document = Document::new(title.into(), Tone::Plain, answer, detail);
        let headings =
            std::iter::once(words("")).chain(self.0.iter().map(|one| numbers(one.short_label())));
        document.sections.push(Section::new("Comparison").excerpt(
            headings.collect(),
            rows.into_iter(),
            32,
        ));
        let facets = self
            .0
            .iter()
            .map(|one| one.facets_section(phrase!["Facets of ", one.short_label()], 16));
        document.sections.extend(facets);
        document
    }
}

impl Report for RegionReport<'_> {
    const FORMATS: &'static [Format] = &[
        Format::Text,
        Format::Markdown,
        Format::Latex,
        Format::Html,
        Format::Json,
        Format::Csv,
        Format::Srr,
        Format::Svg,
    ];

    fn document(&self) -> Document {
        if let [only] = self.0 { only.document() } else { self.comparison() }
    }

    fn json(&self) -> String {
        match self.0 {
            [only] => pretty(&only.json()),
            all => pretty(&json!({ "schemes": all.iter().map(Analysed::json).collect::<Value>() })),
        }
    }

    fn sheet(&self) -> Sheet {
        let files = self.files();
        let mut rows = sheet(&["scheme", "nodes", "overhead", "volume", "max_total"]);
        rows[0].extend(files.iter().map(|file| format!("max_rate {file}")));
        rows.extend(self.0.iter().map(|Analysed { label, scheme, region }| {
            let volume =
                region.shape.as_ref().map(|shape| exact(&shape.volume)).unwrap_or_default();
            let largest = |value| {
                format!("{}{}", if region.rates_are_largest { "" } else { ">=" }, exact(value))
            };
            let rates = (0..files.len())
                .map(|file| region.max_rate.get(file).map(largest).unwrap_or_default());
            let nodes = scheme.node_count().to_string();
            [label.clone(), nodes, exact(&region.overhead), volume, largest(&region.max_total)]
                .into_iter()
                .chain(rates)
                .collect()
        }));
        rows
    }

    fn spec(&self) -> Result<String, Error> {
        let refusal = |message: String, help: &str| {
            Error::from(Diagnostic::error("srr::no_spec", message).help(help))
        };
        let [Analysed { label, scheme, region }] = self.0 else {
            return Err(refusal(
                "a spec holds the region of one scheme".to_owned(),
                "give `--scheme` only once",
            ));
        };
        let shape = region.shape.as_ref().map_err(|why| {
            refusal(
                format!("the region has no facets to write: {why}"),
                "`srr check` tests a spec against any scheme",
            )
        })?;
        let files: Vec<String> = scheme.files.iter().map(|file| quote(file).into_owned()).collect();
        let constraint = |facet: &Facet| {
            let terms = signed_terms(&facet.coefficients, |file| files[file].clone());
            format!(
                "{} <= {}",
                if is_total(facet) { "total".to_owned() } else { terms.join(" ") },
                facet.bound
            )
        };
        let constraints = shape.facets.iter().map(constraint).collect();
        let mut capacities = scheme.groups.iter().map(|group| &group.node.capacity);
        let capacity =
            capacities.next().filter(|first| capacities.all(|other| other == *first)).map(exact);
        let spec = RegionSpec { label: shortened(label, 60), scheme, files, capacity, constraints };
        spec.render().map_err(|error| Error::bug(format!("a template failed: {error}")))
    }

    fn scene(&self) -> Option<Scene<'_>> {
        let shared = self.0.iter().map(|one| one.scheme.files.len()).min()?;
        let layers = self
            .0
            .iter()
            .map(|one| Layer { label: one.label.clone(), scheme: &one.scheme })
            .collect();
        Some(Scene {
            files: &self.files()[..shared],
            favourites: Vec::new(),
            layers,
            spec: None,
            failing: None,
        })
    }
}
