//! A cloud's points by their numbers, for hot loops.

use super::{Cloud, Coordinates, Data};

/// Reads as [`Cloud::point`] does, with the choice among the kinds of cloud made beforehand.
#[derive(Clone, Copy)]
pub(crate) enum Reader<'a> {
    F32(&'a [[f32; 3]]),
    F64(&'a [[f64; 3]]),
    Other(&'a Cloud<'a>),
}

impl Cloud<'_> {
    pub(crate) fn reader(&self) -> Reader<'_> {
        match &self.data {
            Data::Points(points) | Data::Organized { points, .. } | Data::Mesh { vertices: points, .. } => match points
            {
                Coordinates::F32(points) => Reader::F32(points),
                Coordinates::F64(points) => Reader::F64(points),
            },
            _ => Reader::Other(self),
        }
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub fn point(self, index: usize) -> [f64; 3] {
        match self {
            Self::F32(points) => points.get(index).map_or([f64::NAN; 3], |&[x, y, z]| [x.into(), y.into(), z.into()]),
            Self::F64(points) => points.get(index).copied().unwrap_or([f64::NAN; 3]),
            Self::Other(cloud) => cloud.point(index),
        }
    }
}
