//! The codes that suit a field and a limit on reads, and the cheapest stack of them for a rate.

use crate::codes::{Code, Family, Geometry, Size};
use crate::effort::layers as effort;
use crate::model::{Budget, Field, Settings};
use crate::number::{Fraction, ceil_count, floor_count};

/// Rates are compared as whole multiples of this part of one node's capacity.
pub const UNIT: u64 = 2520;

/// A load in nodes, rounded up to those units.
pub fn in_units(load: &Fraction) -> u64 {
    ceil_count(&(load * Fraction::from(UNIT)))
}

/// What some files ask for, in units.
#[derive(Clone, Debug)]
pub struct Load {
    pub file_count: usize,
    pub total: u64,
    /// For some counts of files, the most that so many ask for together.
    pub busiest: Vec<(u64, u64)>,
}

/// Equal codes on the first so many files of a block.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    source: Source,
    pub file_count: usize,
    pub uses: u64,
    /// What each is counted on to serve, in units.
    pub rate: u64,
    size: Size,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    /// A place among the families. The part's size tells how far the code is punctured.
    Family(usize),
    ReedSolomon,
}

/// Codes on top of each other, widest first.
#[derive(Clone, Debug, Default)]
pub struct Stacking {
    pub parts: Vec<Part>,
    /// Further plain copies of the first files.
    pub spare: Vec<u64>,
}

impl Part {
    fn nodes(&self) -> u64 {
        self.uses.saturating_mul((self.file_count + self.size.parities) as u64)
    }
}

impl Stacking {
    fn of(parts: impl IntoIterator<Item = Part>) -> Self {
        Self { parts: parts.into_iter().filter(|part| part.uses > 0).collect(), spare: Vec::new() }
    }

    pub fn nodes(&self) -> u64 {
        self.parts
            .iter()
            .map(Part::nodes)
            .chain(self.spare.iter().copied())
            .fold(0, u64::saturating_add)
    }

    pub fn rate(&self) -> u64 {
        self.parts.iter().map(|part| part.uses * part.rate).sum()
    }

    pub fn reads(&self) -> usize {
        self.parts.iter().map(|part| part.size.reads).max().unwrap_or(0)
    }

    /// Of equal sizes, the one that reads least is best.
    pub fn cost(&self) -> (u64, usize, usize) {
        (self.nodes(), self.reads(), self.parts.len())
    }
}

pub struct Catalog {
    field: &'static Field,
    reads: usize,
    pub failed: u64,
    /// Each with its rate in units. The first is plain copies.
    families: Vec<(Family, u64)>,
}

impl Catalog {
    /// For up to `files` files, whose total is at most `highest` nodes' worth.
    pub fn new(settings: &Settings, files: usize, highest: u64, budget: &mut Budget) -> Self {
        let field = settings.field;
        let reads = settings.reads.map_or(usize::MAX, |reads| reads as usize);
        let failed = settings.failures.nodes();
        let rate = highest.saturating_add(failed).min(u32::MAX.into()) as usize;
        let mut families = vec![Family::copies(files), Family::single_parity(files)];
        if field.characteristic() == 2 {
            families.push(Family::hamming(files));
            families.extend((3..=effort::WIDEST_SIMPLEX).map(Family::simplex));
        }
        for family in disjoint_families(files, rate, reads) {
            families.extend(family.extended(field));
            families.push(family);
        }
        families.extend(geometric_families(field, files, rate, reads, budget));
        let with_rate = |family: Family| {
            let rate = floor_count(&(&family.rate * Fraction::from(UNIT)));
            (family.within(reads), rate)
        };
        Self { field, reads, failed, families: families.into_iter().map(with_rate).collect() }
    }

    /// The numbers of files at which some code has the fewest parities for each.
    pub fn full_widths(&self, load: u64) -> Vec<usize> {
        let mut widths = Vec::new();
        for (family, _) in &self.families {
            let sizes = family.sizes().iter().map(|size| size.parities).zip(1_usize..);
            let best = sizes.min_by(|(a, own), (b, other)| (a * other).cmp(&(b * own)));
            widths.extend(best.map(|(_, width)| width));
        }
        let longest = (self.field.order() as u64 + 1).saturating_sub(self.failed.max(2));
        widths.push(((longest * UNIT / load.max(UNIT)) as usize).clamp(1, self.reads));
        widths
    }

    /// The smallest stack that serves a load under the tolerated failures.
    pub fn serving(&self, load: &Load) -> Stacking {
        let Load { file_count, total, .. } = *load;
        let total = total.max(UNIT);
        let mut options = vec![self.with_rate(file_count, total + self.failed * UNIT)];
        options.extend(
            (1..=effort::MOST_MDS_USES)
                .filter_map(|uses| self.reed_solomon(file_count, total, uses)),
        );
        for &(count, rate) in
            load.busiest.iter().filter(|(_, rate)| *rate < total && self.failed == 0)
        {
            options.extend(self.single_code(file_count, count).map(|mut own| {
                own.parts[0].uses = rate.div_ceil(count * UNIT).max(1);
                own
            }));
        }
        options.into_iter().min_by_key(Stacking::cost).unwrap_or_default()
    }

    /// The smallest code that is counted on for just this many nodes' worth.
    pub fn single_code(&self, file_count: usize, rate: u64) -> Option<Stacking> {
        let enough = self.options(file_count).filter(|own| own.rate >= rate * UNIT);
        let exact = |own| Part { rate: rate * UNIT, ..self.punctured(own, rate * UNIT) };
        enough.map(|own| Stacking::of([exact(own)])).min_by_key(Stacking::cost)
    }

