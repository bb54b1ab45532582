//! Makes neighbours agree on their corners.
//!
//! Each face has drawn its own ends of a crease. Those that are close become one *joint*, which lies on all the
//! planes that meet there, and the free sides that end in it move over to it without turning.

mod ends;

use nalgebra::{Matrix3, Point3, Vector3};
use planefit::sets::Sets;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::corners::corner;
use crate::flat::Flat;
use crate::side::Side;
use crate::tuning::{FREE_WELD, NUDGE, SHORT_SIDE, WELD};

/// Passes in which free sides, and planes, settle on their joints.
const SIDE_PASSES: usize = 8;
const PLANE_PASSES: usize = 200;
/// The distance, in spacings, under which two places are one.
const SAME: f64 = 1e-4;

/// A face's rings in space. One that was not straightened is empty.
pub(crate) struct Welded {
    pub rings: Vec<Vec<Point3<f64>>>,
    pub shift: f64,
}

/// A corner at one end of a crease, or of two.
#[derive(Clone, Copy)]
struct End {
    face: usize,
    ring: usize,
    /// The side that starts here.
    side: usize,
    /// The faces across the sides before and after.
    partners: [Option<usize>; 2],
    place: Point3<f64>,
    /// How far it may move, not scaled.
    give: f64,
}

impl End {
    /// The distance within which another end is the same corner.
    fn reach(&self, other: &Self) -> f64 {
        (self.give + other.give) / 2.0
    }

