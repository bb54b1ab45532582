//! What counts as drivable, and how the scan is placed.

use nalgebra::Vector3;
use planefit::Error;

/// What a [`GroundFinder`](crate::GroundFinder) needs to know. The default suits a car.
///
/// Lengths are in metres, except `sensor`, which is in the points' own coordinates.
///
/// ```
/// // A small indoor robot whose points are in millimetres.
/// let mut options = groundseg::GroundOptions::default();
/// (options.max_step, options.max_gap, options.clearance, options.unit) = (0.05, 0.5, 0.6, 0.001);
/// let floor: Vec<_> = (0..10_000).map(|at| [at / 100 * 50 - 2500, at % 100 * 50 - 2500, -400]).collect();
/// let ground = groundseg::find(&floor, &options)?.expect("a floor");
/// assert!((ground.sensor_height - 0.4).abs() < 1e-3);
/// # Ok::<(), groundseg::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GroundOptions<'a> {
    /// The up direction, to within [`GroundFinder::MAX_TILT`](crate::GroundFinder::MAX_TILT).
    pub up: [f64; 3],
    /// Where the sensor stood. If that is far from the points, their middle stands in for it.
    pub sensor: [f64; 3],
    /// Metres in one unit of the coordinates.
    pub unit: f64,
    /// The sensor's height above the ground; `None` to find it.
    pub sensor_height: Option<f64>,
    /// The side of the cells that the outline follows, from 0.01 to 10; `None` to choose it.
    pub resolution: Option<f64>,
    /// The highest step that is no obstacle, from 0.01 to 5.
    pub max_step: f64,
    /// The steepest slope against the ground around the sensor, from 1 to 45 degrees.
    pub max_slope: f64,
    /// What hangs higher than this above the ground is no obstacle.
    pub clearance: f64,
    /// Unseen strips up to this wide, such as a pole's shadow, count as ground. At most 50.
    pub max_gap: f64,
    /// Points no farther than this from the sensor are ignored, as parts of the vehicle. At 0, the
    /// vehicle is looked for: it is found if its roof is seen on every side of the sensor.
    pub min_range: f64,
    /// Whether the disc under the sensor, which no ring reaches, counts as ground where it leads to ground
    /// at the sensor's level.
    pub fill_blind_zone: bool,
    /// A flag for each point: whether it may be ground. Other points near the ground are obstacles.
    pub mask: Option<&'a [bool]>,
}

impl Default for GroundOptions<'_> {
    fn default() -> Self {
        Self {
            up: [0.0, 0.0, 1.0],
            sensor: [0.0; 3],
            unit: 1.0,
            sensor_height: None,
            resolution: None,
            max_step: 0.2,
            max_slope: 15.0,
            clearance: 2.0,
            max_gap: 1.5,
            min_range: 0.0,
            fill_blind_zone: true,
            mask: None,
        }
    }
}

impl GroundOptions<'_> {
    pub(crate) fn check(&self, count: usize) -> Result<(), Error> {
        let finite = f64::MIN..=f64::MAX;
        let sensor = self.sensor.map(|value| ("sensor", value, finite.clone()));
        let others = [
            ("the number of points", count as f64, 0.0..=f64::from(u32::MAX - 1)),
            ("unit", self.unit, f64::MIN_POSITIVE..=f64::MAX),
            ("sensor_height", self.sensor_height.unwrap_or(0.0), finite),
            ("resolution", self.resolution.unwrap_or(1.0), 0.01..=10.0),
            ("max_step", self.max_step, 0.01..=5.0),
            ("max_slope", self.max_slope, 1.0..=45.0),
            ("clearance", self.clearance, self.max_step..=f64::MAX),
            ("max_gap", self.max_gap, 0.0..=50.0),
            ("min_range", self.min_range, 0.0..=f64::MAX),
        ];
        if let Some((name, value, _)) = sensor.into_iter().chain(others).find(|(_, value, all)| !all.contains(value)) {
            return Err(Error::Option { name, value });
        }
        if !Vector3::from(self.up).norm().is_normal() {
            return Err(Error::Direction(self.up));
        }
        Error::check_mask(self.mask, count)
    }

    #[inline]
    pub(crate) fn allows(&self, point: usize) -> bool {
        self.mask.is_none_or(|mask| mask[point])
    }
}
