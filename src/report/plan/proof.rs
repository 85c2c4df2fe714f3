//! A plan's lower bound in words.

use crate::report::numbers::{count, counted};
use crate::verify::{
    Argument, Certificate, Counting, Distance, Plan, Proof, SetStep, Shortened, Step, UpTo,
};

/// Why fewer nodes cannot do, and how much of that was rechecked.
pub fn proof(plan: &Plan) -> String {
    let proof = &plan.proof;
    if let Some(certificate) = proof.certificate_at_hand() {
        return format!("At least {}, {}", count(plan.lower_bound), by_certificate(certificate));
    }
    let checked =
        format!("At least {}, by {}. {}", count(proof.checked_bound), title(proof), reason(proof));
    if plan.has_unchecked_bound() {
        return format!("{checked} {}", unchecked_step(proof, &count(plan.lower_bound)));
    }
    checked
}

/// The end of a sentence that states a bound.
pub fn by_certificate(certificate: &Certificate) -> String {
    if let Certificate::OneItem(proof) = certificate {
        let reason = match proof.certificate_at_hand() {
            Some(own) => by_certificate(own),
            None => format!("by {}. {}", title(proof), reason(proof)),
        };
        return format!("even if the failure of a rack took only one node, {reason}");
    }
    format!(
        "by a certificate that srr verify rechecks in whole numbers. {}",
        what_it_shows(certificate)
    )
}

/// It has no text from a user.
pub fn what_it_shows(certificate: &Certificate) -> String {
    match certificate {
        Certificate::Branching(tree) => format!(
            "It splits the smaller designs into {}, and shows that none can pay for the peak \
             demands.",
            counted(
                tree.steps.iter().filter(|step| matches!(step, Step::Sum { .. })).count(),
                "case"
            )
        ),
        Certificate::Codes(list) => {
            let up_to = match list.up_to {
                UpTo::Basis => "a change of basis",
                UpTo::Order => "the order of the files",
            };
            let verdict = match list.prices.len() {
                0 => "None has both the distance and the pairs of columns that the peaks need."
                    .to_owned(),
                left => format!(
                    "Prices refute the {} with both the distance and the pairs of columns that \
                     the peaks need.",
                    counted(left, "code")
                ),
            };
            format!(
                "The checker lists all shorter binary codes again, row by row and up to {up_to}. \
                 {verdict}"
            )
        }
        Certificate::Contents(tree) => format!(
            "It goes through what one node after another could store, in {}, and finds that a \
             better placement cannot pay for the peak demands.",
            counted(tree.steps.iter().filter(|step| step.next.is_empty()).count(), "case")
        ),
        Certificate::NodeSets(tree) => format!(
            "It counts the files on each set of nodes, in {}, and finds that a better placement \
             breaks Hall's condition.",
            counted(
                tree.steps.iter().filter(|step| matches!(step, SetStep::Sum(_))).count(),
                "case"
            )
        ),
        Certificate::Distance(Distance { files, distance, groups }) => {
            let code = format!(
                "The busiest {} must form a code of distance {distance}",
                counted(*files, "file")
            );
            match groups {
                0 => format!(
                    "{code}. By sphere packing and the Griesmer bound, no such code is shorter."
                ),
                _ => format!(
                    "{code}. Within the limit on reads, {} of nodes each need {} of their own.",
                    counted(*groups, "small group"),
                    counted(distance - 1, "extra node")
                ),
            }
        }
        Certificate::Weights(_) => "It adds up Delsarte's inequalities on the weights of a linear \
            code, which no shorter code meets with the weights that the peaks need."
            .to_owned(),
        Certificate::Shortened(Shortened { files, proof }) => format!(
            "It bounds the nodes of {} alone, and each other file takes one more. {}",
            counted(files.len(), "file"),
            proof.certificate_at_hand().map_or(reason(proof).to_owned(), what_it_shows)
        ),
        Certificate::OneItem(_) | Certificate::File(_) => String::new(),
    }
}

/// For a plan that was read without a record of its search.
pub fn unchecked_step(proof: &Proof, bound: &str) -> String {
    if proof.certificate.is_some() {
        return format!(
            "The step to {bound} rests on a certificate in a file of its own, which was \
             not read."
        );
    }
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
