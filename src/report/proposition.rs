//! A plan's result as a proposition with its proof, in LaTeX.
//!
//! Files go by their numbers, so that none of this is a user's text.

use super::numbers::counted;
use super::plan::what_it_shows;
use crate::model::{Column, FailureModel, Objective, Region, Row};
use crate::number::Fraction;
use crate::text::failure_counts;
use crate::verify::{Argument, Certificate, Counting, Plan, Proof, Shortened, StoredColumn};

/// Past these, the region and the columns are referred to and not written out.
const MOST_FILES: usize = 12;
const MOST_CONDITIONS: usize = 12;
const MOST_COLUMNS: usize = 64;

const PAPER: &str = "Kazemi, Kurz, Soljanin and Sprintson, \
    \\emph{Efficient Storage Schemes for Desired Service Rate Regions}";
const HYPERPLANES: &str = "every recovery set of a file has a node outside each hyperplane that \
    misses that file, so the nodes outside a hyperplane carry the peak rate of the files that it \
    misses.";
const PRICES: &str = "put a price on every column, and let a file cost its cheapest recovery set. \
    The nodes of any design must then cost at least what the dearest demand does.";

/// Both parts are LaTeX that needs no package.
#[derive(Clone, Debug)]
pub struct Proposition {
    pub statement: String,
    pub proof: String,
}

pub fn proposition(plan: &Plan) -> Proposition {
    let (value, bound) = match &plan.objective {
        Some(own) if plan.has_unchecked_bound() => {
            (own.value.0.clone(), own.checked_bound.0.clone())
        }
        Some(own) => (own.value.0.clone(), own.bound.0.clone()),
        None => (plan.node_count.into(), plan.checked_bound().into()),
    };
    let (measure, letter) = match plan.cluster().map_or(Objective::Nodes, |own| own.objective) {
        Objective::Nodes => ("number of nodes", "n"),
        Objective::Storage => ("total size", "s"),
        Objective::Load => ("load on the busiest node", r"\ell"),
    };
    let least = format!(r"{letter}(\mathcal{{R}})");
    let result = if value == bound {
        format!("{least} = {}", number(&value))
    } else {
        format!(r"{} \le {least} \le {}", number(&bound), number(&value))
    };
    let statement = format!(
        "{}\n{}\nThen the least {measure} with which every demand in $\\mathcal{{R}}$ is served{} \
         obeys\n\\[ {result}. \\]",
        model(plan),
        region(plan.region()),
        failures(plan)
    );
    let proof = format!(
        "{}\n\nFor the lower bound, {}\nThe command \\texttt{{srr verify}} rechecks both bounds \
         from the plan, in exact arithmetic.",
        upper_bound(plan),
        lower_bound(&plan.proof)
    );
    Proposition { statement, proof }
}

fn number(value: &Fraction) -> String {
    if value.is_int() {
        value.to_string()
    } else {
        format!("{}/{}", value.numerator(), value.denominator())
    }
}

/// As in `x_1, \dots, x_5`.
fn indexed(letter: &str, count: usize) -> String {
    if count > 3 {
        return format!(r"{letter}_{{1}}, \dots, {letter}_{{{count}}}");
    }
    Vec::from_iter((1..=count).map(|index| format!("{letter}_{{{index}}}"))).join(", ")
}

fn model(plan: &Plan) -> String {
    let nodes = match plan.cluster() {
        Some(cluster) => format!(
            "be stored as linear combinations on the {} that the plan lists, each within its room",
            counted(cluster.machine_count(), "machine")
        ),
        None => format!(
            "be stored on nodes, each of which holds one linear combination and has a service \
             rate of ${}$",
            number(&plan.capacity)
        ),
    };
    let reads =
        plan.reads.map(|most| format!(" A request may read at most {}.", counted(most, "item")));
    let files = indexed("x", plan.files.len());
    format!(
        r"Let the files ${files}$ over $\mathrm{{GF}}({})$ {nodes}.{}",
        plan.field,
        reads.unwrap_or_default()
    )
}

