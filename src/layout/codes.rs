//! The generator matrices of the named families. Their sizes have been checked.

use crate::model::{Column, Field};

/// One multiple of each nonzero vector, counting up with the first file as the highest digit.
pub fn simplex(field: &Field, files: usize) -> Vec<Column> {
    let order = field.order();
    let digits = |value: usize| {
        (0..files).rev().map(move |place| (value / order.pow(place as u32) % order) as u8)
    };
    let leading_one = (0..files as u32).flat_map(|place| order.pow(place)..2 * order.pow(place));
    leading_one.map(|value| Column::from_dense(&digits(value).collect::<Vec<_>>())).collect()
}

/// The files, then `checks` parities. Each file takes part in its own set of at least two of them.
pub fn hamming(field: &Field, checks: usize) -> Vec<Column> {
    let patterns: Vec<_> =
        simplex(field, checks).into_iter().filter(|pattern| pattern.width() > 1).collect();
    let patterns: Vec<_> = patterns.iter().map(|pattern| pattern.to_dense(checks)).collect();
    systematic(
        patterns.len(),
        (0..checks).map(|check| patterns.iter().map(|pattern| field.neg(pattern[check])).collect()),
    )
}

/// The monomials of at most this degree, each as the set of its variables, with x1 as the highest bit.
pub fn monomials(degree: u32, variables: u32) -> Vec<usize> {
    let mut monomials: Vec<usize> =
        (0..1 << variables).rev().filter(|set: &usize| set.count_ones() <= degree).collect();
    monomials.sort_by_key(|set| set.count_ones());
    monomials
}

/// The values of the monomials at each point of the binary cube.
pub fn reed_muller(monomials: &[usize], variables: u32) -> Vec<Column> {
    let values = |point: usize| {
        monomials.iter().map(|set| u8::from(point & set == *set)).collect::<Vec<_>>()
    };
    (0..1 << variables).map(|point| Column::from_dense(&values(point))).collect()
}

/// A systematic MDS code, if the field is large enough.
pub fn reed_solomon(field: &Field, nodes: usize, files: usize) -> Option<Vec<Column>> {
    Some(systematic(files, mds_parities(field, files, nodes - files)?))
}

/// The files, a sum for each of `groups` runs of them, then `globals` parities of all.
///
/// It survives any `globals + 1` losses.
pub fn locally_repairable(
    field: &'static Field,
    files: usize,
    groups: usize,
    globals: usize,
) -> Option<Vec<Column>> {
    let group_of: Vec<usize> = (0..files).map(|file| file * groups / files).collect();
    let parities = match separated_coefficients(field, &group_of).filter(|_| globals == 2) {
        Some(first) => {
            vec![first.clone(), first.iter().map(|&value| field.mul(value, value)).collect()]
        }
        // The local sums add up to the first parity of an MDS code, so its distance carries over.
        None => mds_parities(field, files, globals + 1)?.split_off(1),
    };
    let mut columns: Vec<_> = (0..files).map(Column::plain).collect();
    let members: Vec<usize> = (0..files).collect();
    let runs = members.chunk_by(|&left, &right| group_of[left] == group_of[right]);
    columns.extend(runs.map(|run| Column::new(field, run.iter().map(|&file| (file, 1)))));
    columns.extend(parities.iter().map(|parity| Column::from_dense(parity)));
    Some(columns)
}

/// Distinct coefficients, such that no sum of two in one group equals a sum of two in another.
///
/// With their squares they make the code maximally recoverable. Each group draws on its own multiple of a
/// subfield: those are closed under addition, and meet only in 0.
fn separated_coefficients(field: &'static Field, group_of: &[usize]) -> Option<Vec<u8>> {
    let groups: Vec<_> = group_of.chunk_by(|left, right| left == right).collect();
    let largest = groups.iter().map(|group| group.len()).max()?;
    let subfield = field.subfields().find(|subfield| subfield.order() > largest)?;
    let multiples = (field.order() - 1) / (subfield.order() - 1);
    let exponents =
        groups.iter().flat_map(|group| (0..group.len()).map(|place| group[0] + place * multiples));
    (field.characteristic() == 2 && groups.len() <= multiples)
        .then(|| exponents.map(|exponent| field.primitive_power(exponent)).collect())
}

/// Parities whose every square submatrix is invertible: the sum of all files, then a Cauchy matrix.
fn mds_parities(field: &Field, files: usize, count: usize) -> Option<Vec<Vec<u8>>> {
    if count <= 1 || files == 1 {
        return Some(vec![vec![1; files]; count]);
    }
    let cauchy =
        |pole: usize| (0..files).map(|file| field.inv(field.sub(file as u8, pole as u8))).collect();
    (files + count - 1 <= field.order()).then(|| {
        std::iter::once(vec![1; files]).chain((files..files + count - 1).map(cauchy)).collect()
    })
}

fn systematic(files: usize, parities: impl IntoIterator<Item = Vec<u8>>) -> Vec<Column> {
    (0..files)
        .map(Column::plain)
        .chain(parities.into_iter().map(|parity| Column::from_dense(&parity)))
        .collect()
}
