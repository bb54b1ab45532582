//! The *level* of a segment's [relief](crate::relief), and the spread and noise around it.

use planefit::median;
use planefit::simd::smaller;

use crate::relief::{Relief, Spot};
use crate::tuning::relief::{INLIER, KERNEL, PRIOR, SAMPLE};

/// A spot's place among the blocks' centres.
struct Place {
    /// The block before it, and the way from there to the next across and down.
    col: u32,
    row: u32,
    way: [f32; 2],
    nearest: u32,
}

/// The wide average, over square blocks of cells that cover one segment.
pub(crate) struct Leveller {
    places: Vec<Place>,
    bumps: Vec<Option<f32>>,
    across: usize,
    /// Each block's count of cells, and their heights, distances from the level and bumps.
    /// The last two are in expected deviations.
    blocks: Vec<[f32; 4]>,
    /// The spread and the noise of the whole segment, in expected deviations.
    typical: [f32; 2],
}

impl Leveller {
    /// Starts the spots off with their plane as the level, and the whole segment's spread and noise.
    pub fn new(relief: &mut Relief) -> Self {
        // Empty blocks all round take the kernel's overhang.
        let rim = KERNEL.len() as u32 / 2;
        let [across, down] = relief.size.map(|cells| (cells as f32 / relief.side) as u32 + 2 + 2 * rim);
        let place = |spot: &Spot| {
            let [x, y] = [spot.col - relief.low[0], spot.row - relief.low[1]].map(|cells| cells as f32 / relief.side);
            let (col, row, way) = (x as u32 + rim, y as u32 + rim, [x, y].map(|at| at - at as u32 as f32));
            Place { col, row, way, nearest: (row + u32::from(way[1] > 0.5)) * across + col + u32::from(way[0] > 0.5) }
        };
        let places = relief.spots.iter().map(place).collect();
        let bumps: Vec<_> = (0..relief.spots.len() as u32).map(|spot| relief.bump(spot)).collect();
        let sample = || relief.spots.iter().zip(&bumps).step_by(bumps.len() / SAMPLE + 1);
        let spread = median(sample().map(|(spot, _)| f64::from(spot.height.abs() / spot.expected)));
        let noise = median(sample().filter_map(|(spot, bump)| Some(f64::from((*bump)? / spot.expected))));
        let typical = [spread, noise.or(spread)].map(|distance| distance.unwrap_or(0.0) as f32 / MEDIAN_DISTANCE);
        relief.spots.iter_mut().for_each(|spot| [spot.spread, spot.noise] = typical.map(|share| share * spot.expected));
        Self { places, bumps, across: across as usize, blocks: vec![[0.0; 4]; (across * down) as usize], typical }
    }

    /// Sets each spot's level, spread and noise from the spots that `counts` picks by their index.
    pub fn level(&mut self, spots: &mut [Spot], counts: impl Fn(usize, &Spot) -> bool) {
        self.blocks.fill([0.0; 4]);
        for (index, (spot, (place, bump))) in spots.iter().zip(self.places.iter().zip(&self.bumps)).enumerate() {
            let distance = smaller(spot.above_level().abs(), INLIER * spot.spread);
            let bump = smaller(bump.unwrap_or(MEAN_DISTANCE * spot.noise), INLIER * spot.noise);
            let (terms, units) = ([1.0, spot.height, distance, bump], [1.0, 1.0, spot.expected, spot.expected]);
            let terms = std::array::from_fn(|term| terms[term] / units[term]);
            add(&mut self.blocks[place.nearest as usize], terms, f32::from(counts(index, spot)));
        }
        for step in [1, self.across] {
            let (from, reach) = (self.blocks.clone(), KERNEL.len() / 2 * step);
            for (first, block) in self.blocks[reach..from.len() - reach].iter_mut().enumerate() {
                *block = [0.0; 4];
                (0..KERNEL.len()).for_each(|tap| add(block, from[first + tap * step], KERNEL[tap]));
            }
        }
        // Where no cell counts, as in the middle of a large obstacle, the plane itself is the level.
        for block in &mut self.blocks {
            let [count, heights, distances, bumps] = *block;
            let spread = distances / MEAN_DISTANCE + PRIOR * self.typical[0];
            let noise = bumps / MEAN_DISTANCE + PRIOR * self.typical[1];
            *block = [heights, spread, noise, 0.0].map(|sum| sum / (count + PRIOR));
        }
        // Between the blocks' centres the values are blended: down, once for a row of spots, and then across.
        let (mut line, mut row) = (vec![[0.0; 4]; self.across], u32::MAX);
        for (spot, place) in spots.iter_mut().zip(&self.places) {
            if std::mem::replace(&mut row, spot.row) != spot.row {
                let upper = &self.blocks[place.row as usize * self.across..];
                for (line, (upper, lower)) in line.iter_mut().zip(upper.iter().zip(&upper[self.across..])) {
                    *line = blend(upper, lower, place.way[1]);
                }
            }
            let pair = &line[place.col as usize..][..2];
            let [level, spread, noise, _] = blend(&pair[0], &pair[1], place.way[0]);
            (spot.level, spot.spread, spot.noise) = (level, spread * spot.expected, noise * spot.expected);
        }
    }
}

/// The median distance of a normal variable from its mean, in deviations, and the mean distance of its inliers.
const MEDIAN_DISTANCE: f32 = 0.675;
const MEAN_DISTANCE: f32 = 0.77;

#[inline(always)]
fn add(sums: &mut [f32; 4], terms: [f32; 4], weight: f32) {
    (0..4).for_each(|term| sums[term] += weight * terms[term]);
}

#[inline(always)]
fn blend(from: &[f32; 4], to: &[f32; 4], way: f32) -> [f32; 4] {
    std::array::from_fn(|term| from[term] + way * (to[term] - from[term]))
}
