//! Every number of the hull's automatic choices, with its origin.
//!
//! A point's *spacing* is the longest edge of its smallest triangle. Values that are *of random points* were measured
//! on uniformly random ones.

use std::ops::Range;

/// The half-edges that are measured. Derived: it puts a median within about 1 %.
pub const SAMPLES: usize = 4096;
/// Triangles looked at in each direction around a vertex, so that a huge fan costs no more. Twice the mean degree.
pub const MAX_TURNS: usize = 12;

/// The sparsest share of the points that is surely part of the shape; fewer may be strays. A choice.
pub const SPARSE_SHARE: f64 = 0.05;
/// However small the input, so few points are strays. A choice.
pub const STRAY_POINTS: f64 = 8.0;
/// The spacing that [`SPARSE_SHARE`] of the points exceed, over the median. Of random points.
pub const RANDOM_TAIL: f64 = 1.66;
/// The upper quartile of the spacing, over the median. Of random points.
pub const RANDOM_QUARTILE: f64 = 1.26;
/// Under 1 % of the points have a spacing this many times the median. Of random points.
pub const OTHER_DENSITY: f64 = 2.1;
/// Above this distance between the quartiles, over the median, points count as random. Of random points, less chance.
pub const RANDOM_SPREAD: f64 = 0.42;
/// Among this many points, chance can halve that distance. By trial on random sets of 5 to 60.
pub const HANDFUL: f64 = 30.0;
/// The median spacing over the median triangle's longest edge. Of random points.
pub const SPACING_PER_TRIANGLE: f64 = 0.54;
/// Between clumps most triangles are slivers along one edge, so this quantile stands for the median whole one.
/// By trial on 2 to 30 copies of random points.
pub const BETWEEN_CLUMPS: f64 = 0.85;
/// The size, in spacings, of the triangles that bridge a square grid's missing points. Derived: they measure √2.
pub const BRIDGE: Range<f64> = 1.35..1.7;
/// A grid with this share of such triangles counts as random. By trial on grids with points missing.
pub const RANDOM_BRIDGING: f64 = 0.45;
/// The longest edge in a grid, in spacings. Derived: it bridges one missing point, but not two side by side.
pub const REGULAR_MARGIN: f64 = 1.5;
/// The same among n random points, over √ln n. Of random points: a quarter above their largest chance gap, since a
/// false hole costs more area than a bridged notch.
pub const RANDOM_MARGIN: f64 = 1.95;

/// Points lie in lines or clumps if this share of them is beside a gap: such a shape has no inside. A choice.
pub const MOSTLY_EXPOSED: f64 = 0.5;
/// So they do if this share is, and they cover next to nothing. Of clumps of 30 random copies, a quarter are.
pub const OFTEN_EXPOSED: f64 = 0.15;
/// Next to nothing, as a share of the gaps' area: where gaps are all alike, as between scan lines, and where they are
/// not. By trial on generated scan lines and clumps, against thin rings and scattered buildings.
pub const LINE_COVER: f64 = 0.15;
/// See [`LINE_COVER`].
pub const CLUMP_COVER: f64 = 0.005;
/// Gaps are all alike if their quartiles are nearer than this share of their median. A third of random triangles'.
pub const ALIKE_GAPS: f64 = 0.15;
/// Points are an outline, and no sample of an area, if this share of them are corners of their convex hull. A choice.
pub const CONVEX_SHARE: f64 = 0.5;

/// A part is sparser than the rest if its spacing is this many times theirs. Of random points: those on a rim have
/// half the neighbours and 1.25 times the spacing, and [`RANDOM_MARGIN`] has a quarter to spare.
pub const SPARSER: f64 = 1.6;
/// The fewest points of a sparse part that stands by itself. Twice [`STRAY_POINTS`].
pub const ISLAND_POINTS: usize = 16;
/// Few sparse points are outliers in a hole or a bay if the shape forms more than this share of their border.
/// Derived: between a square's one side and a corner's two.
pub const ENCLOSED: f64 = 0.4;

/// Fewer triangles than this are strays that happen to lie close. By trial on scattered outliers.
pub const ISLAND_TRIANGLES: usize = 4;
/// In a tiny set, a piece needs only one triangle in this many. By trial on random sets of 30.
pub const ISLAND_SHARE: usize = 25;

/// The clean-up, in *gaps*: the longest edge that chance gives. By trial on sampled rectangles and on the seven shapes
/// of the benchmark.
#[cfg(feature = "outlines")]
pub mod outline {
    /// How deep chance dents a straight side.
    pub const DENT: f64 = 0.25;
    /// A tolerance that halves an outline's vertices and hardly moves it.
    pub const DETAIL: f64 = 0.05;
    /// No tolerance exceeds this share of a shape's mean width, which spares thin and tiny shapes.
    pub const WIDTH_SHARE: f64 = 0.1;
    /// A ring that simplifies to so few corners has straight sides,
    pub const FEW_CORNERS: usize = 12;
    /// if it is the main shell or they are this long.
    pub const LONG_SIDE: f64 = 4.0;
}
