//! How errors decide the exit status.

use crate::error::{Error, ErrorKind};

pub fn exit_status(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Unmet => 1,
        ErrorKind::Input => 2,
        ErrorKind::Undecided => 3,
        ErrorKind::Bug => 70,
    }
}

/// Joins the errors of independent jobs under the gravest of their kinds.
pub fn join_errors(errors: Vec<Error>) -> Result<(), Error> {
    let gravest_first = [ErrorKind::Bug, ErrorKind::Input, ErrorKind::Unmet, ErrorKind::Undecided];
    for kind in gravest_first {
        if errors.iter().any(|error| error.kind() == kind) {
            let diagnostics = errors.into_iter().flat_map(|error| error.diagnostics).collect();
            return Err(Error::new(kind, diagnostics));
        }
    }
    Ok(())
}
