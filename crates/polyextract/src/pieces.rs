//! From any set of triangles to one polygon for each connected piece.

use halfedge::regions::Flood;
use halfedge::{Region, Topology, TriangleId, VertexId};

use crate::{Error, IndexPolygon, Tracer, assemble};

/// One polygon for each edge-connected piece of `triangles`, largest first.
///
/// Pieces that touch only at a vertex are separate. `project` and `min_hole_vertices` are as for
/// [`assemble`]; a piece that faces away in the projection gives no polygon. This takes time in
/// proportion to the mesh: for many sets of one mesh, keep a [`Tracer`].
///
/// ```
/// use polyextract::halfedge::{Delaunay, TriangleId, VertexId};
///
/// let mut grid = Delaunay::default();
/// grid.triangulate(9, |index| [(index % 3) as f64, (index / 3) as f64])?;
/// let place = |vertex: VertexId| grid.coordinates()[vertex.index()];
/// let pieces = polyextract::polygons(grid.mesh(), (0..8).map(TriangleId::new), place, 3)?;
/// assert_eq!((pieces.len(), pieces[0].shell.len(), pieces[0].area(place)), (1, 8, 4.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a triangle is not in the mesh.
pub fn polygons(
    topology: &impl Topology,
    triangles: impl IntoIterator<Item = TriangleId>,
    project: impl Fn(VertexId) -> [f64; 2],
    min_hole_vertices: usize,
) -> Result<Vec<IndexPolygon>, Error> {
    let (mut triangles, triangle_count) = (Vec::from_iter(triangles), topology.triangle_count());
    if let Some(triangle) = triangles.iter().map(|triangle| triangle.index()).find(|&index| index >= triangle_count) {
        return Err(Error::TriangleOutOfRange { triangle, triangle_count });
    }
    triangles.sort_unstable();
    let (mut tracer, mut pieces) = (Tracer::default(), Vec::new());
    Flood::default()
        .pieces(topology, triangles.into_iter(), 0, |piece| pieces.push(rings(&mut tracer, topology, &piece)));
    Ok(largest_first(pieces, project, min_hole_vertices))
}

pub(crate) fn rings(tracer: &mut Tracer, topology: &impl Topology, piece: &Region<'_>) -> Vec<Vec<VertexId>> {
    tracer.rings(topology, piece.border_seeds().iter().copied(), |triangle| piece.contains(triangle))
}

/// The polygons of the pieces' rings.
pub(crate) fn largest_first(
    pieces: Vec<Vec<Vec<VertexId>>>,
    project: impl Fn(VertexId) -> [f64; 2],
    min_hole_vertices: usize,
) -> Vec<IndexPolygon> {
    let polygons = pieces.into_iter().filter_map(|rings| assemble(rings, &project, min_hole_vertices));
    let mut found: Vec<_> = polygons.map(|polygon| (polygon.area(&project), polygon)).collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|(_, polygon)| polygon).collect()
}
