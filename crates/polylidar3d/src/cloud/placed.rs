//! A sensor's cloud, moved into the world.

use nalgebra::{Matrix4, Point3};

use super::{Cloud, Data};

impl Cloud<'_> {
    /// The cloud in the world's coordinates, given the rows of the 4x4 matrix that leads there. The sensor
    /// moves with it, and a depth image stays one.
    ///
    /// ```
    /// let pose = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 2.], [0., 0., 0., 1.]];
    /// let cloud = polylidar3d::Cloud::points(vec![[1.0, 2.0, 3.0]]).placed(&pose);
    /// assert_eq!((cloud.point(0), cloud.sensor()), ([1.0, 2.0, 5.0], [0.0, 0.0, 2.0]));
    /// ```
    #[must_use]
    pub fn placed(mut self, pose: &[[f64; 4]; 4]) -> Self {
        let (matrix, sensor) = (|rows: &[[f64; 4]; 4]| Matrix4::from(*rows).transpose(), self.sensor());
        let pose = matrix(pose);
        if let Data::Depth { camera, .. } = &mut self.data {
            camera.pose = Some((pose * camera.pose.as_ref().map_or(Matrix4::identity(), matrix)).transpose().into());
            return self;
        }
        self.with_sensor(sensor).map_points(|point| pose.transform_point(&Point3::from(point)).into())
    }
}
