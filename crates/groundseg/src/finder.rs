//! The drivable surface in a scan of a spinning LiDAR.
//!
//! The steps: `level` finds the plane around the sensor; `columns` takes the lowest points as
//! samples; `spread` keeps those that can be reached; `terrain` fits a height field to them;
//! `columns` sorts all points by their height above it; and `free` makes an area of the cells.

use std::ops::Range;

use halfedge::{EdgeId, Points, TriangleId, VertexId};
use nalgebra::{Point3, Vector3};
use opc_mesh::Grid;

use crate::level::{Frame, Level};
use crate::options::GroundOptions;
use crate::options::Limits;
use crate::{Error, Plane};
use crate::{bitmap, columns, free, spread, terrain};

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
    pub const MAX_TILT: f64 = 30.0;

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
            finder: self,
            frame,
            limits,
        }))
    }
}

/// The ground of one scan: its points, and the drivable area as triangles of a [`Grid`] ready to be traced.
#[derive(Debug)]
pub struct Ground<'a> {
    /// The least-squares plane of the ground's points, facing up.
    pub plane: Plane,
    /// Their root mean square distance from it, in the points' unit.
    pub rmse: f64,
    /// The ground's points, as ascending ranges of their numbers. Some lie outside the drivable area.
    pub points: Vec<Range<u32>>,
    /// The sensor's height above the ground around it, in metres.
    pub sensor_height: f64,
    /// The side of the grid's cells, in metres.
    pub resolution: f64,
    finder: &'a GroundFinder,
    frame: Frame,
    limits: Limits,
}

impl Ground<'_> {
    /// The grid of cells around the sensor. Its triangles face up.
    pub fn grid(&self) -> Grid {
        Grid::new(self.limits.side, self.limits.side)
    }

    /// Whether a triangle of the grid is drivable. Those are at least one cell away from any obstacle's point.
    #[inline]
    pub fn contains(&self, triangle: TriangleId) -> bool {
        self.finder.free.contains(triangle.index() / 2)
    }

    /// The number of drivable cells.
    pub fn cell_count(&self) -> usize {
        self.finder.free.count()
    }

    /// Half-edges on the border of the drivable area, at least one on each of its loops.
    pub fn border_seeds(&self) -> impl Iterator<Item = EdgeId> + '_ {
        // A cell's left side is the first edge of its second triangle.
        self.finder.free.run_starts().map(|cell| TriangleId::new(2 * cell as u32 + 1).edges()[0])
    }

    /// Where a vertex of the grid lies on the ground, in the points' coordinates.
    pub fn position(&self, vertex: VertexId) -> Point3<f64> {
        let Limits { side, cell, .. } = self.limits;
        let [x, y] = [vertex.index() / side, vertex.index() % side].map(|at| (at as f32 - (side / 2) as f32) * cell);
        self.frame.global(Point3::new(x, y, self.finder.terrain.height(x, y)).cast())
    }
}
