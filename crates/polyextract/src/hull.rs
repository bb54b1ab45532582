//! The concave hull of 2D points, in one call.

use halfedge::{Delaunay, VertexId};
use planefit::Pool;

use crate::pieces::{largest_first, rings};
use crate::{Error, IndexPolygon, Limits, Sampling, Shaper, Tracer};

/// Which triangles a concave hull keeps. Lengths are in the unit of the points.
///
/// If neither length is given, the longest edge follows the local spacing of the points.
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
    /// Give exactly one polygon, with no holes, that has every point inside it or on its outline.
    pub one_polygon: bool,
}

/// A concave hull.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hull {
    /// Its pieces, largest first. A vertex's number is the index of an input point.
    pub polygons: Vec<IndexPolygon>,
    /// The limit on edges that was applied, whether given or chosen. A chosen one is wider in sparser parts.
    pub max_edge: Option<f64>,
}

/// The outline of a set of points, with its holes: the boundary of the small Delaunay triangles.
///
/// Every polygon is valid by the OGC's rules. Points that are not finite are ignored. Fewer than
/// three distinct points, or points on one line, give no polygon.
///
/// ```
/// use polyextract::{HullOptions, concave_hull};
///
/// // Two unit squares, 4 apart.
/// let points = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [5., 0.], [6., 0.], [6., 1.], [5., 1.]];
/// let mut options = HullOptions::default();
/// (options.max_edge, options.min_triangles) = (Some(1.5), 1);
/// let hull = concave_hull(&points, &options)?;
/// assert_eq!(hull.polygons.len(), 2);
/// assert_eq!(hull.polygons[0].area(|vertex| points[vertex.index()]), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    let HullOptions { max_edge, max_circumradius, .. } = *options;
    let bulk = max_edge.or(max_circumradius).is_none().then(|| Sampling::measure(mesh, coordinates)).flatten();
    let max_edge = max_edge.or(bulk.map(|bulk| bulk.max_edge));

    let (mut shaper, limits) = (Shaper::default(), Limits { max_edge, max_circumradius, mask: None });
    shaper.select(mesh, coordinates, &limits);
    if let Some(bulk) = bulk {
        shaper.follow_spacing(mesh, coordinates, &limits, bulk);
    }
    if options.one_polygon {
        shaper.join_all(mesh, coordinates);
    }
    let tracers = Pool::<Tracer>::default();
    let min_triangles = if options.one_polygon { 0 } else { options.min_triangles };
    let pieces = shaper.pieces(mesh, min_triangles, |piece| tracers.with(|tracer| rings(tracer, mesh, &piece)));
    let mut polygons = largest_first(pieces.regions, |vertex| coordinates[vertex.index()], options.min_hole_vertices);

    for polygon in &mut polygons {
        for vertex in polygon.shell.iter_mut().chain(polygon.holes.iter_mut().flatten()) {
            *vertex = VertexId::new(delaunay.sources()[vertex.index()]);
        }
    }
    Ok(Hull { polygons, max_edge })
}
