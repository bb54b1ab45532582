//! Segments of a general mesh, and of triangulated 2D points.

use halfedge::{Points, Topology, TriangleId, Vectors, VertexId};
use rayon::prelude::*;

use super::directions::{Directions, NO_GROUP};
use super::{Criteria, Grower, Grown};
use crate::flood::HeightLimit;
use crate::vectorised::vectorised;
use crate::{Error, Region};

/// Triangles to a parallel task.
const CHUNK: usize = 2048;

impl Grower {
    /// Segments a mesh whose triangles have these unit `normals`, along the given `directions`.
    pub fn mesh<R: Send>(
        &mut self,
        mesh: &impl Topology,
        points: &Points,
        normals: &Vectors,
        directions: &[[f64; 3]],
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        criteria.check(mesh.vertex_count())?;
        Error::check_vectors("points", &points.offsets, mesh.vertex_count())?;
        Error::check_vectors("normals", normals, mesh.triangle_count())?;
        let directions = Directions::new(directions, criteria.min_similarity)?;
        let max_squared = criteria.max_edge_squared() as f32;

        self.groups.resize(mesh.triangle_count(), 0);
        self.groups.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, groups)| {
            let first = chunk * CHUNK;
            let nearest = &mut [0; CHUNK][..groups.len()];
            let normals = [&normals.x[first..], &normals.y[first..], &normals.z[first..]];
            vectorised(
                #[inline(always)]
                || directions.assign(normals, nearest),
            );
            for (index, (group, &nearest)) in groups.iter_mut().zip(&*nearest).enumerate() {
                let fits = nearest != NO_GROUP && {
                    let corners = corners(mesh, first + index);
                    is_short(corners.map(|corner| points.offsets.get(corner)), max_squared)
                        && !criteria.masks_out(corners)
                };
                *group = if fits { nearest } else { NO_GROUP } as u8;
            }
        });

        let height = |group: usize, vertex: VertexId| {
            let ([a, b, c], [x, y, z]) = (directions.units[group], points.offsets.get(vertex.index()));
            a * x + b * y + c * z
        };
        let limit = criteria.max_distance.map(|limit| HeightLimit { limit: limit as f32, height });
        Ok(self.flood.grow(mesh, (&self.groups, directions.units.len()), limit, criteria.min_triangles, finish))
    }

    /// Segments triangulated 2D points by edge length, circumradius and mask. Every region is of group 0.
    pub fn flat<R: Send>(
        &mut self,
        mesh: &impl Topology,
        points: &[[f64; 2]],
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        criteria.check(mesh.vertex_count())?;
        Error::check_length("points", points.len(), mesh.vertex_count())?;
        let max_squared = criteria.max_edge_squared();

        self.groups.resize(mesh.triangle_count(), 0);
        self.groups.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(triangle, group)| {
            let corners = corners(mesh, triangle);
            let [a, b, c] = corners.map(|corner| points[corner]);
            let sides = [(a, b), (b, c), (c, a)].map(|(p, q)| [q[0] - p[0], q[1] - p[1]]);
            let squares = sides.map(|[x, y]| x * x + y * y);
            // The circumradius is the product of the sides over four times the area.
            let round = criteria.max_circumradius.is_none_or(|radius| {
                let twice_area = sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0];
                squares.iter().product::<f64>() <= (2.0 * radius * twice_area).powi(2)
            });
            let fits = round && squares.iter().all(|&square| square <= max_squared) && !criteria.masks_out(corners);
            *group = if fits { 0 } else { NO_GROUP as u8 };
        });

        let no_limit = None::<HeightLimit<fn(usize, VertexId) -> f32>>;
        Ok(self.flood.grow(mesh, (&self.groups, 1), no_limit, criteria.min_triangles, finish))
    }
}

#[inline]
fn corners(mesh: &impl Topology, triangle: usize) -> [usize; 3] {
    mesh.corners(TriangleId::new(triangle as u32)).map(VertexId::index)
}

/// Whether no edge of a triangle is too long. One with a NaN corner is not short.
#[inline]
pub(super) fn is_short([a, b, c]: [[f32; 3]; 3], max_squared: f32) -> bool {
    let short = |p: [f32; 3], q: [f32; 3]| (0..3).map(|k| (p[k] - q[k]).powi(2)).sum::<f32>() <= max_squared;
    short(a, b) & short(b, c) & short(c, a)
}
