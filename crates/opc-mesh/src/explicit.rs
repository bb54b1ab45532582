//! The paper's Algorithms 1 and 2: the mesh of the valid points, as arrays.

use halfedge::{EdgeId, Topology, TriangleId, VertexId};

use crate::OrganizedCloud;

/// The triangles of an organized cloud whose three corners are valid, with their twins.
///
/// Vertices keep the cloud's numbers. Triangles keep the order and winding that they have in the
/// [`Grid`](crate::Grid), which is the faster choice where no arrays are needed.
///
/// ```
/// use halfedge::VertexId;
/// use opc_mesh::{ExplicitMesh, OrganizedCloud};
///
/// let mut cloud = OrganizedCloud::default();
/// cloud.load(2, 2, &[[0.0, 0.0, 2.0], [f32::NAN; 3], [0.0, 0.5, 2.0], [0.5, 0.5, 2.0]], 1, [0.0; 3])?;
/// let mesh = ExplicitMesh::new(&cloud);
/// assert_eq!(mesh.triangles(), [[0, 2, 3].map(VertexId::new)]);
/// assert_eq!(mesh.twins(), [None; 3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ExplicitMesh {
    vertex_count: usize,
    triangles: Vec<[VertexId; 3]>,
    triangle_map: Vec<Option<TriangleId>>,
    twins: Vec<Option<EdgeId>>,
}

impl ExplicitMesh {
    /// Builds the mesh of a cloud.
    pub fn new(cloud: &OrganizedCloud) -> Self {
        let mut mesh = Self { vertex_count: cloud.grid().vertex_count(), ..Self::default() };
        mesh.extract_triangles(cloud);
        mesh.link_twins(cloud.cols());
        mesh
    }

    /// The corners of each triangle (the paper's T).
    pub fn triangles(&self) -> &[[VertexId; 3]] {
        &self.triangles
    }

    /// The twin of each half-edge, or `None` on a border (the paper's HE).
    pub fn twins(&self) -> &[Option<EdgeId>] {
        &self.twins
    }

    /// For each triangle of the [`Grid`](crate::Grid), its number here if it was kept (T_map).
    pub fn triangle_map(&self) -> &[Option<TriangleId>] {
        &self.triangle_map
    }

    /// Algorithm 1.
    fn extract_triangles(&mut self, cloud: &OrganizedCloud) {
        let (rows, cols, [x, _, _]) = (cloud.rows(), cloud.cols(), cloud.offsets());
        self.triangle_map = vec![None; 2 * rows * cols];
        for row in 0..rows.saturating_sub(1) {
            for column in 0..cols.saturating_sub(1) {
                let p1 = row * cols + column;
                let (p2, p3, p4) = (p1 + 1, p1 + cols + 1, p1 + cols);
                for (k, corners) in [[p3, p2, p1], [p1, p4, p3]].into_iter().enumerate() {
                    if corners.iter().all(|&corner| !x[corner].is_nan()) {
                        let number = TriangleId::new(self.triangles.len() as u32);
                        self.triangle_map[2 * p1 + k] = Some(number);
                        self.triangles.push(corners.map(|corner| VertexId::new(corner as u32)));
                    }
                }
            }
        }
    }

    /// Algorithm 2. Every shared edge joins a first triangle to a second, so it is linked from there.
    fn link_twins(&mut self, cols: usize) {
        self.twins = vec![None; 3 * self.triangles.len()];
        for cell in 0..self.vertex_count {
            let Some(first) = self.triangle_map[2 * cell] else {
                continue;
            };
            let right_top_diagonal = [Some(cell + 1), cell.checked_sub(cols), Some(cell)];
            for (side, across) in right_top_diagonal.into_iter().enumerate() {
                if let Some(second) = across.and_then(|cell| self.triangle_map[2 * cell + 1]) {
                    let (ours, theirs) = (first.edges()[side], second.edges()[side]);
                    self.twins[ours.index()] = Some(theirs);
                    self.twins[theirs.index()] = Some(ours);
                }
            }
        }
    }
}

impl Topology for ExplicitMesh {
    fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    #[inline]
    fn corners(&self, triangle: TriangleId) -> [VertexId; 3] {
        self.triangles[triangle.index()]
    }

    #[inline]
    fn twin(&self, edge: EdgeId) -> Option<EdgeId> {
        self.twins[edge.index()]
    }
}
