//! The paper's parameter tables, and our own presets.

use super::{Config, Heights, Method, NonManifold, Setting};
use crate::Error;

/// A named configuration. All but `Auto` and `Ground` hold a table of the paper.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Preset {
    /// Any input, with thresholds chosen from the data.
    #[default]
    Auto,
    /// The drivable surface in a whole scan of a spinning LiDAR.
    Ground,
    /// The SynPEB benchmark's range images.
    Synpeb,
    /// Depth camera frames.
    Rgbd,
    /// The RealSense depth filters, then `Rgbd`.
    Realsense,
    /// The road in a KITTI scan.
    Kitti,
    /// Flat roofs in airborne LiDAR.
    Rooftop,
    /// A mesh fused at 5 cm (the paper's basement).
    Mesh,
    /// A mesh fused at 1 cm (the paper's main floor).
    MeshDense,
    /// The concave hull of 2D points: longest edge 1, 20 triangles, no clean-up.
    Hull,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Preset] = &[
        Self::Auto,
        Self::Ground,
        Self::Synpeb,
        Self::Rgbd,
        Self::Realsense,
        Self::Kitti,
        Self::Rooftop,
        Self::Mesh,
        Self::MeshDense,
        Self::Hull,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ground => "ground",
            Self::Synpeb => "synpeb",
            Self::Rgbd => "rgbd",
            Self::Realsense => "realsense",
            Self::Kitti => "kitti",
            Self::Rooftop => "rooftop",
            Self::Mesh => "mesh",
            Self::MeshDense => "mesh-dense",
            Self::Hull => "hull",
        }
    }
}

impl std::fmt::Display for Preset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl std::str::FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.replace('_', "-");
        let found = Self::ALL.iter().find(|preset| preset.name().eq_ignore_ascii_case(&wanted));
        found.copied().ok_or_else(|| Error::UnknownPreset { name: name.to_owned() })
    }
}

impl Config {
    /// The configuration of a preset.
    ///
    /// ```
    /// use polylidar3d::{Config, Preset};
    ///
    /// let preset: Preset = "kitti".parse()?;
    /// assert_eq!(Config::preset(preset).segment.max_edge.fixed(), Some(1.25));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn preset(preset: Preset) -> Self {
        match preset {
            Preset::Auto => Self::default(),
            Preset::Ground => {
                let mut config = Self { method: Method::Ground, ..Self::default() };
                config.polygon.heights = Heights::Nearest;
                config
            }
            Preset::Synpeb => {
                Self::paper(1000, 0.95, 0.1, 0.07, 10).smoothed(5, Setting::Auto, 0.1).with_peaks(5, 2, 0.1)
            }
            Preset::Rgbd => Self::paper(500, 0.96, 0.05, 0.1, 10)
                .smoothed(3, 2.into(), 0.15)
                .with_peaks(3, 50, 0.28)
                .cleaned(0.02, 0.005, 0.02, 0.1, 0.1),
            Preset::Realsense => {
                let mut config = Self::preset(Preset::Rgbd);
                config.depth.decimation = 2;
                config.depth.max_distance = 2.5;
                config.depth.spatial_iterations = 2;
                config.depth.temporal = true;
                // The paper's deltas count 32nds of a pixel of disparity, and it has none in metres.
                (config.depth.spatial_delta, config.depth.spatial_disparity) = (0.0, 8.0 / 32.0);
                (config.depth.temporal_delta, config.depth.temporal_disparity) = (0.0, 60.0 / 32.0);
                config
            }
            Preset::Kitti => {
                let mut config = Self::paper(3500, 0.97, 1.25, 0.0, 6).cleaned(0.2, 0.02, 0.3, 30.0, 0.5);
                config.input.remove_outliers = true;
                config
            }
            Preset::Rooftop => {
                Self::paper(200, 0.94, 0.9, 0.2, 8).smoothed(3, 2.into(), 0.1).cleaned(0.1, 0.0, 0.1, 16.0, 0.5)
            }
            Preset::Mesh => Self::paper(80, 0.95, 0.1, 0.08, 6).cleaned(0.01, 0.0, 0.025, 0.07, 0.05),
            Preset::MeshDense => Self::paper(1000, 0.95, 0.1, 0.08, 6).cleaned(0.02, 0.02, 0.05, 0.25, 0.1),
            Preset::Hull => Self::paper(20, 0.9, 1.0, 0.0, 3),
        }
    }

    /// The paper's method with no smoothing and no clean-up.
    fn paper(triangles: usize, similarity: f64, edge: f64, distance: f64, hole_vertices: usize) -> Self {
        let mut config = Self { method: Method::Paper, ..Self::default() }.cleaned(0.0, 0.0, 0.0, 0.0, 0.0);
        config.input.non_manifold = NonManifold::FirstPair;
        config.input.weld = false;
        config.segment.min_triangles = triangles.into();
        config.segment.min_similarity = similarity;
        config.segment.max_edge = edge.into();
        config.segment.max_distance = distance.into();
        config.polygon.min_hole_vertices = hole_vertices;
        config.polygon.heights = Heights::Nearest;
        config
    }

    fn smoothed(mut self, kernel: usize, passes: Setting<u32>, sigma_angle: f64) -> Self {
        self.laplacian.kernel = kernel;
        self.laplacian.iterations = passes;
        self.bilateral.iterations = 2;
        self.bilateral.sigma_angle = sigma_angle;
        self
    }

    fn with_peaks(mut self, level: u32, min_height: u8, merge_distance: f64) -> Self {
        self.normals.level = level;
        self.normals.min_height = min_height;
        self.normals.merge_distance = merge_distance;
        self
    }

    fn cleaned(mut self, simplify: f64, grow: f64, shrink: f64, min_area: f64, min_hole_area: f64) -> Self {
        self.polygon.simplify = simplify.into();
        self.polygon.grow = grow;
        self.polygon.shrink = shrink;
        self.polygon.min_area = min_area.into();
        self.polygon.min_hole_area = min_hole_area.into();
        self
    }
}