    /// The side that is no crease, if there is one, among the ring's `count`.
    fn free_side(&self, count: usize) -> Option<usize> {
        match self.partners {
            [None, _] => Some((self.side + count - 1) % count),
            [_, None] => Some(self.side),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Joint {
    ends: Vec<usize>,
    planes: Vec<usize>,
    place: Point3<f64>,
}

/// Every face's sides, ring by ring, and their ends.
struct Drawing<'a> {
    flats: &'a [Flat],
    sides: Vec<Vec<Vec<Side>>>,
    ends: Vec<End>,
    /// Each end under each of its creases, which is named by its two faces. Sorted.
    by_crease: Vec<([usize; 2], usize)>,
    shifts: Vec<f64>,
}

pub(crate) fn weld(flats: &[Flat], sides: Vec<Vec<Vec<Side>>>) -> Vec<Welded> {
    let mut drawing = Drawing { flats, sides, ends: Vec::new(), by_crease: Vec::new(), shifts: vec![0.0; flats.len()] };
    drawing.list_ends();
    drawing.add_hidden_sides();
    drawing.list_ends();
    let mut joints = drawing.joints();
    drawing.settle_planes(&joints);
    for pass in 0..SIDE_PASSES {
        // A lone end moves no side, and is itself moved only once the sides have settled.
        let open = joints.iter_mut().filter(|joint| joint.ends.len() > 1 || pass == 0 || pass == SIDE_PASSES - 1);
        open.for_each(|joint| drawing.settle_sides(joint, pass == 0));
    }
    for joint in &joints {
        joint.ends.iter().for_each(|&end| drawing.ends[end].place = joint.place);
    }
    drawing.rings()
}

fn crease(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Drawing<'_> {
    fn list_ends(&mut self) {
        self.ends.clear();
        self.by_crease.clear();
        for (face, rings) in self.sides.iter().enumerate() {
            for (ring, sides) in rings.iter().enumerate() {
                for side in 0..sides.len() {
                    let partners = [sides[(side + sides.len() - 1) % sides.len()].partner(), sides[side].partner()];
                    if partners != [None; 2] {
                        let creases = partners.iter().flatten().map(|&other| (crease(face, other), self.ends.len()));
                        self.by_crease.extend(creases);
                        let flat = &self.flats[face];
                        let place = flat.chart.lift(corner(sides, side));
                        let end = End { face, ring, side, partners, place, give: 0.0 };
                        // A free side moves with its end, and the longer it is, the better its points have placed it.
                        let free = end
                            .free_side(sides.len())
                            .filter(|_| flat.density.is_some())
                            .map(|side| sides[side].length());
                        let give = free.map_or(WELD, |length| FREE_WELD * (1.0 + SHORT_SIDE / length));
                        // A narrow face would lose its shape sooner.
                        self.ends
                            .push(End { give: give.min(WELD).min(1.0 + flat.width() / 2.0) * flat.chart.unit, ..end });
                    }
                }
            }
        }
        self.by_crease.sort_unstable();
    }

    /// The ends that `other` has drawn of its crease with `face`.
    fn ends_of(&self, other: usize, face: usize) -> impl Iterator<Item = (usize, &End)> {
        let key = crease(face, other);
        let entries = self.by_crease[self.by_crease.partition_point(|entry| entry.0 < key)..].iter();
        let ends = entries.take_while(move |entry| entry.0 == key).map(|entry| (entry.1, &self.ends[entry.1]));
        ends.filter(move |end| end.1.face == other)
    }

    /// Joins ends, the closest first, as long as their planes have a point in common near all of them.
    fn joints(&self) -> Vec<Joint> {
        let mut pairs = Vec::new();
        for (index, end) in self.ends.iter().enumerate() {
            for &partner in end.partners.iter().flatten().filter(|&&partner| partner > end.face) {
                let near = self.ends_of(partner, end.face);
                let near = near.map(|(other, near)| ((near.place - end.place).norm() / end.reach(near), index, other));
                pairs.extend(near.filter(|pair| pair.0 <= 1.0));
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));

        let alone = |(index, end): (usize, &End)| {
            let planes = end.partners.iter().flatten().copied().chain([end.face]).collect();
            Joint { ends: vec![index], planes, place: end.place }
        };
        let mut joints: Vec<Joint> = self.ends.iter().enumerate().map(alone).collect();
        let mut sets = Sets::new(joints.len());
        for (_, a, b) in pairs {
            let (a, b) = (sets.root(a), sets.root(b));
            if let Some(joint) = (a != b).then(|| self.joined(&joints[a], &joints[b])).flatten() {
                (joints[a], joints[b]) = (joint, Joint::default());
                sets.attach(b, a);
            }
        }
        joints.retain(|joint| !joint.ends.is_empty());
        joints
    }

    fn joined(&self, a: &Joint, b: &Joint) -> Option<Joint> {
        let mut planes = [a.planes.as_slice(), &b.planes].concat();
        planes.sort_unstable();
        planes.dedup();
        let shares_a_face = a.ends.iter().any(|&a| b.ends.iter().any(|&b| self.ends[a].face == self.ends[b].face));
        let [give, other] = [a, b].map(|joint| self.ends[joint.ends[0]].give);
        let place = self.common(&planes, a.place + (b.place - a.place) * (give / (give + other)));
        let ends = [a.ends.as_slice(), &b.ends].concat();
        let is_near = ends.iter().map(|&end| &self.ends[end]).all(|end| (end.place - place).norm() <= end.give);
        let is_common = planes.iter().all(|&face| self.flats[face].chart.height(&place).abs() <= self.slack(face));
        // A side may shrink to nothing only in an apex.
        (is_near && is_common && (planes.len() > 3 || !shares_a_face)).then_some(Joint { ends, planes, place })
    }

    /// How far a plane may move.
    fn slack(&self, face: usize) -> f64 {
        (NUDGE * self.flats[face].noise).max(SAME * self.flats[face].chart.unit)
    }

    /// The point that is nearest to some planes, and of those the nearest to `start`.
    fn common(&self, planes: &[usize], start: Point3<f64>) -> Point3<f64> {
        let charts = || planes.iter().map(|&face| (&self.flats[face].chart, self.shifts[face]));
        let sum = charts().map(|(chart, _)| chart.normal * chart.normal.transpose()).sum::<Matrix3<f64>>();
        // The small addition holds the point where the planes do not. Each pass undoes most of its pull elsewhere.
        let inverse = (sum + Matrix3::identity() * 1e-7).try_inverse().unwrap_or_default();
        let step = (0..3).fold(Vector3::zeros(), |step: Vector3<f64>, _| {
            let misses =
                charts().map(|(chart, shift)| chart.normal * (shift - chart.height(&start) - chart.normal.dot(&step)));
            step + inverse * misses.sum::<Vector3<f64>>()
        });
        start + step
    }

    /// Moves the planes of each apex through its point in turn, which converges on the least move that suits all.
    /// Where that is too much, the planes stay, and the apex is off them by less than their noise.
    fn settle_planes(&mut self, joints: &[Joint]) {
        let apexes: Vec<&Joint> = joints.iter().filter(|joint| joint.planes.len() > 3).collect();
        for _ in 0..PLANE_PASSES {
            let mut moved = false;
            for apex in &apexes {
                let place = self.common(&apex.planes, apex.place);
                for &face in &apex.planes {
                    let (chart, slack) = (&self.flats[face].chart, self.slack(face));
                    let shift = chart.height(&place).clamp(-slack, slack);
                    moved |= (shift - std::mem::replace(&mut self.shifts[face], shift)).abs() > 1e-8 * chart.unit;
                }
            }
            if !moved {
                break;
            }
        }
    }

    /// Puts a joint where its free sides want it, the longer counting more, and moves them there.
    fn settle_sides(&mut self, joint: &mut Joint, is_first: bool) {
        let (mut pull, mut weight) = (Vector3::zeros(), 0.0);
        for end in joint.ends.iter().map(|&end| &self.ends[end]) {
            let (sides, chart) = (&self.sides[end.face][end.ring], &self.flats[end.face].chart);
            if let Some(side) = end.free_side(sides.len()) {
                let sine =
                    sides[(end.side + sides.len() - 1) % sides.len()].line.normal.perp(&sides[end.side].line.normal);
                let say = (1.0 + sides[side].length()) * (sine / chart.unit).powi(2);
                pull += (chart.lift(corner(sides, end.side)) - joint.place) * say;
                weight += say;
            }
        }
        if joint.planes.len() == 2 && weight > 0.0 {
            joint.place = self.common(&joint.planes, joint.place + pull / weight);
        } else if is_first {
            joint.place = self.common(&joint.planes, joint.place);
        }
        for end in joint.ends.iter().map(|&end| &self.ends[end]).filter(|_| joint.ends.len() > 1) {
            let sides = &mut self.sides[end.face][end.ring];
            if let Some(side) = end.free_side(sides.len()) {
                let line = &mut sides[side].line;
                line.offset = line.normal.dot(&self.flats[end.face].chart.flatten(joint.place));
            }
        }
    }

    /// The corners in space. A crease also gets the corners that the face across it has along it.
    fn rings(&self) -> Vec<Welded> {
        let face = |(face, rings): (usize, &Vec<Vec<Side>>)| {
            let mut ends = self.ends[self.ends.partition_point(|end| end.face < face)..].iter().peekable();
            let (chart, shift) = (&self.flats[face].chart, self.shifts[face]);
            let mut ring = |(ring, sides): (usize, &Vec<Side>)| {
                let place = |side: usize| match ends.next_if(|end| (end.face, end.ring, end.side) == (face, ring, side))
                {
                    Some(end) => end.place,
                    None => chart.lift(corner(sides, side)) + chart.normal * shift,
                };
                let corners: Vec<Point3<f64>> = (0..sides.len()).map(place).collect();
                let mut vertices = Vec::with_capacity(corners.len());
                for ((from, to), side) in crate::flat::edges(&corners).zip(sides).filter(|((from, to), _)| from != to) {
                    let (first, length) = (vertices.len(), (to - from).norm());
                    let along = |place: &Point3<f64>| (place - from).dot(&(to - from)) / length;
                    let theirs = side.partner().into_iter().flat_map(|other| self.ends_of(other, face));
                    let inside = SAME * chart.unit..length - SAME * chart.unit;
                    vertices.push(from);
                    vertices.extend(theirs.map(|end| end.1.place).filter(|place| inside.contains(&along(place))));
                    vertices[first..].sort_by(|a, b| along(a).total_cmp(&along(b)));
                }
                vertices.dedup();
                vertices
            };
            Welded { rings: rings.iter().enumerate().map(&mut ring).collect(), shift }
        };
        self.sides.par_iter().enumerate().with_min_len(64).awake().map(face).collect()
    }
}
