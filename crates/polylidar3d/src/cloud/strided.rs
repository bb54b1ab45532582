//! Points that lie among other fields, as drivers and vertex buffers give them.

use super::Coordinates;
use crate::Error;

/// Where x, y and z lie in a buffer of equal records, such as the data of a ROS `PointCloud2`.
///
/// [`Coordinates::from_records`] has an example.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The bytes from one point to the next.
    pub stride: usize,
    /// The bytes from a record's start to its x, its y and its z.
    pub offsets: [usize; 3],
    /// Whether they are `f64` rather than `f32`.
    pub double: bool,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

impl Layout {
    /// Little-endian `f32` coordinates.
    pub fn f32(stride: usize, offsets: [usize; 3]) -> Self {
        Self { stride, offsets, double: false, big_endian: false }
    }

    /// Little-endian `f64` coordinates.
    pub fn f64(stride: usize, offsets: [usize; 3]) -> Self {
        Self { double: true, ..Self::f32(stride, offsets) }
    }

    fn read<const N: usize, T>(&self, bytes: &[u8], from_le_bytes: fn([u8; N]) -> T) -> Result<Vec<[T; 3]>, Error> {
        let Self { stride, offsets, big_endian, .. } = *self;
        let mut ascending = offsets;
        ascending.sort_unstable();
        let [first, second, third] = ascending;
        if second - first < N || third - second < N || stride.saturating_sub(third) < N {
            return Err(Error::Input(format!(
                "three coordinates of {N} bytes at offsets {offsets:?} overlap or do not fit a record of {stride} bytes"
            )));
        }
        check_whole(bytes.len(), stride, "bytes")?;
        let field = |record: &[u8], offset: usize| {
            let mut field = [0; N];
            field.copy_from_slice(&record[offset..offset + N]);
            if big_endian {
                field.reverse();
            }
            from_le_bytes(field)
        };
        Ok(bytes.chunks_exact(stride).map(|record| offsets.map(|offset| field(record, offset))).collect())
    }
}

impl<'a> Coordinates<'a> {
    /// The first three of every `stride` numbers, which are `f32` or `f64`. They are borrowed if
    /// `stride` is 3, and else copied once.
    ///
    /// ```
    /// use polylidar3d::{Cloud, Coordinates};
    ///
    /// let with_intensity = [1.0_f32, 2.0, 3.0, 0.9, 4.0, 5.0, 6.0, 0.2];
    /// let cloud = Cloud::points(Coordinates::strided(&with_intensity, 4)?);
    /// assert_eq!((cloud.len(), cloud.point(1)), (2, [4.0, 5.0, 6.0]));
    /// # Ok::<(), polylidar3d::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `stride` is under 3, or the last record is cut short.
    pub fn strided<T: Copy>(values: &'a [T], stride: usize) -> Result<Self, Error>
    where
        Self: From<&'a [[T; 3]]> + From<Vec<[T; 3]>>,
    {
        if stride < 3 {
            return Err(Error::Input(format!("a stride of {stride} numbers leaves no room for x, y and z")));
        }
        check_whole(values.len(), stride, "numbers")?;
        if stride == 3 {
            return Ok(values.as_chunks::<3>().0.into());
        }
        Ok(values.chunks_exact(stride).map(|record| [record[0], record[1], record[2]]).collect::<Vec<_>>().into())
    }

    /// Copies the points out of packed records, which need no alignment.
    ///
    /// ```
    /// use polylidar3d::{Cloud, Coordinates, Layout};
    ///
    /// // One record: a 2-byte ring number, then x, y and z.
    /// let bytes = [&7_u16.to_le_bytes()[..], [1.0_f32, 2.0, 3.0].map(f32::to_le_bytes).as_flattened()].concat();
    /// let points = Coordinates::from_records(&bytes, Layout::f32(14, [2, 6, 10]))?;
    /// assert_eq!(Cloud::points(points).point(0), [1.0, 2.0, 3.0]);
    /// # Ok::<(), polylidar3d::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the coordinates overlap or reach past their record, or the last record is cut short.
    pub fn from_records(bytes: &[u8], layout: Layout) -> Result<Self, Error> {
        Ok(if layout.double {
            layout.read(bytes, f64::from_le_bytes)?.into()
        } else {
            layout.read(bytes, f32::from_le_bytes)?.into()
        })
    }
}

fn check_whole(count: usize, stride: usize, what: &str) -> Result<(), Error> {
    if count.is_multiple_of(stride) {
        Ok(())
    } else {
        Err(Error::Input(format!("{count} {what} are no whole number of records of {stride}")))
    }
}
