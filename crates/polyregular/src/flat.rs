//! A face laid flat: its rings in the plane's own axes, with its spacing as the unit of length.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use planefit::Frame;
use planefit::tasks::Awake;
use planefit::vec3::direction;
use rayon::prelude::*;

use crate::boxes::{Bounds, Point, Tree, overlapping};
use crate::tuning::INSET;
use crate::{Face, Polygon};

/// Vertices closer than this are one. The sums along a shorter edge would be all rounding.
const SAME: f64 = 1e-4;

/// Each vertex of an open ring with the next.
pub(crate) fn edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    ring.iter().copied().zip(ring.iter().skip(1).chain(ring.first()).copied())
}

/// Positive for a counter-clockwise ring.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|(a, b)| (a - ring[0]).perp(&(b - ring[0]))).sum::<f64>() / 2.0
}

pub(crate) fn perimeter(ring: &[Point]) -> f64 {
    edges(ring).map(|(a, b)| (b - a).norm()).sum()
}

/// A plane's axes, and a unit of length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chart {
    pub origin: Point3<f64>,
    pub normal: Vector3<f64>,
    pub unit: f64,
    axes: [Vector3<f64>; 2],
}

impl Chart {
    pub fn new(origin: Point3<f64>, normal: Vector3<f64>, unit: f64) -> Self {
        let frame = Frame::new(Point3::origin(), normal);
        Self { origin, normal, unit, axes: [[1.0, 0.0], [0.0, 1.0]].map(|axis| frame.lift(axis, 0.0).coords) }
    }

    /// The chart of the plane that is this far along the normal.
    pub fn shifted(&self, distance: f64) -> Self {
        Self { origin: self.origin + self.normal * distance, ..*self }
    }

    /// The part of a vector that lies in the plane, not scaled.
    pub fn along(&self, vector: &Vector3<f64>) -> Point {
        Point::new(vector.dot(&self.axes[0]), vector.dot(&self.axes[1]))
    }

    /// The reverse of [`along`](Self::along).
    pub fn vector(&self, flat: Point) -> Vector3<f64> {
        self.axes[0] * flat.x + self.axes[1] * flat.y
    }

    pub fn flatten(&self, point: impl Into<Point3<f64>>) -> Point {
        self.along(&(point.into() - self.origin)) * self.unit.recip()
    }

    pub fn lift(&self, flat: Point) -> Point3<f64> {
        self.origin + self.vector(flat * self.unit)
    }

    /// The distance from the plane, not scaled.
    pub fn height(&self, point: &Point3<f64>) -> f64 {
        (point - self.origin).dot(&self.normal)
    }
}

#[derive(Debug)]
pub(crate) struct Ring {
    /// Its place in [`Flat::vertices`]. The face lies to the left of its edges.
    pub span: Range<usize>,
    pub is_shell: bool,
}

#[derive(Debug)]
pub(crate) struct Flat {
    pub chart: Chart,
    pub vertices: Vec<Point>,
    /// Each shell, followed by its holes.
    pub rings: Vec<Ring>,
    pub area: f64,
    pub perimeter: f64,
    /// Not scaled.
    pub noise: f64,
    /// Points in a unit of area, unless the face is a mesh's.
    pub density: Option<f64>,
    /// Around all vertices.
    pub bounds: Bounds,
    /// The corners of that rectangle, in space.
    pub corners: [Point3<f64>; 4],
    /// For each vertex, the one that its edge leads to.
    next: Vec<u32>,
    tree: Tree,
}

impl Flat {
    /// `count` gives the number of a face's points.
    pub fn all(faces: &[Face], count: &(dyn Fn(usize) -> usize + Sync)) -> Vec<Self> {
        let flat = |(index, face): (usize, &Face)| {
            let chart = Chart::new(face.point.into(), direction(face.normal).unwrap_or_default().into(), face.spacing);
            let flat = Self::new(chart, &face.polygons);
            let density = count(index) as f64 / (flat.area + INSET * flat.perimeter);
            Self { noise: face.noise, density: Some(density).filter(|density| density.is_normal()), ..flat }
        };
        faces.par_iter().enumerate().with_max_len(16).awake().map(flat).collect()
    }

