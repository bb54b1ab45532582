//! Choosing a concave hull's longest edge from the points.
//!
//! The limit should lie just above the gaps that sampling leaves by chance, so that only real gaps
//! open. It is the spacing of the points times a margin that grows with their disorder.

use halfedge::{EdgeId, Mesh, Topology, TriangleId};

use crate::measure::Sides;
use crate::tuning::*;

/// A longest edge that keeps the inside of a point set whole and opens its real gaps.
///
/// `mesh` and `coordinates` are those of a [`Delaunay`](halfedge::Delaunay). The result scales with
/// the points, and takes a fixed time, since only a sample of them is measured. Where the density
/// varies, it suits the sparsest part that holds a twentieth of the points; if more than that
/// share are scattered outliers, they count as such a part.
///
/// [`concave_hull`](crate::concave_hull) does better than one length can: it follows the local spacing.
///
/// Returns `None` if there is no triangle, or the coordinates do not fit the mesh.
///
/// ```
/// let mut grid = polyextract::halfedge::Delaunay::default();
/// grid.triangulate(400, |index| [(index % 20) as f64, (index / 20) as f64])?;
/// let max_edge = polyextract::estimate_max_edge(grid.mesh(), grid.coordinates()).unwrap();
/// assert!((1.42..5.0).contains(&max_edge), "it keeps every diagonal");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn estimate_max_edge(mesh: &Mesh, coordinates: &[[f64; 2]]) -> Option<f64> {
    let sizes = Sizes::sampled(mesh, coordinates)?;
    let max_edge = sizes.sampling(sizes.sparsest_spacing()).widened(mesh, coordinates).max_edge;
    max_edge.is_normal().then_some(max_edge)
}

/// How densely most of the points lie.
#[derive(Debug, Clone, Copy)]
pub struct Sampling {
    /// The longest edge that chance gives among them.
    pub max_edge: f64,
    /// Whether they are the corners of a convex outline, which then has no accidents of sampling to smooth away.
    pub is_outline: bool,
    /// Their spacing: the longest edge of a point's smallest triangle.
    pub(crate) spacing: f64,
    /// Whether so many points are far sparser that they cannot be strays.
    pub(crate) uneven: bool,
}

impl Sampling {
    /// `None` if there is no triangle, or the coordinates do not fit the mesh.
    pub fn measure(mesh: &Mesh, coordinates: &[[f64; 2]]) -> Option<Self> {
        let mut sizes = Sizes::sampled(mesh, coordinates)?;
        let uneven = sizes.leave_out_sparser();
        let sampling = Self { uneven, ..sizes.sampling(sizes.sparsest_spacing()) }.widened(mesh, coordinates);
        sampling.max_edge.is_normal().then_some(sampling)
    }

    /// The fewest triangles of a piece that is more than a few strays, in a mesh of `triangles`.
    pub fn min_triangles(triangles: usize) -> usize {
        (triangles / ISLAND_SHARE).clamp(1, ISLAND_TRIANGLES)
    }

