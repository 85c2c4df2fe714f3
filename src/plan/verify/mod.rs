//! Decides whether a candidate holds: its counts here, its routings in `blocks`, its bound in `bound`.

mod blocks;
mod bound;

use rustc_hash::FxHashMap;

use super::{Candidate, FORMAT, Plan, Status, VERSION};
use crate::bounds::replication;
use crate::coding::{Column, Field, NameIndex, NameRun, name_fault};
use crate::control::Budget;
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::limits;
use crate::number::Fraction;
use crate::region::{Demand, Region, Survey, TooLarge};
use crate::spec::Settings;

/// The work allowed for one generating set. The compiler allows itself less.
const CORNER_WORK: u64 = 40_000_000_000;

/// A fault may quote names and numbers of any length, so its message is cut here.
const MESSAGE_BYTES: usize = 500;

/// Why a candidate is refused.
enum Fault {
    Wrong(String),
    PastLimit(String),
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Wrong(message)
    }
}

impl Fault {
    /// Says where in the plan the fault is.
    fn prefixed(self, place: &str) -> Self {
        match self {
            Self::Wrong(message) => Self::Wrong(format!("{place}{message}")),
            other => other,
        }
    }
}

impl From<TooLarge> for Fault {
    fn from(_: TooLarge) -> Self {
        Self::Wrong(
            "its region is empty, unbounded or too large to list the peak demands of".into(),
        )
    }
}

/// Fails with a message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(Fault::Wrong(format!($($message)*)));
        }
    };
}
use require;

fn within_limit(what: &str, count: u64, limit: u64) -> Result<(), Fault> {
    match count <= limit {
        true => Ok(()),
        false => {
            Err(Fault::PastLimit(format!("the plan has {count} {what}; the limit is {limit}")))
        }
    }
}

/// What the checks share.
struct Verifier<'a> {
    plan: &'a Candidate,
    settings: &'a Settings,
    columns: &'a [Column],
    region: &'a Region,
    survey: Survey<'a>,
    peaks: Vec<Fraction>,
}

/// The peak demands of a projection, rebuilt from its constraints.
fn corners(projection: &Region) -> Result<Vec<Demand>, TooLarge> {
    projection.corners(&mut Budget::fixed(CORNER_WORK))
}

impl Candidate {
    /// Checks every claim, apart from a bound that is labelled as found by search.
    pub fn verify(self) -> Result<Plan, Error> {
        self.into_plan().map_err(|fault| match fault {
            Fault::PastLimit(message) => Diagnostic::error("srr::limit", message)
                .help("ask for less in its spec, and compile that")
                .into(),
            Fault::Wrong(mut message) => {
                if message.len() > MESSAGE_BYTES {
                    message.replace_range(message.floor_char_boundary(MESSAGE_BYTES).., "…");
                }
                let diagnostic = Diagnostic::error(
                    "srr::invalid_plan",
                    format!("the plan does not hold: {message}"),
                );
                Error::new(
                    ErrorKind::Unmet,
                    vec![
                        diagnostic.help("compile its spec again; plans are not meant to be edited"),
                    ],
                )
            }
        })
    }

    fn into_plan(self) -> Result<Plan, Fault> {
        self.check_limits()?;
        let settings = self.checked_settings()?;
        let places: FxHashMap<&str, usize> =
            self.files.iter().map(String::as_str).zip(0..).collect();
        require!(
            !places.is_empty() && places.len() == self.files.len(),
            "`files` must list distinct names"
        );
        require!(
            self.files.iter().all(|name| name_fault(name).is_none()),
            "`files` has a name that no spec allows"
        );
        let columns = self.checked_columns(&places, settings.field)?;
        let region = self.region.resolve(&places)?;
        let survey = Survey::new(&region);
        let peaks = survey.peaks()?;

        let (claimed, needed) = (self.replication_node_count, replication(&peaks, &settings));
        let verifier = Verifier {
            plan: &self,
            settings: &settings,
            columns: &columns,
            region: &region,
            survey,
            peaks,
        };
        let checked_demands = verifier.check_blocks()?;
        require!(
            claimed == needed,
            "`replication_node_count` is {claimed}, but replication takes {needed} nodes"
        );
        let (bound, nodes) = (self.lower_bound, self.node_count);
        require!(bound <= nodes, "`lower_bound` is {bound}, above the plan's own {nodes} nodes");
        require!(
            (self.status == Status::Optimal) == (bound == nodes),
            "`status` does not fit {nodes} nodes and a `lower_bound` of {bound}"
        );
        verifier.check_bound()?;
        Ok(Plan { candidate: self, region, settings, combinations: columns, checked_demands })
    }

    fn check_limits(&self) -> Result<(), Fault> {
        let copies = self.columns.iter().map(|column| column.copies).fold(0, u64::saturating_add);
        within_limit("nodes", copies.max(self.node_count), limits::NODES)?;
        within_limit("files", self.files.len() as u64, limits::FILES as u64)?;
        within_limit("tolerated failures", self.tolerate.into(), limits::TOLERATE.into())
    }

    fn checked_settings(&self) -> Result<Settings, Fault> {
        require!(
            self.format == FORMAT && self.version == VERSION,
            "there is no format version {}",
            self.version
        );
        require!(*self.capacity > Fraction::ZERO, "`capacity` must be above zero");
        require!(self.reads != Some(0), "`reads` must be at least 1");
        let field = Field::of(self.field)
            .ok_or(format!("`field` is {}, which is no prime power up to 256", self.field))?;
        Ok(Settings {
            capacity: self.capacity.0.clone(),
            field,
            tolerate: self.tolerate,
            reads: self.reads,
        })
    }

    fn checked_columns(
        &self,
        places: &FxHashMap<&str, usize>,
        field: &Field,
    ) -> Result<Vec<Column>, Fault> {
        let copies: u64 = self.columns.iter().map(|column| column.copies).sum();
        require!(
            copies == self.node_count,
            "`node_count` is {}, but the columns have {copies} copies",
            self.node_count
        );
        let mut columns = Vec::new();
        for (at, stored) in self.columns.iter().enumerate() {
            let (copies, named) = (stored.copies, stored.nodes.count());
            require!(
                copies > 0 && copies == named,
                "columns[{at}] has {copies} copies, but names {named} nodes"
            );
            require!(!stored.stores.is_empty(), "columns[{at}] stores nothing");
            let mut terms = Vec::new();
            for (name, &value) in &stored.stores {
                let file = places
                    .get(name.as_str())
                    .ok_or(format!("columns[{at}] stores the unknown file `{name}`"))?;
                require!(
                    (1..field.order()).contains(&value.into()),
                    "columns[{at}] has {value}, which is no nonzero element of {field:?}"
                );
                terms.push((*file, value));
            }
            columns.push(Column::new(field, terms));
        }
        let mut runs = self.columns.iter().flat_map(|column| column.nodes.runs());
        let is_name = |run: &NameRun| match run {
            NameRun::One(name) => name_fault(name).is_none(),
            NameRun::Numbered { prefix, .. } => name_fault(&format!("{prefix}0")).is_none(),
        };
        require!(runs.all(is_name), "`nodes` has a name that no spec allows");
        let clash = NameIndex::new(self.columns.iter().map(|column| &column.nodes)).first_clash();
        require!(
            clash.is_none(),
            "the node name `{}` is not used exactly once",
            clash.unwrap_or_default()
        );
        Ok(columns)
    }
}