    /// Rings that enclose nothing are left out. Each starts at a corner: the vertex farthest from its middle.
    pub fn new(chart: Chart, polygons: &[Polygon]) -> Self {
        let count = polygons.iter().flatten().map(Vec::len).sum();
        let (mut vertices, mut rings, mut next) = (Vec::with_capacity(count), Vec::new(), Vec::with_capacity(count));
        let (mut area, mut length) = (0.0, 0.0);
        for polygon in polygons {
            for (index, ring) in polygon.iter().enumerate() {
                let mut ring: Vec<Point> = ring.iter().map(|&vertex| chart.flatten(vertex)).collect();
                ring.dedup_by(|a, b| (*a - *b).norm_squared() < SAME * SAME);
                while ring.last().is_some_and(|last| (last - ring[0]).norm_squared() < SAME * SAME) {
                    ring.pop();
                }
                let (enclosed, is_shell) = (signed_area(&ring), index == 0);
                match enclosed == 0.0 {
                    true if is_shell => break,
                    true => continue,
                    false if (enclosed > 0.0) != is_shell => ring.reverse(),
                    false => {}
                }
                let middle = ring.iter().sum::<Point>() / ring.len() as f64;
                let reach = |&vertex: &usize| (ring[vertex] - middle).norm_squared().to_bits();
                let farthest = (0..ring.len()).max_by_key(reach).unwrap_or(0);
                ring.rotate_left(farthest);

                let span = vertices.len()..vertices.len() + ring.len();
                next.extend((span.start + 1..span.end).chain([span.start]).map(|vertex| vertex as u32));
                area += if is_shell { enclosed.abs() } else { -enclosed.abs() };
                length += perimeter(&ring);
                vertices.extend(ring);
                rings.push(Ring { span, is_shell });
            }
        }
        let tree =
            Tree::new(vertices.iter().zip(&next).map(|(&a, &b)| Bounds::of([a, vertices[b as usize]])).collect());
        let bounds = Bounds::of(vertices.iter().copied());
        let Bounds { min, max } = bounds;
        let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)].map(|corner| chart.lift(corner));
        Self { chart, vertices, rings, area, perimeter: length, noise: 0.0, density: None, bounds, corners, next, tree }
    }

    pub fn ring(&self, ring: &Ring) -> &[Point] {
        &self.vertices[ring.span.clone()]
    }

    /// The signed area that a ring stands for: a cloud's true edges lie beyond its outermost points.
    pub fn true_area(&self, ring: &Ring) -> f64 {
        let inset = self.density.map_or(0.0, |density| INSET / density.sqrt());
        signed_area(self.ring(ring)) + inset * perimeter(self.ring(ring))
    }

    /// That of a long strip with the same area and perimeter.
    pub fn width(&self) -> f64 {
        2.0 * self.area / self.perimeter
    }

    /// The edge that starts at a vertex.
    pub fn edge(&self, vertex: usize) -> [Point; 2] {
        [self.vertices[vertex], self.vertices[self.next[vertex] as usize]]
    }

    /// Visits the edges whose boxes overlap this one, in order.
    pub fn edges_in(&self, bounds: &Bounds, visit: impl FnMut(usize)) {
        self.tree.each(bounds, visit);
    }

    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        let (mut inside, mut ray) = (false, Bounds { min: point, max: point });
        if self.bounds.overlaps(&ray) {
            // The ray takes the shorter way out.
            let is_rightwards = 2.0 * point.x > self.bounds.min.x + self.bounds.max.x;
            (ray.min.x, ray.max.x) = if is_rightwards { (point.x, f64::MAX) } else { (f64::MIN, point.x) };
            self.tree.each(&ray, |edge| {
                let [a, b] = self.edge(edge);
                let is_right = ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y);
                inside ^= ((a.y > point.y) != (b.y > point.y)) & (is_right == is_rightwards);
            });
        }
        inside
    }

    /// Whether a point is on the face or within `reach` of it.
    pub fn is_near(&self, point: Point, reach: f64) -> bool {
        self.is_near_next(point, reach, &mut None)
    }

    /// The same for one of a row of points. `last` keeps the latest that was clear of the outline, and its answer,
    /// which also holds for any other such point within twice the reach.
    pub fn is_near_next(&self, point: Point, reach: f64, last: &mut Option<(Point, bool)>) -> bool {
        let around = Bounds { min: point, max: point }.grown(reach);
        let is_close = |edge: usize| {
            let [a, b] = self.edge(edge);
            let share = ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0);
            (a + (b - a) * share - point).norm_squared() <= reach * reach
        };
        self.bounds.overlaps(&around)
            && (self.tree.any(&around, is_close) || {
                let known = last.filter(|last| (last.0 - point).norm_squared() <= 4.0 * reach * reach);
                last.insert((point, known.map_or_else(|| self.contains(point), |known| known.1))).1
            })
    }

    /// A box in this face's chart around another face.
    pub fn shadow_of(&self, other: &Self) -> Bounds {
        Bounds::of(other.corners.map(|corner| self.chart.flatten(corner)))
    }

    /// Whether this face comes within a distance, not scaled, of another's plane.
    pub fn reaches(&self, other: &Self, distance: f64) -> bool {
        let heights = self.corners.map(|corner| other.chart.height(&corner));
        heights.iter().any(|&height| height <= distance) && heights.iter().any(|&height| height >= -distance)
    }
}

/// For each face, those that may come within `margin` spacings of it as seen from above.
pub(crate) fn near_in_plan(flats: &[Flat], up: Vector3<f64>, margin: f64) -> Vec<Vec<usize>> {
    let plan = Chart::new(Point3::origin(), up, 1.0);
    let bounds = |flat: &Flat| {
        let shells = flat.rings.iter().filter(|ring| ring.is_shell).flat_map(|ring| flat.ring(ring));
        Bounds::of(shells.map(|&vertex| plan.flatten(flat.chart.lift(vertex)))).grown(margin * flat.chart.unit)
    };
    overlapping(&flats.par_iter().awake().map(bounds).collect::<Vec<_>>())
}
