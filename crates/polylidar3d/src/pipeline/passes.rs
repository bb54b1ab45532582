//! The SynPEB benchmark's choice of Laplacian passes from the noise of a scan.

use opc_mesh::OrganizedCloud;

use crate::diagnose::median;

/// Patches along each side of the image.
const PATCHES: usize = 10;
/// The scatter, in square metres, at which two more passes are needed.
const CUTS: [f64; 3] = [0.0002, 0.0004, 0.0006];

/// 2, 4, 6 or 8, by the median over evenly spread 2 x 2 patches of the sum of their scatter matrix.
pub(super) fn laplacian_passes(cloud: &OrganizedCloud, unit: f64) -> u32 {
    let (rows, cols) = (cloud.rows(), cloud.cols());
    if rows < 2 || cols < 2 {
        return 0;
    }
    let spread = |len: usize| (0..PATCHES).map(move |index| (2 * index + 1) * (len - 1) / (2 * PATCHES));
    let corners = spread(rows).flat_map(|row| spread(cols).map(move |col| row * cols + col));
    let scatters = corners.map(|at| {
        // The sum of all entries of a scatter matrix is the scatter of x + y + z.
        let sums = [at, at + 1, at + cols, at + cols + 1]
            .map(|index| f64::from(cloud.points().offsets.get(index).iter().sum::<f32>()) * unit);
        let mean = sums.iter().sum::<f64>() / 4.0;
        sums.iter().map(|sum| (sum - mean).powi(2)).sum::<f64>()
    });
    let scatter = median(scatters.filter(|scatter| scatter.is_finite()).collect());
    2 + 2 * CUTS.iter().filter(|&&cut| scatter >= cut).count() as u32
}
