//! From the cells in which something was seen to the area that can be driven on.

use planefit::tasks::{self, Awake};
use rayon::prelude::*;

use crate::bitmap::Bitmap;
use crate::columns::{Columns, HAS_GROUND, IS_BLOCKED};
use crate::limits::Limits;
use crate::ray::{Ray, Stretches};
use crate::scan::lane_count;
use crate::tuning::area::*;
use crate::tuning::gaps::RING_WIDTH;
use crate::{blind, gaps, steps};

/// The drivable cells, and the scratch memory for finding them.
#[derive(Debug, Default)]
pub(crate) struct FreeSpace {
    /// They keep one cell away from every obstacle.
    pub cells: Bitmap,
    near_points: Bitmap,
    blocked: Bitmap,
    shadows: Bitmap,
    rays: Vec<Ray>,
    fans: Vec<Fan>,
}

/// One thread's share of the rays: the cells of their judged stretches.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Fan {
    stretches: Stretches,
    free: Bitmap,
    brinks: Bitmap,
    shadows: Bitmap,
}

impl FreeSpace {
    /// Finds where each ray passes near a column, which needs no terrain yet.
    pub fn aim(&mut self, columns: &Columns, limits: &Limits) {
        let Self { near_points, rays, .. } = self;
        near_points.unite([&columns.ranks.cells].into_iter());
        near_points.grow(1);
        rays.resize_with(limits.side / 2, Ray::default);
        rays.par_iter_mut().enumerate().awake().for_each(|(index, ray)| ray.aim(index, limits.side, near_points));
    }

    /// Casts the aimed rays among the classified columns, and judges their unseen stretches.
    pub fn judge(&mut self, columns: &Columns, limits: &Limits, fill_blind_zone: bool) {
        let Self { rays, fans, .. } = self;
        let share = rays.len().div_ceil(lane_count());
        rays.par_chunks_mut(share).awake().for_each(|rays| rays.iter_mut().for_each(|ray| ray.cast(columns)));
        let (first_ring, is_surrounded) = (blind::first_ring(rays), blind::is_surrounded(rays));
        // A scan with no blind zone was taken from above, and sees under nothing.
        let has_blind_zone = first_ring >= RING_WIDTH;
        let (first_gap, sectors) = tasks::join(
            // A gap that goes round the sensor lies between rings. One in a narrow view may be a canal.
            || if is_surrounded { gaps::first_gap(rays) } else { 0.0 },
            || has_blind_zone.then(|| blind::judge(rays, first_ring, fill_blind_zone && is_surrounded, limits)),
        );
        fans.resize_with(rays.len().div_ceil(share), Fan::default);
        fans.par_iter_mut().enumerate().awake().for_each(|(number, Fan { stretches, free, brinks, shadows })| {
            [&mut *free, brinks, shadows].into_iter().for_each(|cells| cells.reset(limits.side));
            for (index, ray) in rays.iter().enumerate().skip(number * share).take(share) {
                stretches.clear();
                gaps::judge(&ray.hits, first_gap, limits, stretches);
                steps::judge_beside(rays, index, limits, stretches);
                if let Some(sectors) = &sectors {
                    gaps::cast_shadows(&ray.hits, limits, &mut stretches.shadows);
                    stretches.free.extend(sectors[index].free.clone());
                    stretches.brinks.extend(sectors[index].brink.clone());
                }
                ray.paint(&stretches.free, free);
                ray.paint(&stretches.brinks, brinks);
                ray.paint(&stretches.shadows, shadows);
            }
        });
    }

    /// Makes the area of the columns and the judged rays.
    pub fn shape(&mut self, columns: &Columns, limits: &Limits) {
        let Self { cells, blocked, shadows, fans, .. } = self;
        let open = || {
            cells.reset(limits.side);
            columns.mark(HAS_GROUND, limits.side, cells);
            cells.grow(1);
            fans.iter().for_each(|fan| cells.combine(&fan.free, |seen, unseen| seen | unseen));
            // Closing fills narrow shadows and the room between rays. One more step takes the margin back.
            let radius = (limits.gap / limits.cell / 2.0 - 1.0).round() as usize;
            let radius = radius.clamp(*CLOSING.start(), *CLOSING.end());
            cells.grow(radius);
            cells.shrink(radius);
            cells.shrink(1);
        };
        let closed = || {
            blocked.unite(fans.iter().map(|fan| &fan.brinks));
            columns.mark(IS_BLOCKED, limits.side, blocked);
            blocked.grow(1);
            shadows.unite(fans.iter().map(|fan| &fan.shadows));
            keep_wide(shadows, limits);
            blocked.combine(shadows, |blocked, shadows| blocked | shadows);
        };
        tasks::join(open, closed);
        cells.combine(blocked, |free, blocked| free & !blocked);
        cells.shrink(SLIVER);
        cells.grow(SLIVER);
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
