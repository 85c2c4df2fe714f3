//! A list of demands in floats, laid out so that the furthest in a direction is quick to find.

const LANES: usize = 8;

/// Demands of `width` files, each under its place in some other list.
pub(super) struct PackedDemands {
    width: usize,
    pub places: Vec<usize>,
    /// For each run of eight demands, their rates file by file.
    blocks: Vec<[f64; LANES]>,
}

/// The entry that reaches furthest in a direction, and how far.
#[derive(Clone, Copy)]
pub(super) struct Furthest {
    pub entry: usize,
    pub height: f64,
}

impl PackedDemands {
    pub fn new(width: usize) -> Self {
        Self { width, places: Vec::new(), blocks: Vec::new() }
    }

    pub fn push(&mut self, place: usize, rates: impl Iterator<Item = f64>) {
        self.places.push(place);
        self.blocks.resize(self.places.len().div_ceil(LANES) * self.width, [0.0; LANES]);
        self.set(self.places.len() - 1, rates);
    }

    /// Changes the rates of one entry. With all of them zero it is never the furthest.
    pub fn set(&mut self, entry: usize, rates: impl Iterator<Item = f64>) {
        let blocks = &mut self.blocks[entry / LANES * self.width..][..self.width];
        for (block, rate) in blocks.iter_mut().zip(rates) {
            block[entry % LANES] = rate;
        }
    }

    /// The furthest of the first `count` or so entries, if any has a height above zero.
    pub fn furthest(&self, count: usize, direction: &[f64]) -> Option<Furthest> {
        let runs = count.min(self.places.len()).div_ceil(LANES);
        furthest(&self.blocks[..runs * self.width], direction)
    }
}

// Each lane works alone, so wider vectors change the speed and never the result.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn furthest(blocks: &[[f64; LANES]], direction: &[f64]) -> Option<Furthest> {
    let mut best = 0.0;
    let mut best_entry = None;
    for (run, files) in blocks.chunks_exact(direction.len()).enumerate() {
        let mut heights = [0.0; LANES];
        for (rates, weight) in files.iter().zip(direction) {
            heights = std::array::from_fn(|lane| heights[lane] + rates[lane] * weight);
        }
        // Without a short circuit, all lanes are compared at once.
        if heights.iter().fold(false, |is_beaten, &height| is_beaten | (height > best)) {
            for (lane, &height) in heights.iter().enumerate() {
                if height > best {
                    best = height;
                    best_entry = Some(run * LANES + lane);
                }
            }
        }
    }
    Some(Furthest { entry: best_entry?, height: best })
}