    /// Where points lie in scan lines, in clumps or on a convex outline, their spacing is not that of the area:
    /// the gaps between them are.
    fn widened(self, mesh: &Mesh, coordinates: &[[f64; 2]]) -> Self {
        let sides = |edge: EdgeId| Sides::of(mesh, coordinates, edge.triangle());
        let (long, short): (Vec<_>, Vec<_>) =
            sample(mesh).map(sides).partition(|sides| sides.longest() > self.max_edge);
        let gaps = sorted(long.iter().map(Sides::longest));
        let Some(&widest) = gaps.last() else { return self };
        // A triangulation of n points, h of them on the convex hull, has 2n - 2 - h triangles.
        let on_hull = (2 * mesh.vertex_count() - 2).saturating_sub(mesh.triangle_count());
        if on_hull as f64 > CONVEX_SHARE * mesh.vertex_count() as f64 && is_curved(mesh, coordinates) {
            return Self { max_edge: 2.0 * widest, spacing: widest, is_outline: true, ..self };
        }

        // A vertex is drawn as often as it has triangles, and those beside a gap have more.
        let (mut exposed, mut all) = (0.0, 0.0);
        for start in sample(mesh) {
            let weight = (fan(mesh, start).count() as f64).recip();
            all += weight;
            exposed += weight * f64::from(fan(mesh, start).any(|edge| sides(edge).longest() > self.max_edge));
        }
        let spread = quartile_spread(&gaps);
        let gap_area = quantile(&sorted(long.iter().map(Sides::area)), 0.5) * long.len() as f64;
        let cover = short.iter().map(Sides::area).sum::<f64>() / gap_area;
        let covers_nothing = cover < if spread < ALIKE_GAPS { LINE_COVER } else { CLUMP_COVER };
        if exposed / all <= if covers_nothing { OFTEN_EXPOSED } else { MOSTLY_EXPOSED } {
            return self;
        }
        let disorder = (spread / RANDOM_SPREAD).min(1.0).powi(2);
        let spacing = quantile(&gaps, BETWEEN_CLUMPS) * (1.0 + disorder * (SPACING_PER_TRIANGLE - 1.0));
        let max_edge = spacing * margin(disorder, mesh.vertex_count() as f64);
        Self { max_edge: max_edge.max(self.max_edge), spacing: spacing.max(self.spacing), ..self }
    }
}

/// The measures of some points and their triangles, each ascending and not empty.
pub(crate) struct Sizes {
    spacings: Vec<f64>,
    /// The triangles' longest edges.
    triangles: Vec<f64>,
    /// How many points they stand for.
    points: f64,
}

impl Sizes {
    /// Of the vertices at which `vertices` start, and of `triangles`.
    pub fn new(
        mesh: &Mesh,
        coordinates: &[[f64; 2]],
        vertices: impl Iterator<Item = EdgeId>,
        triangles: impl Iterator<Item = TriangleId>,
        points: usize,
    ) -> Self {
        let longest = |triangle: TriangleId| Sides::of(mesh, coordinates, triangle).longest();
        Self {
            spacings: sorted(vertices.map(|edge| spacing_at(mesh, coordinates, edge))),
            triangles: sorted(triangles.map(longest)),
            points: points as f64,
        }
    }

    fn sampled(mesh: &Mesh, coordinates: &[[f64; 2]]) -> Option<Self> {
        (mesh.triangle_count() > 0 && coordinates.len() == mesh.vertex_count()).then(|| {
            Self::new(mesh, coordinates, sample(mesh), sample(mesh).map(EdgeId::triangle), mesh.vertex_count())
        })
    }

    pub fn median_spacing(&self) -> f64 {
        quantile(&self.spacings, 0.5)
    }

    /// The spacing of a hole's rim, or of its sparser half where it lies between two densities.
    pub fn rim_spacing(&self) -> f64 {
        self.median_spacing().max(quantile(&self.spacings, 0.75) / RANDOM_QUARTILE)
    }

    /// The spacing that only strays exceed.
    fn tail(&self) -> f64 {
        quantile(&self.spacings, 1.0 - SPARSE_SHARE.max(STRAY_POINTS / self.points).min(0.5))
    }

    /// Forgets the points that are too far apart to belong with the median, if they are more than strays.
    fn leave_out_sparser(&mut self) -> bool {
        let limit = OTHER_DENSITY * self.median_spacing();
        let uneven = self.tail() > limit;
        if uneven {
            self.spacings.retain(|&spacing| spacing <= limit);
        }
        uneven
    }

