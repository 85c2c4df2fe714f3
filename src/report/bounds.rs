//! The report of `srr bounds`, and the parts of it that a plan's report repeats.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::demand_files;
use super::document::{Document, Section, Tone, numbers, words};
use super::numbers::{count, counted, exact, rate, with_decimal};
use super::phrase::{Phrase, code, phrase};
use super::renderer::{Format, Report, pretty};
use super::wording::{all_files, base_name, capitalised, demand, file_list, shortened};
use crate::analysis::{Bounds, NamedBound, NormalForm, Redundancy, SubsetPeak};
use crate::error::Span;
use crate::number::{Exact, Fraction, ceil_count};
use crate::spec::Spec;
use crate::verify::Plan;

/// A spec beside its normal form.
pub struct BoundsReport<'a> {
    pub spec: &'a Spec,
    pub form: &'a NormalForm,
}

/// One statement of the spec, judged by the most needed of its rows.
struct Constraint<'a> {
    line: usize,
    text: &'a str,
    redundancy: Redundancy,
}

impl BoundsReport<'_> {
    fn constraints(&self) -> Option<Vec<Constraint<'_>>> {
        let text = &self.spec.source.text;
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let rows: Vec<(&Span, &Redundancy)> =
            self.spec.row_spans.iter().zip(self.form.redundancy.as_ref()?).collect();
        let statement = |rows: &[(&Span, &Redundancy)]| {
            let span = rows[0].0;
            let has = |kind: &Redundancy| rows.iter().any(|(_, redundancy)| *redundancy == kind);
            Constraint {
                line: line_ends.partition_point(|&end| end < span.start) + 1,
                text: text.get(span.clone()).unwrap_or_default().trim(),
                redundancy: [Redundancy::Needed, Redundancy::Redundant]
                    .into_iter()
                    .find(has)
                    .unwrap_or(Redundancy::Strict),
            }
        };
        Some(rows.chunk_by(|a, b| a.0 == b.0).map(statement).collect())
    }

    fn constraints_section(&self) -> Option<Section> {
        let section = Section::new("Constraints");
        let Some(mut constraints) = self.constraints() else {
            return Some(section.say("Redundancy was not computed: the spec is too large."));
        };
        const SHOWN: usize = 40;
        if constraints.len() > SHOWN {
            constraints.sort_by_key(|constraint| constraint.redundancy == Redundancy::Needed);
        }
        let rows = constraints.iter().map(|constraint| {
            let text = constraint.text.split_whitespace().collect::<Vec<_>>().join(" ");
            let status = status_name(constraint.redundancy).replace('_', " ");
            vec![constraint.line.to_string().into(), code(shortened(&text, 120)), status.into()]
        });
        let intro = "The others imply a redundant constraint, and no demand reaches a strictly redundant one. Each is \
                     judged with all the others in place.";
        let headings = vec![numbers("Line"), words("Constraint"), words("Status")];
        (!constraints.is_empty()).then(|| section.say(intro).excerpt(headings, rows, SHOWN))
    }

    fn generators_section(&self) -> Section {
        let section = Section::new("Generating set");
        let Some(generators) = &self.form.generators else {
            return section.say("Not computed: the region has too many peak demands to list.");
        };
        let section =
            section.say("A scheme that serves these peak demands serves the whole region.");
        let files = &self.spec.files;
        if files.iter().map(|file| file.chars().count().max(4) + 2).sum::<usize>() > 84 {
            let rows = generators.iter().map(|rates| vec![code(demand(files, rates))]);
            return section.excerpt(vec![words("Demand")], rows, 32);
        }
        let rows =
            generators.iter().map(|rates| rates.iter().map(|value| rate(value).into()).collect());
        section.excerpt(files.iter().map(|file| numbers(code(file))).collect(), rows, 32)
    }
}

fn status_name(redundancy: Redundancy) -> &'static str {
    match redundancy {
        Redundancy::Needed => "needed",
        Redundancy::Redundant => "redundant",
        Redundancy::Strict => "strictly_redundant",
    }
}

/// The first of the bounds that demand the most nodes, and that number.
fn strongest(bounds: &Bounds) -> Option<(&NamedBound, u64)> {
    let computed = bounds
        .named
        .iter()
        .filter_map(|bound| Some((bound, ceil_count(bound.value.as_ref().ok()?))));
    computed.rev().max_by_key(|(_, nodes)| *nodes)
}

/// The table of T, with Lemma 3's closure wherever that is slack.
pub fn peaks_section(files: &[String], bounds: &Bounds, most: usize) -> Section {
    let slack = |peak: &SubsetPeak| peak.closure.clone().filter(|closure| *closure > peak.value);
    let has_slack = bounds.t.iter().any(|peak| slack(peak).is_some());
    let mut peaks: Vec<&SubsetPeak> = bounds.t.iter().collect();
    if peaks.len() > most + 2 {
        // A cut table should still have the single files and the total.
        peaks.sort_by_key(|peak| {
            (peak.files.len() != files.len(), peak.files.len() != 1, slack(peak).is_none())
        });
    }
    let are_alike = |a: &&SubsetPeak, b: &&SubsetPeak| {
        peaks.len() > most + 2
            && (a.files.len(), b.files.len()) == (1, 1)
            && (&a.value, &a.closure) == (&b.value, &b.closure)
    };
    let runs: Vec<_> = peaks.chunk_by(are_alike).collect();
    let rows = runs.iter().map(|run| {
        let names = file_list(files, run.iter().flat_map(|peak| peak.files.iter().copied()));
        let names = if run.len() > 1 { phrase!["each of ", names] } else { names };
        let closure =
            has_slack.then(|| slack(run[0]).as_ref().map(rate).unwrap_or_default().into());
        [names, rate(&run[0].value).into()].into_iter().chain(closure).collect()
    });
    let sentences = [
        (true, "T is the most that a set of files is asked for at once."),
        (
            has_slack,
            "Where Lemma 3 derives a higher value from the constraints, it stands beside the tight one.",
        ),
        (!bounds.t_is_complete, "There are too many files to list every set."),
    ];
    let intro = Phrase::joined(
        sentences.iter().filter(|(applies, _)| *applies).map(|(_, text)| (*text).into()),
        " ",
    );
    let headings =
        [words("Files"), numbers("T")].into_iter().chain(has_slack.then(|| numbers("Lemma 3")));
    Section::new("Peak sums (T)").say(intro).excerpt(headings.collect(), rows, most)
}

