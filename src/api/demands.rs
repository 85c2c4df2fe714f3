//! Measurements as numbers.

/// Request rates over time, for a `demand` statement to use in place of a file.
///
/// A float counts as the shortest decimal that stands for it, so 0.1 is exactly a tenth. Rates with
/// few digits are much faster to work with. [`Spec::parse`](crate::Spec::parse) refuses any that is
/// negative or not finite.
///
/// ```
/// let mut demands = srr::Demands::new(["video", "thumb"]);
/// demands.push("9:00", [2.0, 0.0]);
/// demands.push("9:05", [0.5, 2.0]);
///
/// let mut options = srr::Options::default();
/// options.demands.insert("live".into(), demands);
/// assert_eq!(srr::compile("demand 'live'", &options)?.node_count(), 4);
/// # Ok::<(), srr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Demands {
    pub(super) files: Vec<String>,
    pub(super) steps: Vec<(String, Vec<f64>)>,
}

impl Demands {
    /// No time steps yet, for these files.
    ///
    /// ```
    /// let demands = srr::Demands::new((1..=100).map(|page| format!("page{page}")));
    /// ```
    pub fn new(files: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { files: files.into_iter().map(Into::into).collect(), steps: Vec::new() }
    }

    /// Adds the next time step, with a rate for each file in order. Reports call it by its `label`.
    ///
    /// ```
    /// let mut demands = srr::Demands::new(["video", "thumb"]);
    /// demands.push("2026-04-17", [900.0, 120.5]);
    /// ```
    pub fn push(&mut self, label: impl Into<String>, rates: impl IntoIterator<Item = f64>) {
        self.steps.push((label.into(), rates.into_iter().collect()));
    }
}