    /// The typical spacing in the sparsest part that is more than strays.
    fn sparsest_spacing(&self) -> f64 {
        let (spacings, mut median, tail) = (&self.spacings, self.median_spacing(), self.tail());
        // Too many points are too far apart to belong with the median: go on with those.
        while tail > OTHER_DENSITY * median {
            median = quantile(&spacings[spacings.partition_point(|&spacing| spacing <= OTHER_DENSITY * median)..], 0.5);
        }
        // Points that come in pairs or threes all have a tiny triangle, but most triangles join such clumps.
        let by_triangles = |share: f64| SPACING_PER_TRIANGLE * quantile(&self.triangles, share);
        let are_clumped = by_triangles(0.5) > OTHER_DENSITY * median;
        median.max(tail / RANDOM_TAIL).max(by_triangles(if are_clumped { BETWEEN_CLUMPS } else { 0.5 }))
    }

    pub fn sampling(&self, spacing: f64) -> Sampling {
        Sampling { max_edge: spacing * margin(self.disorder(), self.points), spacing, is_outline: false, uneven: false }
    }

    /// From 0 for a grid to 1 for random points. Jitter shows in the quartiles of the spacing, uneven
    /// density in its tail, and missing points in the sizes of the triangles.
    fn disorder(&self) -> f64 {
        let median = self.median_spacing();
        let by_quartiles = quartile_spread(&self.spacings) * (1.0 + HANDFUL / self.points) / RANDOM_SPREAD;
        let by_tail = (self.tail() / median - 1.0) / (RANDOM_TAIL - 1.0);
        let below = |factor: f64| self.triangles.partition_point(|&size| size < factor * median);
        let bridging = (below(BRIDGE.end) - below(BRIDGE.start)) as f64 / self.triangles.len() as f64;
        by_quartiles.max(by_tail).max(bridging / RANDOM_BRIDGING).min(1.0).powi(2)
    }
}

/// The spacing of the vertex at which `start` begins. One on the outline has a small triangle too, so the long ones
/// across bays and holes have no say.
pub(crate) fn spacing_at(mesh: &Mesh, coordinates: &[[f64; 2]], start: EdgeId) -> f64 {
    fan(mesh, start).map(|edge| Sides::of(mesh, coordinates, edge.triangle()).longest()).fold(f64::INFINITY, f64::min)
}

/// The longest edge in spacings. The largest chance gap among n random points grows as the root of log n.
fn margin(disorder: f64, points: f64) -> f64 {
    REGULAR_MARGIN + disorder * (RANDOM_MARGIN * points.ln().sqrt() - REGULAR_MARGIN)
}

/// Whether most vertices are corners of the convex hull. A small grid has most on it, but along straight sides.
fn is_curved(mesh: &Mesh, coordinates: &[[f64; 2]]) -> bool {
    let place = |edge: EdgeId| coordinates[mesh.origin(edge).index()];
    let turns = |&edge: &EdgeId| {
        let mut next = edge.next();
        while let Some(twin) = mesh.twin(next) {
            next = twin.next();
        }
        let [a, b, c] = [place(edge), place(next), place(next.next())];
        let ([x, y], [u, v]) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
        x * v - y * u > f64::EPSILON.sqrt() * (x * u + y * v)
    };
    let border = (0..3 * mesh.triangle_count() as u32).map(EdgeId::new).filter(|&edge| mesh.twin(edge).is_none());
    border.filter(turns).count() as f64 > CONVEX_SHARE * mesh.vertex_count() as f64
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
pub(crate) fn fan(mesh: &Mesh, start: EdgeId) -> impl Iterator<Item = EdgeId> {
    let turn = move |step: fn(&Mesh, EdgeId) -> Option<EdgeId>| {
        std::iter::successors(Some(start), move |&edge| step(mesh, edge).filter(|&next| next != start)).take(MAX_TURNS)
    };
    turn(|mesh, edge| mesh.twin(edge.prev())).chain(turn(|mesh, edge| mesh.twin(edge).map(EdgeId::next)))
}

/// The distance between the quartiles, over the median.
fn quartile_spread(sorted: &[f64]) -> f64 {
    (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / quantile(sorted, 0.5)
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share) as usize]
}
