//! The result for one scan.

use std::borrow::Cow;
use std::ops::Range;

use halfedge::{EdgeId, TriangleId, VertexId};
use nalgebra::Point3;
use opc_mesh::Grid;
use planefit::Plane;

use crate::bitmap::Bitmap;
use crate::doubt::Doubt;
use crate::frame::Frame;
use crate::limits::Limits;
use crate::terrain::Terrain;

/// The ground of one scan: its points, and the drivable area as triangles of a [`Grid`] ready to be traced.
///
/// ```
/// let along = |step: i32| f64::from(step - 50) / 5.0;
/// let floor: Vec<_> = (0..10_000).map(|at| [along(at / 100), along(at % 100), -1.5]).collect();
/// let ground = groundseg::find(&floor, &Default::default())?.expect("a floor");
/// let area = ground.cell_count() as f64 * ground.resolution.powi(2);
/// assert!((area - 400.0).abs() < 10.0 && ground.plane.normal.z > 0.999);
/// assert!(ground.border_seeds().all(|edge| ground.contains(edge.triangle())));
/// # Ok::<(), groundseg::Error>(())
/// ```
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
    /// Reasons to distrust this result. Most scans give none.
    pub doubts: Vec<Doubt>,
    pub(crate) free: Cow<'a, Bitmap>,
    pub(crate) terrain: Cow<'a, Terrain>,
    pub(crate) frame: Frame,
    pub(crate) limits: Limits,
}

impl Ground<'_> {
    /// Whether the place under or over a point is drivable.
    pub fn is_drivable(&self, point: [f64; 3]) -> bool {
        let local = self.frame.local(point);
        let side = self.limits.side;
        let [row, col] = [local.x, local.y].map(|metres| self.limits.in_cells(metres as f32));
        let is_on_grid = [row, col].iter().all(|at| (0.0..side as f32).contains(at));
        is_on_grid && self.free.contains(row as usize * side + col as usize)
    }

    /// The same ground, no longer tied to its finder.
    pub(crate) fn into_owned(self) -> Ground<'static> {
        Ground { free: Cow::Owned(self.free.into_owned()), terrain: Cow::Owned(self.terrain.into_owned()), ..self }
    }

    /// The grid of cells around the sensor. Its triangles face up.
    pub fn grid(&self) -> Grid {
        Grid::new(self.limits.side, self.limits.side)
    }

    /// Whether a triangle of the grid is drivable. Those are at least one cell away from any obstacle's point.
    #[inline]
    pub fn contains(&self, triangle: TriangleId) -> bool {
        self.free.contains(triangle.index() / 2)
    }

    /// The number of drivable cells.
    pub fn cell_count(&self) -> usize {
        self.free.count()
    }

    /// Half-edges on the border of the drivable area, at least one on each of its loops.
    pub fn border_seeds(&self) -> impl Iterator<Item = EdgeId> + '_ {
        // A cell's left side is the first edge of its second triangle.
        self.free.run_starts().map(|cell| TriangleId::new(2 * cell as u32 + 1).edges()[0])
    }

    /// Where a vertex of the grid lies on the ground, in the points' coordinates.
    pub fn position(&self, vertex: VertexId) -> Point3<f64> {
        let side = self.limits.side;
        self.lift([vertex.index() / side, vertex.index() % side].map(|at| at as f64))
    }

    /// The same for any place on the grid, given as its row and column.
    #[doc(hidden)]
    pub fn lift(&self, [row, col]: [f64; 2]) -> Point3<f64> {
        let Limits { side, cell, .. } = self.limits;
        let (x, y) = ((row as f32 - (side / 2) as f32) * cell, (col as f32 - (side / 2) as f32) * cell);
        self.frame.global(Point3::new(x, y, self.terrain.height(x, y)).cast())
    }
}
