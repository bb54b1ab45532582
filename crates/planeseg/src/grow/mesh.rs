//! Segments of a general mesh, and of triangulated 2D points.

use halfedge::{Points, Topology, TriangleId, Vectors};
use rayon::prelude::*;

use super::directions::{Directions, NO_GROUP};
use super::{Criteria, Grower};
use crate::Grown;
use crate::{Error, Region};
use halfedge::regions::HeightLimit;
use planefit::simd::vectorised;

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
        self.heights.resize(mesh.triangle_count(), 0.0);
        let chunks = self.groups.par_chunks_mut(CHUNK).zip(self.heights.par_chunks_mut(CHUNK));
        chunks.enumerate().for_each(|(chunk, (groups, heights))| {
            let first = chunk * CHUNK;
            let nearest = &mut [0; CHUNK][..groups.len()];
            let normals = [&normals.x[first..], &normals.y[first..], &normals.z[first..]];
            vectorised(
                #[inline(always)]
                || directions.assign(normals, nearest),
            );
            groups.fill(NO_GROUP as u8);
            for (index, &nearest) in nearest.iter().enumerate() {
                let Some(unit) = directions.units.get(nearest as usize) else { continue };
                let corners = corners(mesh, first + index);
                let [a, b, c] =
                    [points.offsets.get(corners[0]), points.offsets.get(corners[1]), points.offsets.get(corners[2])];
                heights[index] = (0..3).map(|axis| unit[axis] * (a[axis] + b[axis] + c[axis])).sum::<f32>() / 3.0;
                let fits = is_short([a, b, c], max_squared) && !criteria.masks_out(corners);
                groups[index] = if fits { nearest } else { NO_GROUP } as u8;
            }
        });

        let limit = criteria.max_distance.map(|limit| HeightLimit { limit: limit as f32, heights: &self.heights });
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
            let side = |from: usize, to: usize| [points[to][0] - points[from][0], points[to][1] - points[from][1]];
            let sides = [side(corners[0], corners[1]), side(corners[1], corners[2]), side(corners[2], corners[0])];
            let square = |[x, y]: [f64; 2]| x * x + y * y;
            let squares = [square(sides[0]), square(sides[1]), square(sides[2])];
            // The circumradius is the product of the sides over four times the area.
            let round = criteria.max_circumradius.is_none_or(|radius| {
                let twice_area = sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0];
                squares.iter().product::<f64>() <= (2.0 * radius * twice_area).powi(2)
            });
            let fits = round && squares.iter().all(|&square| square <= max_squared) && !criteria.masks_out(corners);
            *group = if fits { 0 } else { NO_GROUP as u8 };
        });

        Ok(self.flood.grow(mesh, (&self.groups, 1), None, criteria.min_triangles, finish))
    }
}

#[inline]
fn corners(mesh: &impl Topology, triangle: usize) -> [usize; 3] {
    let [a, b, c] = mesh.corners(TriangleId::new(triangle as u32));
    [a.index(), b.index(), c.index()]
}

/// Whether no edge of a triangle is too long. One with a NaN corner is not short.
#[inline]
pub(super) fn is_short([a, b, c]: [[f32; 3]; 3], max_squared: f32) -> bool {
    let short = |p: [f32; 3], q: [f32; 3]| (0..3).map(|k| (p[k] - q[k]).powi(2)).sum::<f32>() <= max_squared;
    short(a, b) & short(b, c) & short(c, a)
}
