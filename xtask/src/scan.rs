//! An organized scan with its ground truth, labelled as SynPEB does.

use nalgebra::Vector3;

use crate::files;
use crate::rng::Rng;

/// Labels under this one mark points that belong to no plane.
pub const FIRST_PLANE: i32 = 10;

/// A range image with the sensor at the origin and a true label for each point.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    /// Height of the image.
    pub rows: usize,
    /// Width of the image.
    pub cols: usize,
    /// Row-major, in metres; NaN where nothing was measured.
    pub points: Vec<[f32; 3]>,
    /// Each point's plane; see [`FIRST_PLANE`].
    pub labels: Vec<i32>,
}

impl Scan {
    /// The number of true planes.
    pub fn plane_count(&self) -> usize {
        let planes = self.labels.iter().filter(|&&label| label >= FIRST_PLANE);
        planes.collect::<std::collections::BTreeSet<_>>().len()
    }

    /// The labels, with -1 for every point on no plane.
    pub fn truth(&self) -> Vec<i32> {
        self.labels.iter().map(|&label| if label >= FIRST_PLANE { label } else { -1 }).collect()
    }

    /// Every `stride`-th row and column.
    pub fn strided(&self, stride: usize) -> Self {
        let rows = (0..self.rows).step_by(stride);
        let kept = rows.flat_map(|row| (row * self.cols..(row + 1) * self.cols).step_by(stride));
        let (points, labels) = kept.map(|index| (self.points[index], self.labels[index])).unzip();
        Self { rows: self.rows.div_ceil(stride), cols: self.cols.div_ceil(stride), points, labels }
    }

    /// The depth image of a camera's frame, with 0 where nothing was measured.
    pub fn depth_millimetres(&self) -> Vec<u16> {
        self.points.iter().map(|point| (1000.0 * point[2]).round() as u16).collect()
    }

    /// Moves each point along its ray by Gaussian noise of `sigma` metres.
    pub fn add_range_noise(&mut self, sigma: f64, rng: &mut Rng) {
        for point in &mut self.points {
            let exact = Vector3::from(*point).cast::<f64>();
            let range = exact.norm();
            if range > 0.0 {
                *point = (exact * (1.0 + sigma * rng.normal() / range)).cast().into();
            }
        }
    }

    /// A binary PCD file with the label in `intensity`.
    pub fn to_pcd(&self) -> Vec<u8> {
        let header = format!(
            "# Simulated scan. The intensity is the true plane; under {FIRST_PLANE} is none.\n\
             VERSION 0.7\nFIELDS x y z intensity\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\n\
             WIDTH {}\nHEIGHT {}\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {}\nDATA binary\n",
            self.cols,
            self.rows,
            self.points.len()
        );
        header.bytes().chain(self.records()).collect()
    }

    /// A rows × cols × 4 NPY file of x, y, z and label.
    pub fn to_npy(&self) -> Vec<u8> {
        files::npy("<f4", &[self.rows, self.cols, 4], self.records())
    }

    fn records(&self) -> impl Iterator<Item = u8> {
        (self.points.iter().zip(&self.labels))
            .flat_map(|(&[x, y, z], &label)| [x, y, z, label as f32])
            .flat_map(f32::to_le_bytes)
    }
}
