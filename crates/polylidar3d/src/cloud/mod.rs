//! The input: points, an organized cloud, a depth image or a mesh.

mod coordinates;
mod depths;
mod kind;
mod lattice;
mod level;
mod placed;
mod reader;
mod strided;

use std::borrow::Cow;

use opc_mesh::Camera;

pub use self::coordinates::Coordinates;
use self::depths::Depths;
pub use self::kind::Kind;
pub(crate) use self::reader::Reader;
pub use self::strided::Layout;
use crate::Error;

#[derive(Debug, Clone)]
pub(crate) enum Data<'a> {
    Points2d(Cow<'a, [[f64; 2]]>),
    Points(Coordinates<'a>),
    Organized { rows: usize, cols: usize, points: Coordinates<'a> },
    Depth { rows: usize, cols: usize, depth: Depths<'a>, camera: Camera },
    Mesh { vertices: Coordinates<'a>, triangles: Cow<'a, [[u32; 3]]> },
}

/// What surfaces are extracted from. It borrows or owns its arrays; [`Coordinates`] lists the types of point.
///
/// A point that is not finite is ignored but keeps its place among the labels.
///
/// ```
/// use polylidar3d::Cloud;
///
/// let in_feet = vec![[0.0, 0.0, 1.0], [f64::NAN; 3], [3.0, 4.0, 1.0]];
/// let cloud = Cloud::points(&in_feet).with_unit(0.3048).with_sensor([0.0, 0.0, 6.0]).with_mask(vec![true; 3]);
/// assert_eq!((cloud.len(), cloud.bounds()), (3, Some(([0.0, 0.0, 1.0], [3.0, 4.0, 1.0]))));
/// ```
#[derive(Debug, Clone)]
pub struct Cloud<'a> {
    pub(crate) data: Data<'a>,
    sensor: Option<[f64; 3]>,
    unit: f64,
    up: Option<[f64; 3]>,
    metric: Option<[[f64; 3]; 3]>,
    from_above: bool,
    mask: Option<Cow<'a, [bool]>>,
}

impl<'a> Cloud<'a> {
    fn new(data: Data<'a>) -> Self {
        Self { data, sensor: None, unit: 1.0, up: None, metric: None, from_above: false, mask: None }
    }

    /// Points in a plane. Their surfaces have z = 0.
    ///
    /// ```
    /// let cloud = polylidar3d::Cloud::points_2d(vec![[0.0, 0.0], [2.0, 1.0]]);
    /// assert_eq!(cloud.point(1), [2.0, 1.0, 0.0]);
    /// ```
    pub fn points_2d(points: impl Into<Cow<'a, [[f64; 2]]>>) -> Self {
        Self::new(Data::Points2d(points.into()))
    }

    /// Copies points in a plane from any type that turns into a pair, such as nalgebra's or mint's `Point2`.
    ///
    /// ```
    /// use polylidar3d::{Cloud, nalgebra::Point2};
    ///
    /// assert_eq!(Cloud::points_2d_from([Point2::new(2.0_f32, 1.0)]).point(0), [2.0, 1.0, 0.0]);
    /// ```
    pub fn points_2d_from<T: Into<f64>>(points: impl IntoIterator<Item: Into<[T; 2]>>) -> Self {
        Self::points_2d(points.into_iter().map(|point| point.into().map(T::into)).collect::<Vec<_>>())
    }

    /// 3D points in no particular order.
    ///
    /// ```
    /// let scan: Vec<[f32; 3]> = vec![[0.0, 0.0, 1.5], [2.0, 1.0, 1.5]];
    /// assert_eq!(polylidar3d::Cloud::points(&scan).point(1), [2.0, 1.0, 1.5]);
    /// ```
    pub fn points(points: impl Into<Coordinates<'a>>) -> Self {
        Self::new(Data::Points(points.into()))
    }

    /// A sensor's points, row after row, with NaN where it saw nothing.
    ///
    /// ```
    /// let scan = vec![[0.0, 0.0, 2.0], [0.1, 0.0, 2.0], [0.0, 0.1, 2.0], [f32::NAN; 3]];
    /// assert_eq!(polylidar3d::Cloud::organized(2, 2, &scan)?.shape(), Some((2, 2)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn organized(rows: usize, cols: usize, points: impl Into<Coordinates<'a>>) -> Result<Self, Error> {
        let points = points.into();
        check_shape(rows, cols, points.len())?;
        Ok(Self::new(Data::Organized { rows, cols, points }))
    }

    /// A depth image, row after row, with 0 where the camera saw nothing.
    ///
    /// ```
    /// use polylidar3d::{Camera, Cloud, Intrinsics};
    ///
    /// let millimetres = Camera::new(Intrinsics::new(100.0, 100.0, 0.0, 0.0)?, 1000.0);
    /// assert_eq!(Cloud::depth(1, 2, vec![0, 2000], millimetres)?.point(1), [0.02, 0.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn depth(rows: usize, cols: usize, depth: impl Into<Cow<'a, [u16]>>, camera: Camera) -> Result<Self, Error> {
        Self::of_depths(rows, cols, Depths::Whole(depth.into()), camera)
    }

    /// A depth image of fractions, such as ROS's `32FC1`. A pixel that is not positive and finite is no reading.
    ///
    /// The depth filters, if any is on, first round it to millimetres, or to a 65,535th of a
    /// `depth.max_distance` over 65.5 m.
    ///
    /// ```
    /// use polylidar3d::{Camera, Cloud, Intrinsics};
    ///
    /// let metres = Camera::new(Intrinsics::new(100.0, 100.0, 0.0, 0.0)?, 1.0);
    /// assert_eq!(Cloud::float_depth(1, 2, vec![f32::NAN, 2.0], metres)?.point(1), [0.02, 0.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn float_depth(
        rows: usize,
        cols: usize,
        depth: impl Into<Cow<'a, [f32]>>,
        camera: Camera,
    ) -> Result<Self, Error> {
        Self::of_depths(rows, cols, Depths::Float(depth.into()), camera)
    }

    fn of_depths(rows: usize, cols: usize, depth: Depths<'a>, camera: Camera) -> Result<Self, Error> {
        check_shape(rows, cols, depth.len())?;
        if !(camera.depth_scale.is_finite() && camera.depth_scale > 0.0) {
            return Err(Error::Input(format!("the depth scale is {}; it must be positive", camera.depth_scale)));
        }
        Ok(Self::new(Data::Depth { rows, cols, depth, camera }))
    }

    /// A triangle mesh, wound counter-clockwise as seen from outside.
    ///
    /// ```
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let square = polylidar3d::Cloud::mesh(&corners, vec![[0, 1, 2], [0, 2, 3]])?;
    /// assert_eq!(square.triangles().map(<[_]>::len), Some(2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mesh(
        vertices: impl Into<Coordinates<'a>>,
        triangles: impl Into<Cow<'a, [[u32; 3]]>>,
    ) -> Result<Self, Error> {
        let (vertices, triangles) = (vertices.into(), triangles.into());
        let count = vertices.len();
        for (index, corners) in triangles.iter().enumerate() {
            if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= count) {
                return Err(Error::Input(format!(
                    "triangle {index} names vertex {corner}, but the mesh has {count} vertices"
                )));
            }
        }
        Ok(Self::new(Data::Mesh { vertices, triangles }))
    }

    /// Says where the sensor stood, if not at the origin. A depth image's camera knows its own place.
    #[must_use]
    pub fn with_sensor(mut self, position: [f64; 3]) -> Self {
        self.sensor = Some(position);
        self
    }

    /// Says how many metres one unit of the coordinates is (0.3048 for feet), so that a
    /// configuration in metres applies. Results stay in the cloud's units.
    #[must_use]
    pub fn with_unit(mut self, metres: f64) -> Self {
        self.unit = metres;
        self
    }

    /// Limits surfaces to marked points: one flag a point, and a triangle needs two of its three.
    #[must_use]
    pub fn with_mask(mut self, mask: impl Into<Cow<'a, [bool]>>) -> Self {
        self.mask = Some(mask.into());
        self
    }

    /// What kind of input this is.
    pub fn kind(&self) -> Kind {
        match self.data {
            Data::Points2d(_) => Kind::Points2d,
            Data::Points(_) => Kind::Points,
            Data::Organized { .. } => Kind::Organized,
            Data::Depth { .. } => Kind::Depth,
            Data::Mesh { .. } => Kind::Mesh,
        }
    }

    /// The number of points, pixels or vertices, invalid ones included.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.data {
            Data::Points2d(points) => points.len(),
            Data::Points(points) | Data::Organized { points, .. } | Data::Mesh { vertices: points, .. } => points.len(),
            Data::Depth { depth, .. } => depth.len(),
        }
    }

    /// Whether there are no points at all.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The position of one point; NaN for a pixel with no depth or an index past the end.
    #[inline(always)]
    pub fn point(&self, index: usize) -> [f64; 3] {
        if index >= self.len() {
            return [f64::NAN; 3];
        }
        match &self.data {
            Data::Points2d(points) => [points[index][0], points[index][1], 0.0],
            Data::Points(points) | Data::Organized { points, .. } | Data::Mesh { vertices: points, .. } => {
                points.get(index)
            }
            Data::Depth { cols, depth, camera, .. } => depth.point(index, *cols, camera),
        }
    }

    /// Whether a point is finite.
    #[inline(always)]
    pub(crate) fn is_valid(&self, index: usize) -> bool {
        match &self.data {
            Data::Depth { depth, .. } => depth.get(index).is_some(),
            _ => {
                let [x, y, z] = self.point(index);
                x.is_finite() & y.is_finite() & z.is_finite()
            }
        }
    }

    /// The least and greatest coordinates of the finite points, if there are any.
    pub fn bounds(&self) -> Option<([f64; 3], [f64; 3])> {
        (0..self.len())
            .filter(|&index| self.is_valid(index))
            .map(|index| self.point(index))
            .map(|point| (point, point))
            .reduce(|(low, high), (point, _)| {
                (std::array::from_fn(|k| low[k].min(point[k])), std::array::from_fn(|k| high[k].max(point[k])))
            })
    }

    /// The rows and columns of an organized cloud or a depth image.
    pub fn shape(&self) -> Option<(usize, usize)> {
        match self.data {
            Data::Organized { rows, cols, .. } | Data::Depth { rows, cols, .. } => Some((rows, cols)),
            _ => None,
        }
    }

    /// A mesh's triangles.
    pub fn triangles(&self) -> Option<&[[u32; 3]]> {
        match &self.data {
            Data::Mesh { triangles, .. } => Some(triangles),
            _ => None,
        }
    }

    /// A depth image's camera.
    pub fn camera(&self) -> Option<&Camera> {
        match &self.data {
            Data::Depth { camera, .. } => Some(camera),
            _ => None,
        }
    }

    /// Where the sensor stood: the origin unless stated.
    pub fn sensor(&self) -> [f64; 3] {
        match self.camera() {
            Some(camera) => camera.pose.map_or([0.0; 3], |pose| [pose[0][3], pose[1][3], pose[2][3]]),
            None => self.sensor.unwrap_or_default(),
        }
    }

    /// Metres in one unit of the coordinates.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The flags given to [`with_mask`](Self::with_mask).
    pub fn mask(&self) -> Option<&[bool]> {
        self.mask.as_deref()
    }

    /// Checks what the `with_` methods were given.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        if !(self.unit.is_finite() && self.unit > 0.0) {
            return Err(Error::Input(format!("the unit is {} metres; it must be positive", self.unit)));
        }
        if !self.sensor().iter().all(|value| value.is_finite()) {
            return Err(Error::Input(format!("the sensor's position {:?} is not finite", self.sensor())));
        }
        if let Some(up) = self.up.filter(|&up| !nalgebra::Vector3::from(up).norm().is_normal()) {
            return Err(Error::Input(format!("the up direction {up:?} is zero or not finite")));
        }
        if let Some(metric) = self.metric.filter(|&rows| !nalgebra::Matrix3::from(rows).determinant().is_normal()) {
            return Err(Error::Input(format!("the metric {metric:?} has no inverse")));
        }
        match self.mask() {
            Some(mask) if mask.len() != self.len() => {
                Err(Error::Input(format!("the mask has {} flags for {} points", mask.len(), self.len())))
            }
            _ => Ok(()),
        }
    }
}

fn check_shape(rows: usize, cols: usize, count: usize) -> Result<(), Error> {
    if rows.checked_mul(cols) == Some(count) {
        Ok(())
    } else {
        Err(Error::Input(format!("{count} values do not fill {rows} rows of {cols} columns")))
    }
}
