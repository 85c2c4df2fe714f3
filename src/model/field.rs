//! Arithmetic in GF(q) for prime powers up to 256.
//!
//! An element is the integer whose base-p digits are the coefficients of its polynomial.

use std::fmt;
use std::sync::OnceLock;

/// Conway polynomials (F. Lübeck's tables), as used by Sage, Magma and GAP.
/// Each entry is the order, then the coefficients from x^0 up, without the leading 1.
const CONWAY: [(u16, &[u8]); 16] = [
    (4, &[1, 1]),
    (8, &[1, 1, 0]),
    (16, &[1, 1, 0, 0]),
    (32, &[1, 0, 1, 0, 0]),
    (64, &[1, 1, 0, 1, 1, 0]),
    (128, &[1, 1, 0, 0, 0, 0, 0]),
    (256, &[1, 0, 1, 1, 1, 0, 0, 0]),
    (9, &[2, 2]),
    (27, &[1, 2, 0]),
    (81, &[2, 0, 0, 2]),
    (243, &[1, 2, 0, 0, 0]),
    (25, &[2, 4]),
    (125, &[3, 3, 0]),
    (49, &[3, 6]),
    (121, &[2, 7]),
    (169, &[2, 12]),
];

/// A finite field, held as tables.
pub struct Field {
    order: usize,
    characteristic: usize,
    sums: Vec<u8>,
    products: Vec<u8>,
    powers: Vec<u8>,
    logarithms: Vec<usize>,
}

impl Field {
    /// The field with `order` elements, if that is a prime power up to 256.
    pub fn of(order: u64) -> Option<&'static Self> {
        static FIELDS: [OnceLock<Option<Field>>; 257] = [const { OnceLock::new() }; 257];
        let order = usize::try_from(order).ok()?;
        FIELDS.get(order)?.get_or_init(|| Self::build(order)).as_ref()
    }

    pub fn binary() -> &'static Self {
        Self::of(2).expect("2 is prime")
    }

    fn build(order: usize) -> Option<Self> {
        let prime = (2..=order).find(|&divisor| order.is_multiple_of(divisor))?;
        let powers =
            if prime == order { powers_of_least_root(prime)? } else { powers_of_x(order, prime)? };
        let mut logarithms = vec![0; order];
        for (exponent, &power) in powers.iter().enumerate() {
            logarithms[usize::from(power)] = exponent;
        }
        let mut sums = vec![0; order * order];
        let mut products = vec![0; order * order];
        for a in 0..order {
            for b in 0..order {
                sums[a * order + b] = add_digits(a, b, prime) as u8;
                if a != 0 && b != 0 {
                    products[a * order + b] = powers[(logarithms[a] + logarithms[b]) % (order - 1)];
                }
            }
        }
        Some(Self { order, characteristic: prime, sums, products, powers, logarithms })
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn characteristic(&self) -> usize {
        self.characteristic
    }

    pub fn add(&self, a: u8, b: u8) -> u8 {
        self.sums[usize::from(a) * self.order + usize::from(b)]
    }

    pub fn mul(&self, a: u8, b: u8) -> u8 {
        self.products[usize::from(a) * self.order + usize::from(b)]
    }

    pub fn neg(&self, a: u8) -> u8 {
        self.mul(a, (self.characteristic - 1) as u8)
    }

    pub fn sub(&self, a: u8, b: u8) -> u8 {
        self.add(a, self.neg(b))
    }

    /// Adds `factor × other` to `vector`.
    pub fn add_multiple(&self, vector: &mut [u8], factor: u8, other: &[u8]) {
        if self.characteristic == 2 && factor == 1 {
            for (entry, &other) in vector.iter_mut().zip(other) {
                *entry ^= other;
            }
        } else {
            for (entry, &other) in vector.iter_mut().zip(other) {
                *entry = self.add(*entry, self.mul(factor, other));
            }
        }
    }

    /// The inverse of an element that is not zero.
    pub fn inv(&self, a: u8) -> u8 {
        self.primitive_power(self.order - 1 - self.logarithms[usize::from(a)])
    }

    /// A power of x, or in a prime field of the least primitive root.
    pub fn primitive_power(&self, exponent: usize) -> u8 {
        self.powers[exponent % (self.order - 1)]
    }

    /// The image of `element` of `subfield`. Conway polynomials make this a homomorphism.
    pub fn embed(&self, subfield: &Self, element: u8) -> u8 {
        let stride = (self.order - 1) / (subfield.order - 1);
        match element {
            0 => 0,
            _ => self.primitive_power(subfield.logarithms[usize::from(element)] * stride),
        }
    }

    /// The fields inside this one, smallest first and itself last.
    pub fn subfields(&self) -> impl Iterator<Item = &'static Self> {
        (2..=self.order as u64).filter_map(Self::of).filter(|other| {
            other.characteristic == self.characteristic
                && (self.order - 1).is_multiple_of(other.order - 1)
        })
    }
}

