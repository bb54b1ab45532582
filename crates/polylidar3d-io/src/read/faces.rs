//! Cuts a mesh's polygons, convex or not, into triangles that keep their winding and every corner.

use earcut::Earcut;

use super::points::{Points, Shape, reserve};
use super::{Limits, Result};

/// Ear clipping takes quadratic time at worst, and no modelled face comes near this size.
const MOST_CORNERS: usize = 1 << 16;

/// Faces as a file lists them. They are cut at the end, since vertices may come after them.
pub struct Faces {
    limits: Limits,
    count: usize,
    triangles: Vec<[u32; 3]>,
    /// For each face of four or more corners: the first of its fan of triangles, and its corner count.
    polygons: Vec<[u32; 2]>,
    /// The highest vertex index, and the face that uses it.
    highest: (u32, usize),
}

impl Faces {
    pub fn new(limits: Limits) -> Self {
        Self { limits, count: 0, triangles: Vec::new(), polygons: Vec::new(), highest: (0, 0) }
    }

    pub fn push(&mut self, corners: &[u32]) -> Result<()> {
        self.count += 1;
        let [first, _, _, ..] = *corners else { return Ok(()) };
        if corners.len() > MOST_CORNERS {
            fail!(TooLarge, "face {} has {} corners, more than {MOST_CORNERS}", self.count, corners.len());
        }
        self.limits.triangles((self.triangles.len() + corners.len() - 2) as u64)?;
        if let Some(&highest) = corners.iter().max().filter(|&&highest| highest >= self.highest.0) {
            self.highest = (highest, self.count);
        }
        if corners.len() > 3 {
            reserve(&mut self.polygons, 1)?;
            self.polygons.push([self.triangles.len() as u32, corners.len() as u32]);
        }
        reserve(&mut self.triangles, corners.len() - 2)?;
        self.triangles.extend(corners[1..].windows(2).map(|pair| [first, pair[0], pair[1]]));
        Ok(())
    }

    /// The mesh, or a plain cloud if there are no faces. `base` is the format's first vertex number.
    pub fn finish(mut self, points: &Points, base: u64) -> Result<Shape> {
        if self.triangles.is_empty() {
            return Ok(Shape::Loose);
        }
        let (highest, face) = self.highest;
        if highest as usize >= points.len() {
            let vertex = u64::from(highest) + base;
            fail!(Malformed, "face {face} uses vertex {vertex}, but there are only {} vertices", points.len());
        }
        let mut cutter = Cutter::default();
        for [first, corners] in self.polygons {
            cutter.recut(&mut self.triangles[first as usize..][..corners as usize - 2], points);
        }
        Ok(Shape::Mesh(self.triangles))
    }
}

#[derive(Default)]
struct Cutter {
    earcut: Earcut<f64>,
    corners: Vec<u32>,
    outline: Vec<[f64; 2]>,
    ears: Vec<u32>,
}

impl Cutter {
    /// Replaces a polygon's fan, unless the polygon is convex or has no area.
    fn recut(&mut self, fan: &mut [[u32; 3]], points: &Points) {
        self.corners.clear();
        self.corners.extend(&fan[0][..2]);
        self.corners.extend(fan.iter().map(|triangle| triangle[2]));
        if !self.flatten(points) || self.is_convex() {
            return;
        }
        self.earcut.earcut(self.outline.iter().copied(), &[], &mut self.ears);
        let triangles = self.with_straight_corners();
        if !triangles.is_empty() {
            // A face that crosses itself leaves triangles over, which get no area.
            fan.fill([self.corners[0]; 3]);
            for (slot, triangle) in fan.iter_mut().zip(triangles) {
                *slot = triangle.map(|at| self.corners[at]);
            }
        }
    }

    /// Projects the corners along the main axis of their normal, counter-clockwise. False without a normal.
    fn flatten(&mut self, points: &Points) -> bool {
        let origin = points.get(self.corners[0] as usize);
        let local = |&corner: &u32| {
            let point = points.get(corner as usize);
            [0, 1, 2].map(|axis| point[axis] - origin[axis])
        };
        let mut normal = [0.0; 3];
        for pair in self.corners.windows(2) {
            let (a, b) = (local(&pair[0]), local(&pair[1]));
            for (axis, sum) in normal.iter_mut().enumerate() {
                let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
                *sum += a[u] * b[v] - a[v] * b[u];
            }
        }
        let axis = (0..3).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
        let flat = |point: [f64; 3]| [point[(axis + 1) % 3], point[(axis + 2) % 3] * normal[axis].signum()];
        self.outline.clear();
        self.outline.extend(self.corners.iter().map(local).map(flat));
        normal[axis] != 0.0 && self.outline.as_flattened().iter().all(|v| v.abs() < 1e100)
    }

    fn is_convex(&self) -> bool {
        let count = self.outline.len();
        (0..count).all(|at| {
            let [a, b, c] = [at, at + 1, at + 2].map(|at| self.outline[at % count]);
            (b[0] - a[0]) * (c[1] - b[1]) > (b[1] - a[1]) * (c[0] - b[0])
        })
    }

    /// The ears, split at the corners that clipping passed over because they lie on a straight side.
    /// The neighbouring faces end at those corners, and would otherwise share no edge with this one.
    fn with_straight_corners(&self) -> Vec<[usize; 3]> {
        let count = self.corners.len();
        let mut unused = vec![true; count];
        self.ears.iter().for_each(|&at| unused[at as usize] = false);
        let mut triangles: Vec<_> = self.ears.as_chunks::<3>().0.iter().map(|ear| ear.map(|at| at as usize)).collect();
        let mut index = 0;
        while index < triangles.len() {
            let triangle = triangles[index];
            let mut sides = (0..3).map(|side| [0, 1, 2].map(|step| triangle[(side + step) % 3]));
            let skips_corners = |&[from, to, _]: &[usize; 3]| {
                let mut onward = (1..count).map(|step| (from + step) % count);
                unused[(from + 1) % count] && onward.find(|&at| !unused[at]) == Some(to)
            };
            match sides.find(skips_corners) {
                Some([from, to, apex]) => {
                    let corner = (from + 1) % count;
                    unused[corner] = false;
                    triangles[index] = [from, corner, apex];
                    triangles.push([corner, to, apex]);
                }
                None => index += 1,
            }
        }
        triangles
    }
}
