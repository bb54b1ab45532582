//! The regions of an image whose pixels have labels.

use opc_mesh::OrganizedCloud;

use super::{Criteria, Grower};
use crate::Grown;
use crate::runs::{Keys, NO_KEY};
use crate::{Error, Region};
use planefit::simd::vectorised;

impl Grower {
    /// The connected regions of the triangles whose three corners have one label.
    ///
    /// A region's group is its label; labels from `label_count` up make none. Of the criteria,
    /// `max_edge` and `min_triangles` apply.
    ///
    /// ```
    /// use planeseg::{Criteria, Grower, Region};
    ///
    /// let floor: Vec<_> = (0..12).map(|at| [f64::from(at % 4), f64::from(at / 4), 0.0]).collect();
    /// let mut cloud = opc_mesh::OrganizedCloud::default();
    /// cloud.load(3, 4, &floor, 1, [0.0, 0.0, 2.0])?;
    /// let labels = [0, 0, 1, 1].repeat(3);
    /// let size = |region: Region| region.triangle_count();
    /// assert_eq!(Grower::default().labelled(&cloud, &labels, 2, &Criteria::default(), size)?.regions, [4, 4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn labelled<R: Send>(
        &mut self,
        cloud: &OrganizedCloud,
        labels: &[u32],
        label_count: u32,
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        const GROUP_BITS: u32 = 31;
        let (points, cols) = (&cloud.points().offsets, cloud.cols());
        criteria.check(points.len())?;
        Error::check_length("labels", labels.len(), points.len())?;
        let label_count = label_count.min(labels.len() as u32);
        let max_squared = criteria.max_edge_squared() as f32;
        self.runs.encode(cloud.grid(), |row, first, second| {
            for (keys, middle) in [(first, 1), (second, cols)] {
                let corners = [0, middle, cols + 1].map(|offset| row * cols + offset);
                let [a, b, c] = corners.map(|at| &labels[at..]);
                vectorised(
                    #[inline(always)]
                    || {
                        for (key, ((&a, &b), &c)) in keys.iter_mut().zip(a.iter().zip(b).zip(c)) {
                            *key = if (a == b) & (b == c) & (a < label_count) { a } else { NO_KEY };
                        }
                    },
                );
                for (cell, key) in keys.iter_mut().enumerate().take_while(|_| max_squared.is_finite()) {
                    if !super::mesh::is_short(corners.map(|at| points.get(at + cell)), max_squared) {
                        *key = NO_KEY;
                    }
                }
            }
        });
        let keys = Keys { group_bits: GROUP_BITS, group_count: label_count as usize, max_steps: 0 };
        Ok(self.runs.grow(cloud.grid(), keys, criteria.min_triangles, finish))
    }
}
