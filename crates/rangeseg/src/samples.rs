//! The measurements that the noise model is made from: how well planes fit small blocks, and how the rays fan out.

use nalgebra::Vector3;
use planefit::tasks::Awake;
use planefit::{median, quantile};
use rayon::prelude::*;

use crate::field::{CELL, MARGIN, sum_cells};
use crate::lanes::{Lanes, with_lanes};
use crate::rays::Rays;
use crate::sums::Sums;
use crate::tuning::noise::{self, BLOCK};
use crate::tuning::rays;
use crate::vectors::{Floats, starts};

/// The side of a square of 2 x 2 blocks, in cells and in pixels.
const CELLS: usize = 2 * BLOCK;
const SIDE: usize = CELLS * CELL;

/// The root mean square residuals, relative to the range, around one place.
pub(crate) struct Sample {
    pub range: f64,
    pub cells: f64,
    pub block: f64,
}

impl Sample {
    fn new(sums: &Sums, cells: f64) -> Self {
        let block = relative(sums, sums.variance()).sqrt();
        Self { range: (sums.count() / sums.with_w()[3]).sqrt(), cells, block }
    }
}

/// The median angle between neighbouring rays, or `None` if they do not fan out as a sensor's do.
pub(crate) fn ray_step(image: &Rays<'_>) -> Option<f64> {
    let (width, len) = (image.width, image.inverse_range.len());
    let ray = |row: usize, col: usize| Some(Vector3::from(image.direction(row, col)?).cast::<f64>());
    let probe = |at: usize| {
        let (row, col) = (at / width, at % width);
        ray(row, col)?;
        let (across, down) = (ray(row, col + 1)? - ray(row, col - 1)?, ray(row + 1, col)? - ray(row - 1, col)?);
        let square = across.cross(&down).norm_squared();
        // Seen from elsewhere than the sensor, rows and columns run together on surfaces that are edge-on.
        Some((square, square <= rays::ASKEW_SINE.powi(2) * across.norm_squared() * down.norm_squared()))
    };
    let probes = |count: usize| Vec::from_iter((width..len - width).step_by((len / count) | 1).filter_map(probe));
    let probes = Some(probes(rays::FIRST_PROBES))
        .filter(|usable| 2 * usable.len() > rays::FIRST_PROBES)
        .unwrap_or_else(|| probes(rays::PROBES));
    let askew = probes.iter().filter(|probe| probe.1).count();
    let fans_out = probes.len() >= rays::MIN_PROBES && askew * rays::ASKEW_ONE_IN < probes.len();
    // The cross product is the area of two steps by two.
    median(probes.iter().map(|probe| probe.0)).filter(|_| fans_out).map(|square| square.sqrt().sqrt() / 2.0)
}

/// Samples of blocks in the order of their range, and of squares of four blocks.
pub(crate) fn sample(image: &Rays<'_>) -> (Vec<Sample>, Vec<Sample>) {
    let [down, across] = [image.height, image.width].map(|len| (len - 2 * MARGIN).div_ceil(SIDE));
    // A stride that shares a factor with the row length would look at some columns only.
    let stride = ((down * across / noise::SQUARES).max(1)..)
        .find(|&stride| (2..=stride).all(|factor| stride % factor != 0 || across % factor != 0));
    let squares = (0..down * across).into_par_iter().step_by(stride.unwrap_or(1));
    let measured = squares.awake().map_init(Square::new, |square, index| {
        with_lanes!(|s| square.load(s, image, [index / across * SIDE, index % across * SIDE]));
        let blocks = [0, BLOCK, BLOCK * CELLS, BLOCK * CELLS + BLOCK].map(|first| square.block(first));
        let whole: Sums = blocks.iter().map(|block| block.0).sum();
        let filled = blocks.iter().all(|block| block.0.count() > noise::MIN_BLOCK_SHARE * (SIDE * SIDE / 4) as f64);
        (blocks.map(|block| block.1), filled.then(|| Sample::new(&whole, 0.0)))
    });
    let (samples, wide): (Vec<_>, Vec<_>) = measured.unzip();
    let mut samples: Vec<_> = samples.into_iter().flatten().flatten().collect();
    samples.sort_by(|a, b| a.range.total_cmp(&b.range));
    (samples, wide.into_iter().flatten().collect())
}

/// One square of the image.
struct Square {
    q: [[[f32; 4]; SIDE]; SIDE],
    cells: [Sums; CELLS * CELLS],
    variances: [f64; CELLS * CELLS],
}

impl Square {
    fn new() -> Box<Self> {
        let (cells, variances) = ([Sums::default(); CELLS * CELLS], [0.0; CELLS * CELLS]);
        Box::new(Self { q: [[[0.0; 4]; SIDE]; SIDE], cells, variances })
    }

    #[inline(always)]
    fn load<S: Lanes>(&mut self, s: S, image: &Rays<'_>, [top, left]: [usize; 2]) {
        for (row, line) in (top..).zip(&mut self.q) {
            let Some(row) = image.row(row) else {
                line.fill([0.0; 4]);
                continue;
            };
            for col in starts(SIDE, S::F32_LANES) {
                Floats::zip(row.read(s, left + col), &mut line[col..]);
            }
        }
        for (row, (cells, variances)) in self.cells.chunks_mut(CELLS).zip(self.variances.chunks_mut(CELLS)).enumerate()
        {
            sum_cells(s, self.q[row * CELL..].as_flattened(), SIDE, cells, variances);
        }
    }

    /// The sums and the sample of the block that starts at a cell.
    fn block(&self, first: usize) -> (Sums, Option<Sample>) {
        let (mut whole, mut variances, mut count) = (Sums::default(), [0.0; BLOCK * BLOCK], 0);
        for cell in (0..BLOCK * BLOCK).map(|place| first + place / BLOCK * CELLS + place % BLOCK) {
            whole += self.cells[cell];
            variances[count] = relative(&self.cells[cell], self.variances[cell]);
            count += usize::from(self.cells[cell].count() >= noise::MIN_CELL_PIXELS);
        }
        // Cells across an edge are far above the rest, and are left out of the mean.
        let sample = quantile(&mut variances[..count], 0.5).map(|middle| {
            let flat = || variances[..count].iter().filter(|&&variance| variance <= noise::EDGE_CELL * middle);
            Sample::new(&whole, (flat().sum::<f64>() / flat().count() as f64).sqrt())
        });
        (whole, sample)
    }
}

/// A variance of inverse ranges, over their mean square.
fn relative(sums: &Sums, variance: f64) -> f64 {
    variance * sums.count() / sums.with_w()[3]
}
