//! The input: points, an organized cloud, a depth image or a mesh.

use std::borrow::Cow;

use opc_mesh::Camera;

use crate::Error;

/// Points in either precision, borrowed or owned. Made by `into()` from a slice or a `Vec`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Coordinates<'a> {
    /// Single precision.
    F32(Cow<'a, [[f32; 3]]>),
    /// Double precision.
    F64(Cow<'a, [[f64; 3]]>),
}

macro_rules! coordinates_from {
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

/// The kinds of input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Points in a plane.
    Points2d,
    /// 3D points in no particular order.
    Points,
    /// 3D points in rows and columns, as a sensor saw them.
    Organized,
    /// A depth image and its camera.
    Depth,
    /// Vertices and triangles.
    Mesh,
}

impl Kind {
    /// `points2d`, `points`, `organized`, `depth` or `mesh`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points2d => "points2d",
            Self::Points => "points",
            Self::Organized => "organized",
            Self::Depth => "depth",
            Self::Mesh => "mesh",
        }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Data<'a> {
    Points2d(Cow<'a, [[f64; 2]]>),
    Points(Coordinates<'a>),
    Organized { rows: usize, cols: usize, points: Coordinates<'a> },
    Depth { rows: usize, cols: usize, depth: Cow<'a, [u16]>, camera: Camera },
    Mesh { vertices: Coordinates<'a>, triangles: Cow<'a, [[u32; 3]]> },
}

/// What surfaces are extracted from. It borrows or owns its arrays and never copies them.
///
/// A point that is not finite is ignored but keeps its place among the labels.
#[derive(Debug, Clone)]
pub struct Cloud<'a> {
    pub(crate) data: Data<'a>,
    sensor: Option<[f64; 3]>,
    unit: f64,
    mask: Option<Cow<'a, [bool]>>,
}

impl<'a> Cloud<'a> {
    fn new(data: Data<'a>) -> Self {
        Self { data, sensor: None, unit: 1.0, mask: None }
    }

    /// Points in a plane. Their surfaces have z = 0.
    pub fn points_2d(points: impl Into<Cow<'a, [[f64; 2]]>>) -> Self {
        Self::new(Data::Points2d(points.into()))
    }

    /// 3D points in no particular order.
    pub fn points(points: impl Into<Coordinates<'a>>) -> Self {
        Self::new(Data::Points(points.into()))
    }

    /// A sensor's points, row after row, with NaN where it saw nothing.
    pub fn organized(rows: usize, cols: usize, points: impl Into<Coordinates<'a>>) -> Result<Self, Error> {
        let points = points.into();
        check_shape(rows, cols, points.len())?;
        Ok(Self::new(Data::Organized { rows, cols, points }))
    }

    /// A depth image, row after row, with 0 where the camera saw nothing.
    pub fn depth(rows: usize, cols: usize, depth: impl Into<Cow<'a, [u16]>>, camera: Camera) -> Result<Self, Error> {
        let depth = depth.into();
        check_shape(rows, cols, depth.len())?;
        if !(camera.depth_scale.is_finite() && camera.depth_scale > 0.0) {
            return Err(Error::Input(format!("the depth scale is {}; it must be positive", camera.depth_scale)));
        }
        Ok(Self::new(Data::Depth { rows, cols, depth, camera }))
    }

    /// A triangle mesh, wound counter-clockwise as seen from outside.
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
            Data::Depth { cols, depth, camera, .. } => back_project(camera, index / cols, index % cols, depth[index]),
        }
    }

    /// Whether a point is finite.
    #[inline]
    pub(crate) fn is_valid(&self, index: usize) -> bool {
        match &self.data {
            Data::Depth { depth, .. } => depth[index] != 0,
            _ => self.point(index).iter().all(|value| value.is_finite()),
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

#[inline(never)]
fn back_project(camera: &Camera, row: usize, col: usize, depth: u16) -> [f64; 3] {
    if depth == 0 {
        return [f64::NAN; 3];
    }
    let (k, z) = (&camera.intrinsics, f64::from(depth) / camera.depth_scale);
    let (x, y) = ((col as f64 - k.cx) * z / k.fx, (row as f64 - k.cy) * z / k.fy);
    match camera.pose {
        Some(pose) => std::array::from_fn(|i| pose[i][0] * x + pose[i][1] * y + pose[i][2] * z + pose[i][3]),
        None => [x, y, z],
    }
}
