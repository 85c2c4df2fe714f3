//! The double description method: the extreme rays of a cone, kept up to date as it is cut.

use dashu_base::Sign;
use dashu_int::IBig;

use super::TooLarge;
use crate::model::{Budget, limits};
use crate::number::{Fraction, remove_common_factor, whole_direction};

/// The polyhedron `x >= 0` under some cuts, as the cone over it. The last coordinate is the denominator.
#[derive(Clone, Debug)]
pub struct Cone {
    dimension: usize,
    cut_count: usize,
    rays: Vec<Ray>,
}

#[derive(Clone, Debug)]
struct Ray {
    entries: Vec<IBig>,
    /// One bit for each cut that the ray lies on.
    tight: Vec<u64>,
    is_visited: bool,
}

impl Cone {
    pub fn orthant(file_count: usize) -> Self {
        let dimension = file_count + 1;
        let axis = |axis: usize| {
            let mut tight = vec![0; dimension.div_ceil(64)];
            (0..dimension)
                .filter(|&other| other != axis)
                .for_each(|other| tight[other / 64] |= 1 << (other % 64));
            let entries = (0..dimension).map(|at| IBig::from(at == axis)).collect();
            Ray { entries, tight, is_visited: false }
        };
        Self { dimension, cut_count: dimension, rays: (0..dimension).map(axis).collect() }
    }

    /// Keeps the part with `terms <= bound`.
    pub fn cut(
        &mut self,
        terms: &[(usize, Fraction)],
        bound: &Fraction,
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        let normal = whole_direction(
            &terms.iter().map(|(_, value)| value.clone()).chain([-bound]).collect::<Vec<_>>(),
        );
        let places = || terms.iter().map(|(file, _)| *file).chain([self.dimension - 1]);
        let excess_of =
            |ray: &Ray| places().zip(&normal).map(|(at, value)| value * &ray.entries[at]).sum();
        let excess: Vec<IBig> = self.rays.iter().map(excess_of).collect();
        budget.spend(20 * self.rays.len() * normal.len());
        let is_outside =
            |ray: usize| excess[ray].sign() == Sign::Positive && !excess[ray].is_zero();
        if !(0..excess.len()).any(is_outside) {
            return if budget.is_spent() { Err(TooLarge) } else { Ok(()) };
        }
        let words = self.cut_count.div_ceil(64);
        let tight: Vec<u64> = self.rays.iter().flat_map(|ray| ray.tight.iter().copied()).collect();
        let mut crossings = Vec::new();
        for outside in (0..excess.len()).filter(|&ray| is_outside(ray)) {
            let near = near_rays(&tight, words, outside, self.dimension.saturating_sub(2));
            budget.spend(tight.len() + near.len() * near.len() * words / 4);
            for &inside in near.iter().filter(|&&ray| excess[ray].sign() == Sign::Negative) {
                let (a, b) = (&self.rays[inside], &self.rays[outside]);
                let shared: Vec<u64> = a.tight.iter().zip(&b.tight).map(|(a, b)| a & b).collect();
                // Two rays span an edge unless a third lies on every cut that they share.
                let covers = |ray: usize| {
                    shared.iter().zip(&tight[ray * words..]).all(|(bits, own)| bits & !own == 0)
                };
                if !near.iter().any(|&third| third != inside && covers(third)) {
                    let pairs = a.entries.iter().zip(&b.entries);
                    let mut entries: Vec<IBig> =
                        pairs.map(|(a, b)| a * &excess[outside] - b * &excess[inside]).collect();
                    remove_common_factor(&mut entries);
                    budget.spend(60 * entries.len());
                    crossings.push(Ray { entries, tight: shared, is_visited: false });
                }
            }
            if budget.is_spent()
                || (crossings.len() + excess.len()) * self.dimension > limits::RAY_ENTRIES
            {
                return Err(TooLarge);
            }
        }
        let kept = std::mem::take(&mut self.rays)
            .into_iter()
            .enumerate()
            .filter(|&(ray, _)| !is_outside(ray));
        let kept = kept.map(|(at, ray)| (ray, excess[at].is_zero()));
        for (mut ray, is_tight) in kept.chain(crossings.into_iter().map(|ray| (ray, true))) {
            ray.tight.resize(self.cut_count / 64 + 1, 0);
            ray.tight[self.cut_count / 64] |= u64::from(is_tight) << (self.cut_count % 64);
            self.rays.push(ray);
        }
        self.cut_count += 1;
        Ok(())
    }

    /// A vertex or direction that this has not returned before, and whether it is a vertex.
    pub fn visit(&mut self) -> Option<(Vec<Fraction>, bool)> {
        let ray = self.rays.iter_mut().rev().find(|ray| !ray.is_visited)?;
        ray.is_visited = true;
        Some(ray.to_point())
    }

    /// The vertices, or `None` if the polyhedron is unbounded.
    pub fn vertices(&self) -> Option<Vec<Vec<Fraction>>> {
        self.rays
            .iter()
            .map(Ray::to_point)
            .map(|(point, is_vertex)| is_vertex.then_some(point))
            .collect()
    }
}

impl Ray {
    fn to_point(&self) -> (Vec<Fraction>, bool) {
        let (denominator, numerators) = self.entries.split_last().expect("a cone has a dimension");
        let divisor = denominator.clone().max(IBig::ONE);
        let coordinate =
            |numerator: &IBig| Fraction::from_parts_signed(numerator.clone(), divisor.clone());
        (numerators.iter().map(coordinate).collect(), !denominator.is_zero())
    }
}

/// The other rays that share at least `needed` cuts with `ray`.
#[multiversion::multiversion(targets("x86_64+popcnt"))]
fn near_rays(tight: &[u64], words: usize, ray: usize, needed: usize) -> Vec<usize> {
    let own = &tight[ray * words..][..words];
    let mut near = Vec::new();
    for (other, bits) in tight.chunks_exact(words).enumerate() {
        let shared = match (bits, own) {
            ([a], [b]) => (a & b).count_ones(),
            _ => bits.iter().zip(own).map(|(a, b)| (a & b).count_ones()).sum(),
        };
        if shared as usize >= needed && other != ray {
            near.push(other);
        }
    }
    near
}
