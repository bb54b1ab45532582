//! The whole method: each ring becomes sides, then neighbours agree on their corners.

use nalgebra::Vector3;
use planefit::tasks::{self, Awake};
use rayon::prelude::*;

use crate::boxes::{Point, left};
use crate::corners::close;
use crate::cover::Sampler;
use crate::creases::Creases;
use crate::cut::{cut, main_axis};
use crate::face::check;
use crate::flat::{Flat, Ring, near_in_plan};
use crate::fringe::Strays;
use crate::shapes::{circle, rectangle};
use crate::side::{Side, Trace};
use crate::square::{own_axis, square};
use crate::tuning::{MAX_BLUR, MIN_ANGLE, SHORT_OF_CREASE};
use crate::valid::resembles;
use crate::weld::weld;
use crate::{Error, Face, Options, Polygon, cover, valid};

/// What became of one face.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Straightened {
    /// Valid polygons on the plane. Seen from the normal's side, shells run counter-clockwise and holes clockwise.
    pub polygons: Vec<Polygon>,
    /// How far the plane moved along its normal, so that four or more could meet in one point. It is zero for
    /// most faces, and at most half the noise.
    pub shift: f64,
    /// How many rings could not be straightened, and kept their traced course, simplified.
    pub traced: usize,
}

/// Redraws the faces' outlines with straight sides, true areas and corners that neighbours share to the last bit.
///
/// The result has an entry for each face, and is the same on any number of threads.
///
/// ```
/// use polyregular::{Face, Options, straighten};
///
/// // A mesh's outline, which zigzags along one side.
/// let zigzag = (0..=20).map(|step| [f64::from(step), 0.3 * f64::from(step % 2), 0.0]);
/// let shell = zigzag.chain([[20.0, 10.0, 0.0], [0.0, 10.0, 0.0]]).collect();
/// let face = Face::new([0.0; 3], [0.0, 0.0, 1.0], vec![vec![shell]], 1.0);
///
/// let straight = straighten(&[face], &Options::default())?;
/// assert_eq!(straight[0].polygons[0][0].len(), 4);
/// # Ok::<(), polyregular::Error>(())
/// ```
///
/// # Errors
/// A number that is not finite, a normal or an up direction of zero, or a spacing that is not positive.
pub fn straighten(faces: &[Face], options: &Options) -> Result<Vec<Straightened>, Error> {
    straighten_among(faces, &[], options)
}

/// As [`straighten`], given also the scan's points that belong to no face.
///
/// A narrow band of those along a free side is a parapet, a gutter or a rounded edge, and the side is drawn beyond
/// it. Points that go on farther are clutter, and move nothing. Those that are not finite are ignored.
///
/// ```
/// use polyregular::{Face, Options, straighten_among};
///
/// let shell = vec![[0.0, 0.0, 0.0], [30.0, 0.0, 0.0], [30.0, 20.0, 0.0], [0.0, 20.0, 0.0]];
/// let roof = Face::new([0.0; 3], [0.0, 0.0, 1.0], vec![vec![shell]], 1.0);
/// let parapet: Vec<_> = (0..30).map(|x| [f64::from(x), 22.0, 1.5]).collect();
///
/// let straight = straighten_among(&[roof], &parapet, &Options::default())?;
/// assert_eq!(straight[0].polygons[0][0].iter().filter(|corner| corner[1] > 22.0).count(), 2);
/// # Ok::<(), polyregular::Error>(())
/// ```
///
/// # Errors
/// As for [`straighten`].
pub fn straighten_among(faces: &[Face], strays: &[[f64; 3]], options: &Options) -> Result<Vec<Straightened>, Error> {
    let points = |face: usize, step: usize| faces[face].points.iter().step_by(step).copied().collect();
    straighten_on_demand(faces, &|face| faces[face].points.len(), &points, strays, options)
}

