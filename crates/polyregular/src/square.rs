//! Makes sides parallel or square to one another, to the level and to creases, where their vertices allow it.

use crate::boxes::{Point, left};
use crate::side::{Kind, Side, Trace};
use crate::sums::Scatter;
use crate::tuning::{FRAMED, SQUARING};

/// The cosine of 3°. A crease this close to an axis is a better measure of it than the level is.
const SAME_AXIS: f64 = 0.9986;
/// The cosine of 30°.
const BY_30: f64 = 0.866;
/// The most pairs of axes that a ring's own sides may propose.
const OWN_AXES: usize = 3;

/// Of the four directions that an axis stands for, the one nearest a vector.
#[inline(always)]
pub(crate) fn nearest(axis: Point, normal: Point) -> Point {
    let axis = if axis.dot(&normal).abs() >= axis.perp(&normal).abs() { axis } else { left(axis) };
    axis * 1.0_f64.copysign(axis.dot(&normal))
}

/// The misfit that turning a side onto an axis adds.
fn strain(side: &Side, axis: Point) -> f64 {
    side.scatter.misfit(nearest(axis, side.line.normal)) - side.scatter.least()
}

fn allows(side: &Side, axis: Point) -> bool {
    side.kind == Kind::Free && strain(side, axis) <= SQUARING
}

/// The axes that fit the most of a ring's free sides, and those sides' joint scatter. `None` if no two agree.
pub(crate) fn own_axis(sides: &[Side]) -> Option<(Point, Scatter)> {
    let mut free: Vec<&Side> = sides.iter().filter(|side| side.kind == Kind::Free).collect();
    free.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let joint = |axis: Point| {
        let agreeing = free.iter().filter(|side| allows(side, axis));
        let (count, length, scatter) = agreeing.fold((0, 0.0, Scatter::default()), |(count, length, sum), side| {
            let is_across = axis.dot(&side.line.normal).abs() < axis.perp(&side.line.normal).abs();
            (count + 1, length + side.length(), sum + if is_across { side.scatter.turned() } else { side.scatter })
        });
        (count, length, scatter.normal(axis), scatter)
    };
    let proposals = free.iter().take(6).map(|side| joint(joint(side.line.normal).2));
    let best = proposals.filter(|proposal| proposal.0 > 1).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((best.2, best.3))
}

/// Squares a ring's sides. `level` is the level direction of a tilted face, and `borrowed` are the main axes
/// of the faces around, the likeliest first.
pub(crate) fn square(trace: &Trace<'_>, sides: &mut [Side], level: Option<Point>, borrowed: &[Point]) {
    let mut creases: Vec<_> =
        sides.iter().filter(|side| side.partner().is_some()).map(|side| (side.length(), side.line.normal)).collect();
    creases.sort_by(|a, b| b.0.total_cmp(&a.0));
    let creases: Vec<Point> = creases.into_iter().take(8).map(|crease| crease.1).collect();
    let turn = |sides: &mut [Side], axis: Point| {
        for side in sides.iter_mut().filter(|side| allows(side, axis)) {
            side.kind = Kind::Square;
            trace.place(side, nearest(axis, side.line.normal));
        }
    };

    let level = level.map(|level| {
        creases.iter().copied().find(|crease| nearest(level, *crease).dot(crease) >= SAME_AXIS).unwrap_or(level)
    });
    let given = || level.iter().chain(&creases).chain(borrowed).copied();
    let support =
        |sides: &[Side], axis: Point| -> f64 { sides.iter().filter(|side| allows(side, axis)).map(Side::length).sum() };
    // A slightly twisted roof is better square in itself than level on some sides and not on others.
    if let Some(level) = level {
        let own = own_axis(sides).map(|own| own.0).filter(|own| nearest(level, *own).dot(own) >= SAME_AXIS);
        let is_held = creases.contains(&level);
        turn(sides, own.filter(|&own| !is_held && support(sides, own) > support(sides, level)).unwrap_or(level));
    }
    for _ in 0..OWN_AXES {
        let Some((own, scatter)) = own_axis(sides) else { break };
        let fits = |axis: &Point| scatter.misfit(nearest(*axis, own)) - scatter.least() <= SQUARING;
        let most = support(sides, own);
        turn(sides, given().filter(fits).find(|&axis| support(sides, axis) >= most).unwrap_or(own));
    }
    creases.iter().for_each(|&axis| turn(sides, axis));

    // Between two parallel sides, a right angle is likelier than elsewhere.
    let count = sides.len();
    for index in 0..count {
        let [before, after] = [count - 1, 1].map(|step| &sides[(index + step) % count]);
        let (axis, side) = (before.line.direction(), &sides[index]);
        let is_framed =
            before.kind != Kind::Free && after.kind != Kind::Free && axis.dot(&after.line.normal).abs() < 0.02;
        let is_across = axis.dot(&side.line.normal).abs() > BY_30;
        if side.kind == Kind::Free && is_framed && is_across && strain(side, axis) <= FRAMED * SQUARING {
            let (normal, side) = (nearest(axis, side.line.normal), &mut sides[index]);
            side.kind = Kind::Square;
            trace.place(side, normal);
        }
    }
}
