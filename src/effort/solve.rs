//! The effort of the solvers that the compiler and the analysis share.

pub mod routing {
    /// The failures that are gone through for one demand, which bounds the memory.
    pub const EXACT_FAILURES: usize = 200_000;
    /// Floats give up sooner, so that a design which passes them can be certified.
    pub const FLOAT_FAILURES: usize = EXACT_FAILURES / 4;
}

pub mod polytope {
    /// Finding out whether a spec's constraints are empty or unbounded, and which are at fault.
    pub const FLAW_STEPS: u64 = 1_000_000_000;
}