fn failures(plan: &Plan) -> String {
    let clause = |failures: FailureModel, start: &str| {
        if failures.is_none() {
            String::new()
        } else {
            format!("{start} {}", failure_counts(failures))
        }
    };
    let settings = plan.settings();
    let text = clause(settings.failures, ", also after any failure of")
        + &clause(settings.survival, ", and no file is lost with any loss of");
    if text.is_empty() { text } else { text + "," }
}

fn region(region: &Region) -> String {
    let Region { file_count, rows, points, surges } = region;
    let rates = indexed(r"\lambda", *file_count);
    let is_short = *file_count <= MOST_FILES && points.len() <= MOST_CONDITIONS;
    let conditions: Option<Vec<String>> =
        rows.iter().map(|row| condition(row, *file_count)).collect();
    let point = |rates: &Vec<Fraction>| {
        format!("$({})$", Vec::from_iter(rates.iter().map(number)).join(", "))
    };
    let set = match conditions.filter(|_| rows.len() <= MOST_CONDITIONS && surges.is_empty()) {
        Some(conditions) if points.is_empty() => {
            format!(r"the set of demands ${rates} \ge 0$ with {}", conditions.join(", "))
        }
        Some(_) if rows.is_empty() && is_short => {
            format!(
                "the convex hull of the demands {}",
                Vec::from_iter(points.iter().map(point)).join(", ")
            )
        }
        _ => {
            let parts =
                [(rows.len(), "constraint"), (points.len(), "point"), (surges.len(), "surge")];
            let stated = parts.into_iter().filter(|&(count, _)| count > 0);
            let stated: Vec<String> = stated.map(|(count, noun)| counted(count, noun)).collect();
            format!("the region that the plan states, by {}", stated.join(" and "))
        }
    };
    format!(r"Let $\mathcal{{R}}$ be {set}.")
}

/// `None` if it is too long to write out.
fn condition(row: &Row, file_count: usize) -> Option<String> {
    let mut terms = Vec::new();
    let is_total =
        row.terms.len() == file_count && row.terms.iter().all(|(_, factor)| factor.is_one());
    if is_total && file_count > 3 {
        terms.push((Fraction::ONE, format!(r"\lambda_{{1}} + \dots + \lambda_{{{file_count}}}")));
    } else {
        terms.extend(
            row.terms
                .iter()
                .map(|(file, factor)| (factor.clone(), format!(r"\lambda_{{{}}}", file + 1))),
        );
    }
    let mut scope = String::new();
    if let Some(choice) = &row.choice {
        let among = match &choice.files {
            all if all.len() == file_count => String::new(),
            few if few.len() <= MOST_FILES => {
                format!(
                    r" in $\{{{}\}}$",
                    Vec::from_iter(few.iter().map(|file| (file + 1).to_string())).join(", ")
                )
            }
            _ => return None,
        };
        let (term, each) = match choice.count {
            1 => (r"\lambda_{i}", "each $i$".to_owned()),
            count => (r"\sum_{i \in U} \lambda_{i}", format!("each set $U$ of {count} indices")),
        };
        terms.push((choice.weight.clone(), term.to_owned()));
        scope = format!(" for {each}{among}");
    }
    (terms.len() <= MOST_FILES)
        .then(|| format!(r"${} \le {}${scope}", signed_sum(terms), number(&row.bound)))
}

