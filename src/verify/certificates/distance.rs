//! Bounds from the distance of a design as a code.
//!
//! Every codeword that involves a file is at least as heavy as that file's need. Setting the other
//! files' part of some nodes to zero leaves a code on the busiest files alone, with one node less
//! for each file that is dropped.

use dashu_int::UBig;

use super::too_large;
use crate::model::{FailureModel, Field, Settings, limits};
use crate::number::{Fraction, ratio};
use crate::verify::bounds::{griesmer_sum, lone_needs};
use crate::verify::fault::{Fault, require};
use crate::verify::format::Distance;

/// Checks that no design for files with these peaks has `nodes` nodes or fewer.
pub fn replay(
    peaks: &[Fraction],
    settings: &Settings,
    own: &Distance,
    nodes: u64,
) -> Result<(), Fault> {
    if own.distance > limits::PACKED_DISTANCE {
        return Err(too_large());
    }
    // A loss need not be made good within `reads`.
    let survival = if own.groups > 0 { FailureModel::NONE } else { settings.survival };
    let needs = lone_needs(peaks, &Settings { survival, ..settings.clone() });
    require!(
        own.distance > 0 && needs.iter().filter(|&&need| need >= own.distance).count() >= own.files,
        "fewer than {} files need a distance of {}",
        own.files,
        own.distance
    );
    require!(own.groups == 0 || settings.reads.is_some(), "groups of nodes need a limit on reads");
    let parities = own.parities(settings).ok_or("the groups leave no file".to_owned())?;
    let needed = parities.saturating_add(peaks.len() as u64);
    require!(nodes < needed, "a distance of {} shows a bound of only {needed}", own.distance);
    Ok(())
}

impl Distance {
    /// The most files that the nodes of one group can span.
    ///
    /// A group starts with a recovery set of a file that the earlier groups do not span. Until it
    /// has `distance - 1` parities it cannot carry that file, so another recovery set has a new
    /// node. Adding that set adds a parity, and less than `reads` to the rank.
    pub fn rank_of_a_group(&self, reads: u32) -> u64 {
        self.distance * (u64::from(reads) - 1) + 1
    }

    /// The nodes that a design has beyond one for each file. `None` if the groups leave no file.
    pub fn parities(&self, settings: &Settings) -> Option<u64> {
        let spanned = self.groups.checked_mul(self.rank_of_a_group(settings.reads.unwrap_or(1)))?;
        let files = (self.files as u64).checked_sub(spanned).filter(|&files| files > 0)?;
        Some(
            self.groups * (self.distance - 1)
                + fewest_parities(settings.field, files, self.distance),
        )
    }
}

/// No linear code of this dimension and distance has fewer, by Griesmer, Hamming and Johnson.
pub fn fewest_parities(field: &Field, files: u64, distance: u64) -> u64 {
    let mut parities = griesmer_sum(vec![distance; files as usize], field) - files;
    // Dropping a column lowers an even distance by 1, and leaves the spheres as large.
    if distance.is_multiple_of(2) {
        return parities.max(fewest_parities(field, files, distance - 1) + 1);
    }
    // The spheres around the codewords must fit, so one of them is no larger than all syndromes.
    let syndromes =
        |parities: u64| Fraction::from(UBig::from(field.order()).pow(parities as usize));
    while syndromes(parities) < sphere(field, files + parities, (distance - 1) / 2) {
        parities += 1;
    }
    parities
}

/// The words within `radius` of a codeword. Over GF(2), those one further out count in part, since
/// each is that near to only a few codewords (Johnson, 1962).
fn sphere(field: &Field, length: u64, radius: u64) -> Fraction {
    let (mut shell, mut words) = (UBig::ONE, UBig::ONE);
    for errors in 1..=radius {
        shell = shell * (length + 1 - errors) * (field.order() - 1) / errors;
        words += &shell;
    }
    if field.order() > 2 {
        return words.into();
    }
    let uncovered = ratio(shell * ((length - radius) % (radius + 1)), radius + 1);
    Fraction::from(words) + uncovered / Fraction::from(length / (radius + 1))
}
