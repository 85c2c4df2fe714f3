//! Lower bounds on the number of nodes, and their proofs.

/// How the lower bound of a plan was proved.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Proof {
    /// The part of the bound that the verifier rechecks.
    pub checked_bound: u64,
}
