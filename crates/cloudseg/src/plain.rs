//! One call from plain arrays to segments.

use halfedge::{MeshBuilder, MeshOptions, Region, Topology, VertexId};
use planefit::{Error, Overrides, Points};

use crate::fitter::{Fitted, Fitter};
use crate::sample::middle;

/// A connected piece of a segment, as the corners of its triangles.
pub type Triangles = Vec<[[f64; 3]; 3]>;

/// Finds the planes of an unorganized cloud whose z points up. Points that are not finite are left out.
///
/// # Errors
/// If the mask does not match the points, or an override is negative or NaN.
///
/// ```
/// // A gable roof, with its ridge at y = 10.
/// let place = |at: u32| [f64::from(at % 30), f64::from(at / 30)];
/// let points: Vec<_> = (0..630).map(place).map(|[x, y]| [x, y, 8.0 - 0.5 * (y - 10.0).abs()]).collect();
///
/// let found = cloudseg::segment_cloud(&points, &Default::default())?;
/// assert_eq!(found.segments.len(), 2);
/// assert!(found.segments.iter().all(|slope| (slope.plane.normal.y / slope.plane.normal.z).abs() > 0.499));
/// # Ok::<(), cloudseg::Error>(())
/// ```
pub fn segment_cloud(points: &[[f64; 3]], overrides: &Overrides<'_>) -> Result<Fitted<Triangles>, Error> {
    Fitter::default().cloud(&centred(points), [0.0, 0.0, 1.0], overrides, |sheet| {
        Some(corners(sheet.mesh, &sheet.region, |vertex| sheet.position(vertex)))
    })
}

/// Finds the planes of a triangle mesh. Vertices at one place count as one, and the segments name the first of them.
///
/// # Errors
/// If a triangle names a vertex that does not exist, the mask does not match the vertices, or an override is negative
/// or NaN.
///
/// ```
/// let vertices = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let triangles = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
/// assert_eq!(cloudseg::segment_mesh(&vertices, &triangles, &Default::default())?.segments.len(), 4);
/// # Ok::<(), cloudseg::Error>(())
/// ```
pub fn segment_mesh(
    vertices: &[[f64; 3]],
    triangles: &[[u32; 3]],
    overrides: &Overrides<'_>,
) -> Result<Fitted<Triangles>, Error> {
    let (mut builder, mut options) = (MeshBuilder::default(), MeshOptions::default());
    options.weld = Some(0.0);
    builder.build(vertices.len(), |at| vertices[at], triangles, &options).map_err(|error| match error {
        halfedge::Error::VertexOutOfRange { vertex, .. } => {
            Error::Option { name: "the number of a triangle's corner", value: vertex.into() }
        }
        _ => Error::Option { name: "the size of the mesh", value: vertices.len().max(triangles.len()) as f64 },
    })?;
    Fitter::default().mesh(builder.mesh(), &centred(vertices), overrides, |region, _| {
        Some(corners(builder.mesh(), region, |vertex| vertices[vertex.index()]))
    })
}

fn corners(mesh: &impl Topology, region: &Region<'_>, position: impl Fn(VertexId) -> [f64; 3]) -> Triangles {
    region.triangles().into_iter().map(|triangle| mesh.corners(triangle).map(&position)).collect()
}

/// The points as offsets from their median, so that survey coordinates keep their precision.
fn centred(points: &[[f64; 3]]) -> Points {
    let mut centred = Points::default();
    centred.fill(middle(points.len(), |at| points[at]), points.len(), |at| points[at]);
    centred
}
