//! The inner loops of local search. Each lane works alone, so wider vectors change only the speed.

use multiversion::multiversion;

/// The floats in one vector register.
pub const LANES: usize = 8;

// Plain comparisons compile to one vector instruction, which `f32::min` does not.
#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn subtract_multiple(totals: &mut [f32], factor: f32, values: &[f32]) {
    for (total, value) in totals.iter_mut().zip(values) {
        *total -= factor * value;
    }
}

/// Leaves the higher of each pair in `kept`, and the lower in `passed`.
#[multiversion(targets("x86_64+avx2"))]
pub fn keep_higher(kept: &mut [f32], passed: &mut [f32]) {
    for (kept, passed) in kept.iter_mut().zip(passed) {
        let higher = greater(*kept, *passed);
        *passed = lesser(*kept, *passed);
        *kept = higher;
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn add_capped(totals: &mut [f32], weight: f32, values: &[f32], cap: f32) {
    for (total, &value) in totals.iter_mut().zip(values) {
        *total += weight * lesser(value, cap);
    }
}

/// The highest value, or 0 if that is higher.
#[multiversion(targets("x86_64+avx2"))]
pub fn highest(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = greater(lanes[lane], chunk[lane]);
        }
    }
    lanes.iter().chain(rest).copied().fold(0.0, greater)
}
