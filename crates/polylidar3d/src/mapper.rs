//! One map from many frames.

use nalgebra::{Matrix3, Point3, Vector3};
use planemap::{Frame, Occupancy, Patch};

use crate::config::{Method, Setting};
use crate::{Cloud, Config, DepthHistory, Device, Error, Extractor, Plane, Scene, Surface};

/// Up as a camera most likely has it. Its y points down, and it looks somewhat downwards.
const CAMERA_UP: [f64; 3] = [0.0, -1.0, -0.5];
/// Points whose directions lie this near z on average, as a cosine, are a camera's.
const AHEAD: f64 = 0.7;

/// Fuses the frames of a moving sensor into one map, in which each real surface is once.
///
/// The section [`map`](crate::config::Map) of the configuration governs it, and `polygon` cleans up its outlines.
///
/// ```
/// use polylidar3d::{Camera, Cloud, Config, Intrinsics, Mapper};
///
/// // A camera sees 2 m of a wall at a time, and moves 2 m along it.
/// let camera = Camera::new(Intrinsics::new(80.0, 80.0, 39.5, 29.5)?, 1000.0);
/// let frame = Cloud::depth(60, 80, vec![2000; 60 * 80], camera)?;
/// let mut mapper = Mapper::new(Config::default())?;
/// for x in [0.0, 1.0, 2.0] {
///     mapper.update(&frame, &[[1., 0., 0., x], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]])?;
/// }
/// let map = mapper.scene();
/// assert_eq!(map.surfaces().len(), 1);
/// assert!((map.surfaces()[0].area() - 4.0 * 1.5).abs() < 0.3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Mapper {
    config: Config,
    extractor: Extractor,
    history: DepthHistory,
    map: planemap::Map,
    /// Metres in one unit of the frames and poses, once there has been a frame.
    unit: Option<f64>,
    /// The sum over the frames of where the sensor's up pointed in the world.
    ups: Vector3<f64>,
}

impl Mapper {
    /// An empty map. Fails if the configuration is not valid.
    pub fn new(config: Config) -> Result<Self, Error> {
        Self::with_device(config, Device::Cpu)
    }

    /// The same, with images smoothed on the given device.
    pub fn with_device(config: Config, device: Device) -> Result<Self, Error> {
        config.validate()?;
        // Buffers and area limits are for the map. Applied to frames too, they would count twice.
        let mut of_frames = config.clone();
        let polygon = &mut of_frames.polygon;
        (polygon.grow, polygon.shrink, polygon.min_area, polygon.min_hole_area) =
            (0.0, 0.0, Setting::Auto, Setting::Auto);
        let (extractor, map) = (Extractor::with_device(of_frames, device)?, planemap::Map::new(options(&config)));
        let (history, ups) = Default::default();
        Ok(Self { config, extractor, history, map: map.map_err(Error::input)?, unit: None, ups })
    }

    /// Extracts a frame's surfaces and adds them to the map. Returns them, in the frame's own coordinates.
    ///
    /// `pose` leads from the cloud's coordinates to the world's, as the rows of a 4x4 matrix.
    pub fn update(&mut self, cloud: &Cloud<'_>, pose: &[[f64; 4]; 4]) -> Result<Scene, Error> {
        let sensor_up = self.sensor_up(cloud);
        // Method "ground" must know up, and a camera's is anywhere but along z. The pose tells.
        let levelled = (self.config.method == Method::Ground && sensor_up != Vector3::z()).then(|| {
            let up = Vector3::from(self.up_by(self.ups + rotation(pose) * sensor_up));
            cloud.clone().with_up((rotation(pose).transpose() * up).into())
        });
        let scene = self.extractor.extract_next(levelled.as_ref().unwrap_or(cloud), &mut self.history)?;
        self.add(cloud, &scene, pose)?;
        Ok(scene)
    }

    /// Adds a frame whose surfaces have been extracted already, such as on another thread.
    pub fn add(&mut self, cloud: &Cloud<'_>, scene: &Scene, pose: &[[f64; 4]; 4]) -> Result<(), Error> {
        let unit = cloud.unit();
        if scene.labels().len() != cloud.len() {
            return Err(Error::Input(format!(
                "the scene has {} labels for {} points",
                scene.labels().len(),
                cloud.len()
            )));
        }
        if let Some(earlier) = self.unit.filter(|&earlier| earlier != unit) {
            return Err(Error::Input(format!("this frame's unit is {unit} metres, and the map's is {earlier}")));
        }
        let ups = self.ups + rotation(pose) * self.sensor_up(cloud);
        let (patches, point) = (patches(scene, unit), |index| cloud.point(index).map(|value| value * unit));
        let mut frame = Frame::new(*pose, &patches, scene.labels(), &point);
        frame.pose[..3].iter_mut().for_each(|row| row[3] *= unit);
        frame.sensor = cloud.sensor().map(|value| value * unit);
        frame.cols = cloud.shape().map(|shape| shape.1);
        frame.up = self.up_by(ups);
        self.map.update(&frame).map_err(Error::input)?;
        (self.unit, self.ups) = (Some(unit), ups);
        Ok(())
    }

