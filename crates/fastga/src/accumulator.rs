//! The histogram on the sphere.

use crate::cells::Cells;
use crate::charts::{Charts, Image};
use crate::cube_map::{BATCH, CubeMap};
use crate::error::Error;
use crate::icosahedron::Icosahedron;
use crate::options::{Options, PeakOptions};
use crate::peaks::{Peak, Tally, heights, merge, relief};
use crate::vector::is_usable;

/// Sampling leaves at least this many normals.
const MIN_SAMPLE: usize = 10_000;

/// The dominant directions of some normals, the heaviest first, judged from a sample of them.
///
/// This builds an [`Accumulator`] each time; keep one to handle many sets or to give weights.
///
/// ```
/// let floor_and_wall = [[0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
/// let peaks = fastga::dominant_directions(&floor_and_wall, &fastga::Options::default())?;
/// assert_eq!([peaks[0].normal, peaks[1].normal], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// An option that is out of range.
pub fn dominant_directions(normals: &[[f32; 3]], options: &Options) -> Result<Vec<Peak>, Error> {
    if !(options.sample > 0.0 && options.sample <= 1.0) {
        return Err(Error::Option { name: "sample", value: options.sample, expected: "above 0 and at most 1" });
    }
    let usable: Vec<[f32; 3]> = normals.iter().copied().filter(|&normal| is_usable(normal)).collect();
    let step = (options.sample.recip().round() as usize).min(usable.len() / MIN_SAMPLE).max(1);
    // One from each run, at a place that wanders (by Fibonacci hashing): always taking the first
    // would miss whole faces of a mesh whose triangles come in a repeating order.
    let place = |run: usize| ((run as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize;
    let sample: Vec<_> = usable.chunks(step).enumerate().map(|(index, run)| run[place(index) % run.len()]).collect();
    Accumulator::new(options.level)?.dominant(&sample, None, &options.peaks)
}

/// A histogram of directions over the cells of a refined icosahedron.
///
/// ```
/// let mut accumulator = fastga::Accumulator::new(3)?;
/// // Votes add up over frames until they are cleared.
/// accumulator.integrate(&[[0.0, 0.0, 1.0]], None)?;
/// accumulator.integrate(&[[1.0, 0.0, 0.0]], Some(&[4.0]))?;
/// let peaks = accumulator.peaks(&fastga::PeakOptions::default())?;
/// assert_eq!((peaks[0].normal, peaks[1].weight), ([1.0, 0.0, 0.0], 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Accumulator {
    level: u32,
    cells: Cells,
    charts: Charts,
    cube_map: CubeMap,
    /// One for each cell, and a last that takes the unusable normals, so that none needs a branch.
    tallies: Vec<Tally>,
}

impl Accumulator {
    /// The finest level: 327,680 cells, a third of a degree apart.
    pub const MAX_LEVEL: u32 = 7;

    /// An empty histogram of 20 × 4^`level` cells.
    ///
    /// # Errors
    /// A level above [`MAX_LEVEL`](Self::MAX_LEVEL).
    pub fn new(level: u32) -> Result<Self, Error> {
        if level > Self::MAX_LEVEL {
            return Err(Error::Level(level));
        }
        let solid = Icosahedron::new(level);
        let cells = Cells::new(&solid);
        Ok(Self {
            level,
            charts: Charts::new(&solid, &cells),
            cube_map: CubeMap::new(level, &solid.vertices, &cells),
            tallies: vec![Tally::default(); cells.centres.len() + 1],
            cells,
        })
    }

    /// The dominant directions of exactly these normals: [`clear`](Self::clear),
    /// [`integrate`](Self::integrate) and [`peaks`](Self::peaks) in one call.
    ///
    /// ```
    /// let mut accumulator = fastga::Accumulator::new(3)?;
    /// for frame in [[[0.0, 0.0, 1.0]], [[0.0, 1.0, 0.0]]] {
    ///     assert_eq!(accumulator.dominant(&frame, None, &fastga::PeakOptions::default())?.len(), 1);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As those steps.
    pub fn dominant(
        &mut self,
        normals: &[[f32; 3]],
        weights: Option<&[f32]>,
        options: &PeakOptions,
    ) -> Result<Vec<Peak>, Error> {
        self.clear();
        self.integrate(normals, weights)?;
        self.peaks(options)
    }

    /// Forgets all votes.
    pub fn clear(&mut self) {
        self.tallies.fill(Tally::default());
    }

    /// Adds each normal's vote, its weight or else one, to the nearest cell. Normals that are zero
    /// or not finite are skipped, whatever their weight.
    ///
    /// # Errors
    /// Too few or too many weights, or one that is negative or not finite. Nothing is added then.
    pub fn integrate(&mut self, normals: &[[f32; 3]], weights: Option<&[f32]>) -> Result<(), Error> {
        match weights {
            None => self.vote(normals, std::iter::repeat(1.0)),
            Some(weights) => {
                check_weights(normals, weights)?;
                self.vote(normals, weights.iter().map(|&weight| f64::from(weight)));
            }
        }
        Ok(())
    }

    /// Runs the one kernel with AVX2 where the processor has it and it is allowed; wider vectors gain nothing on
    /// eight candidates. Both do the same arithmetic, so give the same bits.
    fn vote(&mut self, normals: &[[f32; 3]], weights: impl Iterator<Item = f64>) {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = pulp::x86::V3::try_new().filter(|_| !matches!(planefit::simd::arch(), pulp::Arch::Scalar)) {
            return avx2.vectorize(
                #[inline(always)]
                || self.vote_portably(normals, weights),
            );
        }
        self.vote_portably(normals, weights);
    }

    #[inline(always)]
    fn vote_portably(&mut self, normals: &[[f32; 3]], mut weights: impl Iterator<Item = f64>) {
        let (mut cells, tallies) = ([0; BATCH], self.tallies.as_mut_slice());
        for batch in normals.chunks(BATCH) {
            self.cube_map.locate(batch, &mut cells);
            for ((&[x, y, z], &cell), weight) in batch.iter().zip(&cells).zip(&mut weights) {
                for (sum, part) in tallies[cell as usize].0.iter_mut().zip([x, y, z, 1.0]) {
                    *sum += weight * f64::from(part);
                }
            }
        }
    }

    /// The dominant directions of the votes so far, the heaviest first.
    ///
    /// # Errors
    /// An option that is negative or not finite.
    pub fn peaks(&self, options: &PeakOptions) -> Result<Vec<Peak>, Error> {
        options.validate()?;
        let relief = relief(&self.tallies, &self.cells);
        let heights = heights(&relief);
        let summits = self.charts.summits(&heights, options.min_height.max(1), &self.cells);
        Ok(merge(&summits, &relief, &self.tallies, &self.cells, options))
    }

    /// The unwrapped histogram in which [`peaks`](Self::peaks) looks.
    pub fn image(&self) -> Image {
        self.charts.image(&heights(&relief(&self.tallies, &self.cells)))
    }

    /// The refinement level.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// Each cell's centre as a unit vector, in S2 order.
    pub fn centres(&self) -> &[[f64; 3]] {
        &self.cells.centres
    }

    /// Each cell's votes, in the order of [`centres`](Self::centres).
    pub fn votes(&self) -> impl ExactSizeIterator<Item = f64> {
        self.tallies[..self.cells.centres.len()].iter().map(Tally::votes)
    }

    /// The cell that a normal votes for: the nearest, to single precision. `None` if it is zero or
    /// not finite.
    ///
    /// ```
    /// let accumulator = fastga::Accumulator::new(4)?;
    /// let cell = accumulator.nearest([0.0, 0.0, 1.0]).unwrap();
    /// assert!(accumulator.centres()[cell][2] > 0.999);
    /// assert_eq!(accumulator.nearest([0.0; 3]), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nearest(&self, normal: [f32; 3]) -> Option<usize> {
        let mut cells = [0; BATCH];
        self.cube_map.locate(&[normal], &mut cells);
        Some(cells[0] as usize).filter(|&cell| cell < self.cells.centres.len())
    }

    /// The cell that the paper's Algorithm 3 finds: an interpolated, branchless search by S2 id,
    /// then a look at the neighbours. It is slower than [`nearest`](Self::nearest), and now and
    /// then gives a cell close by instead.
    ///
    /// ```
    /// let accumulator = fastga::Accumulator::new(4)?;
    /// let cell = accumulator.search([0.0, 0.0, 1.0]).unwrap();
    /// assert!(accumulator.centres()[cell][2] > 0.99);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search(&self, normal: [f32; 3]) -> Option<usize> {
        is_usable(normal).then(|| self.cells.search(normal.map(f64::from)))
    }
}

