//! The codes against their published sizes, and against the checker.

use super::{Code, Family, Geometry};
use crate::model::{Budget, Column, Field};
use crate::number::Exact;
use crate::verify::Stack;

/// The most nodes that a request reads, once the checker has confirmed the code's rate.
fn checked_reads(code: Code, field: &'static Field) -> usize {
    let (name, file_count) = (code.name.clone(), code.file_count);
    let columns: Vec<Column> = code.columns().collect();
    let layers = [code.into_layer(1, (0..columns.len()).collect())];
    let columns: Vec<_> = columns.iter().map(|own| (own, 1)).collect();
    let stack = Stack::new(&layers, &columns, file_count, field, &mut Budget::unlimited());
    stack.ok().unwrap_or_else(|| panic!("{name} on {file_count} files over {field:?}")).reads
}

#[test]
fn the_projective_codes_have_their_published_sizes() {
    let mut count = 0;
    for row in include_str!("../../tests/data/geometric-codes.csv").lines() {
        let Some(row) = row.strip_prefix("\"PG(") else { continue };
        let cells: Vec<&str> = row.split([',', ')', '"']).filter(|own| !own.is_empty()).collect();
        let number = |place: usize| cells[place].parse::<usize>().unwrap();
        let geometry =
            Geometry { dimension: number(0) as u32, field: Field::of(number(1) as u64).unwrap() };
        assert_eq!(
            (geometry.point_count(), geometry.parity_count()),
            (number(2), number(2) - number(3))
        );
        if geometry.point_count() < 2000 {
            let code = geometry.family(usize::MAX).code(Field::binary(), number(3));
            assert_eq!(
                (code.columns().count(), Exact(code.rate.clone()).to_string()),
                (number(2), cells[4].to_owned())
            );
            assert_eq!(checked_reads(code, Field::binary()), number(5), "{row}");
            count += 1;
        }
    }
    assert_eq!(count, 9);
}

#[test]
fn every_shortened_or_punctured_code_is_what_its_family_says() {
    let of = |order: u64| Field::of(order).unwrap();
    for field in [2, 4, 3, 25].map(of) {
        let prime = field.characteristic() as u64;
        let mut families = vec![
            Family::copies(3),
            Family::single_parity(9),
            Family::packing(2, 9, 30, 4),
            Family::packing(3, 15, 30, 99),
            Family::packing(4, 20, 30, 99),
            Family::net(of(5), 4, 25),
            Family::net(of(4), 5, 16),
            Geometry { dimension: 3, field: of(prime) }.family(40),
            Geometry { dimension: 2, field: of(prime * prime) }.family(20),
        ];
        families.extend(Vec::from_iter(families.iter().filter_map(|own| own.extended(field))));
        if prime == 2 {
            families.extend([Family::hamming(30), Family::simplex(5)]);
        }
        for family in families {
            for (size, files) in family.sizes().iter().zip(1..) {
                let code = family.code(field, files);
                assert_eq!(code.parities.len(), size.parities, "{} {files}", family.name);
                if family.can_be_punctured() && size.parities > 0 {
                    checked_reads(code.clone().punctured(1), field);
                }
                assert!(checked_reads(code, field) <= size.reads, "{} {files}", family.name);
            }
        }
    }
}
