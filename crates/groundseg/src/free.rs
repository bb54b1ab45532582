//! From the cells in which something was seen to the area that can be driven on.

use rayon::prelude::*;

use crate::bitmap::{Bitmap, Tiles};
use crate::columns::Columns;
use crate::limits::Limits;
use crate::ray::{Ray, Stretches};
use crate::tuning::area::*;
use crate::tuning::gaps::RING_WIDTH;
use crate::{blind, gaps, steps};

/// The drivable cells, and the scratch memory for finding them.
#[derive(Debug, Default)]
pub(crate) struct FreeSpace {
    /// They keep one cell away from every obstacle.
    pub cells: Bitmap,
    near_points: Bitmap,
    tiles: Tiles,
    blocked: Bitmap,
    shadows: Bitmap,
    rays: Vec<Ray>,
    stretches: Vec<Stretches>,
}

impl FreeSpace {
    pub fn find(&mut self, columns: &Columns, limits: &Limits, fill_blind_zone: bool) {
        self.mark(columns, limits);
        let first_ring = self.judge_rays(columns, limits, fill_blind_zone);

        let Self { cells, blocked, shadows, rays, stretches, .. } = self;
        let judged = || rays.iter().zip(&*stretches);
        let open = || {
            cells.grow(1);
            judged().for_each(|(ray, stretches)| ray.paint(&stretches.free, cells));
            // Closing fills narrow shadows and the room between rays. One more step takes the margin back.
            let radius = (limits.gap / limits.cell / 2.0 - 1.0).round() as usize;
            let radius = radius.clamp(*CLOSING.start(), *CLOSING.end());
            cells.grow(radius);
            cells.shrink(radius);
            cells.shrink(1);
        };
        let closed = || {
            judged().for_each(|(ray, stretches)| ray.paint(&stretches.brinks, blocked));
            blocked.grow(1);
            // A scan with no blind zone was taken from above, and sees under nothing.
            if first_ring >= RING_WIDTH {
                shadows.reset(limits.side);
                judged().for_each(|(ray, stretches)| ray.paint(&stretches.shadows, shadows));
                keep_wide(shadows, limits);
                blocked.combine(shadows, |blocked, shadows| blocked | shadows);
            }
        };
        rayon::join(open, closed);
        cells.combine(blocked, |free, blocked| free & !blocked);
        cells.shrink(SLIVER);
        cells.grow(SLIVER);
    }

    /// Marks what was seen in each cell.
    fn mark(&mut self, columns: &Columns, limits: &Limits) {
        let Self { cells, near_points, tiles, blocked, .. } = self;
        let points = || {
            near_points.reset(limits.side);
            columns.iter().for_each(|column| near_points.insert(column.cell as usize));
            near_points.grow(1);
            tiles.cover(near_points);
        };
        let kinds = || {
            cells.reset(limits.side);
            blocked.reset(limits.side);
            columns.iter().for_each(|column| {
                cells.insert_if(column.has_ground, column.cell as usize);
                blocked.insert_if(column.is_blocked, column.cell as usize);
            });
        };
        rayon::join(points, kinds);
    }

    /// Casts the rays and judges their unseen stretches. Returns the first ring's distance in cells.
    fn judge_rays(&mut self, columns: &Columns, limits: &Limits, fill_blind_zone: bool) -> usize {
        let Self { rays, stretches, near_points, tiles, .. } = self;
        rays.resize_with(limits.side / 2, Ray::default);
        rays.par_iter_mut()
            .enumerate()
            .for_each(|(index, ray)| ray.cast(index, limits.side, near_points, tiles, columns));
        let (first_ring, is_surrounded) = (blind::first_ring(rays), blind::is_surrounded(rays));
        // A gap that goes round the sensor lies between rings. One in a narrow view may be a canal.
        let first_gap = if is_surrounded { gaps::first_gap(rays) } else { 0.0 };
        stretches.resize_with(rays.len(), Stretches::default);
        stretches.par_iter_mut().enumerate().for_each(|(index, stretches)| {
            let hits = &rays[index].hits;
            stretches.clear();
            gaps::judge(hits, first_gap, limits, stretches);
            steps::judge_beside(rays, index, limits, &mut stretches.brinks);
            gaps::cast_shadows(hits, limits, &mut stretches.shadows);
        });
        if first_ring >= RING_WIDTH {
            blind::judge(rays, first_ring, fill_blind_zone && is_surrounded, limits, stretches);
        }
        first_ring
    }
}

/// Keeps the shadows that may hold a car. The beams that pass under one see ground there.
fn keep_wide(shadows: &mut Bitmap, limits: &Limits) {
    // Besides half a car, the shrinking takes back the rays' width and the step that joins them.
    let radius = (HALF_CAR / limits.cell).ceil() as usize;
    shadows.grow(1);
    shadows.shrink(radius + 2);
    shadows.grow(radius + 1);
}
