//! The concave hull of 2D points, in one call.

use halfedge::{Delaunay, Topology, TriangleId, VertexId};

use crate::measure::Sides;
use crate::pieces::TriangleSet;
use crate::{Error, IndexPolygon, estimate_max_edge};

/// Which triangles a concave hull keeps. Lengths are in the unit of the points.
///
/// If neither length is given, the longest edge is [chosen from the points](estimate_max_edge).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HullOptions {
    /// Drop triangles with a longer edge (l_max). Infinity gives the convex hull.
    pub max_edge: Option<f64>,
    /// Drop triangles with a larger circumradius (α), which gives an alpha shape.
    pub max_circumradius: Option<f64>,
    /// Drop pieces of fewer triangles (tri_min).
    pub min_triangles: usize,
    /// Fill holes of fewer vertices (vertices_min^hole). An island in a filled hole is still returned.
    pub min_hole_vertices: usize,
}

/// A concave hull.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hull {
    /// Its pieces, largest first. A vertex's number is the index of an input point.
    pub polygons: Vec<IndexPolygon>,
    /// The limit on edges that was applied, whether given or chosen.
    pub max_edge: Option<f64>,
}

/// The outline of a set of points, with its holes: the boundary of the small Delaunay triangles.
///
/// Every polygon is valid by the OGC's rules. Points that are not finite are ignored. Fewer than
/// three distinct points, or points on one line, give no polygon.
///
/// # Errors
/// If a length is not positive, or the points [cannot be triangulated](Delaunay::triangulate).
pub fn concave_hull(points: &[[f64; 2]], options: &HullOptions) -> Result<Hull, Error> {
    for (name, length) in [("max_edge", options.max_edge), ("max_circumradius", options.max_circumradius)] {
        if let Some(value) = length.filter(|&value| value.is_nan() || value <= 0.0) {
            return Err(Error::NotPositive { name, value });
        }
    }
    let mut delaunay = Delaunay::default();
    delaunay.triangulate(points.len(), |index| points[index])?;
    let (mesh, coordinates) = (delaunay.mesh(), delaunay.coordinates());
    let max_edge = match (options.max_edge, options.max_circumradius) {
        (None, None) => estimate_max_edge(mesh, coordinates),
        (given, _) => given,
    };

    let is_small = |&triangle: &TriangleId| {
        let sides = Sides::of(mesh, coordinates, triangle);
        max_edge.is_none_or(|limit| sides.longest() <= limit)
            && options.max_circumradius.is_none_or(|limit| sides.circumradius() <= limit)
    };
    let small = TriangleSet::new(mesh, (0..mesh.triangle_count() as u32).map(TriangleId::new).filter(is_small))?;
    let mut polygons =
        small.polygons(|vertex| coordinates[vertex.index()], options.min_triangles, options.min_hole_vertices);

    for polygon in &mut polygons {
        for vertex in polygon.shell.iter_mut().chain(polygon.holes.iter_mut().flatten()) {
            *vertex = VertexId::new(delaunay.sources()[vertex.index()]);
        }
    }
    Ok(Hull { polygons, max_edge })
}
