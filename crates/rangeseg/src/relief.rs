//! A segment's *relief*: how far each of its cells lies before its plane, as a share of the range.
//!
//! A camera bends a plane slowly. That bend is the relief's *level*, a wide average that leaves obstacles
//! out. What remains is the camera's local noise, which is measured with the same average, and obstacles.

use planefit::simd::larger;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{CELL, Field};
use crate::label::UNEXPLAINED;
use crate::tuning::relief::{BLOCKS_ACROSS, INLIER, MIN_CELL_PIXELS, MIN_STEP, MIN_STEP_IN_NOISE, REACH};

/// A cell of one segment. Heights and deviations are shares of the range.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spot {
    pub col: u32,
    pub row: u32,
    pub height: f32,
    /// What the noise model expects, bend included.
    pub expected: f32,
    pub level: f32,
    /// The deviation of the heights nearby from their level.
    pub spread: f32,
    /// The deviation of the heights nearby from their neighbours', which neither a bend nor one edge raises much.
    pub noise: f32,
}

impl Spot {
    #[inline]
    pub fn above_level(&self) -> f32 {
        self.height - self.level
    }

    /// The lowest step that counts, however quiet the data.
    #[inline]
    pub fn min_step(&self) -> f32 {
        larger(MIN_STEP_IN_NOISE * self.expected, MIN_STEP)
    }

    #[inline]
    pub fn is_inlier(&self) -> bool {
        self.above_level().abs() < larger(INLIER * self.spread, self.min_step() / 2.0)
    }

    /// A share of the range, in deviations of the noise model.
    pub fn in_deviations(&self, share: f32) -> f32 {
        share / self.expected
    }
}

/// The cells of each segment, row by row. A cell that a border crosses goes to the segment that has most of it.
/// A segment of under `min_cells` gets none.
pub(crate) fn spots(field: &Field, labels: &[u32], planes: &[[f32; 3]], min_cells: usize) -> Vec<Vec<Spot>> {
    let across = field.width / CELL;
    let rows = field.cells.par_chunks(across).enumerate().with_max_len(8).awake().map(|(row, cells)| {
        let line = |line: usize| &labels[(row * CELL + line) * field.width..].as_chunks::<CELL>().0[..across];
        let (lines, mut spots) = ([0, 1, 2, 3].map(line), Vec::with_capacity(across));
        for (col, sums) in cells.iter().enumerate().filter(|(_, sums)| sums.count() >= f64::from(MIN_CELL_PIXELS)) {
            let own = [lines[0][col], lines[1][col], lines[2][col], lines[3][col]];
            let (label, [xw, yw, zw, ww], pixels) =
                if own.as_flattened().iter().fold(0, |differs, label| differs | (label ^ own[0][0])) == 0 {
                    (own[0][0], sums.with_w(), sums.count())
                } else {
                    larger_part(field, (row * field.width + col) * CELL, own.as_flattened())
                };
            if let Some(plane) = planes.get(label as usize).filter(|_| pixels >= f64::from(MIN_CELL_PIXELS)) {
                let [a, b, c] = plane.map(f64::from);
                let (excess, ww) = ((ww - (a * xw + b * yw + c * zw)) as f32, ww as f32);
                spots.push((label, col as u32, excess / ww, (pixels as f32 / ww).sqrt()));
            }
        }
        spots
    });
    let (rows, mut stretches) = (rows.collect::<Vec<_>>(), vec![Vec::new(); planes.len()]);
    for (row, spots) in (0..).zip(&rows) {
        spots.chunk_by(|a, b| a.0 == b.0).for_each(|same| stretches[same[0].0 as usize].push((row, same)));
    }
    let gathered = stretches.into_par_iter().awake().map(|stretches| {
        let count = Some(stretches.iter().map(|stretch| stretch.1.len()).sum()).filter(|&count| count >= min_cells)?;
        let mut spots = Vec::with_capacity(count);
        for (row, same) in stretches {
            spots.extend(same.iter().map(|&(_, col, height, expected)| Spot {
                col,
                row,
                height,
                expected,
                ..Spot::default()
            }));
        }
        Some(spots)
    });
    gathered.map(Option::unwrap_or_default).collect()
}

/// Of the segments in a cell's corners, the one with most of its pixels, their products with w, and their count.
fn larger_part(field: &Field, corner: usize, own: &[u32]) -> (u32, [f64; 4], f64) {
    let corners = [0, CELL - 1, own.len() - CELL, own.len() - 1].map(|pixel| own[pixel]);
    let count = |label: &u32| own.iter().map(|own| u32::from(own == label)).sum::<u32>();
    let label = corners.into_iter().filter(|&label| label < UNEXPLAINED).max_by_key(count).unwrap_or(UNEXPLAINED);
    let (mut sums, mut pixels) = ([0.0; 4], 0);
    for (line, own) in own.chunks_exact(CELL).enumerate() {
        for (q, &own) in field.q[corner + line * field.width..][..CELL].iter().zip(own) {
            let w = q[3] * f32::from(own == label);
            (0..4).for_each(|term| sums[term] += q[term] * w);
            pixels += u32::from(w > 0.0);
        }
    }
    (label, sums.map(f64::from), pixels.into())
}

/// The spots of one segment, with their neighbours.
pub(crate) struct Relief {
    pub spots: Vec<Spot>,
    /// The cells along the side of a block, over which the level hardly changes.
    pub side: f32,
    /// The cells between two whose noise is taken to be unrelated.
    pub reach: i32,
    /// The index of the spot in each cell of the segment's bounding box, with a rim.
    map: Vec<u32>,
    map_width: i32,
    /// Each spot's place in the map.
    cells: Vec<u32>,
    /// The bounding box's first column and row, and how many more it has.
    pub low: [u32; 2],
    pub size: [u32; 2],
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
    #[inline]
    pub fn bump(&self, spot: u32) -> Option<f32> {
        let height = |spot: u32| self.spots[spot as usize].height;
        let change = |way: [i32; 2]| self.neighbour(spot, way).map(|other| (height(other) - height(spot)).abs());
        match [change([self.reach, 0]), change([0, self.reach])] {
            // A difference has √2 times the noise, and the larger of two √2 times that on average.
            [Some(across), Some(down)] => Some(across.max(down) / 2.0),
            [across, down] => Some(across.or(down)? / std::f32::consts::SQRT_2),
        }
    }
}