    /// The map's surfaces, in the world's coordinates. A surface's `segment` is its lasting id. There are no labels.
    pub fn scene(&self) -> Scene {
        let unit = self.unit.unwrap_or(1.0);
        let point = |point: [f64; 3]| Point3::from(point) / unit;
        let ring = |ring: Vec<[f64; 3]>| ring.into_iter().map(point).collect();
        let surfaces = self.map.surfaces().into_iter().map(|found| {
            let (normal, centroid) = (Vector3::from(found.normal), point(found.centroid));
            let plane = Plane { normal, offset: -normal.dot(&centroid.coords) };
            let (area, holes) = (found.area / (unit * unit), found.holes.into_iter().map(ring).collect());
            Surface::new(found.id, plane, centroid, area, found.rmse / unit, ring(found.shell), holes)
        });
        let mut scene = Scene::from_parts(surfaces.collect(), Vec::new());
        if let (Setting::Auto, Some(value)) = (self.config.map.cell_size, self.map.resolution()) {
            scene.chosen.push(crate::Chosen { key: "map.cell_size", value });
        }
        scene
    }

    /// The floor and what is in the way on it, as a planner's grid in metres. Fails if no surface faces [`up`](Self::up).
    pub fn occupancy(&self) -> Result<Occupancy, Error> {
        let cell =
            self.config.map.occupancy_cell_size.fixed().unwrap_or(self.map.resolution().unwrap_or(0.0).max(0.05));
        self.map.occupancy(cell).map_err(|error| match error {
            planemap::Error::NoFloor => Error::Input(format!("{error}, which is {:?} (map.world_up)", self.up())),
            _ => Error::Input(format!("{error} (map.occupancy_cell_size)")),
        })
    }

    /// Which way is up in the world: `map.world_up`, or else the axis nearest to the way the sensor was held.
    pub fn up(&self) -> [f64; 3] {
        self.up_by(self.ups)
    }

    /// Says that the poses lead to the ROS coordinate frame of this name. By convention z is then up, unless
    /// it is a camera's optical frame or `map.world_up` says otherwise.
    pub fn name_world(&mut self, name: &str) {
        if self.config.map.world_up == [0.0; 3] && !name.contains("optical") {
            self.config.map.world_up = [0.0, 0.0, 1.0];
        }
    }

    /// The bytes that the map takes. They grow with the area seen, not with the frames.
    pub fn memory(&self) -> usize {
        self.map.memory()
    }

    fn up_by(&self, ups: Vector3<f64>) -> [f64; 3] {
        match self.config.map.world_up {
            [0.0, 0.0, 0.0] if ups.norm().is_normal() => Vector3::ith(ups.iamax(), ups[ups.iamax()].signum()).into(),
            [0.0, 0.0, 0.0] => [0.0, 0.0, 1.0],
            given => given,
        }
    }

    fn sensor_up(&self, cloud: &Cloud<'_>) -> Vector3<f64> {
        let given = Vector3::from(cloud.up_or(self.config.input.up)).normalize();
        let rays = (0..cloud.len()).step_by(cloud.len() / 101 + 1).map(|index| Vector3::from(cloud.point(index)));
        let ahead = rays.map(|point| (point - Vector3::from(cloud.sensor())).normalize().z).filter(|z| z.is_finite());
        match cloud.camera() {
            _ if given != Vector3::z() => given,
            Some(camera) => camera.pose.as_ref().map_or(Matrix3::identity(), rotation) * Vector3::from(CAMERA_UP),
            None if ahead.map(|z| z - AHEAD).sum::<f64>() > 0.0 => CAMERA_UP.into(),
            None => given,
        }
    }
}

fn rotation(pose: &[[f64; 4]; 4]) -> Matrix3<f64> {
    Matrix3::from_fn(|row, col| pose[row][col])
}

fn options(config: &Config) -> planemap::Options {
    let (map, polygon, mut options) = (&config.map, &config.polygon, planemap::Options::default());
    options.terrain = config.method == Method::Ground;
    (options.resolution, options.max_step, options.clearance) = match options.terrain {
        true => (
            map.cell_size.fixed().or(config.ground.resolution.fixed()),
            config.ground.max_step,
            config.ground.clearance,
        ),
        false => (map.cell_size.fixed(), map.step_height, map.headroom),
    };
    (options.position_error, options.angle_error) = (map.position_error, map.angle_error);
    (options.simplify, options.grow, options.shrink) = (polygon.simplify.fixed(), polygon.grow, polygon.shrink);
    (options.min_area, options.min_hole_area) = (polygon.min_area.fixed(), polygon.min_hole_area.fixed());
    options
}

/// A patch in metres for each segment.
fn patches(scene: &Scene, unit: f64) -> Vec<Patch> {
    let mut patches = Vec::new();
    // Each segment has points, which bounds its number in any scene that an extractor made.
    for surface in scene.surfaces().iter().filter(|surface| (surface.segment() as usize) < scene.labels().len()) {
        let segment = surface.segment() as usize;
        patches.resize(patches.len().max(segment + 1), Patch::new([0.0, 0.0, 1.0], 0.0, Vec::new()));
        let patch = &mut patches[segment];
        (patch.normal, patch.rmse) = (surface.plane().normal.into(), surface.rmse() * unit);
        patch.rings.extend(surface.rings().map(|ring| ring.iter().map(|point| (point * unit).into()).collect()));
    }
    patches
}