    /// One code as often as it fits, and another for the rest of a rate in units.
    pub fn with_rate(&self, file_count: usize, rate: u64) -> Stacking {
        let mut options: Vec<Part> = self.options(file_count).collect();
        options
            .sort_unstable_by_key(|own| (std::cmp::Reverse(own.rate), own.nodes(), own.size.reads));
        let mut fewest = (u64::MAX, 0);
        options.retain(|own| {
            let cost = (own.nodes(), own.size.reads);
            let is_useful = cost < fewest;
            fewest = fewest.min(cost);
            is_useful
        });
        let mut stackings = Vec::new();
        for &main in &options {
            let main = Part { uses: rate / main.rate, ..main };
            let rest = rate % main.rate;
            for &last in options.iter().take(if rest == 0 { 1 } else { usize::MAX }) {
                let whole = Part { uses: rest / last.rate, ..last };
                let partial = Some(rest % last.rate).filter(|&own| own > 0);
                let partial = partial.map(|own| self.punctured(last, own));
                stackings.push(Stacking::of([main, whole].into_iter().chain(partial)));
            }
        }
        stackings.into_iter().min_by_key(Stacking::cost).unwrap_or_default()
    }

    fn options(&self, file_count: usize) -> impl Iterator<Item = Part> {
        self.families.iter().enumerate().filter_map(move |(place, (family, rate))| {
            let size = *family.sizes().get(file_count - 1)?;
            Some(Part { source: Source::Family(place), file_count, uses: 1, rate: *rate, size })
        })
    }

    /// Without the parities that it does not need for `rate`.
    fn punctured(&self, mut part: Part, rate: u64) -> Part {
        if matches!(part.source, Source::Family(place) if self.families[place].0.can_be_punctured())
        {
            let surplus = ((part.rate - rate.max(UNIT)) / UNIT).min(part.size.parities as u64);
            part.size.parities -= surplus as usize;
            part.rate -= surplus * UNIT;
        }
        part
    }

    /// Each use loses its first failed node's worth, and only one read of a request with any other.
    fn reed_solomon(&self, file_count: usize, total: u64, uses: u64) -> Option<Stacking> {
        let files = file_count as u64;
        let first = self.failed.min(uses);
        let reads = (total.checked_mul(files)?.div_ceil(UNIT) + first * files + self.failed
            - first)
            .div_ceil(uses);
        let parities = (reads + 1).saturating_sub(2 * files).max(self.failed).max(2);
        let fits = (2..=self.reads).contains(&file_count)
            && files + parities <= self.field.order() as u64 + 1;
        let size = Size { parities: parities as usize, reads: file_count };
        let rate = (2 * files + parities - 1).checked_mul(UNIT)? / files;
        fits.then(|| {
            Stacking::of([Part { source: Source::ReedSolomon, file_count, uses, rate, size }])
        })
    }

    pub fn code(&self, part: &Part) -> Code {
        let Part { file_count, size, .. } = *part;
        match part.source {
            Source::ReedSolomon => Code::reed_solomon(self.field, file_count, size.parities)
                .expect("it fits the field"),
            Source::Family(place) => {
                let code = self.families[place].0.code(self.field, file_count);
                let surplus = code.parities.len() - size.parities;
                Code {
                    rate: Fraction::from(part.rate) / Fraction::from(UNIT),
                    ..code.punctured(surplus)
                }
            }
        }
    }
}

fn disjoint_families(files: usize, rate: usize, reads: usize) -> Vec<Family> {
    let mut families = Vec::new();
    for degree in 2..rate.min(effort::HIGHEST_PACKED_DEGREE + 1) {
        families.push(Family::packing(degree, effort::PACKED_PARITIES, files, reads));
    }
    // Each plane holds about a quarter of the files of the one before.
    let mut planes: Vec<&Field> = Vec::new();
    for files in [files, files / 4, files / 16] {
        let fields = || (2..=reads.min(256) as u64).filter_map(Field::of);
        planes.extend(
            fields().find(|own| own.order().pow(2) >= files).or_else(|| fields().next_back()),
        );
    }
    planes.dedup();
    for plane in planes {
        let highest = rate.saturating_sub(1).min(plane.order() + 1);
        let degrees =
            (3..=highest).filter(|&own| own <= effort::NETS_OF_EVERY_DEGREE || own == highest);
        families.extend(degrees.map(|degree| Family::net(plane, degree, files)));
    }
    families
}

fn geometric_families(
    field: &Field,
    files: usize,
    rate: usize,
    reads: usize,
    budget: &mut Budget,
) -> Vec<Family> {
    let prime = field.characteristic();
    let orders = std::iter::successors(Some(prime), |order| Some(order * prime));
    let mut families = Vec::new();
    // The geometry over GF(q) serves about q + 1. The next one up may still be worth puncturing.
    for order in
        orders.take_while(|&order| order <= 256 && order / prime + 1 < rate).filter(|&own| own > 2)
    {
        let field = Field::of(order as u64).expect("it is a prime power");
        for geometry in (2..).map(|dimension| Geometry { dimension, field }) {
            let steps = geometry.steps();
            if geometry.point_count() > effort::MOST_POINTS
                || geometry.affine_reads() > reads
                || steps > effort::GEOMETRY_STEPS.min(budget.left())
                || budget.is_spent()
            {
                break;
            }
            let share = (files + geometry.parity_count()).min(geometry.point_count()) as u64;
            budget.spend((steps / geometry.point_count() as u64 * share) as usize);
            families.push(geometry.family(files));
            if geometry.point_count() >= files + geometry.parity_count() {
                break;
            }
        }
    }
    families
}
