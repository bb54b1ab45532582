//! Segments of an organized cloud.

use halfedge::Vectors;
use opc_mesh::{GridNormals, OrganizedCloud};

use super::directions::{Directions, NO_GROUP};
use super::{Criteria, Grower};
use crate::Grown;
use crate::runs::{Keys, NO_KEY};
use crate::{Error, Region};
use planefit::simd::{round, vectorised};

/// Heights are rounded to this fraction of the point-to-plane limit, so that a whole run of
/// triangles has one height and passes or fails together.
const STEPS_A_LIMIT: i64 = 4;
const GROUP_BITS: u32 = 8;

impl Grower {
    /// Segments an organized cloud along the given `directions`.
    ///
    /// The regions are those of [`mesh`](Self::mesh), except that the point-to-plane limit is
    /// applied to heights rounded to a quarter of it.
    ///
    /// ```
    /// use planeseg::{Criteria, Grower, Region};
    ///
    /// let floor: Vec<_> = (0..12).map(|at| [f64::from(at % 4), f64::from(at / 4), 0.0]).collect();
    /// let mut cloud = opc_mesh::OrganizedCloud::default();
    /// cloud.load(3, 4, &floor, 1, [0.0, 0.0, 2.0])?;
    /// let mut normals = opc_mesh::GridNormals::default();
    /// for half in [&mut normals.first, &mut normals.second] {
    ///     *half = [[0.0, 0.0, 1.0]; 12].into_iter().collect();
    /// }
    /// let size = |region: Region| region.triangle_count();
    /// let grown = Grower::default().grid(&cloud, &normals, &[[0.0, 0.0, 1.0]], &Criteria::default(), size)?;
    /// assert_eq!(grown.regions, [12]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn grid<R: Send>(
        &mut self,
        cloud: &OrganizedCloud,
        normals: &GridNormals,
        directions: &[[f64; 3]],
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        let (points, cols) = (&cloud.points().offsets, cloud.cols());
        criteria.check(points.len())?;
        Error::check_vectors("normals", &normals.first, points.len())?;
        Error::check_vectors("normals", &normals.second, points.len())?;
        let directions = Directions::new(directions, criteria.min_similarity)?;
        let max_squared = criteria.max_edge_squared() as f32;

        // For each group, the vector whose product with a point is its height in steps.
        let steps = criteria.max_distance.map_or(0.0, |limit| (STEPS_A_LIMIT as f64 / limit).min(1e30) as f32);
        let mut rulers = [[0.0; 256]; 3];
        for (group, unit) in directions.units.iter().enumerate() {
            (0..3).for_each(|axis| rulers[axis][group] = unit[axis] * steps);
        }

        self.runs.encode(cloud.grid(), |row, first, second| {
            let (at, cells) = (row * cols, first.len());
            vectorised(
                #[inline(always)]
                || {
                    let [p1, p2, p3, p4] = [
                        stretch(points, at, cells),
                        stretch(points, at + 1, cells),
                        stretch(points, at + cols + 1, cells),
                        stretch(points, at + cols, cells),
                    ];
                    directions.assign(stretch(&normals.first, at, cells), first);
                    directions.assign(stretch(&normals.second, at, cells), second);
                    groups_to_keys([p1, p2, p3], max_squared, &rulers, first);
                    groups_to_keys([p1, p4, p3], max_squared, &rulers, second);
                },
            );
            if criteria.mask.is_some() {
                for (p1, (first, second)) in (at..).zip(first.iter_mut().zip(second)) {
                    for (key, middle) in [(first, p1 + 1), (second, p1 + cols)] {
                        *key = if criteria.masks_out([p1, middle, p1 + cols + 1]) { NO_KEY } else { *key };
                    }
                }
            }
        });
        let keys = Keys { group_bits: GROUP_BITS, group_count: directions.units.len(), max_steps: STEPS_A_LIMIT };
        Ok(self.runs.grow(cloud.grid(), keys, criteria.min_triangles, finish))
    }
}

#[inline(always)]
fn stretch(vectors: &Vectors, at: usize, len: usize) -> [&[f32]; 3] {
    [&vectors.x[at..][..len], &vectors.y[at..][..len], &vectors.z[at..][..len]]
}

/// Drops triangles with a long edge, and adds the height of their first corner to the others' group.
#[inline(always)]
fn groups_to_keys([a, b, c]: [[&[f32]; 3]; 3], max_squared: f32, rulers: &[[f32; 256]; 3], keys: &mut [u32]) {
    for i in 0..keys.len() {
        let group = keys[i] & NO_GROUP;
        let height = rulers[0][group as usize] * a[0][i]
            + rulers[1][group as usize] * a[1][i]
            + rulers[2][group as usize] * a[2][i];
        let step = round(height) as u32;
        let fits = (group != NO_GROUP)
            & (squared(a, b, i) <= max_squared)
            & (squared(b, c, i) <= max_squared)
            & (squared(c, a, i) <= max_squared);
        keys[i] = if fits { step << GROUP_BITS | group } else { NO_KEY };
    }
}

#[inline(always)]
fn squared(p: [&[f32]; 3], q: [&[f32]; 3], i: usize) -> f32 {
    let [x, y, z] = [p[0][i] - q[0][i], p[1][i] - q[1][i], p[2][i] - q[2][i]];
    x * x + y * y + z * z
}
