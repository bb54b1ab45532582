//! Planar `f32` storage for positions and normals.

use rayon::prelude::*;

use crate::buffer::make_room;
use crate::tasks::Awake;
use crate::vec3::sub;

/// 3D vectors, one array a coordinate, which is the layout that vector instructions want.
///
/// The three arrays must have the same length.
///
/// ```
/// let vectors: planefit::Vectors = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].into_iter().collect();
/// assert_eq!((vectors.get(1), vectors.x), ([4.0, 5.0, 6.0], vec![1.0, 4.0]));
/// ```
#[derive(Debug, Default, PartialEq)]
pub struct Vectors {
    /// The first coordinate of every vector.
    pub x: Vec<f32>,
    /// The second coordinate of every vector.
    pub y: Vec<f32>,
    /// The third coordinate of every vector.
    pub z: Vec<f32>,
}

impl Vectors {
    /// The number of vectors.
    #[inline]
    pub fn len(&self) -> usize {
        self.x.len()
    }

    /// Whether there are no vectors.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.x.is_empty()
    }

    /// The vector at `index`. Panics if that is out of range.
    #[inline]
    pub fn get(&self, index: usize) -> [f32; 3] {
        [self.x[index], self.y[index], self.z[index]]
    }

    /// Asks for a vector to be brought into the cache.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        [&self.x, &self.y, &self.z].into_iter().for_each(|axis| crate::buffer::prefetch(axis, index));
    }

    /// Replaces the vector at `index`. Panics if that is out of range.
    #[inline]
    pub fn set(&mut self, index: usize, vector: [f32; 3]) {
        [self.x[index], self.y[index], self.z[index]] = vector;
    }

    /// Changes the number of vectors. Old ones keep their value and new ones are zero.
    pub fn resize(&mut self, len: usize) {
        for plane in [&mut self.x, &mut self.y, &mut self.z] {
            plane.resize(len, 0.0);
        }
    }

    /// As [`resize`](Self::resize), but in parallel and with no spare capacity.
    #[doc(hidden)]
    pub fn make_room(&mut self, len: usize) {
        for plane in [&mut self.x, &mut self.y, &mut self.z] {
            make_room(plane, len);
        }
    }
}

impl Clone for Vectors {
    fn clone(&self) -> Self {
        Self { x: self.x.clone(), y: self.y.clone(), z: self.z.clone() }
    }

    /// Reuses the memory, which the derived method would not.
    fn clone_from(&mut self, source: &Self) {
        self.x.clone_from(&source.x);
        self.y.clone_from(&source.y);
        self.z.clone_from(&source.z);
    }
}

impl FromIterator<[f32; 3]> for Vectors {
    fn from_iter<I: IntoIterator<Item = [f32; 3]>>(vectors: I) -> Self {
        let (x, y, z) = vectors.into_iter().map(|[x, y, z]| (x, y, z)).collect();
        Self { x, y, z }
    }
}

/// Positions as `f32` offsets from an `f64` origin, so that survey coordinates stay precise.
///
/// ```
/// let survey = [[665_187.5, 5_648_349.0, 240.0], [665_187.625, 5_648_349.125, 240.0]];
/// let mut points = planefit::Points::default();
/// points.fill(survey[0], survey.len(), |index| survey[index]);
/// assert_eq!((points.offsets.get(1), points.position(1)), ([0.125, 0.125, 0.0], survey[1]));
/// ```
#[derive(Debug, Default, PartialEq)]
pub struct Points {
    /// A place near the points.
    pub origin: [f64; 3],
    /// Each point less the origin.
    pub offsets: Vectors,
}

impl Clone for Points {
    fn clone(&self) -> Self {
        Self { origin: self.origin, offsets: self.offsets.clone() }
    }

    /// Reuses the memory, which the derived method would not.
    fn clone_from(&mut self, source: &Self) {
        self.origin = source.origin;
        self.offsets.clone_from(&source.offsets);
    }
}

impl Points {
    /// Replaces the points by `position(0)` to `position(count - 1)`, measured from `origin`.
    pub fn fill(&mut self, origin: [f64; 3], count: usize, position: impl Fn(usize) -> [f64; 3] + Sync) {
        self.origin = origin;
        self.offsets.make_room(count);
        let Vectors { x, y, z } = &mut self.offsets;
        (x, y, z).into_par_iter().enumerate().with_min_len(1 << 12).awake().for_each(|(index, (x, y, z))| {
            [*x, *y, *z] = sub(position(index), origin).map(|offset| offset as f32);
        });
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Whether there are no points.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty()
    }

    /// The point at `index`, origin included. Panics if that is out of range.
    #[inline]
    pub fn position(&self, index: usize) -> [f64; 3] {
        let offset = self.offsets.get(index);
        std::array::from_fn(|axis| self.origin[axis] + f64::from(offset[axis]))
    }
}
