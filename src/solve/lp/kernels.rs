//! The inner loops that both simplex methods in floats share. A matrix is held column by column.

use multiversion::multiversion;

const NOISE: f64 = 1e-13;

#[inline]
pub(super) fn sparse_dot(entries: &[(u32, f64)], dense: &[f64]) -> f64 {
    let term = |&(row, value): &(u32, f64)| value * dense[row as usize];
    // Two sums hide the latency of addition.
    let (pairs, rest) = entries.as_chunks::<2>();
    let mut even = 0.0;
    let mut odd = 0.0;
    for [first, second] in pairs {
        even += term(first);
        odd += term(second);
    }
    even + odd + rest.first().map_or(0.0, term)
}

/// Sets `total` to the product of `matrix` and the sparse vector `factors`.
// These loops work entry by entry, so wider vectors change their speed and never their result.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn combine_columns(total: &mut [f64], matrix: &[f64], factors: &[(u32, f64)]) {
    let rows = total.len();
    total.fill(0.0);
    for &(column, factor) in factors {
        for (sum, entry) in total.iter_mut().zip(&matrix[column as usize * rows..][..rows]) {
            *sum += factor * entry;
        }
    }
}

/// Updates `inverse` for a pivot in `row`, and copies its new row to `pivot_row`.
/// Returns how many of its columns changed.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn eliminate(
    inverse: &mut [f64],
    direction: &[f64],
    row: usize,
    pivot_row: &mut [f64],
) -> usize {
    let scale = 1.0 / direction[row];
    let mut touched = 0;
    for (column, factor) in inverse.chunks_exact_mut(direction.len()).zip(pivot_row) {
        *factor = if column[row].abs() > NOISE { column[row] * scale } else { 0.0 };
        if *factor != 0.0 {
            let factor = *factor;
            for (entry, speed) in column.iter_mut().zip(direction) {
                *entry -= factor * speed;
            }
            touched += 1;
        }
        column[row] = *factor;
    }
    touched
}

/// Whether each row is open to another variable, which it is unless its slack is in `basis`.
pub(super) fn open_rows(basis: &[usize], rows: usize) -> Vec<bool> {
    let mut is_open = vec![true; rows];
    for &slack in basis.iter().filter(|&&variable| variable < rows) {
        is_open[slack] = false;
    }
    is_open
}

/// The open row with the largest pivot, unless even that is too small to trust.
pub(super) fn largest_open_pivot(direction: &[f64], is_open: &[bool]) -> Option<usize> {
    let size = |row: usize| direction[row].abs();
    let open = (0..is_open.len()).filter(|&row| is_open[row]);
    let row = open.max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
    (size(row) > 1e-9).then_some(row)
}

/// A number from 1 to 2 that looks random. Limits that are raised in proportion to it seldom tie.
pub(super) fn perturbation(row: usize) -> f64 {
    let hash = (row as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
    1.0 + hash as f64 / 1024.0
}
