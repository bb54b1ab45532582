//! The configuration: its sections, presets, checks and TOML text.

mod check;
mod presets;
mod sections;
mod setting;
mod text;

use serde::{Deserialize, Serialize};

pub use presets::Preset;
pub use sections::{
    Bilateral, Depth, Ground, Heights, Input, Join, Laplacian, Map, Method, NonManifold, Normals, Outlines, Polygon,
    Refine, Segment,
};
pub use setting::Setting;

/// Everything that governs an extraction. The default needs no tuning.
///
/// Lengths are in metres. [`Cloud::with_unit`](crate::Cloud::with_unit) relates them to other units.
///
/// ```
/// use polylidar3d::{Config, Preset};
///
/// let mut config = Config::preset(Preset::Rgbd);
/// config.segment.max_edge = 0.08.into();
/// config.set("laplacian.iterations", "4")?;
/// assert_eq!(Config::from_toml(&config.to_toml())?, config);
/// # Ok::<(), polylidar3d::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// How segments are found.
    pub method: Method,
    /// How the input is taken.
    pub input: Input,
    /// Filters for depth images.
    pub depth: Depth,
    /// Smoothing of the points.
    pub laplacian: Laplacian,
    /// Smoothing of the triangle normals.
    pub bilateral: Bilateral,
    /// The directions that surfaces may face.
    pub normals: Normals,
    /// Which triangles form a segment.
    pub segment: Segment,
    /// What [`Method::Auto`] measures.
    pub refine: Refine,
    /// What [`Method::Ground`] takes for drivable.
    pub ground: Ground,
    /// Clean-up of the polygons.
    pub polygon: Polygon,
    /// How a [`Mapper`](crate::Mapper) fuses frames.
    pub map: Map,
}