/// The powers of the least primitive root modulo `prime`.
fn powers_of_least_root(prime: usize) -> Option<Vec<u8>> {
    (1..prime).map(|root| cycle(|a| a * root % prime)).find(|powers| powers.len() == prime - 1)
}

/// The powers of x modulo the Conway polynomial. `None` if `order` is no power of `prime`.
fn powers_of_x(order: usize, prime: usize) -> Option<Vec<u8>> {
    let (_, tail) = CONWAY.iter().find(|(size, _)| usize::from(*size) == order)?;
    Some(cycle(|a| times_x(a, tail, order, prime)))
}

/// Shifts the digits up. The one that falls out comes back as that multiple of minus `tail`.
fn times_x(element: usize, tail: &[u8], order: usize, prime: usize) -> usize {
    let carried = element * prime / order;
    let mut reduction = 0;
    for &coefficient in tail.iter().rev() {
        reduction = reduction * prime + (prime - usize::from(coefficient)) * carried % prime;
    }
    add_digits(element * prime % order, reduction, prime)
}

/// The values that `step` passes through from 1 until it returns there.
fn cycle(step: impl Fn(usize) -> usize) -> Vec<u8> {
    let mut values = vec![1];
    let mut value = step(1);
    while value != 1 {
        values.push(value as u8);
        value = step(value);
    }
    values
}

/// Adds digit by digit in base `prime`, without carries.
fn add_digits(a: usize, b: usize, prime: usize) -> usize {
    match (a, b) {
        (0, other) | (other, 0) => other,
        _ => (a + b) % prime + prime * add_digits(a / prime, b / prime, prime),
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order
    }
}

impl Eq for Field {}

impl fmt::Debug for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "GF({})", self.order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prime_power_gives_a_field() {
        let fields: Vec<_> = (0..300).filter_map(Field::of).collect();
        assert_eq!(fields.len(), 54 + 16);
        let mut random = fastrand::Rng::with_seed(1);
        for field in fields {
            assert_eq!(field.powers.len(), field.order - 1, "{field:?}");
            for _ in 0..500 {
                let [a, b, c] = [(); 3].map(|()| random.usize(..field.order) as u8);
                assert_eq!(
                    field.mul(a, field.add(b, c)),
                    field.add(field.mul(a, b), field.mul(a, c))
                );
                assert_eq!(field.add(a, field.neg(a)), 0);
                assert!(a == 0 || field.mul(a, field.inv(a)) == 1);
            }
        }
    }

    #[test]
    fn subfields_embed_with_their_sums() {
        for field in (0..300).filter_map(Field::of) {
            for small in field.subfields() {
                for a in (0..small.order).map(|a| a as u8) {
                    let image = field.add(field.embed(small, a), 1);
                    assert_eq!(
                        field.embed(small, small.add(a, 1)),
                        image,
                        "{small:?} in {field:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn bytes_reduce_by_0x11d() {
        assert_eq!(Field::of(256).unwrap().mul(0x80, 2), 0x1D);
    }
}
