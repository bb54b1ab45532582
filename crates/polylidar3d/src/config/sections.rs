//! The keys of the configuration. Their doc comments are also the comments of the TOML text.

use serde::{Deserialize, Serialize};

use super::Setting;

/// A section's or a key's name and the lines that describe it.
pub(super) type Documented = (&'static str, &'static [&'static str]);

macro_rules! section {
    ($(#[doc = $about:literal])+ $name:ident { $($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr,)+ }) => {
        $(#[doc = $about])+
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $doc])+ pub $key: $type,)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }

        impl $name {
            pub(super) const ABOUT: &[&str] = &[$($about),+];
            pub(super) const KEYS: &[Documented] = &[$((stringify!($key), &[$($doc),+])),+];
        }
    };
}

/// How segments are found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Planes are fitted to the raw points, with thresholds that follow from the data's noise and spacing.
    #[default]
    Auto,
    /// The paper's method: triangles are grouped by dominant normal and grown into regions.
    Paper,
    /// The drivable surface around a spinning LiDAR.
    Ground,
}

/// What becomes of a mesh edge that more than two triangles share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NonManifold {
    /// The first two triangles are joined.
    FirstPair,
    /// The two triangles with the most similar normals are joined.
    #[default]
    MostSimilar,
    /// None is joined.
    Border,
}

/// How outlines are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outlines {
    /// Straight for [`Method::Auto`] on clouds and meshes, unless `simplify` or `heights` is set. Otherwise inside.
    #[default]
    Auto,
    /// Straight sides where the true edges are expected, and corners that neighbours share.
    Straight,
    /// Through the outermost points, so a little inside the true edges.
    Inside,
}

/// Where a polygon's vertices lie along its normal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Heights {
    /// On the fitted plane.
    #[default]
    Plane,
    /// As high as the nearest point of the outline, which suits a cambered road.
    Nearest,
}

/// The shape of the corners that growing and shrinking a polygon open up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Join {
    /// Sharp, but cut off at five times the distance.
    #[default]
    Mitre,
    /// An arc.
    Round,
    /// As the straight skeleton moves them, or mitred where that fails. Needs the feature `geo-buffer`.
    Skeleton,
}

section! {
    /// How the input is taken.
    Input {
        /// The up direction of an unorganized cloud, which is triangulated as seen from there.
        up: [f64; 3] = [0.0, 0.0, 1.0],
        /// Use every n-th point, or every n-th row and column of an image. Meshes are taken whole.
        stride: usize = 1,
        /// Drop single stray returns from an unorganized cloud that is in a spinning LiDAR's order.
        remove_outliers: bool = false,
        /// A mesh edge of more than two triangles joins the "first-pair", the "most-similar" or none ("border").
        non_manifold: NonManifold = NonManifold::MostSimilar,
        /// Join mesh vertices that coincide, as in files that repeat them for each face.
        weld: bool = true,
        /// How far apart welded vertices may be, in metres.
        weld_distance: f64 = 0.0,
        /// With method "auto", mend a mesh's mixed winding, repeated faces and vertices a rounding error apart.
        mend: bool = true,
    }
}

section! {
    /// Filters for depth images, run in this order.
    Depth {
        /// The value of a 16-bit pixel that means no reading, as 0 does. With 0, 65535 is a depth like any other.
        no_reading: u16 = 65535,
        /// Shrink the image by this factor; 1 is off.
        decimation: usize = 1,
        /// Drop pixels nearer than this, in metres.
        min_distance: f64 = 0.0,
        /// Drop pixels farther than this, in metres; 0 is off.
        max_distance: f64 = 0.0,
        /// Passes of the edge-preserving spatial filter; 0 is off.
        spatial_iterations: u32 = 0,
        /// The spatial filter's weight of the pixel itself, up to 1.
        spatial_alpha: f64 = 0.35,
        /// The step that the spatial filter takes for an edge, in metres.
        spatial_delta: f64 = 0.008,
        /// Above 0, the spatial filter smooths disparities, also over steps of up to this many pixels.
        spatial_disparity: f64 = 0.0,
        /// The spatial filter fills holes up to this many pixels from their edge.
        spatial_hole_fill: u16 = 2,
        /// Blend each frame of a sequence with those before it.
        temporal: bool = false,
        /// The temporal filter's weight of the new frame, up to 1.
        temporal_alpha: f64 = 0.3,
        /// The change that the temporal filter takes for motion, in metres.
        temporal_delta: f64 = 0.06,
        /// Above 0, the temporal filter smooths disparities, also over changes of up to this many pixels.
        temporal_disparity: f64 = 0.0,
        /// When the temporal filter fills a missing pixel from earlier frames, from 0 (never) to 8 (always).
        temporal_persistence: u8 = 2,
        /// The distance between a stereo camera's lenses, in metres, which turns depths into disparities.
        baseline: f64 = 0.05,
    }
}

section! {
    /// Laplacian smoothing of the points (method "paper").
    Laplacian {
        /// Passes; 0 is off. "auto" is the SynPEB look-up by noise for images, and 2 otherwise.
        iterations: Setting<u32> = Setting::Fixed(0),
        /// How far a point moves towards its neighbours' mean (λ), up to 1.
        lambda: f64 = 1.0,
        /// The window's width in an image, in pixels; odd.
        kernel: usize = 3,
        /// In an image, ignore neighbours farther than this, in metres; 0 is off.
        max_distance: f64 = 0.0,
    }
}

