//! From the cells in which something was seen to the area that can be driven on.

use std::f32::consts::TAU;
use std::ops::Range;

use planefit::median;

use crate::bitmap::Bitmap;
use crate::limits::Limits;
use crate::tuning::area::*;
use crate::tuning::{blind, gaps};

/// The cells that hold each kind of point.
#[derive(Debug, Default)]
pub(crate) struct Evidence {
    pub ground: Bitmap,
    pub obstacles: Bitmap,
    /// Points below the ground, at any depth.
    pub drops: Bitmap,
    /// The obstacles that hide their own back.
    pub tall: Bitmap,
    anything: Bitmap,
    shadows: Bitmap,
}

/// What a ray meets.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Seen {
    Ground,
    Obstacle,
    Drop,
}

/// How many cells along a ray each kind of thing is first met.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct First {
    ground: Option<usize>,
    obstacle: Option<usize>,
    drop: Option<usize>,
}

impl Evidence {
    pub fn reset(&mut self, side: usize) {
        let Self { ground, obstacles, drops, tall, anything, shadows } = self;
        for cells in [ground, obstacles, drops, tall, anything, shadows] {
            cells.reset(side);
        }
    }

    /// Fills `free` with the drivable cells. They keep one cell away from every obstacle.
    pub fn free_space(&mut self, limits: &Limits, fill_blind_zone: bool, free: &mut Bitmap) {
        // A cell's margin joins the points of a far ring, so that no ray slips between them.
        for cells in [&mut self.ground, &mut self.obstacles, &mut self.drops] {
            cells.grow(1);
            self.anything.combine(cells, |all, these| all | these);
        }
        free.reset(limits.side);
        free.combine(&self.ground, |_, ground| ground);
        let rays = || (0..limits.side / 2).map(|index| Ray::new(index, limits.side));
        self.tall.grow(1);
        let firsts: Vec<_> = rays().map(|ray| self.follow(ray, limits, free)).collect();
        let first_ring = median(firsts.iter().filter_map(|first| Some(first.ground? as f64))).unwrap_or(0.0) as usize;
        let meeting = firsts.iter().filter(|&&first| first != First::default()).count();
        let surrounds = meeting as f32 >= blind::SURROUNDED * firsts.len() as f32;
        if fill_blind_zone && surrounds {
            let radius = blind::ELLIPSE * first_ring;
            for (ray, first) in rays().zip(firsts) {
                // Up to the first ring, past the vehicle's own mirrors; failing that, up to a wall.
                let before_drop = |&distance: &usize| distance <= radius && first.drop.is_none_or(|at| distance < at);
                if let Some(distance) = [first.ground, first.obstacle].into_iter().flatten().find(before_drop) {
                    ray.paint(0..distance + 1, free);
                }
            }
        }
        // Closing fills narrow shadows and the room between rays. One more step takes the margin back.
        let radius = ((limits.gap / limits.cell / 2.0 - 1.0).round() as usize).clamp(*CLOSING.start(), *CLOSING.end());
        free.grow(radius);
        free.shrink(radius);
        free.shrink(1);
        free.combine(&self.obstacles, |free, obstacles| free & !obstacles);
        // A scan with no blind zone was taken from above, and sees under nothing.
        if first_ring > 1 {
            free.combine(self.wide_shadows(limits), |free, shadows| free & !shadows);
        }
        free.shrink(SLIVER);
        free.grow(SLIVER);
    }

    /// The shadows that may hold a car. The beams that pass under one see ground there.
    fn wide_shadows(&mut self, limits: &Limits) -> &Bitmap {
        let radius = (HALF_CAR / limits.cell).ceil() as usize;
        self.shadows.grow(1);
        self.shadows.shrink(radius + 2);
        self.shadows.grow(radius + 1);
        &self.shadows
    }

    /// Paints the gaps that the beams flew over: from ground to the next ground or obstacle. What
    /// lies behind an obstacle or before a drop stays unknown. Also paints the shadows of tall obstacles.
    fn follow(&mut self, ray: Ray, limits: &Limits, free: &mut Bitmap) -> First {
        let (mut first, mut last_ground, mut last_gap) = (First::default(), None, 0.0);
        let mut shadow_end = 0;
        for distance in 0..limits.side / 2 {
            let cell = ray.cell(distance);
            let Some(seen) = self.at(cell) else { continue };
            if seen != Seen::Ground && self.tall.contains(cell) {
                let length = (SHADOW_SHARE * distance as f32).min(LONGEST_SHADOW / limits.cell);
                let end = (distance + length as usize).min(limits.side / 2);
                ray.paint(distance.max(shadow_end)..end, &mut self.shadows);
                shadow_end = end;
            }
            match seen {
                Seen::Ground => first.ground.get_or_insert(distance),
                Seen::Obstacle => first.obstacle.get_or_insert(distance),
                Seen::Drop => first.drop.get_or_insert(distance),
            };
            if let Some(start) = last_ground.filter(|&start| distance > start + 1 && seen != Seen::Drop) {
                // The margins of the two rings hide two cells of the gap between them.
                let (gap, range) = ((distance - start + 2) as f32, start as f32);
                let expected = (gaps::USUAL * range).max(gaps::GROWTH * last_gap);
                let thinned_out = (gaps::THIN * range).min(gaps::WIDEST / limits.cell);
                if gap <= expected.min(thinned_out) {
                    ray.paint(start..distance + 1, free);
                }
                last_gap = gap;
            }
            last_ground = (seen == Seen::Ground).then_some(distance);
        }
        first
    }

    #[inline]
    fn at(&self, cell: usize) -> Option<Seen> {
        self.anything.contains(cell).then(|| match (self.drops.contains(cell), self.obstacles.contains(cell)) {
            (true, _) => Seen::Drop,
            (_, true) => Seen::Obstacle,
            _ => Seen::Ground,
        })
    }
}

/// A line from the grid's middle, in fixed point with 16 bits after the point.
#[derive(Debug, Clone, Copy)]
struct Ray {
    direction: [i32; 2],
    side: usize,
}

impl Ray {
    /// One of `side / 2` rays. At the grid's rim they are six cells apart, which closing makes up for.
    fn new(index: usize, side: usize) -> Self {
        let (sine, cosine) = (TAU * index as f32 / (side / 2) as f32).sin_cos();
        Self { direction: [cosine, sine].map(|part| (part * 65536.0) as i32), side }
    }

    #[inline]
    fn cell(self, distance: usize) -> usize {
        let along = |step: i32| ((self.side / 2) as i32 + ((step * distance as i32) >> 16)) as usize;
        along(self.direction[0]) * self.side + along(self.direction[1])
    }

    fn paint(self, distances: Range<usize>, cells: &mut Bitmap) {
        distances.for_each(|distance| cells.insert_index(self.cell(distance)));
    }
}
