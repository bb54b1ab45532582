//! A segment's *relief*: how far each of its cells lies before its plane, as a share of the range.
//!
//! A camera bends a plane slowly. That bend is the relief's *level*, a wide average that leaves obstacles
//! out. What remains is the camera's local noise, which is measured with the same average, and obstacles.

use planefit::median;

use crate::field::{CELL, Field};
use crate::label::UNEXPLAINED;
use crate::tuning::relief::{
    BLOCKS_ACROSS, INLIER, KERNEL, MIN_CELL_PIXELS, MIN_STEP, MIN_STEP_IN_NOISE, PRIOR, REACH, SAMPLE,
};

/// A cell of one segment. Heights and deviations are shares of the range.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spot {
    pub col: u32,
    pub row: u32,
    pub height: f32,
    /// What the noise model expects, bend included.
    expected: f32,
    pub level: f32,
    /// The deviation of the heights nearby from their level.
    pub spread: f32,
    /// The deviation of the heights nearby from their neighbours', which neither a bend nor one edge raises much.
    pub noise: f32,
}

impl Spot {
    pub fn above_level(&self) -> f32 {
        self.height - self.level
    }

    /// The lowest step that counts, however quiet the data.
    pub fn min_step(&self) -> f32 {
        MIN_STEP.max(MIN_STEP_IN_NOISE * self.expected)
    }

    pub fn is_inlier(&self) -> bool {
        self.above_level().abs() < (INLIER * self.spread).max(self.min_step() / 2.0)
    }

    /// A share of the range, in deviations of the noise model.
    pub fn in_deviations(&self, share: f32) -> f32 {
        share / self.expected
    }
}

/// The cells of each segment, row by row. A cell that a border crosses goes to the segment that has most of it.
pub(crate) fn spots(field: &Field, labels: &[u32], planes: &[[f32; 3]]) -> Vec<Vec<Spot>> {
    let (mut spots, across) = (vec![Vec::new(); planes.len()], field.width / CELL);
    for (row, cells) in field.cells.chunks(across).enumerate() {
        for (col, sums) in cells.iter().enumerate().filter(|(_, sums)| sums.count >= f64::from(MIN_CELL_PIXELS)) {
            let corner = (row * field.width + col) * CELL;
            let mut own = [0; CELL * CELL];
            for (line, own) in own.as_chunks_mut::<CELL>().0.iter_mut().enumerate() {
                own.copy_from_slice(&labels[corner + line * field.width..][..CELL]);
            }
            let count =
                |label: u32| if label < UNEXPLAINED { own.iter().filter(|&&own| own == label).count() } else { 0 };
            let (label, [xw, yw, zw, ww], pixels) = if count(own[0]) == own.len() {
                let [.., xw, yw, zw, ww] = sums.products;
                (own[0], [xw, yw, zw, ww], sums.count)
            } else {
                let corners = [0, CELL - 1, own.len() - CELL, own.len() - 1].map(|pixel| own[pixel]);
                let Some(label) =
                    corners.into_iter().filter(|&label| label < UNEXPLAINED).max_by_key(|&label| count(label))
                else {
                    continue;
                };
                let (mut sums, mut pixels) = ([0.0; 4], 0.0);
                for (place, _) in own.iter().enumerate().filter(|(_, own)| **own == label) {
                    let q = field.pixel(corner + place / CELL * field.width + place % CELL);
                    (0..4).for_each(|term| sums[term] += q[term] * q[3]);
                    pixels += if q[3] > 0.0 { 1.0 } else { 0.0 };
                }
                (label, sums.map(f64::from), pixels)
            };
            if pixels >= f64::from(MIN_CELL_PIXELS) {
                let [a, b, c] = planes[label as usize].map(f64::from);
                let (height, expected) =
                    ((1.0 - (a * xw + b * yw + c * zw) / ww) as f32, ((pixels / ww) as f32).sqrt());
                spots[label as usize].push(Spot {
                    col: col as u32,
                    row: row as u32,
                    height,
                    expected,
                    ..Spot::default()
                });
            }
        }
    }
    spots
}

