//! How a cloud stands in the world: its up direction, the true lengths of its coordinates, a view from above.

use nalgebra::{Affine3, Matrix3, Point3, Translation3};

use super::{Cloud, Coordinates, Data};
use crate::config::Method;

/// The height that a raster is seen from. It is so great that every surface faces up.
const OVERHEAD: f64 = 1e12;

impl<'a> Cloud<'a> {
    /// Says which way is up, as a file's format may. It counts unless `input.up` is changed from z.
    ///
    /// ```
    /// let model = polylidar3d::Cloud::points(vec![[0.0, 1.7, 0.0]]).with_up([0.0, 1.0, 0.0]);
    /// assert_eq!(model.up_or([0.0, 0.0, 1.0]), [0.0, 1.0, 0.0]);
    /// ```
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        Self { up: Some(up), ..self }
    }

    /// The cloud's own up direction if it has one and `configured` is the default, z; otherwise `configured`.
    pub fn up_or(&self, configured: [f64; 3]) -> [f64; 3] {
        self.up.filter(|_| configured == [0.0, 0.0, 1.0]).unwrap_or(configured)
    }

    /// Says that an organized cloud is a raster of heights, which no sensor saw from one place.
    ///
    /// ```
    /// let cells = vec![[0.0, 1.0, 7.0], [1.0, 1.0, 7.0], [0.0, 0.0, 7.0], [1.0, 0.0, 7.5]];
    /// assert!(polylidar3d::Cloud::organized(2, 2, cells)?.seen_from_above().is_seen_from_above());
    /// # Ok::<(), polylidar3d::Error>(())
    /// ```
    #[must_use]
    pub fn seen_from_above(self) -> Self {
        Self { from_above: true, ..self }
    }

    /// Whether [`seen_from_above`](Self::seen_from_above) was called.
    pub fn is_seen_from_above(&self) -> bool {
        self.from_above
    }

    /// A raster as the method takes it: for the paper's, an image from far overhead, and for the others,
    /// whose images have noise along a sensor's rays, a list like an airborne scan.
    pub(crate) fn raster_for(&self, method: Method) -> Option<Cloud<'_>> {
        let &Data::Organized { rows, cols, ref points } = &self.data else { return None };
        if !(self.from_above || (method == Method::Auto && self.is_height_grid())) {
            return None;
        }
        let points = match points {
            Coordinates::F32(points) => points[..].into(),
            Coordinates::F64(points) => points[..].into(),
        };
        let (data, sensor) = match method {
            Method::Paper => (Data::Organized { rows, cols, points }, Some([0.0, 0.0, OVERHEAD])),
            _ => (Data::Points(points), self.sensor),
        };
        Some(Cloud { data, sensor, mask: self.mask().map(Into::into), from_above: false, ..*self })
    }

    /// Gives the matrix, row by row, that turns a step in the coordinates into lengths east, north
    /// and up, in the cloud's unit: for degrees, Web Mercator or Earth-centred axes.
    ///
    /// Surfaces are found in those lengths, to which the configuration's directions also refer, and
    /// are given back in the cloud's own coordinates.
    ///
    /// ```
    /// // At 60° north, a degree east is half as long as a degree north.
    /// let metric = [[55_800.0, 0.0, 0.0], [0.0, 111_400.0, 0.0], [0.0, 0.0, 1.0]];
    /// let degrees = polylidar3d::Cloud::points(vec![[10.0, 60.0, 5.0], [10.01, 60.0, 5.0]]).with_metric(metric);
    /// let (local, _) = degrees.levelled().unwrap();
    /// assert_eq!((local.point(1)[0] - local.point(0)[0]).round(), 558.0);
    /// ```
    #[must_use]
    pub fn with_metric(self, metric: [[f64; 3]; 3]) -> Self {
        Self { metric: Some(metric), ..self }
    }

    /// The matrix given to [`with_metric`](Self::with_metric).
    pub fn metric(&self) -> Option<[[f64; 3]; 3]> {
        self.metric
    }

    /// If the cloud has a metric: a copy in true lengths around its middle, and the map into those.
    pub fn levelled(&self) -> Option<(Cloud<'_>, Affine3<f64>)> {
        let metric = Affine3::from_matrix_unchecked(Matrix3::from(self.metric?).transpose().to_homogeneous());
        let (low, high) = self.bounds().unwrap_or_default();
        let map = metric * Translation3::from(-nalgebra::center(&low.into(), &high.into()).coords);
        let moved = |point| (map * Point3::from(point)).into();
        let (data, mask) = (self.moved_data(moved), self.mask().map(Into::into));
        Some((Cloud { data, sensor: self.stated_sensor().map(moved), mask, metric: None, ..*self }, map))
    }

    /// Moves every point, and the sensor if its position was stated. A depth image becomes an organized cloud.
    ///
    /// ```
    /// let raised = polylidar3d::Cloud::points(vec![[1.0, 2.0, 3.0]]).map_points(|[x, y, z]| [x, y, z + 1.0]);
    /// assert_eq!(raised.point(0), [1.0, 2.0, 4.0]);
    /// ```
    #[must_use]
    pub fn map_points(self, to: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        Self { data: self.moved_data(&to), sensor: self.stated_sensor().map(to), ..self }
    }

    pub(crate) fn stated_sensor(&self) -> Option<[f64; 3]> {
        self.camera().map(|_| self.sensor()).or(self.sensor)
    }

    fn moved_data(&self, to: impl Fn([f64; 3]) -> [f64; 3]) -> Data<'static> {
        let moved = (0..self.len()).map(|index| to(self.point(index)));
        match self.data {
            Data::Points2d(_) => Data::Points2d(moved.map(|[x, y, _]| [x, y]).collect()),
            Data::Points(_) => Data::Points(Vec::from_iter(moved).into()),
            Data::Organized { rows, cols, .. } | Data::Depth { rows, cols, .. } => {
                Data::Organized { rows, cols, points: Vec::from_iter(moved).into() }
            }
            Data::Mesh { ref triangles, .. } => {
                Data::Mesh { vertices: Vec::from_iter(moved).into(), triangles: triangles.to_vec().into() }
            }
        }
    }
}
