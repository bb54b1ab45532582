//! The regions of an image whose pixels have labels.

use std::ops::Range;

use opc_mesh::OrganizedCloud;

use super::{Criteria, Grower};
use crate::runs::{Keys, Run};
use crate::{Error, Grown, Region};

/// Neighbouring pixels of one row, and their label.
type Span = (Range<u32>, u32);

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
        Error::check_length("labels", labels.len(), cloud.points().len())?;
        let (label_count, mut spans, mut end) = (label_count.min(labels.len() as u32), Vec::new(), 0);
        for same in labels.chunks(cloud.cols().max(1)).flat_map(|row| row.chunk_by(u32::eq)) {
            end += same.len() as u32;
            spans.extend((same[0] < label_count).then_some((end - same.len() as u32..end, same[0])));
        }
        self.spans(cloud, &spans, label_count, criteria, finish)
    }

    /// The same for labels under `label_count` that are given as spans of rows, in ascending order.
    #[doc(hidden)]
    pub fn spans<R: Send>(
        &mut self,
        cloud: &OrganizedCloud,
        spans: &[Span],
        label_count: u32,
        criteria: &Criteria<'_>,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Result<Grown<R>, Error> {
        const GROUP_BITS: u32 = 31;
        let (points, cols) = (&cloud.points().offsets, cloud.cols());
        criteria.check(points.len())?;
        let max_squared = criteria.max_edge_squared() as f32;
        let mut rows = vec![Vec::new(); cloud.rows()];
        for row in spans.chunk_by(|a, b| a.0.start / cols as u32 == b.0.start / cols as u32) {
            let first = row[0].0.start - row[0].0.start % cols as u32;
            let columns = row.iter().map(|(pixels, label)| (pixels.start - first..pixels.end - first, *label));
            rows[first as usize / cols] = columns.collect();
            rows[first as usize / cols].dedup_by(|next: &mut Span, kept| {
                let touch = next.0.start == kept.0.end && next.1 == kept.1;
                kept.0.end = if touch { next.0.end } else { kept.0.end };
                touch
            });
        }
        self.runs.fill(cloud.grid(), |row, runs| {
            let is_short = |place: u32| {
                let (corner, middle) = (row * cols + place as usize / 2, if place % 2 == 1 { 1 } else { cols });
                super::mesh::is_short([0, middle, cols + 1].map(|step| points.get(corner + step)), max_squared)
            };
            each_strip(&rows[row], &rows[row + 1], |places, label| {
                let mut start = places.start;
                let long = places.clone().take_while(|_| max_squared.is_finite()).filter(|&place| !is_short(place));
                for end in long.chain([places.end]) {
                    runs.extend((start < end).then(|| Run::new(start..end, label)));
                    start = end + 1;
                }
            });
        });
        let keys = Keys { group_bits: GROUP_BITS, group_count: label_count as usize, max_steps: 0 };
        Ok(self.runs.grow(cloud.grid(), keys, criteria.min_triangles, finish))
    }
}

/// Visits the [places](crate::runs) of the triangles between spans of one label in two rows. They may be none.
fn each_strip(mut upper: &[Span], mut lower: &[Span], mut visit: impl FnMut(Range<u32>, u32)) {
    while let ([(above, label), later_above @ ..], [(below, other), later_below @ ..]) = (upper, lower) {
        let upper_ends_first = above.end < below.end;
        if label == other {
            // The diagonal runs down to the right, so a lower span that starts or ends later adds one triangle.
            let start = if above.start < below.start { 2 * below.start - 1 } else { 2 * above.start };
            let end = if upper_ends_first { 2 * above.end - 1 } else { 2 * below.end - 2 };
            visit(start..end, *label);
        }
        (upper, lower) = if upper_ends_first { (later_above, lower) } else { (upper, later_below) };
    }
}
