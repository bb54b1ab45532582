//! The normal of each triangle.

use super::block::{LANES, Lanes, for_each_stretch};
use super::check_length;
use crate::vec3::{cross, dot, sub};
use crate::{Error, Mesh, Points, Vectors};

/// Writes each triangle's unit normal to `out`, by the right-hand rule.
///
/// It is NaN where a corner is not finite or the triangle has no area that `f32` can measure
/// (under 1e-19 or over 1e19).
///
/// # Errors
/// If `points` does not hold one point for each vertex.
pub fn triangle_normals(mesh: &Mesh, points: &Points, out: &mut Vectors) -> Result<(), Error> {
    check_length("points", &points.offsets, mesh.vertex_count)?;
    out.make_room(mesh.triangles.len());
    for_each_stretch(out.planes_mut(), |first, mut out| {
        let (mut corners, mut normals) = ([Lanes::ZERO; 3], Lanes::ZERO);
        for (index, block) in mesh.triangles[first..][..out[0].len()]
            .chunks(LANES)
            .enumerate()
        {
            points.offsets.planes().gather_corners(block, &mut corners);
            for lane in 0..LANES {
                let origin = corners[0].get(lane);
                let normal = cross(
                    sub(corners[1].get(lane), origin),
                    sub(corners[2].get(lane), origin),
                );
                let square = dot(normal, normal);
                let is_measurable = (square >= f32::MIN_POSITIVE) & (square <= f32::MAX);
                let scale = if is_measurable {
                    1.0 / square.sqrt()
                } else {
                    f32::NAN
                };
                normals.set(lane, normal.map(|part| part * scale));
            }
            normals.store(&mut out, index * LANES, block.len());
        }
    });
    Ok(())
}
