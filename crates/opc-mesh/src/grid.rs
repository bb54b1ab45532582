//! The right-cut mesh of an image, by index arithmetic alone.

use halfedge::{EdgeId, Topology, TriangleId, Vectors, VertexId};

use crate::Error;

/// The fully connected right-cut mesh of an image (the paper's T_FC), which stores no arrays.
///
/// The pixel in row `u` and column `v` is vertex `u * cols + v`, and the top left corner `p1` of
/// the cell with that number. The cell holds triangles `2 * cell` and `2 * cell + 1`:
///
/// ```text
/// p1 ---- p2
///  | \     |      first  = [p3, p2, p1], with edges right, top, diagonal
///  |   \   |      second = [p1, p4, p3], with edges left, bottom, diagonal
/// p4 ---- p3
/// ```
///
/// Cells in the last row and column are numbered too, so that arrays by cell and by pixel line up.
/// They hold no triangle: their corners are all `p1`, they have no twins and are nobody's twin.
///
/// ```
/// use halfedge::{Topology, TriangleId, VertexId};
///
/// let (grid, first) = (opc_mesh::Grid::new(2, 2), TriangleId::new(0));
/// assert_eq!(grid.corners(first).map(VertexId::get), [3, 1, 0]);
/// assert_eq!(grid.neighbours(first), [None, None, Some(TriangleId::new(1))]);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Grid {
    rows: u32,
    cols: u32,
}

impl Grid {
    /// The most pixels whose half-edges can be numbered in 32 bits.
    pub const MAX_POINTS: usize = u32::MAX as usize / 6;

    /// The mesh of an image of a known size.
    ///
    /// # Panics
    /// Where [`try_new`](Self::try_new) gives an error.
    pub fn new(rows: usize, cols: usize) -> Self {
        Self::try_new(rows, cols).expect("the image has at most Grid::MAX_POINTS pixels")
    }

    /// The mesh of an image, or an error beyond [`MAX_POINTS`](Self::MAX_POINTS) pixels.
    pub fn try_new(rows: usize, cols: usize) -> Result<Self, Error> {
        if rows.max(1).saturating_mul(cols.max(1)) > Self::MAX_POINTS {
            return Err(Error::TooLarge { rows, cols });
        }
        Ok(Self { rows: rows as u32, cols: cols as u32 })
    }

    /// The number of rows of pixels.
    #[inline]
    pub fn rows(self) -> usize {
        self.rows as usize
    }

    /// The number of columns of pixels.
    #[inline]
    pub fn cols(self) -> usize {
        self.cols as usize
    }

    /// The row and column of a cell that holds triangles.
    #[inline]
    fn locate(self, cell: u32) -> Option<(u32, u32)> {
        let (row, column) = (cell.checked_div(self.cols)?, cell % self.cols);
        (row + 1 < self.rows && column + 1 < self.cols).then_some((row, column))
    }
}

impl Topology for Grid {
    #[inline]
    fn vertex_count(&self) -> usize {
        self.rows() * self.cols()
    }

    #[inline]
    fn triangle_count(&self) -> usize {
        2 * self.vertex_count()
    }

    #[inline]
    fn corners(&self, triangle: TriangleId) -> [VertexId; 3] {
        let p1 = triangle.get() / 2;
        let p4 = p1 + self.cols;
        let corners = match (self.locate(p1), triangle.get() % 2) {
            (None, _) => [p1; 3],
            (_, 0) => [p4 + 1, p1 + 1, p1],
            _ => [p1, p4, p4 + 1],
        };
        corners.map(VertexId::new)
    }

    #[inline]
    fn twin(&self, edge: EdgeId) -> Option<EdgeId> {
        let (cell, side) = (edge.get() / 6, edge.get() % 6);
        let (row, column) = self.locate(cell)?;
        let across = match side {
            0 => (column + 2 < self.cols).then(|| cell + 1),
            1 => (row > 0).then(|| cell - self.cols),
            3 => (column > 0).then(|| cell - 1),
            4 => (row + 2 < self.rows).then(|| cell + self.cols),
            _ => Some(cell),
        }?;
        // An edge's twin has the same place in the other kind of triangle.
        Some(EdgeId::new(6 * across + (side + 3) % 6))
    }
}

/// A unit normal for each triangle of a [`Grid`], by cell; NaN where there is no triangle.
///
/// Normals follow the winding: they face a sensor whose image is not mirrored.
///
/// ```
/// let mut normals = opc_mesh::GridNormals::default();
/// let [.., second_z] = normals.planes_for(opc_mesh::Grid::new(2, 2));
/// second_z[0] = -1.0;
/// assert_eq!(normals.get(halfedge::TriangleId::new(1)), [0.0, 0.0, -1.0]);
/// ```
#[derive(Debug, Clone, Default)]
pub struct GridNormals {
    /// The normal of each cell's first triangle.
    pub first: Vectors,
    /// The normal of each cell's second triangle.
    pub second: Vectors,
}

impl GridNormals {
    /// The normal of one triangle.
    #[inline]
    pub fn get(&self, triangle: TriangleId) -> [f32; 3] {
        [&self.first, &self.second][triangle.index() % 2].get(triangle.index() / 2)
    }

    /// Sizes the six planes for `grid` and lends them to be overwritten: x, y and z of the first
    /// triangles, then of the second.
    pub fn planes_for(&mut self, grid: Grid) -> [&mut [f32]; 6] {
        let Self { first, second } = self;
        first.resize(grid.vertex_count());
        second.resize(grid.vertex_count());
        [&mut first.x, &mut first.y, &mut first.z, &mut second.x, &mut second.y, &mut second.z]
    }
}