/// The spots of one segment, with their neighbours.
pub(crate) struct Relief {
    pub spots: Vec<Spot>,
    /// The cells along the side of a block, over which the level hardly changes.
    side: f32,
    /// The cells between two whose noise is taken to be unrelated.
    pub reach: i32,
    /// The index of the spot in each cell of the segment's bounding box, with a rim.
    map: Vec<u32>,
    map_width: i32,
    /// Each spot's place in the map.
    cells: Vec<u32>,
    low: [u32; 2],
    size: [u32; 2],
}

const NO_SPOT: u32 = u32::MAX;

impl Relief {
    /// There must be a spot.
    pub fn new(spots: Vec<Spot>, field: &Field) -> Self {
        let side = ((field.cells.len() as f32).sqrt() / BLOCKS_ACROSS).max(1.0);
        let reach = (REACH * side).round().max(1.0) as u32;
        let (mut low, mut high) = ([u32::MAX; 2], [0; 2]);
        for spot in &spots {
            (low, high) =
                ([low[0].min(spot.col), low[1].min(spot.row)], [high[0].max(spot.col), high[1].max(spot.row)]);
        }
        let (size, rim) = ([0, 1].map(|axis| high[axis] - low[axis]), reach + 1);
        let [width, height] = size.map(|cells| cells + 1 + 2 * rim);
        let cells: Vec<_> =
            spots.iter().map(|spot| (spot.row - low[1] + rim) * width + spot.col - low[0] + rim).collect();
        let mut map = vec![NO_SPOT; (width * height) as usize];
        (0..).zip(&cells).for_each(|(spot, &cell)| map[cell as usize] = spot);
        Self { spots, side, reach: reach as i32, map, map_width: width as i32, cells, low, size }
    }

    /// The spot so many cells across and down from another: no more than one beyond the reach.
    #[inline]
    pub fn neighbour(&self, spot: u32, [right, down]: [i32; 2]) -> Option<u32> {
        let other = self.map[self.cells[spot as usize].wrapping_add_signed(down * self.map_width + right) as usize];
        (other != NO_SPOT).then_some(other)
    }

    /// The larger of the changes in height to the right and downwards, scaled to the noise of one spot.
    /// The larger, since a stereo camera's ripples run one way.
    fn bump(&self, spot: u32) -> Option<f32> {
        let height = |spot: u32| self.spots[spot as usize].height;
        let change = |way: [i32; 2]| self.neighbour(spot, way).map(|other| (height(other) - height(spot)).abs());
        match [change([self.reach, 0]), change([0, self.reach])] {
            // A difference has √2 times the noise, and the larger of two √2 times that on average.
            [Some(across), Some(down)] => Some(across.max(down) / 2.0),
            [across, down] => Some(across.or(down)? / std::f32::consts::SQRT_2),
        }
    }
}

/// The wide average, over square blocks of cells that cover one segment.
pub(crate) struct Leveller {
    /// Each spot's place among the blocks' centres: the block before it, and the way to the next across and down.
    places: Vec<(u32, [f32; 2])>,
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
            let [col, row] = [x as u32, y as u32];
            ((row + rim) * across + col + rim, [x - col as f32, y - row as f32])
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
        for (index, (spot, (&(before, [x, y]), bump))) in
            spots.iter().zip(self.places.iter().zip(&self.bumps)).enumerate()
        {
            if counts(index, spot) {
                let nearest = before as usize + usize::from(x > 0.5) + usize::from(y > 0.5) * self.across;
                let distance = spot.above_level().abs().min(INLIER * spot.spread);
                let bump = bump.map_or(MEAN_DISTANCE * spot.noise, |bump| bump.min(INLIER * spot.noise));
                add(&mut self.blocks[nearest], [1.0, spot.height, distance / spot.expected, bump / spot.expected], 1.0);
            }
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
        for (spot, &(before, [x, y])) in spots.iter_mut().zip(&self.places) {
            let [upper, lower] = [0, self.across].map(|down| &self.blocks[before as usize + down..][..2]);
            let mut blend = [0.0; 4];
            add(&mut blend, upper[0], (1.0 - x) * (1.0 - y));
            add(&mut blend, upper[1], x * (1.0 - y));
            add(&mut blend, lower[0], (1.0 - x) * y);
            add(&mut blend, lower[1], x * y);
            (spot.level, spot.spread, spot.noise) = (blend[0], blend[1] * spot.expected, blend[2] * spot.expected);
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
