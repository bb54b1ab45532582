//! The organized cloud and the two ways to fill it.

use halfedge::Points;
use planefit::tasks::Awake;
use pulp::Arch;
use rayon::prelude::*;

use crate::error::{Error, require};
use crate::{Camera, Grid, origin, simd};

/// The fewest pixels that are worth handing to another thread.
const PIXELS_A_TASK: usize = 32_768;
/// Beyond this offset a squared distance overflows `f32`. Such values are "no return" markers.
const MAX_OFFSET: f32 = 1e18;

/// A number type that points may be given in: `f32` or `f64`.
pub trait Coordinate: Copy + PartialEq + Sync + Into<f64> + sealed::Nearest {}
impl Coordinate for f32 {}
impl Coordinate for f64 {}

mod sealed {
    pub trait Nearest {
        fn nearest(value: f64) -> Self;
    }
    impl Nearest for f32 {
        fn nearest(value: f64) -> Self {
            value as f32
        }
    }
    impl Nearest for f64 {
        fn nearest(value: f64) -> Self {
            value
        }
    }
}

/// Points in the rows and columns of the sensor that measured them.
///
/// They are held as three dense row-major planes of `f32` offsets from an `f64` origin. An invalid
/// point is NaN in all three. Loading reuses the memory; a load that fails changes nothing.
#[derive(Debug, Default)]
pub struct OrganizedCloud {
    grid: Grid,
    points: Points,
}

impl Clone for OrganizedCloud {
    fn clone(&self) -> Self {
        Self { grid: self.grid, points: self.points.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        for (plane, values) in self.offsets_like(source).into_iter().zip(source.offsets()) {
            plane.copy_from_slice(values);
        }
    }
}

impl OrganizedCloud {
    /// The number of rows, after the stride.
    pub fn rows(&self) -> usize {
        self.grid.rows()
    }

    /// The number of columns, after the stride.
    pub fn cols(&self) -> usize {
        self.grid.cols()
    }

    /// The fully connected mesh over all points, valid or not.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The points, row by row.
    pub fn points(&self) -> &Points {
        &self.points
    }

    /// The x, y and z planes of offsets from the origin.
    pub fn offsets(&self) -> [&[f32]; 3] {
        let offsets = &self.points.offsets;
        [&offsets.x, &offsets.y, &offsets.z]
    }

    /// The planes, for a filter to change. To remove a point, write NaN to all three.
    pub fn offsets_mut(&mut self) -> [&mut [f32]; 3] {
        let offsets = &mut self.points.offsets;
        [&mut offsets.x, &mut offsets.y, &mut offsets.z]
    }

    /// Takes the size and origin of `other`, and lends the planes to be overwritten.
    pub fn offsets_like(&mut self, other: &Self) -> [&mut [f32]; 3] {
        (self.grid, self.points.origin) = (other.grid, other.points.origin);
        self.points.offsets.resize(other.points.offsets.len());
        self.offsets_mut()
    }

    /// Takes every `stride`-th row and column, from the first, of a row-major image of points.
    ///
    /// A point is invalid if it is not finite, lies exactly at `sensor` (how many drivers write "no
    /// return") or is more than 10¹⁸ away. The origin is `sensor`, unless that is so far from the
    /// data that the offsets would lose precision: then it lies among the points.
    ///
    /// ```
    /// let scan = [[0.0, 0.0, 2.0], [0.5, 0.0, 2.0], [0.0, 0.5, 2.0], [0.0, 0.0, 0.0]];
    /// let mut cloud = opc_mesh::OrganizedCloud::default();
    /// cloud.load(2, 2, &scan, 1, [0.0; 3])?;
    /// assert_eq!(cloud.points().position(1), [0.5, 0.0, 2.0]);
    /// assert!(cloud.points().position(3)[0].is_nan(), "a point at the sensor is no return");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load<T: Coordinate>(
        &mut self,
        rows: usize,
        cols: usize,
        points: &[[T; 3]],
        stride: usize,
        sensor: [f64; 3],
    ) -> Result<(), Error> {
        self.load_on(simd::arch(), [rows, cols], points, stride, sensor)
    }

