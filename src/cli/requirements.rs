//! Whether a plan is within its budget and as well proved as was asked.

use crate::error::{Diagnostic, Error, ErrorKind};
use crate::number::Fraction;
use crate::report::{count, counted, percent};
use crate::spec::Spec;
use crate::verify::{Plan, Status};

/// What a plan must meet besides serving its spec.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Requirements {
    /// Exits with 3 unless the plan is proved optimal
    #[arg(long)]
    pub require_optimal: bool,

    /// Exits with 1 if more nodes are needed, and with 3 if that stays open
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
}

impl Requirements {
    /// The tighter of the two budgets, if the plan is over it.
    pub fn broken_budget(&self, spec: &Spec, plan: &Plan) -> Option<u64> {
        let machines = spec.nodes.as_ref().map(|names| names.count());
        machines.into_iter().chain(self.max_nodes).min().filter(|&budget| budget < plan.node_count)
    }

    /// Fails if the nodes of `old` alone are more than `--max-nodes`.
    pub fn allow_keeping(&self, old: &Plan) -> Result<(), Error> {
        let Some(budget) = self.max_nodes.filter(|&budget| budget < old.node_count) else {
            return Ok(());
        };
        let message = format!(
            "the budget is {}, but the old plan already has {}",
            counted(budget, "node"),
            count(old.node_count)
        );
        let diagnostic = Diagnostic::error("srr::over_budget", message)
            .help("leave out `--add-only`, so that nodes may go");
        Err(Error::new(ErrorKind::Unmet, vec![diagnostic]))
    }

    /// `share` is how much of the region a design within the budget serves, if one was sought.
    /// `way_on` says how to search harder.
    pub fn judge(
        &self,
        spec: &Spec,
        plan: &Plan,
        share: Option<&Fraction>,
        way_on: &str,
    ) -> Result<(), Error> {
        let (found, bound) = (counted(plan.node_count, "node"), count(plan.lower_bound));
        let Some(budget) = self.broken_budget(spec, plan) else {
            if !self.require_optimal || plan.status == Status::Optimal {
                return Ok(());
            }
            let message = format!(
                "the plan is not proved optimal: it has {found}, and the lower bound is {bound}"
            );
            return Err(Error::new(
                ErrorKind::Undecided,
                vec![Diagnostic::error("srr::not_optimal", message).help(way_on)],
            ));
        };
        let allowed = counted(budget, "node");
        let needed = if plan.status == Status::Optimal {
            bound.clone()
        } else {
            format!("at least {bound} (the plan has {})", count(plan.node_count))
        };
        let (kind, code, message, help) = match plan.lower_bound > budget {
            true => {
                let message = format!("the budget is {allowed}, but the region needs {needed}");
                (ErrorKind::Unmet, "srr::over_budget", message, "add nodes, or ask for less")
            }
            false => {
                let message = format!(
                    "the plan has {found}, over the budget of {allowed}, but the lower bound is only {bound}"
                );
                (ErrorKind::Undecided, "srr::budget_undecided", message, way_on)
            }
        };
        let within = share.map(|share| match share.is_zero() {
            true => format!("no design was found that even stores the files safely on {allowed}; "),
            false => format!(
                "the best design found on {allowed} serves {} of the region; ",
                percent(share)
            ),
        });
        let mut diagnostic =
            Diagnostic::error(code, message).help(within.unwrap_or_default() + help);
        if let Some(span) = spec.stated.nodes.clone().filter(|_| self.max_nodes != Some(budget)) {
            diagnostic = diagnostic.at(
                &spec.source,
                span,
                format!("{} at hand", counted(budget, "machine")),
            );
        }
        Err(Error::new(kind, vec![diagnostic]))
    }
}
