//! Convex solids, and the shapes that scenes are built of.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3, Vector3};

/// A convex solid.
#[derive(Clone)]
pub struct Solid {
    /// The corners of each face, counter-clockwise seen from outside.
    pub faces: Vec<Vec<Point3<f64>>>,
}

impl Solid {
    /// An axis-aligned box.
    pub fn cuboid([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Self {
        Self::extrude(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], z0, z1)
    }

    /// A regular prism that stands on the origin.
    pub fn prism(sides: usize, radius: f64, height: f64) -> Self {
        Self::extrude(&regular_polygon(sides, radius), 0.0, height)
    }

    /// A faceted cone that stands on the origin.
    pub fn cone(sides: usize, radius: f64, height: f64) -> Self {
        let base = at_height(&regular_polygon(sides, radius), 0.0);
        let apex = Point3::new(0.0, 0.0, height);
        let mut faces: Vec<_> = (0..sides).map(|i| vec![base[i], base[(i + 1) % sides], apex]).collect();
        faces.push(base.into_iter().rev().collect());
        Self { faces }
    }

    /// A ball of 32 facets about the origin: an octahedron with each face cut in four.
    pub fn ball(radius: f64) -> Self {
        let mut faces = Vec::new();
        for octant in 0..8u32 {
            let [mut a, mut b, c] =
                [0, 1, 2].map(|axis| Vector3::ith(axis, if octant >> axis & 1 == 0 { 1.0 } else { -1.0 }));
            // Each mirrored axis turns the winding over.
            if octant.count_ones() % 2 == 1 {
                std::mem::swap(&mut a, &mut b);
            }
            let (ab, bc, ca) = (a + b, b + c, c + a);
            for facet in [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]] {
                faces.push(facet.map(|v| Point3::from(v.normalize() * radius)).to_vec());
            }
        }
        Self { faces }
    }

    fn extrude(outline: &[[f64; 2]], bottom: f64, top: f64) -> Self {
        let (low, high) = (at_height(outline, bottom), at_height(outline, top));
        let mut faces: Vec<_> = (0..outline.len())
            .map(|i| (i, (i + 1) % outline.len()))
            .map(|(i, next)| vec![low[i], low[next], high[next], high[i]])
            .collect();
        faces.extend([high, low.into_iter().rev().collect()]);
        Self { faces }
    }

    /// The same solid, moved.
    pub fn moved(mut self, pose: &Isometry3<f64>) -> Self {
        for corner in self.faces.iter_mut().flatten() {
            *corner = pose * *corner;
        }
        self
    }
}

fn regular_polygon(sides: usize, radius: f64) -> Vec<[f64; 2]> {
    (0..sides)
        .map(|i| TAU * i as f64 / sides as f64)
        .map(|angle| [radius * angle.cos(), radius * angle.sin()])
        .collect()
}

fn at_height(outline: &[[f64; 2]], z: f64) -> Vec<Point3<f64>> {
    outline.iter().map(|&[x, y]| Point3::new(x, y, z)).collect()
}