    /// Back-projects every `stride`-th row and column of a row-major depth image, into metres.
    ///
    /// Depth 0 is invalid. The origin is the camera's position.
    ///
    /// ```
    /// use opc_mesh::{Camera, Intrinsics, OrganizedCloud};
    ///
    /// let millimetres = Camera::new(Intrinsics::new(8.0, 8.0, 0.0, 0.0)?, 1000.0);
    /// let mut cloud = OrganizedCloud::default();
    /// cloud.load_depth(4, 6, &[2000; 24], &millimetres, 2)?;
    /// assert_eq!((cloud.rows(), cloud.cols(), cloud.points().position(1)), (2, 3, [0.5, 0.0, 2.0]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load_depth(
        &mut self,
        rows: usize,
        cols: usize,
        depth: &[u16],
        camera: &Camera,
        stride: usize,
    ) -> Result<(), Error> {
        self.load_depth_on(simd::arch(), [rows, cols], depth, camera, stride)
    }

    /// [`load_depth`](Self::load_depth) for fractional depths. Only those above 0 and under 10¹⁵ m are valid.
    ///
    /// ```
    /// use opc_mesh::{Camera, Intrinsics, OrganizedCloud};
    ///
    /// let metres = Camera::new(Intrinsics::new(8.0, 8.0, 0.0, 0.0)?, 1.0);
    /// let mut cloud = OrganizedCloud::default();
    /// cloud.load_float_depth(1, 2, &[f32::INFINITY, 2.0], &metres, 1)?;
    /// assert!(cloud.points().position(0)[2].is_nan());
    /// assert_eq!(cloud.points().position(1), [0.25, 0.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load_float_depth(
        &mut self,
        rows: usize,
        cols: usize,
        depth: &[f32],
        camera: &Camera,
        stride: usize,
    ) -> Result<(), Error> {
        self.load_depth_on(simd::arch(), [rows, cols], depth, camera, stride)
    }

    fn load_on<T: Coordinate>(
        &mut self,
        arch: Arch,
        shape: [usize; 2],
        points: &[[T; 3]],
        stride: usize,
        sensor: [f64; 3],
    ) -> Result<(), Error> {
        for coordinate in sensor {
            require(coordinate.is_finite(), "the sensor's position", "finite", coordinate)?;
        }
        self.reshape(shape, points.len(), stride)?;
        let no_return = sensor.map(T::nearest);
        let valid_point = |index: usize| {
            let point = points[index].map(T::into);
            let in_range = point.iter().all(|value: &f64| value.abs() < f64::from(MAX_OFFSET));
            (in_range && points[index] != no_return).then_some(point)
        };
        let origin = origin::choose(points.len(), valid_point, sensor);
        self.points.origin = origin;
        self.fill(arch, points, shape[1], stride, |_| {
            #[inline(always)]
            move |_, point| offset(point, origin, no_return)
        });
        Ok(())
    }

    fn load_depth_on<D: Copy + Sync + Into<f32>>(
        &mut self,
        arch: Arch,
        shape: [usize; 2],
        depth: &[D],
        camera: &Camera,
        stride: usize,
    ) -> Result<(), Error> {
        camera.validate()?;
        self.reshape(shape, depth.len(), stride)?;
        self.points.origin = camera.position();
        self.fill(arch, depth, shape[1], stride, |row| {
            let rays = camera.rays(row, stride);
            #[inline(always)]
            move |column, depth: D| rays.point(column, depth.into())
        });
        Ok(())
    }

    fn reshape(&mut self, [rows, cols]: [usize; 2], len: usize, stride: usize) -> Result<(), Error> {
        require(stride > 0, "stride", "at least 1", 0.0)?;
        if rows.checked_mul(cols) != Some(len) {
            return Err(Error::Shape { rows, cols, len });
        }
        self.grid = Grid::try_new(rows.div_ceil(stride), cols.div_ceil(stride))?;
        self.points.offsets.resize(self.rows() * self.cols());
        Ok(())
    }

    /// Fills the planes in parallel. `converter` takes a row of the image and returns the function
    /// from a column of the cloud and its pixel to an offset.
    fn fill<P: Copy + Sync, C: Fn(usize, P) -> [f32; 3]>(
        &mut self,
        arch: Arch,
        image: &[P],
        image_cols: usize,
        stride: usize,
        converter: impl Fn(usize) -> C + Sync,
    ) {
        if image.is_empty() {
            return;
        }
        let cols = self.cols();
        let [x, y, z] = self.offsets_mut().map(|plane| plane.par_chunks_mut(cols));
        let rows = (x, y, z).into_par_iter().enumerate().with_min_len(PIXELS_A_TASK.div_ceil(cols));
        rows.awake().for_each(|(row, (x, y, z))| {
            let pixels = &image[row * stride * image_cols..][..image_cols];
            let convert = converter(row * stride);
            // The constant stride lets the compiler use whole-vector loads.
            arch.dispatch(
                #[inline(always)]
                || match stride {
                    1 => fill_row(pixels, 1, convert, x, y, z),
                    _ => fill_row(pixels, stride, convert, x, y, z),
                },
            );
        });
    }
}

