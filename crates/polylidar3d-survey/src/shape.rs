//! A surface as it is stored, and as a polygon that can be cut at a core's edges.

use geo::{BooleanOps, BoundingRect, Coord, LineString, MultiPolygon, Polygon};
use nalgebra::Point3;
use planefit::Frame;
use polylidar3d::{Plane, Surface};
use serde::{Deserialize, Serialize};

use crate::rect::{Bounds, NO_BOUNDS, Rect, widened};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub normal: [f64; 3],
    pub offset: f64,
    pub centroid: [f64; 3],
    pub area: f64,
    pub rmse: f64,
    /// The shell, then the holes. They are closed.
    pub rings: Vec<Vec<[f64; 3]>>,
}

impl Shape {
    pub fn of(surface: &Surface) -> Self {
        let Plane { normal, offset } = surface.plane();
        let rings = surface.rings().map(|ring| ring.iter().map(|&vertex| vertex.into()).collect()).collect();
        let (centroid, area, rmse) = (surface.centroid().into(), surface.area(), surface.rmse());
        Self { normal: normal.into(), offset, centroid, area, rmse, rings }
    }

    pub fn into_surface(self, segment: u32) -> Surface {
        let mut rings = self.rings.into_iter().map(|ring| ring.into_iter().map(Point3::from).collect());
        let (plane, shell) =
            (Plane { normal: self.normal.into(), offset: self.offset }, rings.next().unwrap_or_default());
        Surface::new(segment, plane, self.centroid.into(), self.area, self.rmse, shell, rings.collect())
    }

    pub fn frame(&self) -> Frame {
        Frame::new(self.centroid.into(), self.normal.into())
    }

    pub fn bounds(&self) -> Bounds {
        self.rings.iter().take(1).flatten().copied().fold(NO_BOUNDS, widened)
    }

    pub fn flattened(&self, frame: &Frame) -> Polygon {
        let flat = |ring: &Vec<[f64; 3]>| ring.iter().map(|&vertex| frame.flatten::<Coord>(&vertex.into())).collect();
        let mut rings = self.rings.iter().map(flat);
        Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
    }

    /// What lies within a rectangle, once the shape is laid on the frame's plane. Cores therefore share out a plane
    /// exactly, even a wall that runs along a seam.
    pub fn within(&self, frame: &Frame, rect: &Rect) -> MultiPolygon {
        let polygon = self.flattened(frame);
        let Some(around) = polygon.bounding_rect() else { return MultiPolygon::empty() };
        let room = Coord { x: around.width(), y: around.height() } / 8.0;
        let mut corners = geo::Rect::new(around.min() - room, around.max() + room).to_polygon().into_inner().0.0;
        for (axis, edge, side) in
            [0, 1].into_iter().flat_map(|axis| [(axis, rect.low[axis], 1.0), (axis, rect.high[axis], -1.0)])
        {
            let depth = |corner: Coord| side * (frame.lift(corner, 0.0)[axis] - edge);
            let mut kept = Vec::new();
            for pair in corners.windows(2) {
                let (from, to) = (depth(pair[0]), depth(pair[1]));
                kept.extend((from >= 0.0).then_some(pair[0]));
                kept.extend(
                    ((from >= 0.0) != (to >= 0.0)).then(|| pair[0] + (pair[1] - pair[0]) * (from / (from - to))),
                );
            }
            kept.extend(kept.first().copied());
            corners = kept;
        }
        polygon.intersection(&Polygon::new(corners.into(), Vec::new()))
    }
}

/// A polygon's rings, the shell first, with each vertex put in its place.
pub(crate) fn lifted(polygon: &Polygon, mut lift: impl FnMut(Coord) -> [f64; 3]) -> Vec<Vec<[f64; 3]>> {
    let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
    rings.map(|ring| ring.0.iter().copied().map(&mut lift).collect()).collect()
}