fn signed_sum(terms: Vec<(Fraction, String)>) -> String {
    let mut text = String::new();
    for (factor, term) in terms {
        let (sign, size) = if factor < Fraction::ZERO { (" - ", -factor) } else { (" + ", factor) };
        text += if text.is_empty() && sign == " + " { "" } else { sign };
        text += &match size {
            size if size.is_one() => term,
            size if size.is_int() => format!("{size} {term}"),
            size => format!("({}) {term}", number(&size)),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

fn upper_bound(plan: &Plan) -> String {
    let mut design = "take the placement in the plan.".to_owned();
    if plan.cluster().is_none()
        && plan.files.len() <= MOST_FILES
        && plan.columns.len() <= MOST_COLUMNS
    {
        let stored = |(index, own): (usize, &StoredColumn)| match own.copies {
            1 => format!("${}$", combination(plan.column(index))),
            copies => format!("${}$ ({copies} times)", combination(plan.column(index))),
        };
        design = format!(
            "let the nodes store {}.",
            Vec::from_iter(plan.columns.iter().enumerate().map(stored)).join(", ")
        );
    }
    let reason = match plan.checked_demands() {
        _ if plan.has_layers() => "Its wide codes serve each file alone at their rates, since the \
            recovery sets of a file spread evenly over the other nodes. Mixtures of served demands \
            are served, and so is anything lower. Any other block routes its peak demands."
            .to_owned(),
        0 => "It has plain copies that obey Hall's condition on every set of nodes.".to_owned(),
        demands => format!(
            "Mixtures of served demands are served, and so is anything lower, so it is enough to \
             route {}, which is done in fractions.",
            counted(demands, "peak demand")
        ),
    };
    format!("For the upper bound, {design}\n{reason}")
}

/// A coefficient is the number that the plan gives to that element of the field.
fn combination(column: &Column) -> String {
    signed_sum(
        column
            .terms()
            .iter()
            .map(|&(file, factor)| (factor.into(), format!("x_{{{}}}", file + 1)))
            .collect(),
    )
}

fn lower_bound(proof: &Proof) -> String {
    let Some(certificate) = proof.certificate_at_hand() else { return argument(&proof.argument) };
    let shown = what_it_shows(certificate);
    match certificate {
        Certificate::OneItem(own) => format!(
            "note that a design which tolerates the failure of some racks tolerates that of as \
             many nodes. Now {}",
            lower_bound(own)
        ),
        Certificate::Codes(_) => format!(
            "{HYPERPLANES} So a design is a code of known weights, and the plan has a certificate \
             that no shorter one serves. {shown}"
        ),
        Certificate::Distance(_) | Certificate::Weights(_) => {
            format!("{HYPERPLANES} So a design is a code of known least weights. {shown}")
        }
        Certificate::Shortened(Shortened { files, proof }) => format!(
            "keep only the files {}. Shortening a design on each other file leaves a design for \
             those, with one node less for each. For those files, {}",
            Vec::from_iter(files.iter().map(|file| format!("$x_{{{}}}$", file + 1))).join(", "),
            lower_bound(proof)
        ),
        Certificate::NodeSets(_) => format!(
            "each set of nodes must carry the peak rate of the files that lie only on it. The \
             plan has a certificate on this basis. {shown}"
        ),
        _ => format!("{PRICES} The plan has a certificate of such inequalities. {shown}"),
    }
}

fn argument(argument: &Argument) -> String {
    match argument {
        Argument::Dual { cuts } => format!(
            "{PRICES} The plan lists {} of this kind, with weights under which no fewer nodes can \
             pay for the sum.",
            counted(cuts.len(), "cut")
        ),
        Argument::Counting { bound: Counting::SubspaceRounding, .. } => format!(
            "{HYPERPLANES} A node outside a subspace lies in just one of the $h$ subspaces of the \
             next dimension that contain it. So the nodes outside it are at least the sum over \
             those, divided by $h - 1$ and rounded up. Descending to the zero subspace gives the \
             bound."
        ),
        Argument::Counting { bound, files } => {
            let numbers = files.iter().flatten().map(|file| (file + 1).to_string());
            let numbers = Vec::from_iter(numbers).join(", ");
            let about = files.as_ref().map(|_| format!(", for the files {numbers} alone"));
            format!(
                "{HYPERPLANES} Adding this over the hyperplanes gives the bound, as in {} of \
                 {PAPER}{}.",
                bound.title(),
                about.unwrap_or_default()
            )
        }
        Argument::Griesmer => format!(
            "{HYPERPLANES} So each codeword that involves a file has a least weight. With those \
             weights in falling order $d_1, d_2, \\dots$, the Griesmer bound is \
             $\\sum_i \\lceil d_i / q^{{i-1}} \\rceil$ over $\\mathrm{{GF}}(q)$."
        ),
        Argument::Replication => "a request that reads one node needs a plain copy, so each file \
            needs copies for its own peak rate."
            .to_owned(),
        Argument::Demand { .. } => "every request reads at least one node, and fewer nodes cannot \
            carry the peak total."
            .to_owned(),
        Argument::Cluster { .. } => "the nodes that any failure leaves must carry the peak total, \
            and have room for the items that each file needs at its own peak."
            .to_owned(),
    }
}