impl std::fmt::Debug for Accumulator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Accumulator").field("level", &self.level).finish_non_exhaustive()
    }
}

fn check_weights(normals: &[[f32; 3]], weights: &[f32]) -> Result<(), Error> {
    if weights.len() != normals.len() {
        return Err(Error::WeightCount { normals: normals.len(), weights: weights.len() });
    }
    let is_bad = |(weight, &normal)| !(0.0..f32::INFINITY).contains(weight) && is_usable(normal);
    match weights.iter().zip(normals).position(is_bad) {
        Some(index) => Err(Error::Weight { index, value: weights[index] }),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_kernel_and_the_one_chosen_at_run_time_agree_to_the_bit() {
        let mut normals: Vec<[f32; 3]> =
            (0..1001_u16).map(|k| [1.0, 2.3, 3.7].map(|rate| (rate * f32::from(k)).sin())).collect();
        normals[77][1] = f32::NAN;
        let [mut chosen, mut portable] = [3; 2].map(|level| Accumulator::new(level).unwrap());
        chosen.integrate(&normals, None).unwrap();
        portable.vote_portably(&normals, std::iter::repeat(1.0));
        assert_eq!(chosen.votes().sum::<f64>(), 999.0);
        assert_eq!(chosen.tallies[..1280], portable.tallies[..1280]);
    }
}