/// As [`straighten_among`], given the number of each face's points, and the points of the few faces that need them.
#[doc(hidden)]
pub fn straighten_on_demand(
    faces: &[Face],
    count: &(dyn Fn(usize) -> usize + Sync),
    points: &Sampler<'_>,
    strays: &[[f64; 3]],
    options: &Options,
) -> Result<Vec<Straightened>, Error> {
    let up = check(faces, options)?;
    let flats = Flat::all(faces, count);
    let near = near_in_plan(&flats, up, SHORT_OF_CREASE + MAX_BLUR);
    let each = || (0..faces.len()).into_par_iter().with_max_len(1).awake();

    let drafts = || each().map(|face| Draft::new(&flats, face, &near[face], up)).collect::<Vec<_>>();
    let (drafts, strays) = tasks::join(drafts, || Strays::new(strays, &flats));
    let headings: Vec<_> = drafts.iter().map(|draft| draft.heading).collect();
    let drawn = drafts.into_par_iter().enumerate().with_max_len(1).awake();
    let sides =
        drawn.map(|(face, draft)| draft.draw(&flats[face], &borrowed(&flats, &headings, face, &near[face]), &strays));
    let welded = weld(&flats, sides.collect());

    let mut results: Vec<_> = each().map(|face| valid::polygons(&flats[face], &welded[face])).collect();
    cover::uncover(count, points, &flats, &near, &mut results);
    Ok(results)
}

/// A face whose rings are cut into sides, which are not yet squared or closed.
struct Draft {
    rings: Vec<(Vec<Side>, f64)>,
    /// The level direction, if the face is tilted.
    level: Option<Point>,
    /// One of the face's main axes, which is level.
    heading: Option<Vector3<f64>>,
}

impl Draft {
    fn new(flats: &[Flat], face: usize, near: &[usize], up: Vector3<f64>) -> Self {
        let (flat, creases) = (&flats[face], Creases::find(flats, face, near));
        let level = flat.chart.along(&up).try_normalize(MIN_ANGLE).map(left);
        let rings: Vec<_> =
            flat.rings.par_iter().awake().map(|ring| rough_sides(flat, ring, &creases, level)).collect();
        let axis = level.or_else(|| Some(own_axis(&rings.first()?.0)?.0));
        Self { rings, level, heading: axis.map(|axis| flat.chart.vector(axis)) }
    }

    /// Each ring's sides, or none where they would not be the ring any more.
    fn draw(self, flat: &Flat, borrowed: &[Point], strays: &Strays) -> Vec<Vec<Side>> {
        let draw = |(ring, (sides, cost)): (&Ring, (Vec<Side>, f64))| {
            let trace = trace(flat, ring);
            let own = self.heading.filter(|_| !ring.is_shell).map(|heading| flat.chart.along(&heading));
            let borrowed: Vec<Point> = own.into_iter().chain(borrowed.iter().copied()).collect();
            let checked = |sides: Option<Vec<Side>>| sides.filter(|sides| resembles(flat, ring, sides));
            let closed = |mut sides: Vec<Side>| {
                square(&trace, &mut sides, self.level, &borrowed);
                checked(close(&trace, sides))
            };
            let has_creases = sides.iter().any(|side| side.partner().is_some());
            let alone = || rough_sides(flat, ring, &Creases::default(), self.level).0;
            let small =
                || rectangle(&trace, self.level.unwrap_or_else(|| main_axis(trace.vertices)), flat.true_area(ring));
            let drawn = checked(circle(&trace, cost)).or_else(|| closed(sides));
            let mut sides = drawn.or_else(|| closed(has_creases.then(alone)?)).or_else(small).unwrap_or_default();
            strays.widen(&flat.chart, &mut sides);
            sides
        };
        flat.rings.par_iter().zip(self.rings).awake().map(draw).collect()
    }
}

/// A side for each stretch of a ring, and the cost of those cuts.
fn rough_sides(flat: &Flat, ring: &Ring, creases: &Creases, level: Option<Point>) -> (Vec<Side>, f64) {
    let (trace, (stretches, cost)) = (trace(flat, ring), cut(flat, ring, creases, level));
    let sides = stretches.into_iter().map(|stretch| match stretch.crease {
        Some((face, line)) => trace.crease(stretch.edges, face, line),
        None => trace.fit(stretch.edges),
    });
    (sides.collect(), cost)
}

fn trace<'a>(flat: &'a Flat, ring: &Ring) -> Trace<'a> {
    Trace { vertices: flat.ring(ring), density: flat.density }
}

/// The main axes of some larger faces around one. The smallest come first: a chimney follows its roof, not the ground.
fn borrowed(flats: &[Flat], headings: &[Option<Vector3<f64>>], face: usize, near: &[usize]) -> Vec<Point> {
    let size = |face: usize| flats[face].area * flats[face].chart.unit.powi(2);
    let mut larger: Vec<usize> = near.iter().copied().filter(|&other| size(other) > 2.0 * size(face)).collect();
    larger.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
    let headings = larger.into_iter().take(4).filter_map(|other| headings[other]);
    headings.filter_map(|heading| flats[face].chart.along(&heading).try_normalize(0.9)).collect()
}
