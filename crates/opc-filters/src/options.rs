//! The settings of the two smoothing filters.

use crate::error::{Error, require, require_fraction, require_iterations};

/// The Laplacian filter: each pass moves a point `v` to `v + λ (m - v)`, where `m` is the mean of
/// the other valid points in its window, each weighted by the inverse of its distance.
///
/// Points within half a kernel of the image's edge stay fixed, as does a point that coincides with
/// a neighbour. The defaults are the paper's for RGBD frames.
///
/// ```
/// let mut options = opc_filters::Laplacian::default();
/// options.max_distance = Some(0.05);
/// options.kernel = 4;
/// assert_eq!(options.validate().unwrap_err().to_string(), "laplacian.kernel must be odd, not 4");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Laplacian {
    /// The share of the way to the mean that a pass moves (λ), from 0 to 1.
    pub lambda: f32,
    /// The side of the window in pixels; odd.
    pub kernel: usize,
    /// The number of passes, at most 1000.
    pub iterations: u32,
    /// Neighbours farther away than this, in the cloud's unit, are left out of the mean, which
    /// keeps a foreground object from being pulled towards its background.
    pub max_distance: Option<f32>,
}

impl Default for Laplacian {
    fn default() -> Self {
        Self { lambda: 1.0, kernel: 3, iterations: 2, max_distance: None }
    }
}

impl Laplacian {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        require_fraction("laplacian.lambda", self.lambda)?;
        require(self.kernel % 2 == 1, "laplacian.kernel", "odd", self.kernel)?;
        require_iterations("laplacian.iterations", self.iterations)?;
        let limit = self.max_distance.unwrap_or(f32::INFINITY);
        require(limit > 0.0, "laplacian.max_distance", "positive", limit)
    }
}

/// The bilateral filter of Zheng, Fu, Au and Tai (2011): each pass replaces a triangle's normal by
/// the normalised sum of the normals in the other cells of its window, each weighted by
/// `exp(-|Δcentroid|² / 2σ_l²) exp(-|Δnormal|² / 2σ_a²)`.
///
/// Cells within half a kernel of the image's edge keep their normals, as does a triangle whose
/// weights are all below about 10⁻²⁴. The defaults are the paper's for RGBD frames.
///
/// ```
/// let mut options = opc_filters::Bilateral::default();
/// options.sigma_angle = 5_f32.to_radians();
/// assert!(options.validate().is_ok());
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bilateral {
    /// How far apart centroids may be (σ_l), in the cloud's unit.
    pub sigma_length: f32,
    /// How far apart unit normals may be (σ_a), which is nearly their angle in radians; from 0.001
    /// to 1000.
    pub sigma_angle: f32,
    /// The side of the window in cells; odd.
    pub kernel: usize,
    /// The number of passes, at most 1000.
    pub iterations: u32,
}

impl Default for Bilateral {
    fn default() -> Self {
        Self { sigma_length: 0.1, sigma_angle: 0.15, kernel: 3, iterations: 2 }
    }
}

impl Bilateral {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        let (length, angle) = (self.sigma_length, self.sigma_angle);
        require(length >= 1e-12, "bilateral.sigma_length", "at least 1e-12", length)?;
        require((1e-3..=1e3).contains(&angle), "bilateral.sigma_angle", "from 0.001 to 1000", angle)?;
        require(self.kernel % 2 == 1, "bilateral.kernel", "odd", self.kernel)?;
        require_iterations("bilateral.iterations", self.iterations)
    }
}
