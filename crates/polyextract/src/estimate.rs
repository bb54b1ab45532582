//! Choosing a concave hull's longest edge from the points.
//!
//! The limit should lie just above the gaps that sampling leaves by chance, so that only real gaps
//! open. It is the spacing of the points times a margin that grows with their disorder. The
//! constants compare the points with uniformly random ones, in which the quartiles of the spacing
//! lie at 0.76 and 1.26 times its median, and the 95th percentile at 1.66 times.

use halfedge::{EdgeId, Mesh, Topology, TriangleId};

use crate::measure::Sides;

const SAMPLES: usize = 4096;
/// Triangles looked at in each direction around a vertex, so that a huge fan costs no more.
const MAX_TURNS: usize = 12;

/// The sparsest share of the points that still counts as part of the shape; fewer are strays.
const SPARSE_SHARE: f64 = 0.05;
/// However small the input, so few points are strays.
const STRAY_POINTS: f64 = 8.0;
/// In random points, the spacing that [`SPARSE_SHARE`] of them exceed, over the median.
const RANDOM_TAIL: f64 = 1.66;
/// Under 1 % of random points have a spacing this many times the median.
const OTHER_DENSITY: f64 = 2.1;
/// Above this distance between the quartiles, over the median, the points count as random.
const RANDOM_SPREAD: f64 = 0.42;
/// In random points, the median spacing over the median triangle's longest edge.
const SPACING_PER_TRIANGLE: f64 = 0.54;
/// The size, in spacings, of the triangles that bridge a grid's missing points.
const BRIDGE: std::ops::Range<f64> = 1.35..1.7;
/// A grid with this share of such triangles counts as random.
const RANDOM_BRIDGING: f64 = 0.45;
/// On a square grid this bridges one missing point, but not two side by side.
const REGULAR_MARGIN: f64 = 1.5;

/// A longest edge that keeps the inside of a point set whole and opens its real gaps.
///
/// `mesh` and `coordinates` are those of a [`Delaunay`](halfedge::Delaunay). The result scales with
/// the points, and takes a fixed time, since only a sample of them is measured. Where the density
/// varies, it suits the sparsest part that holds a twentieth of the points; if more than that
/// share are scattered outliers, they count as such a part.
///
/// Returns `None` if there is no triangle, or the coordinates do not fit the mesh.
pub fn estimate_max_edge(mesh: &Mesh, coordinates: &[[f64; 2]]) -> Option<f64> {
    if mesh.triangle_count() == 0 || coordinates.len() != mesh.vertex_count() {
        return None;
    }
    let longest = |edge: EdgeId| Sides::of(mesh, coordinates, edge.triangle()).longest();
    // A vertex's spacing is the longest edge of its smallest triangle. A vertex on the outline has
    // such a triangle too, so the long triangles across bays and holes have no say.
    let spacings = sorted(sample(mesh).map(|edge| fan(mesh, edge).map(longest).fold(f64::INFINITY, f64::min)));
    let triangles = sorted(sample(mesh).map(longest));
    let points = mesh.vertex_count() as f64;
    let sparse_share = SPARSE_SHARE.max(STRAY_POINTS / points).min(0.5);

    // Points that come in tight clumps all have a tiny triangle, but most triangles join clumps.
    let between_clumps = SPACING_PER_TRIANGLE * quantile(&triangles, 0.5);
    let spacing = sparsest_spacing(&spacings, sparse_share).max(between_clumps);
    // The largest chance gap among n random points grows as the root of log n. The factor is a
    // quarter above that gap: a false hole costs more area than a bridged notch.
    let random_margin = 1.95 * points.ln().sqrt();
    let disorder = disorder(&spacings, &triangles, sparse_share);
    let max_edge = spacing * (REGULAR_MARGIN + disorder * (random_margin - REGULAR_MARGIN));
    max_edge.is_normal().then_some(max_edge)
}

/// Half-edges from all over the mesh. Steps of the golden ratio fall in with no grid's period.
fn sample(mesh: &Mesh) -> impl Iterator<Item = EdgeId> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let triangles = mesh.triangle_count();
    let is_small = 3 * triangles <= SAMPLES;
    (0..SAMPLES.min(3 * triangles)).map(move |index| {
        let triangle = if is_small { index / 3 } else { ((index as f64 * GOLDEN).fract() * triangles as f64) as usize };
        TriangleId::new(triangle as u32).edges()[index % 3]
    })
}

/// The half-edges that leave the vertex at which `start` does.
fn fan(mesh: &Mesh, start: EdgeId) -> impl Iterator<Item = EdgeId> {
    let turn = move |step: fn(&Mesh, EdgeId) -> Option<EdgeId>| {
        std::iter::successors(Some(start), move |&edge| step(mesh, edge).filter(|&next| next != start)).take(MAX_TURNS)
    };
    turn(|mesh, edge| mesh.twin(edge.prev())).chain(turn(|mesh, edge| mesh.twin(edge).map(EdgeId::next)))
}

/// The typical spacing in the sparsest part that holds `sparse_share` of the points.
fn sparsest_spacing(spacings: &[f64], sparse_share: f64) -> f64 {
    let (mut median, tail) = (quantile(spacings, 0.5), quantile(spacings, 1.0 - sparse_share));
    // Too many points are too far apart to belong with the median: go on with those.
    while tail > OTHER_DENSITY * median {
        median = quantile(&spacings[spacings.partition_point(|&spacing| spacing <= OTHER_DENSITY * median)..], 0.5);
    }
    median.max(tail / RANDOM_TAIL)
}

/// From 0 for a grid to 1 for random points. Jitter shows in the quartiles of the spacing, uneven
/// density in its tail, and missing points in the sizes of the triangles.
fn disorder(spacings: &[f64], triangles: &[f64], sparse_share: f64) -> f64 {
    let relative = |share| quantile(spacings, share) / quantile(spacings, 0.5);
    let by_quartiles = (relative(0.75) - relative(0.25)) / RANDOM_SPREAD;
    let by_tail = (relative(1.0 - sparse_share) - 1.0) / (RANDOM_TAIL - 1.0);
    let below = |factor: f64| triangles.partition_point(|&size| size < factor * quantile(spacings, 0.5));
    let bridging = (below(BRIDGE.end) - below(BRIDGE.start)) as f64 / triangles.len() as f64;
    by_quartiles.max(by_tail).max(bridging / RANDOM_BRIDGING).min(1.0).powi(2)
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share) as usize]
}
