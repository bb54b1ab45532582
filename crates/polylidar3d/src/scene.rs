//! The result of one extraction.

use std::time::Duration;

use crate::Surface;

/// A step of the pipeline. Which ones run depends on the input and the method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Depth filters and outlier removal.
    Prepare,
    /// Back-projection, triangulation or half-edges.
    Mesh,
    /// Laplacian smoothing of the points.
    Laplacian,
    /// Triangle normals and their bilateral smoothing. On a GPU, both filters.
    Bilateral,
    /// Dominant normals.
    Normals,
    /// Segments, their planes and their outlines.
    Extract,
    /// Polygon clean-up and labels.
    Cleanup,
}

impl Stage {
    /// The stage's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Prepare => "prepare",
            Self::Mesh => "mesh",
            Self::Laplacian => "laplacian",
            Self::Bilateral => "bilateral",
            Self::Normals => "normals",
            Self::Extract => "extract",
            Self::Cleanup => "cleanup",
        }
    }
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

/// The time that each stage took, in the order they ran.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// for (stage, time) in scene.timings().iter() {
///     println!("{stage}: {} µs", time.as_micros());
/// }
/// assert_eq!(scene.timings().total(), scene.timings().iter().map(|(_, time)| time).sum());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Timings(Vec<(Stage, Duration)>);

impl Timings {
    /// Each stage that ran, and its time.
    pub fn iter(&self) -> impl Iterator<Item = (Stage, Duration)> + '_ {
        self.0.iter().copied()
    }

    /// One stage's time; zero if it did not run.
    pub fn get(&self, stage: Stage) -> Duration {
        self.iter().find(|entry| entry.0 == stage).map_or(Duration::ZERO, |entry| entry.1)
    }

    /// The sum over the stages.
    pub fn total(&self) -> Duration {
        self.iter().map(|entry| entry.1).sum()
    }

    pub(crate) fn add(&mut self, stage: Stage, time: Duration) {
        match self.0.iter_mut().find(|entry| entry.0 == stage) {
            Some(entry) => entry.1 += time,
            None => self.0.push((stage, time)),
        }
    }
}

impl FromIterator<(Stage, Duration)> for Timings {
    fn from_iter<I: IntoIterator<Item = (Stage, Duration)>>(entries: I) -> Self {
        let mut timings = Self::default();
        entries.into_iter().for_each(|(stage, time)| timings.add(stage, time));
        timings
    }
}

/// A value that was left as `auto` and chosen from the data.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Chosen {
    /// The configuration key that overrides it.
    pub key: &'static str,
    /// The value, in the key's unit.
    pub value: f64,
}

impl std::fmt::Display for Chosen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {}", self.key, rounded(self.value))
    }
}

/// The lowest step that one image shows, on a typical surface that faces the sensor. Lengths are in metres.
///
/// What is lower may lie inside a polygon. On a floor that is seen at a slant, lower steps show too; on a
/// surface that is noisier than most, only higher ones do.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LowestStep {
    /// The step at a range of one metre.
    pub at_one_metre: f64,
    /// The step at the image's median range.
    pub at_median_range: f64,
    /// That range.
    pub median_range: f64,
}

impl std::fmt::Display for LowestStep {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [near, far, range] = [self.at_one_metre, self.at_median_range, self.median_range].map(rounded);
        write!(f, "lowest step that shows: {near} m at 1 m, {far} m at the median range of {range} m")
    }
}

/// Three significant digits, but never fewer than the whole part.
pub(crate) fn rounded(value: f64) -> f64 {
    if value.abs() >= 100.0 { value.round() } else { format!("{value:.2e}").parse().unwrap_or(value) }
}

/// The surfaces of one cloud, and a label for each of its points.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// let scene = Extractor::new(Config::default())?.extract(&Cloud::points(&floor))?;
/// assert_eq!(scene.labels().len(), floor.len());
/// assert_eq!(scene.labels()[465], scene.surfaces()[0].segment() as i32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Scene {
    pub(crate) surfaces: Vec<Surface>,
    pub(crate) labels: Vec<i32>,
    pub(crate) timings: Timings,
    pub(crate) chosen: Vec<Chosen>,
    pub(crate) why_empty: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) lowest_step: Option<LowestStep>,
}

impl Scene {
    /// Puts a stored scene together again. `labels` may be empty.
    ///
    /// If the list was filtered or sorted, [neighbours](Surface::neighbours) are renumbered to match. Surfaces of
    /// several results lose their neighbours and parts, which [`connect`](crate::connect) can work out afresh.
    pub fn from_parts(mut surfaces: Vec<Surface>, labels: Vec<i32>) -> Self {
        crate::surface::renumber(&mut surfaces);
        Self { surfaces, labels, ..Self::default() }
    }

    /// The surfaces and the labels, without a copy.
    pub fn into_parts(self) -> (Vec<Surface>, Vec<i32>) {
        (self.surfaces, self.labels)
    }

    /// The surfaces, largest first.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// For each input point, in input order, its [`Surface::segment`] or -1.
    pub fn labels(&self) -> &[i32] {
        &self.labels
    }

    /// The time that each stage took.
    pub fn timings(&self) -> &Timings {
        &self.timings
    }

    /// The values that were chosen from the data.
    ///
    /// ```
    /// # use polylidar3d::{Cloud, Config, Extractor};
    /// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
    /// // Keep for later frames what was chosen for this one.
    /// let mut config = Config::default();
    /// for chosen in scene.chosen() {
    ///     config.set(chosen.key, &chosen.value.to_string())?;
    /// }
    /// assert!(config.refine.noise.fixed().is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn chosen(&self) -> &[Chosen] {
        &self.chosen
    }

    /// If there is no surface, what each stage lost and which key governs it.
    ///
    /// ```
    /// # use polylidar3d::{Cloud, Config, Extractor};
    /// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// let scene = Extractor::new(Config::from_toml("polygon.min_area = 100")?)?.extract(&Cloud::points(floor))?;
    /// assert!(scene.why_empty().iter().any(|reason| reason.contains("polygon.min_area")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn why_empty(&self) -> &[String] {
        &self.why_empty
    }

    /// The lowest step that the image shows, if `auto` found surfaces in a sensor's image.
    pub fn lowest_step(&self) -> Option<LowestStep> {
        self.lowest_step
    }

    /// Reasons to doubt the result. Each names the key that would settle it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was mended in the input, or could not be seen in it. The result holds all the same.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