/// The table of bounds, closed by the one that the plan proves.
pub fn bounds_section(bounds: &Bounds, plan: Option<&Plan>) -> Section {
    let rows = bounds.named.iter().filter_map(|bound| {
        Some(vec![capitalised(bound.title).into(), bound_text(bound.value.as_ref().ok()?).into()])
    });
    let mut missing: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for bound in &bounds.named {
        if let Err(why) = bound.value {
            missing.entry(why).or_default().push(bound.title);
        }
    }
    let proved =
        plan.map(|plan| vec!["Proved for this plan".into(), count(plan.lower_bound).into()]);
    let section = Section::new("Lower bounds")
        .say(
            "The numbers of theorems and corollaries are those of Kazemi, Kurz, Soljanin and Sprintson, \
              “Efficient Storage Schemes for Desired Service Rate Regions”.",
        )
        .table(vec![words("Bound"), numbers("Nodes")], rows.chain(proved));
    let note =
        |(why, titles): (&str, Vec<&str>)| format!("{}: {why}.", capitalised(&titles.join(", ")));
    missing.into_iter().map(note).fold(section, Section::say)
}

fn bound_text(value: &Fraction) -> String {
    if value.is_int() { count(value) } else { with_decimal(value) }
}

/// Each bound under its key: a count, an exact fraction for the LP, or null if it was not computed.
pub fn bounds_json(bounds: &Bounds) -> Map<String, Value> {
    let value = |bound: &NamedBound| match &bound.value {
        Ok(value) if bound.key == "hyperplane_lp" => json!(value.to_string()),
        Ok(value) => json!(ceil_count(value)),
        Err(_) => Value::Null,
    };
    bounds.named.iter().map(|bound| (bound.key.to_owned(), value(bound))).collect()
}

impl Report for BoundsReport<'_> {
    const FORMATS: &'static [Format] =
        &[Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json];

    fn document(&self) -> Document {
        let (spec, form) = (self.spec, self.form);
        let answer = match strongest(&form.bounds) {
            Some((bound, nodes)) => {
                format!("At least {}, by {}.", counted(nodes, "node"), bound.title)
            }
            None => "No bound was computed.".to_owned(),
        };
        let title = phrase!["Normal form of ", base_name(&spec.source.name)];
        let detail = format!("Replication needs {}.", count(form.replication_node_count));
        let mut document = Document::new(title, Tone::Plain, answer, detail);
        document.fact("Files", all_files(&spec.files));
        demand_files::add_facts(&mut document, &spec.demand_files);
        document.fact("Capacity", format!("{} per node", exact(&spec.settings.capacity)));
        document
            .facts
            .extend(form.generators.as_ref().map(|all| ("Generators", count(all.len()).into())));
        let shape = match form.equals_rt {
            Some(true) => "equals R(T), the set of all demands that obey T",
            Some(false) => "smaller than R(T), the set of all demands that obey T",
            None => "not compared with R(T): the spec is too large",
        };
        document.fact("Region", shape);
        document.sections.push(bounds_section(&form.bounds, None));
        document.sections.push(peaks_section(&spec.files, &form.bounds, 63));
        document.sections.push(self.generators_section());
        document.sections.extend(self.constraints_section());
        document
    }

    fn json(&self) -> String {
        let (files, form) = (&self.spec.files, self.form);
        let peak = |peak: &SubsetPeak| {
            let names: Vec<_> = peak.files.iter().map(|&file| &files[file]).collect();
            json!({ "files": names, "value": peak.value.to_string(), "closure": peak.closure.clone().map(Exact) })
        };
        let constraint = |constraint: Constraint| json!({ "line": constraint.line, "text": constraint.text, "status": status_name(constraint.redundancy) });
        pretty(&json!({
            "files": files,
            "field": self.spec.settings.field.order(),
            "capacity": self.spec.settings.capacity.to_string(),
            "lower_bound": strongest(&form.bounds).map(|(_, nodes)| nodes),
            "replication_node_count": form.replication_node_count,
            "bounds": bounds_json(&form.bounds),
            "t": form.bounds.t.iter().map(peak).collect::<Value>(),
            "t_is_complete": form.bounds.t_is_complete,
            "equals_rt": form.equals_rt,
            "generators": form.generators.as_ref().map(|all| all.iter().map(|rates| Exact::all(rates)).collect::<Vec<_>>()),
            "constraints": self.constraints().map(|all| all.into_iter().map(constraint).collect::<Value>()),
            "demand_files": demand_files::to_json(&self.spec.demand_files),
        }))
    }
}
