//! The normal of each triangle.

use pulp::Arch;

use super::block::{AsPlanes, LANES, Lanes, Planes, PlanesMut, for_each_stretch, vectorised};
use super::check_length;
use crate::{Error, Mesh, Points, Vectors, VertexId, simd};
use planefit::vec3::{cross, inverse_length, sub};

/// Writes each triangle's unit normal to `out`, by the right-hand rule.
///
/// It is NaN where a corner is not finite or the triangle has no area that `f32` can measure
/// (under 1e-19 or over 1e19).
///
/// ```
/// use halfedge::{MeshBuilder, MeshOptions, Points, Vectors, triangle_normals};
///
/// let corners = [[0., 0., 3.], [1., 0., 3.], [0., 1., 3.]];
/// let (mut builder, mut points, mut normals) = (MeshBuilder::default(), Points::default(), Vectors::default());
/// builder.build(3, |i| corners[i], &[[0, 1, 2]], &MeshOptions::default())?;
/// points.fill(corners[0], 3, |i| corners[i]);
/// triangle_normals(builder.mesh(), &points, &mut normals)?;
/// assert_eq!(normals.get(0), [0.0, 0.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If `points` does not hold one point for each vertex.
pub fn triangle_normals(mesh: &Mesh, points: &Points, out: &mut Vectors) -> Result<(), Error> {
    check_length("points", &points.offsets, mesh.vertex_count)?;
    compute(simd::arch(), mesh, points.offsets.planes(), out);
    Ok(())
}

pub(super) fn compute(arch: Arch, mesh: &Mesh, positions: Planes, out: &mut Vectors) {
    out.make_room(mesh.triangles.len());
    for_each_stretch(out.planes_mut(), |first, out| {
        vectorised!(arch, compute_stretch(&mesh.triangles[first..][..out[0].len()], positions, out));
    });
}

#[inline(always)]
fn compute_stretch(triangles: &[[VertexId; 3]], positions: Planes, mut out: PlanesMut) {
    let (mut corners, mut normals) = ([Lanes::ZERO; 3], Lanes::ZERO);
    for (index, block) in triangles.chunks(LANES).enumerate() {
        positions.gather_corners(block, &mut corners);
        for lane in 0..LANES {
            let origin = corners[0].get(lane);
            let normal = cross(sub(corners[1].get(lane), origin), sub(corners[2].get(lane), origin));
            let scale = inverse_length(normal);
            normals.set(lane, [normal[0] * scale, normal[1] * scale, normal[2] * scale]);
        }
        normals.store(&mut out, index * LANES, block.len());
    }
}
