//! Many closed rings in one array: the form that every step reads and writes.

use std::ops::Range;

use geo_types::{LineString, Polygon};

use crate::error::{Error, LARGEST};
use crate::plane::{Bounds, Point, signed_area};

/// Closed rings of three or more edges, none of zero length. Edge `i` runs from point `i` to
/// point `i + 1`; the last point of each ring repeats its first and starts no edge.
#[derive(Clone, Default)]
pub(crate) struct Rings {
    pub points: Vec<Point>,
    ends: Vec<usize>,
}

impl Rings {
    pub fn with_capacity(points: usize) -> Self {
        Self { points: Vec::with_capacity(points), ends: Vec::new() }
    }

    /// The shell, counter-clockwise, then the holes, clockwise. Rings of under three points are
    /// left out, and with the shell goes everything.
    pub fn from_polygon(polygon: &Polygon) -> Self {
        let mut rings = Self::with_capacity(outlines(polygon).map(<[Point]>::len).sum());
        for (index, ring) in outlines(polygon).enumerate() {
            let start = rings.points.len();
            rings.points.extend_from_slice(ring);
            if (signed_area(ring) < 0.0) == (index == 0) {
                rings.points[start..].reverse();
            }
            if !rings.close() && index == 0 {
                break;
            }
        }
        rings
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn edge_count(&self) -> usize {
        self.points.len() - self.len()
    }

    /// The edges of a ring.
    pub fn edges(&self, ring: usize) -> Range<usize> {
        let start = if ring == 0 { 0 } else { self.ends[ring - 1] };
        start..self.ends[ring] - 1
    }

    /// The ring that holds a point.
    pub fn ring_of(&self, point: usize) -> usize {
        self.ends.partition_point(|&end| end <= point)
    }

    pub fn get(&self, ring: usize) -> &[Point] {
        let edges = self.edges(ring);
        &self.points[edges.start..=edges.end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Point]> {
        (0..self.len()).map(|ring| self.get(ring))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(&self.points)
    }

    /// Makes a ring of the points pushed since the last one, without repeats. Discards them and
    /// returns false if they are too few.
    pub fn close(&mut self) -> bool {
        let start = self.ends.last().copied().unwrap_or(0);
        if let Some(&first) = self.points.get(start) {
            if self.points.last() != Some(&first) {
                self.points.push(first);
            }
            if self.points[start..].windows(2).any(|edge| edge[0] == edge[1]) {
                let mut ring = self.points.split_off(start);
                ring.dedup();
                self.points.append(&mut ring);
            }
        }
        let is_ring = self.points.len() >= start + 4;
        if is_ring {
            self.end_ring();
        } else {
            self.points.truncate(start);
        }
        is_ring
    }

    /// As [`close`](Self::close), for points known to be a closed ring with no repeats.
    pub fn end_ring(&mut self) {
        self.ends.push(self.points.len());
    }

    /// Adds a closed ring that has no repeats.
    pub fn push(&mut self, ring: &[Point]) {
        self.points.extend_from_slice(ring);
        self.end_ring();
    }

    /// The same shell and holes less the `unwanted` holes, tidied as by [`close`](Self::close).
    pub fn without_holes(&self, unwanted: impl Fn(&[Point]) -> bool) -> Self {
        let mut rings = Self::with_capacity(self.points.len());
        for (index, ring) in self.iter().enumerate().filter(|&(index, ring)| index == 0 || !unwanted(ring)) {
            rings.points.extend_from_slice(ring);
            if !rings.close() && index == 0 {
                break;
            }
        }
        rings
    }

    /// Each ring with the index of its first point.
    pub fn split_mut(&mut self) -> Vec<(usize, &mut [Point])> {
        let (mut rest, mut start) = (self.points.as_mut_slice(), 0);
        let next = |&end: &usize| {
            let ring;
            (ring, rest) = std::mem::take(&mut rest).split_at_mut(end - start);
            (std::mem::replace(&mut start, end), ring)
        };
        self.ends.iter().map(next).collect()
    }

    /// The polygon made of the given rings, the shell first.
    pub fn polygon(&self, members: &[usize]) -> Polygon {
        let line = |&ring: &usize| LineString(self.get(ring).to_vec());
        Polygon::new(line(&members[0]), members[1..].iter().map(line).collect())
    }
}

/// The closed rings of a polygon, the shell first.
pub(crate) fn outlines(polygon: &Polygon) -> impl Iterator<Item = &[Point]> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors()).map(|ring| ring.0.as_slice())
}

pub(crate) fn check_coordinates(polygon: &Polygon) -> Result<(), Error> {
    let is_usable = |point: &Point| (point.x.abs() <= LARGEST) & (point.y.abs() <= LARGEST);
    for (ring, points) in outlines(polygon).enumerate() {
        if let Some(vertex) = points.iter().position(|point| !is_usable(point)) {
            let Point { x, y } = points[vertex];
            return Err(Error::Coordinate { ring, vertex, x, y });
        }
    }
    Ok(())
}
