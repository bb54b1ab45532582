//! The numbers that were chosen, and why.
//!
//! Lengths are in a face's spacings, so an area is also the number of points expected in it. A *misfit* is the
//! integral, along an outline, of its squared distance from a line. The outline of random points wanders by 0.45
//! and forgets its course within 3, so chance lets each free parameter lower the misfit by about 0.6.
//! "By trial" means on sampled polygons and on the Building3D and Point2Roof roofs of docs/benchmarks.md.

/// The misfit that a side of any direction must save: some ten times what chance gives.
pub(crate) const SIDE_PRICE: f64 = 8.0;
/// The same for a side along one of the face's main axes, which has one parameter less.
pub(crate) const SQUARE_PRICE: f64 = 3.5;
/// The same for a side on a crease, which has none.
pub(crate) const CREASE_PRICE: f64 = 1.5;
/// The same for a circle in place of all sides. Tracing rounds the corners of a small square, so a circle costs
/// more than four sides do. By trial.
pub(crate) const CIRCLE_PRICE: f64 = 24.0;
/// The misfit that turning a side onto a main direction may add: three standard deviations.
pub(crate) const SQUARING: f64 = 6.0;
/// How many times that it may add to a side between two parallel ones, which a notch can tilt. By trial.
pub(crate) const FRAMED: f64 = 3.0;
/// The span of the chords that vote for a ring's main axes: just over the outline's own wander.
pub(crate) const CHORD: f64 = 4.0;

/// The sine of 4°. Noise moves the line of two planes that meet at less too far, and a face that is tilted
/// less has no reliable level direction.
pub(crate) const MIN_ANGLE: f64 = 0.07;
/// How far short of a crease an outline may stop: ridge tiles and rounded edges belong to neither face. By trial.
pub(crate) const SHORT_OF_CREASE: f64 = 3.0;
/// How far beyond a crease it may run, with points of the other face that fit both planes. By trial.
pub(crate) const PAST_CREASE: f64 = 1.5;
/// The share of a face's width that this may be at most. By trial.
pub(crate) const OVERRUN: f64 = 0.3;
/// The most that the noise of two planes adds to either.
pub(crate) const MAX_BLUR: f64 = 2.0;

/// The depth of the strip whose points place a free side. Deeper, and chance in their number matters; shallower,
/// and single strays do. Nearly all points this close to the edge are vertices of the outline.
pub(crate) const STRIP: f64 = 0.35;
/// The mean distance from the outline of random points to their true edge. Measured on rectangles.
pub(crate) const INSET: f64 = 0.75;
/// The distance from its side at which a vertex has half the say in the side's direction.
pub(crate) const STRAY: f64 = 0.6;

/// The deepest fringe: a parapet or a gutter in an airborne scan. By trial.
pub(crate) const FRINGE_DEPTH: f64 = 3.0;
/// How far from the plane its points may be. By trial.
pub(crate) const FRINGE_HEIGHT: f64 = 2.5;
/// The empty strip beyond it that tells it from clutter, such as a tree.
pub(crate) const FRINGE_CLEARING: f64 = 2.0;
/// The length of side in which a fringe should have a point. By trial.
pub(crate) const FRINGE_STRETCH: f64 = 6.0;

/// The empty area that closing a notch or sharpening a corner may add. Chance leaves 8 empty once in 3,000 tries;
/// scans lose more than chance does at their edges. By trial.
pub(crate) const FILL: f64 = 12.0;
/// The area of the largest hole that is taken for a gap between random points, once the inset is off it.
pub(crate) const CHANCE_HOLE: f64 = 6.0;
/// How many times that the area may be between two sides that are creases or square. By trial.
pub(crate) const REGULAR_FILL: f64 = 3.0;
/// The share of a ring's own area that either may be at most, or a small face would become a triangle. By trial.
pub(crate) const FILL_SHARE: f64 = 0.12;
/// How many times dearer it is to cut points off than to add empty area.
pub(crate) const CUT: f64 = 2.0;
/// Sides whose ends are this close to one line are one side.
pub(crate) const IN_LINE: f64 = 1.2;
/// The area and the length of the sharpest tip that is drawn beyond the points. By trial.
pub(crate) const TIP_AREA: f64 = 24.0;
pub(crate) const TIP_LENGTH: f64 = 7.0;
/// The cosine of 75°. A sharper corner is a tip, which a small error in its sides makes much longer.
pub(crate) const SHARP: f64 = 0.26;
/// The share of a traced shell that may lie well outside its redrawing. By trial, on airborne and street scans.
pub(crate) const LOST: f64 = 0.15;

/// Two faces' ends of one crease are the same corner if they are this close.
pub(crate) const WELD: f64 = 3.0;
/// The same for ends on long free sides, which would have to move with them. By trial.
pub(crate) const FREE_WELD: f64 = 1.3;
/// The length of a free side for which that is doubled. By trial.
pub(crate) const SHORT_SIDE: f64 = 6.0;
/// How far, in its noise, a plane may move so that four or more meet in one point. It adds 12 % to the residual.
pub(crate) const NUDGE: f64 = 0.5;

/// The cosine of 10°: faces within this are parallel.
pub(crate) const PARALLEL: f64 = 0.985;
/// The deepest recess of a window in its wall, or height of a panel on its roof.
pub(crate) const RECESS: f64 = 12.0;
/// The widest gap between the outlines of neighbours: twice the inset, and as much again for a shadow.
pub(crate) const GAP: f64 = 4.0;
/// The cosine of 15°, the steepest ground.
pub(crate) const GENTLE: f64 = 0.966;
/// The sine of 10°: a face within this of vertical has no plan.
pub(crate) const UPRIGHT: f64 = 0.17;
