//! A plan's lower bound in words.

use crate::report::numbers::{count, counted};
use crate::verify::{Argument, Counting, Plan, Proof, Search, Step};

/// Why fewer nodes cannot do, and how much of that was rechecked.
pub fn proof(plan: &Plan) -> String {
    let proof = &plan.proof;
    let checked =
        format!("At least {}, by {}. {}", count(proof.checked_bound), title(proof), reason(proof));
    if let Some(certificate) = &proof.certificate {
        let cases =
            certificate.steps.iter().filter(|step| matches!(step, Step::Sum { .. })).count();
        return format!(
            "At least {}, by a certificate that srr verify rechecks in whole numbers. It splits \
             the smaller designs into {}, and shows that none can pay for the peak demands.",
            count(plan.lower_bound),
            counted(cases, "case")
        );
    }
    if plan.has_unchecked_bound() {
        return format!("{checked} {}", unchecked_step(&count(plan.lower_bound)));
    }
    let search = match proof.search {
        None => return checked,
        Some(Search::BranchAndCut) => {
            "A branch-and-cut search ruled out every smaller design; floats guided it and \
             integers confirmed each step."
        }
        Some(Search::Classification) => {
            "A search through all shorter binary codes found none that serves the region; \
             integers confirmed each step."
        }
        Some(Search::Exact) => "A search in exact arithmetic found no better placement.",
        Some(Search::IntegerProgram) => {
            "A search in exact arithmetic confirmed the optimum of the paper's integer program."
        }
    };
    format!(
        "{checked} The step to {} rests on a search and is not rechecked by srr verify. {search}",
        count(plan.lower_bound)
    )
}

/// For a plan that was read, and whose search has not been run again.
pub fn unchecked_step(bound: &str) -> String {
    format!(
        "The plan credits the step to {bound} to a search, and holds no record of it to recheck. \
         srr compile SPEC --from PLAN runs that search again."
    )
}

/// The name of the rechecked argument.
fn title(proof: &Proof) -> &'static str {
    match &proof.argument {
        Argument::Counting { bound, .. } => bound.title(),
        Argument::Griesmer => "the Griesmer bound",
        Argument::Replication => "the read limit",
        Argument::Demand { .. } => "the peak total rate",
        Argument::Dual { .. } => "a sum of cuts",
        Argument::Cluster { .. } => "counting capacity and room",
    }
}

/// Why fewer nodes than the rechecked bound cannot do.
fn reason(proof: &Proof) -> &'static str {
    match &proof.argument {
        Argument::Counting { bound: Counting::SubspaceRounding, .. } => {
            "Each set of files needs enough nodes to carry its peak rate, and adding these \
             needs up in stages, with only whole nodes at each stage, leaves no room for fewer."
        }
        Argument::Counting { .. } => {
            "Each set of files needs enough nodes to carry its peak rate, and one node can \
             help only a fixed share of the sets."
        }
        Argument::Griesmer => {
            "Each file needs enough nodes to carry its own peak rate, and a linear code \
             with these distances cannot be shorter."
        }
        Argument::Replication => {
            "A request that reads one node needs a plain copy, so coding cannot help."
        }
        Argument::Demand { .. } => {
            "Every request reads at least one node, and fewer nodes cannot carry the peak total."
        }
        Argument::Cluster { .. } => {
            "The nodes must carry the peak total, and have room for the items that each file needs \
             at its own peak."
        }
        Argument::Dual { .. } => {
            "With a price on every column that a node could store, serving the peak demands \
             costs more than fewer nodes can pay."
        }
    }
}