section! {
    /// Bilateral smoothing of the triangle normals (method "paper").
    Bilateral {
        /// Passes; 0 is off.
        iterations: u32 = 0,
        /// The spread of the weight by distance between triangles (σ_l), in metres.
        sigma_length: f64 = 0.1,
        /// The spread of the weight by difference of unit normals (σ_a).
        sigma_angle: f64 = 0.1,
        /// The window's width in an image, in cells; odd.
        kernel: usize = 3,
    }
}

section! {
    /// The directions that surfaces may face.
    Normals {
        /// Your own normals, such as `[[0, 0, 1]]`. If empty, method "paper" takes the up direction for
        /// unorganized clouds and asks FastGA otherwise, and method "auto" keeps every direction.
        fixed: Vec<[f64; 3]> = Vec::new(),
        /// How often FastGA's icosahedron is refined, up to 6.
        level: u32 = 4,
        /// The least height of a peak (v_min), where the highest is 255.
        min_height: u8 = 2,
        /// Peaks whose unit normals are nearer than this merge (d_peak).
        merge_distance: f64 = 0.1,
        /// The least weight of a merged peak, up to 1.
        min_weight: f64 = 0.01,
        /// The share of the normals that vote (sample_pct), up to 1. At least 10,000 do.
        sample: f64 = 0.12,
    }
}

section! {
    /// Which triangles form a segment.
    Segment {
        /// The longest edge of a triangle (l_max), in metres; 0 is off.
        max_edge: Setting<f64> = Setting::Auto,
        /// For 2D points, the largest circumradius of a triangle, in metres; 0 is off.
        max_circumradius: f64 = 0.0,
        /// The least cosine between a triangle's normal and its dominant normal (ang_min).
        /// Method "auto" compares whole planes with `normals.fixed`.
        min_similarity: f64 = 0.95,
        /// The farthest that a point may lie from its segment's plane (ptp_max), in metres; 0 is off.
        max_distance: Setting<f64> = Setting::Auto,
        /// The fewest triangles of a segment (tri_min).
        min_triangles: Setting<usize> = Setting::Auto,
        /// For 2D points, give exactly one polygon, with no holes, around them all.
        one_polygon: bool = false,
    }
}

section! {
    /// What method "auto" measures. Its thresholds follow from these.
    Refine {
        /// The noise's standard deviation, in metres. For a sensor, at the median range.
        noise: Setting<f64> = Setting::Auto,
        /// The distance between neighbouring points, in metres. For a sensor, at the median range.
        spacing: Setting<f64> = Setting::Auto,
        /// Give one segment to pieces of a plane that do not touch, such as a floor cut by a table's leg.
        merge_coplanar: bool = false,
    }
}

section! {
    /// What method "ground" takes for drivable. The defaults suit a car.
    Ground {
        /// The sensor's height above the ground, in metres. Set it to choose between two levels.
        sensor_height: Setting<f64> = Setting::Auto,
        /// The side of the cells that outlines follow, and their margin around obstacles, in metres.
        resolution: Setting<f64> = Setting::Auto,
        /// The highest step that is no obstacle, in metres.
        max_step: f64 = 0.2,
        /// The steepest slope against the ground around the sensor, in degrees.
        max_slope: f64 = 15.0,
        /// What hangs higher than this above the ground is no obstacle, in metres.
        clearance: f64 = 2.0,
        /// Unseen strips up to this wide, such as a pole's shadow, count as ground, in metres.
        max_gap: f64 = 1.5,
        /// Ignore points this near the sensor, in metres, for parts of the vehicle that are not found by themselves.
        min_range: f64 = 0.0,
        /// Count the disc under the sensor, which no ring reaches, as ground.
        fill_blind_zone: bool = true,
    }
}

section! {
    /// Clean-up of the polygons, run in this order.
    Polygon {
        /// Fill holes with fewer vertices than this.
        min_hole_vertices: usize = 3,
        /// Outlines are "straight", with true areas and shared corners, or keep "inside" the points. "auto" is
        /// straight for method "auto" on clouds and meshes, unless `simplify` or `heights` is set.
        outlines: Outlines = Outlines::Auto,
        /// How far the simplified outline may stray (α), in metres; 0 is off.
        simplify: Setting<f64> = Setting::Auto,
        /// Move the outline outwards by this much (β_pos), in metres.
        grow: f64 = 0.0,
        /// Then move it inwards by this much (β_neg), in metres.
        shrink: f64 = 0.0,
        /// Those moves leave corners "mitre", "round" or, in a build with the feature geo-buffer, "skeleton".
        join: Join = Join::Mitre,
        /// Drop surfaces smaller than this (γ), in square metres.
        min_area: Setting<f64> = Setting::Auto,
        /// Fill holes smaller than this (δ), in square metres.
        min_hole_area: Setting<f64> = Setting::Auto,
        /// Vertices lie on the "plane", or as high as the "nearest" point of the outline.
        heights: Heights = Heights::Plane,
    }
}

section! {
    /// How frames are fused into a map. With method "ground", that section's step and clearance apply.
    Map {
        /// The side of the cells that hold the evidence, in metres.
        cell_size: Setting<f64> = Setting::Auto,
        /// The highest step that is no obstacle, in metres. Parallel surfaces nearer than this are one.
        step_height: f64 = 0.03,
        /// What hangs higher than this over the floor is no obstacle, in metres.
        headroom: f64 = 1.8,
        /// How far a pose's position may be off, in metres.
        position_error: f64 = 0.02,
        /// How far its direction may be off, in degrees.
        angle_error: f64 = 1.0,
        /// Up in the world's coordinates. Zeros choose the axis nearest to the way the sensor was held.
        world_up: [f64; 3] = [0.0; 3],
        /// The side of an occupancy grid's cells, in metres: 0.05, or `cell_size` if that is more.
        occupancy_cell_size: Setting<f64> = Setting::Auto,
    }
}
