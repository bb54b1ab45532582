//! Arrays of 3D points, and the types that they are made from.

use std::borrow::Cow;

/// Points in either precision, borrowed or owned. Made by `into()` from a slice or a `Vec` of
///
/// - `[f32; 3]` or `[f64; 3]`, which are never copied;
/// - nalgebra's `Point3` or `Vector3`, or with the feature `mint` that crate's, which are copied once if borrowed;
///
/// or from nalgebra's `&Matrix3xX`, with a point in each column. [`strided`](Self::strided) and
/// [`from_records`](Self::from_records) take points that lie among other fields.
///
/// ```
/// use polylidar3d::Cloud;
/// use polylidar3d::nalgebra::Point3;
///
/// let points = vec![Point3::new(1.0_f32, 2.0, 3.0), Point3::new(4.0, 5.0, 6.0)];
/// assert_eq!(Cloud::points(&points).point(1), [4.0, 5.0, 6.0]);
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Coordinates<'a> {
    /// Single precision.
    F32(Cow<'a, [[f32; 3]]>),
    /// Double precision.
    F64(Cow<'a, [[f64; 3]]>),
}

// Each type is named. One blanket `impl` would leave callers' array lengths and float literals to be guessed.
macro_rules! coordinates_from {
    ($variant:ident, $scalar:ty, $point:ty) => {
        impl From<Vec<$point>> for Coordinates<'_> {
            fn from(points: Vec<$point>) -> Self {
                Self::$variant(points.into_iter().map(<[$scalar; 3]>::from).collect())
            }
        }
        impl From<&[$point]> for Coordinates<'_> {
            fn from(points: &[$point]) -> Self {
                points.to_vec().into()
            }
        }
        impl From<&Vec<$point>> for Coordinates<'_> {
            fn from(points: &Vec<$point>) -> Self {
                points.as_slice().into()
            }
        }
    };
    ($variant:ident, $scalar:ty) => {
        impl From<Vec<[$scalar; 3]>> for Coordinates<'_> {
            fn from(points: Vec<[$scalar; 3]>) -> Self {
                Self::$variant(points.into())
            }
        }
        impl<'a> From<&'a [[$scalar; 3]]> for Coordinates<'a> {
            fn from(points: &'a [[$scalar; 3]]) -> Self {
                Self::$variant(points.into())
            }
        }
        impl<'a> From<&'a Vec<[$scalar; 3]>> for Coordinates<'a> {
            fn from(points: &'a Vec<[$scalar; 3]>) -> Self {
                Self::$variant(points.into())
            }
        }
        impl<'a> From<&'a nalgebra::Matrix3xX<$scalar>> for Coordinates<'a> {
            fn from(columns: &'a nalgebra::Matrix3xX<$scalar>) -> Self {
                Self::$variant(columns.as_slice().as_chunks().0.into())
            }
        }
        coordinates_from!($variant, $scalar, nalgebra::Point3<$scalar>);
        coordinates_from!($variant, $scalar, nalgebra::Vector3<$scalar>);
        #[cfg(feature = "mint")]
        coordinates_from!($variant, $scalar, mint::Point3<$scalar>);
        #[cfg(feature = "mint")]
        coordinates_from!($variant, $scalar, mint::Vector3<$scalar>);
    };
}
coordinates_from!(F32, f32);
coordinates_from!(F64, f64);

impl Coordinates<'_> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::F32(points) => points.len(),
            Self::F64(points) => points.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> [f64; 3] {
        match self {
            Self::F32(points) => {
                let [x, y, z] = points[index];
                [x.into(), y.into(), z.into()]
            }
            Self::F64(points) => points[index],
        }
    }
}
