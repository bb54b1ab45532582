//! One straight side of an outline: its direction, and where it lies.

use std::ops::Range;

use crate::boxes::{Point, left};
use crate::creases::Line;
use crate::sums::{Scatter, Sums};
use crate::tuning::{STRAY, STRIP};

/// A traced ring, and what its vertices say about the true edge.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trace<'a> {
    pub vertices: &'a [Point],
    /// As in [`Flat`](crate::flat::Flat).
    pub density: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Fitted to the outline.
    Free,
    /// The same, but along one of the main directions.
    Square,
    /// The line in which the plane meets that of this face.
    Crease(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Side {
    pub line: Line,
    pub kind: Kind,
    /// The traced edges that it stands for. It may run past the ring's end, and then goes on at its start.
    pub edges: Range<usize>,
    /// The first and the last traced vertex.
    pub ends: [Point; 2],
    /// Of the vertices that follow the line, weighing as much together as the side is long.
    pub scatter: Scatter,
}

impl Side {
    /// A side that stands for no traced edge.
    pub fn inserted(line: Line, kind: Kind, place: Point) -> Self {
        Self { line, kind, edges: 0..0, ends: [place; 2], scatter: Scatter::default() }
    }

    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).dot(&self.line.direction()).max(0.0)
    }

    /// The face on the other side of a crease.
    pub fn partner(&self) -> Option<usize> {
        if let Kind::Crease(face) = self.kind { Some(face) } else { None }
    }
}

impl<'a> Trace<'a> {
    /// The vertices at both ends of each of these edges.
    pub fn along(&self, edges: &Range<usize>) -> impl Iterator<Item = Point> + Clone + use<'a> {
        let (before, from) = self.vertices.split_at(edges.start % self.vertices.len());
        from.iter().chain(before).chain(from).copied().take(edges.len() + 1)
    }

    /// The edges from the start of one range to the end of another, going forwards.
    pub fn forwards(&self, start: usize, end: usize) -> Range<usize> {
        let count = self.vertices.len();
        start % count..start % count + (end % count + count - start % count) % count
    }

    pub fn crease(&self, edges: Range<usize>, face: usize, line: Line) -> Side {
        Side { line, kind: Kind::Crease(face), ends: self.ends(&edges), edges, scatter: Scatter::default() }
    }

    /// The side that fits some edges. Notches and cut corners have little say in its direction.
    pub fn fit(&self, edges: Range<usize>) -> Side {
        let ends = self.ends(&edges);
        let arms = self.along(&edges).map(|vertex| vertex - ends[0]);
        let steps = arms.clone().zip(arms.clone().skip(1));
        let mut scatter = steps.clone().fold(Sums::default(), |sums, (a, b)| sums + Sums::edge(a, b)).scatter();
        let chord = ends[1] - ends[0];
        let mut normal = scatter.normal((-left(chord)).try_normalize(0.0).unwrap_or(Point::x()));
        let mut heights = Vec::with_capacity(edges.len() + 1);
        for _ in 0..if edges.len() > 2 { 3 } else { 0 } {
            heights.clear();
            heights.extend(arms.clone().map(|arm| arm.dot(&normal)));
            let middle =
                planefit::quantile(&mut heights, if self.density.is_some() { 0.7 } else { 0.5 }).unwrap_or(0.0);
            let say = |arm: Point| 1.0 / (1.0 + ((arm.dot(&normal) - middle) / STRAY).powi(2));
            let sums = match self.density {
                Some(_) => arms.clone().fold(Sums::default(), |sums, arm| sums + Sums::point(arm, say(arm))),
                // A mesh's edges differ in length, and each is as true as its ends.
                None => steps.clone().fold(Sums::default(), |sums, (a, b)| {
                    let half = (b - a).norm() / 2.0;
                    sums + Sums::point(a, half * say(a)) + Sums::point(b, half * say(b))
                }),
            };
            scatter = sums.scatter().times(chord.norm() / sums.weight);
            normal = scatter.normal(normal);
        }
        let mut side = Side { line: Line { normal, offset: 0.0 }, kind: Kind::Free, edges, ends, scatter };
        self.place(&mut side, normal);
        side
    }

    /// Turns a side to this normal and moves it to where the true edge is expected.
    pub fn place(&self, side: &mut Side, normal: Point) {
        side.line.normal = normal;
        let vertices = self.along(&side.edges);
        side.line.offset = self.edge(vertices.clone().map(|vertex| vertex.dot(&normal)).zip(vertices), side.length());
    }

    /// The height of the true edge, from the traced vertices along a length of it, each with its own height.
    ///
    /// Among random points of density λ, the k-th from an edge of length L lies k / λL inside it on average.
    /// A mesh's outline is as often outside as inside, so its median serves.
    pub fn edge(&self, vertices: impl Iterator<Item = (f64, Point)> + Clone, length: f64) -> f64 {
        let Some(density) = self.density else {
            let steps = vertices.clone().zip(vertices.skip(1));
            let mut steps: Vec<_> = steps.map(|(a, b)| ((a.0 + b.0) / 2.0, (b.1 - a.1).norm())).collect();
            steps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut rest = steps.iter().map(|step| step.1).sum::<f64>() / 2.0;
            let median = steps.iter().find(|step| {
                rest -= step.1;
                rest <= 0.0
            });
            return median.map_or(0.0, |step| step.0);
        };
        let mut heights: Vec<f64> = vertices.map(|vertex| vertex.0).collect();
        // The outermost vertices stop short of the side's corners too.
        let per_depth = density * length + density.sqrt();
        let rank = ((STRIP * per_depth / density.sqrt()).round() as usize).min(heights.len() / 2).max(1);
        *heights.select_nth_unstable_by(rank - 1, |a, b| b.total_cmp(a)).1 + rank as f64 / per_depth
    }

    fn ends(&self, edges: &Range<usize>) -> [Point; 2] {
        [edges.start, edges.end].map(|vertex| self.vertices[vertex % self.vertices.len()])
    }
}