#[inline(always)]
fn fill_row<P: Copy>(
    pixels: &[P],
    stride: usize,
    convert: impl Fn(usize, P) -> [f32; 3],
    x: &mut [f32],
    y: &mut [f32],
    z: &mut [f32],
) {
    let cols = pixels.len().div_ceil(stride);
    let (x, y, z) = (&mut x[..cols], &mut y[..cols], &mut z[..cols]);
    for column in 0..cols {
        [x[column], y[column], z[column]] = convert(column, pixels[column * stride]);
    }
}

/// Free of branches (`&`, not `&&`), so that the loop around it is vectorised.
#[inline(always)]
fn offset<T: Coordinate>(point: [T; 3], origin: [f64; 3], no_return: [T; 3]) -> [f32; 3] {
    let along = |axis: usize| (point[axis].into() - origin[axis]) as f32;
    let (x, y, z) = (along(0), along(1), along(2));
    let in_range = x.abs() + y.abs() + z.abs() < MAX_OFFSET;
    let differs = |axis: usize| point[axis] != no_return[axis];
    let valid = in_range & (differs(0) | differs(1) | differs(2));
    let keep = |value: f32| if valid { value } else { f32::NAN };
    [keep(x), keep(y), keep(z)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Intrinsics;

    #[test]
    fn every_instruction_level_loads_the_same_bits() {
        let shape = [3, 67];
        let depth: Vec<u16> = (0..201).map(|i| i % 7 * 311).collect();
        let point = |&d: &u16| [f32::from(d) / f32::from(d), 0.1 * f32::from(d), 3.0];
        let points: Vec<[f32; 3]> = depth.iter().map(point).collect();
        let camera = Camera::new(Intrinsics::new(50.0, 51.0, 33.2, 1.5).unwrap(), 1000.0);
        let bits_on = |arch| {
            let mut clouds = [OrganizedCloud::default(), OrganizedCloud::default()];
            clouds[0].load_on(arch, shape, &points, 1, [0.1, 0.2, 0.3]).unwrap();
            clouds[1].load_depth_on(arch, shape, &depth, &camera, 1).unwrap();
            let values = clouds.iter().flat_map(|cloud| cloud.offsets().concat());
            values.map(f32::to_bits).collect::<Vec<_>>()
        };
        for arch in simd::levels() {
            assert_eq!(bits_on(arch), bits_on(Arch::Scalar), "{arch:?}");
        }
    }
}
