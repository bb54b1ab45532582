//! Telling a shell from its holes.

use halfedge::VertexId;

/// A polygon as vertex numbers. Rings are open: the first vertex is not repeated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IndexPolygon {
    /// The outer ring, counter-clockwise.
    pub shell: Vec<VertexId>,
    /// The inner rings, clockwise.
    pub holes: Vec<Vec<VertexId>>,
}

impl IndexPolygon {
    /// The area of the shell less that of the holes, with `project` placing each vertex.
    pub fn area(&self, project: impl Fn(VertexId) -> [f64; 2]) -> f64 {
        let holes: f64 = self.holes.iter().map(|hole| signed_area(hole, &project).abs()).sum();
        signed_area(&self.shell, &project).abs() - holes
    }
}

/// Makes a polygon of the rings of one edge-connected set of triangles.
///
/// `project` places a vertex in the set's plane, seen from the side that the triangles face. The
/// shell is the ring of largest signed area. The other rings are holes, kept if they have at least
/// `min_hole_vertices` vertices. Returns `None` if no ring runs counter-clockwise.
///
/// Where a noisy surface folds over in the projection, rings may cross and a hole may run the wrong way.
///
/// ```
/// use polyextract::halfedge::VertexId;
///
/// let corners = [[0., 0.], [4., 0.], [4., 4.], [0., 4.], [1., 1.], [1., 2.], [2., 1.]];
/// let place = |vertex: VertexId| corners[vertex.index()];
/// let rings = vec![[4, 5, 6].map(VertexId::new).to_vec(), [0, 1, 2, 3].map(VertexId::new).to_vec()];
/// let polygon = polyextract::assemble(rings, place, 3).unwrap();
/// assert_eq!((polygon.shell.len(), polygon.holes.len(), polygon.area(place)), (4, 1, 15.5));
/// ```
pub fn assemble(
    mut rings: Vec<Vec<VertexId>>,
    project: impl Fn(VertexId) -> [f64; 2],
    min_hole_vertices: usize,
) -> Option<IndexPolygon> {
    let areas = rings.iter().map(|ring| signed_area(ring, &project)).enumerate();
    let (largest, _) = areas.filter(|&(_, area)| area > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let shell = rings.remove(largest);
    rings.retain(|ring| ring.len() >= min_hole_vertices);
    Some(IndexPolygon { shell, holes: rings })
}

/// Positive for a counter-clockwise ring. Measured from its first vertex, so that large
/// coordinates do not cancel.
fn signed_area(ring: &[VertexId], project: impl Fn(VertexId) -> [f64; 2]) -> f64 {
    let mut points = ring.iter().map(|&vertex| project(vertex));
    let Some(first) = points.next() else {
        return 0.0;
    };
    let (mut twice_area, mut previous) = (0.0, [0.0; 2]);
    for point in points {
        let offset = [point[0] - first[0], point[1] - first[1]];
        twice_area += previous[0] * offset[1] - previous[1] * offset[0];
        previous = offset;
    }
    twice_area / 2.0
}
