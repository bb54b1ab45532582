//! The drivable surface in a scan of a spinning LiDAR.
//!
//! The steps: `level` finds the plane around the sensor; `columns` takes the lowest points as
//! samples; `spread` keeps those that can be reached; `terrain` fits a height field to them;
//! `columns` sorts all points by their height above it; and `free` makes an area of the cells.

use std::borrow::Cow;

use nalgebra::Vector3;
use planefit::{Error, Plane, Points};

use crate::ground::Ground;
use crate::level::Level;
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::{bitmap, columns, free, spread, terrain, tuning};

/// The ground among `points`, or `None` if nothing around the sensor is level and low enough.
///
/// For a sequence of scans a [`GroundFinder`] is faster.
///
/// ```
/// // Rings on a floor 1.5 m under the sensor.
/// let circle = || (0..628).map(|at| (at as f32 / 100.0).sin_cos());
/// let ring = |radius: f32| circle().map(move |(y, x)| [x * radius, y * radius, -1.5]);
/// let points: Vec<_> = [4.0, 4.5, 5.2, 6.0, 7.0].into_iter().flat_map(ring).collect();
/// let ground = groundseg::find(&points, &Default::default())?.expect("a floor");
/// assert!(ground.is_drivable([6.5, 0.0, -1.5]) && !ground.is_drivable([8.0, 0.0, -1.5]));
/// # Ok::<(), groundseg::Error>(())
/// ```
pub fn find<T: Copy + Into<f64> + Sync>(
    points: &[[T; 3]],
    options: &GroundOptions<'_>,
) -> Result<Option<Ground<'static>>, Error> {
    let point = |index: usize| points[index].map(T::into);
    Ok(GroundFinder::default().find(points.len(), point, options)?.map(Ground::into_owned))
}

/// Finds the ground in a LiDAR scan, and keeps its scratch memory between calls.
///
/// It needs neither ring numbers nor any order of the points.
///
/// ```
/// use groundseg::{GroundFinder, GroundOptions};
///
/// // A floor 1.5 m under the sensor, and one point of a pole.
/// let floor = (0..10_000).map(|at| [f64::from(at / 100 - 50) / 5.0, f64::from(at % 100 - 50) / 5.0, -1.5]);
/// let points: Vec<_> = floor.chain([[4.0, 0.0, -0.5]]).collect();
/// let mut finder = GroundFinder::default();
/// let ground = finder.find(points.len(), |index| points[index], &GroundOptions::default())?.expect("a floor");
/// assert_eq!(ground.points, [0..10_000]);
/// assert!((ground.sensor_height - 1.5).abs() < 1e-3);
/// # Ok::<(), groundseg::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct GroundFinder {
    levelled: Points,
    columns: columns::Columns,
    samples: Vec<[f32; 3]>,
    spread: spread::Spread,
    reached: Vec<spread::Reached>,
    terrain: terrain::Terrain,
    evidence: free::Evidence,
    free: bitmap::Bitmap,
}

impl GroundFinder {
    /// How far the ground around the sensor may tilt against the up direction, in degrees.
    pub const MAX_TILT: f64 = tuning::level::MAX_TILT;

    /// The ground among `count` points, or `None` if nothing around the sensor is level and low enough.
    ///
    /// Points that are not finite, or exactly at the sensor (a driver's "no return"), are ignored.
    pub fn find(
        &mut self,
        count: usize,
        point: impl Fn(usize) -> [f64; 3] + Sync,
        options: &GroundOptions<'_>,
    ) -> Result<Option<Ground<'_>>, Error> {
        options.check(count)?;
        let point = |index: usize| options.in_range(point(index));
        let candidate = |index: usize| if options.allows(index) { point(index) } else { [f64::NAN; 3] };
        let Some(level) = Level::find(count, candidate, options) else {
            return Ok(None);
        };
        let Level { frame, sensor_height, range } = level;
        let resolution = options.resolution.unwrap_or_else(|| Limits::cell_for(range));
        let limits = Limits::new(options, &level, resolution);
        frame.load(count, point, &mut self.levelled.offsets);

        self.columns.fill(&self.levelled.offsets, &limits, options);
        self.columns.samples(&self.levelled.offsets, &limits, &mut self.samples);
        self.spread.run(&self.samples, &limits, &mut self.reached);
        if self.reached.is_empty() {
            return Ok(None);
        }
        self.terrain.fit(&self.reached, &limits);
        let points = self.columns.classify(&self.levelled.offsets, &self.terrain, &limits, options);
        self.columns.mark(&limits, &mut self.evidence);
        self.evidence.free_space(&limits, options.fill_blind_zone, &mut self.free);

        Ok(Plane::fit(&self.levelled, &points, Vector3::z()).map(|plane| Ground {
            plane: frame.global_plane(&plane),
            rmse: plane.rmse(&self.levelled, &points) / options.unit,
            points,
            sensor_height,
            resolution,
            free: Cow::Borrowed(&self.free),
            terrain: Cow::Borrowed(&self.terrain),
            frame,
            limits,
        }))
    }
}
