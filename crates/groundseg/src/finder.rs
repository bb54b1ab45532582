//! The drivable surface in a scan of a spinning LiDAR.
//!
//! The steps: `level` finds the plane around the sensor; `scan` turns the points so that it is level; `columns`
//! takes the lowest points as samples; `spread` keeps those that can be reached; `terrain` fits a height field
//! to them; `columns` sorts all points by their height above it; and `free` makes an area of the cells.

use std::borrow::Cow;

use nalgebra::Vector3;
use planefit::tasks;
use planefit::{Error, Plane};

use crate::doubt::Doubt;
use crate::ground::Ground;
use crate::level::Level;
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::{columns, free, scan, spread, terrain, tuning};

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
    scan: scan::Scan,
    columns: columns::Columns,
    spread: spread::Spread,
    reached: Vec<spread::Reached>,
    terrain: terrain::Terrain,
    free: free::FreeSpace,
    doubts: Vec<Doubt>,
}

impl GroundFinder {
    /// How far the ground around the sensor may tilt against the up direction, in degrees. Ground that tilts
    /// somewhat more may still be found, with a [`Doubt::Tilted`].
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
        self.doubts.clear();
        options.check(count)?;
        let candidate = |index: usize| if options.allows(index) { point(index) } else { [f64::NAN; 3] };
        let Some(level) = Level::find(count, candidate, options, &mut self.doubts) else {
            return Ok(None);
        };
        let resolution = options.resolution.unwrap_or_else(|| Limits::cell_for(level.range));
        let limits = Limits::new(options, &level, resolution);
        let Self { scan, columns, spread, reached, terrain, free, doubts } = self;
        scan.load(count, point, &level, &limits, options);

        let samples = &columns.fill(scan, &limits);
        spread.triangulate(samples);
        let fit_terrain = || {
            spread.run(samples, &limits, reached);
            if level.is_glimpsed {
                // Between glimpses the ground would climb the furniture.
                reached.retain(|sample| sample.point[2] <= limits.step);
            }
            terrain.fit(reached, &limits);
        };
        tasks::join(fit_terrain, || free.aim(columns, &limits));
        if reached.is_empty() {
            return Ok(None);
        }
        let points = columns.classify(scan, terrain, &limits);
        free.judge(columns, &limits, options.fill_blind_zone && level.is_underfoot);
        let fit_points = || {
            let plane = Plane::fit(&scan.points, &points, Vector3::z())?;
            Some((plane, plane.rmse(&scan.points, &points)))
        };
        let ((), fit) = tasks::join(|| free.shape(columns, &limits), fit_points);

        Ok(fit.map(|(plane, rmse)| Ground {
            plane: level.frame.global_plane(&plane),
            rmse: rmse / options.unit,
            points,
            sensor_height: level.sensor_height,
            resolution,
            doubts: doubts.clone(),
            free: Cow::Borrowed(&free.cells),
            terrain: Cow::Borrowed(terrain),
            frame: level.frame,
            limits,
        }))
    }

    /// The doubts about the last scan. Where it had no ground, they may say why.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }
}
