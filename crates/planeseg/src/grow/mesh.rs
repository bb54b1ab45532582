//! Segments of a general mesh, and of triangulated 2D points.

use halfedge::{Points, Topology, TriangleId, Vectors};
use planefit::tasks::Awake;
use polyextract::Limits;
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
    ///
    /// The [crate's example](crate) calls it.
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
        chunks.enumerate().awake().for_each(|(chunk, (groups, heights))| {
            let first = chunk * CHUNK;
            let nearest = &mut [0; CHUNK][..groups.len()];
            let normals = [&normals.x[first..], &normals.y[first..], &normals.z[first..]];
            vectorised(
                #[inline(always)]
                || directions.assign(normals, nearest),
            );
            groups.fill(NO_GROUP as u8);
            // Listed first, since whether a triangle has a direction cannot be predicted.
            let (mut members, mut count) = ([0; CHUNK], 0);
            for (index, &nearest) in nearest.iter().enumerate() {
                members[count % CHUNK] = index as u16;
                count += usize::from(nearest != NO_GROUP);
            }
            let Vectors { x, y, z } = &points.offsets;
            let (x, y, z) = (&x[..], &y[..x.len()], &z[..x.len()]);
            let point = |vertex: usize| [x[vertex], y[vertex], z[vertex]];
            for index in members[..count].iter().map(|&index| usize::from(index)) {
                let (unit, corners) = (directions.units[nearest[index] as usize], corners(mesh, first + index));
                let [a, b, c] = [point(corners[0]), point(corners[1]), point(corners[2])];
                heights[index] = (0..3).map(|axis| unit[axis] * (a[axis] + b[axis] + c[axis])).sum::<f32>() / 3.0;
                let fits = is_short([a, b, c], max_squared) & !criteria.masks_out(corners);
                groups[index] = if fits { nearest[index] } else { NO_GROUP } as u8;
            }
        });

        let limit = criteria.max_distance.map(|limit| HeightLimit { limit: limit as f32, heights: &self.heights });
        Ok(self.flood.grow(mesh, (&self.groups, directions.units.len()), limit, criteria.min_triangles, finish))
    }

    /// Segments triangulated 2D points by edge length, circumradius and mask. Every region is of group 0.
    ///
    /// ```
    /// use planeseg::{Criteria, Grower, Region};
    ///
    /// let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [9.0, 0.5]];
    /// let mut delaunay = halfedge::Delaunay::default();
    /// delaunay.triangulate(5, |at| points[at])?;
    /// let mut criteria = Criteria::default();
    /// criteria.max_edge = Some(2.0);
    /// let size = |region: Region| region.triangle_count();
    /// assert_eq!(Grower::default().flat(delaunay.mesh(), delaunay.coordinates(), &criteria, size)?.regions, [2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn flat<R: Send>(
        &mut self,
        mesh: &impl Topology,
        points: &[[f64; 2]],
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        criteria.check(mesh.vertex_count())?;
        Error::check_length("points", points.len(), mesh.vertex_count())?;
        let Criteria { max_edge, max_circumradius, mask, .. } = *criteria;
        self.shaper.select(mesh, points, &Limits { max_edge, max_circumradius, mask });
        Ok(self.shaper.pieces(mesh, criteria.min_triangles, finish))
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
