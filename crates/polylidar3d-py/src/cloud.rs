//! The input: a file's contents, or NumPy arrays that are borrowed for the length of each call.

use std::path::PathBuf;

use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use polylidar3d::{Camera, Coordinates, Intrinsics};
use polylidar3d_io::write::parse_crs;
use polylidar3d_io::{CameraInfo, Crs, ReadOptions};
use pyo3::prelude::*;

use crate::arrays::{Array, Matrix, matrix, rows, values};
use crate::error::{invalid, unreadable, with_keywords};
use crate::threads::run;

/// The image size and depth scale that a file of intrinsics states.
type Calibration = (Option<[usize; 2]>, Option<f64>);

/// The keyword arguments that describe an input, as attributes of one Python object.
#[derive(FromPyObject)]
pub struct Options {
    triangles: Option<Py<PyArrayDyn<u32>>>,
    intrinsics: Option<[f64; 4]>,
    calibration: Calibration,
    depth_scale: Option<f64>,
    pose: Option<[[f64; 4]; 4]>,
    sensor: Option<[f64; 3]>,
    unit: Option<f64>,
    mask: Option<Py<PyArrayDyn<bool>>>,
    crs: Option<String>,
    classes: Vec<u8>,
    calib: Option<PathBuf>,
    scan: Option<usize>,
    columns: Option<usize>,
    max_points: Option<u64>,
    max_triangles: Option<u64>,
}

impl Options {
    fn intrinsics(&self) -> PyResult<Option<Intrinsics>> {
        self.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics::new(fx, fy, cx, cy).map_err(invalid)).transpose()
    }

    fn camera_info(&self) -> CameraInfo {
        let mut info = CameraInfo::default();
        (info.size, info.depth_scale) = self.calibration;
        info
    }

    fn crs(&self) -> PyResult<Option<Crs>> {
        self.crs.as_deref().map(parse_crs).transpose().map_err(invalid)
    }

    fn camera(&self, usual_scale: f64) -> PyResult<Camera> {
        let intrinsics = self.intrinsics()?.ok_or_else(|| invalid("a depth image needs intrinsics"))?;
        let mut camera = Camera::new(intrinsics, self.depth_scale.unwrap_or(usual_scale));
        camera.pose = self.pose;
        camera.validate().map_err(invalid)?;
        Ok(camera)
    }

    pub fn for_reading(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        options.intrinsics = self.intrinsics()?;
        options.camera_info = self.camera_info();
        options.depth_scale = self.depth_scale;
        options.pose = self.pose;
        options.classes.clone_from(&self.classes);
        options.calib.clone_from(&self.calib);
        options.scan = self.scan;
        options.columns = self.columns;
        options.crs = self.crs()?;
        options.unit = self.unit;
        options.limits.max_points = self.max_points.unwrap_or(options.limits.max_points);
        options.limits.max_triangles = self.max_triangles.unwrap_or(options.limits.max_triangles);
        Ok(options)
    }
}

#[derive(FromPyObject)]
enum Values {
    Single(Py<PyArrayDyn<f32>>),
    Double(Py<PyArrayDyn<f64>>),
    Depth(Py<PyArrayDyn<u16>>),
}

enum Data {
    Owned(Box<polylidar3d::Cloud<'static>>),
    Borrowed(Values),
}

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Cloud {
    data: Data,
    options: Options,
    crs: Option<Crs>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Cloud {
    #[staticmethod]
    fn of_array(py: Python<'_>, array: Values, options: Options) -> PyResult<Self> {
        let crs = options.crs()?;
        let data = match (array, options.intrinsics) {
            (Values::Single(depth), Some(_)) => {
                let (depth, camera) = (depth.bind(py).try_readonly()?, options.camera(1.0)?);
                let ([rows, cols], depth) = (image_shape(depth.shape())?, values(&depth)?);
                let cloud = run(py, || {
                    polylidar3d_io::back_project(rows, cols, |index| depth[index].into(), &camera).map_err(unreadable)
                })?;
                Data::Owned(Box::new(located(cloud, &options, crs.as_ref()).0))
            }
            (array, _) => Data::Borrowed(array),
        };
        let mut cloud = Self::new(py, data, options, crs, Vec::new())?;
        let (info, intrinsics) = (cloud.options.camera_info(), cloud.options.intrinsics()?);
        cloud.warnings = cloud.lend(py, |lent, warnings| {
            let image = lent.shape().zip(intrinsics).filter(|_| info.size.is_some());
            let mismatch = image.and_then(|((rows, cols), intrinsics)| info.mismatch(rows, cols, &intrinsics));
            Ok(warnings.into_iter().chain(mismatch).map(with_keywords).collect())
        })?;
        Ok(cloud)
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: PathBuf, options: Options) -> PyResult<Self> {
        let reading = options.for_reading()?;
        let loaded = run(py, || polylidar3d_io::read(&path, &reading).map_err(unreadable))?;
        Self::of_loaded(py, loaded, options, path.display())
    }

    /// The kind's name, the number of points, an image's rows and columns, and the unit.
    #[allow(clippy::type_complexity)]
    fn describe(&self, py: Python<'_>) -> PyResult<(&'static str, usize, Option<(usize, usize)>, f64)> {
        self.borrow(py, |cloud| Ok((cloud.kind().name(), cloud.len(), cloud.shape(), cloud.unit())))
    }

    fn crs(&self) -> Option<String> {
        self.crs.as_ref()?.definition()
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, f64>> {
        self.borrow(py, |cloud| matrix(py, (0..cloud.len()).map(|index| cloud.point(index)).collect()))
    }

    fn triangles<'py>(&self, py: Python<'py>) -> PyResult<Option<Matrix<'py, u32>>> {
        self.borrow(py, |cloud| cloud.triangles().map(|triangles| matrix(py, triangles.to_vec())).transpose())
    }
}

impl Cloud {
    /// `source` names it in warnings.
    pub fn of_loaded(
        py: Python<'_>,
        loaded: polylidar3d_io::Loaded,
        options: Options,
        source: impl std::fmt::Display,
    ) -> PyResult<Self> {
        let explain = |warning| format!("{source}: {}", with_keywords(warning));
        let warnings = loaded.warnings.into_iter().map(explain).collect();
        let crs = loaded.crs.or(options.crs()?);
        Self::new(py, Data::Owned(Box::new(loaded.cloud)), options, crs, warnings)
    }

    fn new(py: Python<'_>, data: Data, options: Options, crs: Option<Crs>, warnings: Vec<String>) -> PyResult<Self> {
        let data = match data {
            Data::Owned(cloud) => {
                let mask = options.mask.as_ref().map(|mask| mask.bind(py).to_vec()).transpose()?;
                Data::Owned(Box::new(described(*cloud, &options, mask)))
            }
            borrowed => borrowed,
        };
        let cloud = Self { data, options, crs, warnings };
        cloud.borrow(py, |cloud| match cloud.camera() {
            Some(_) if cloud.unit() != 1.0 => Err(invalid("a depth image is in metres; depth_scale gives its units")),
            _ => Ok(()),
        })?;
        Ok(cloud)
    }

    /// Lends the cloud to `task`.
    pub fn borrow<T>(&self, py: Python<'_>, task: impl FnOnce(&polylidar3d::Cloud<'_>) -> PyResult<T>) -> PyResult<T> {
        self.lend(py, |cloud, _| task(cloud))
    }

    /// As [`Self::borrow`], with the warnings of placing an array in its reference system.
    fn lend<T>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&polylidar3d::Cloud<'_>, Vec<String>) -> PyResult<T>,
    ) -> PyResult<T> {
        let array = match &self.data {
            Data::Owned(cloud) => return task(cloud, Vec::new()),
            Data::Borrowed(array) => array,
        };
        let triangles = self.options.triangles.as_ref().map(|array| array.bind(py).try_readonly()).transpose()?;
        let triangles = triangles.as_ref().map(rows).transpose()?;
        let mask = self.options.mask.as_ref().map(|array| array.bind(py).try_readonly()).transpose()?;
        let mask = mask.as_ref().map(values).transpose()?;
        let (single, double, depth): (Array<'_, f32>, Array<'_, f64>, Array<'_, u16>);
        let cloud = match array {
            Values::Single(array) => {
                single = array.bind(py).try_readonly()?;
                arranged(single.shape(), rows::<_, 3>(&single)?.into(), triangles)?
            }
            Values::Double(array) => {
                double = array.bind(py).try_readonly()?;
                match double.shape() {
                    [_, 2] if triangles.is_none() => polylidar3d::Cloud::points_2d(rows::<_, 2>(&double)?),
                    shape => arranged(shape, rows::<_, 3>(&double)?.into(), triangles)?,
                }
            }
            Values::Depth(array) => {
                depth = array.bind(py).try_readonly()?;
                let ([rows, cols], camera) = (image_shape(depth.shape())?, self.options.camera(1000.0)?);
                polylidar3d::Cloud::depth(rows, cols, values(&depth)?, camera).map_err(invalid)?
            }
        };
        let (cloud, warnings) = located(described(cloud, &self.options, mask), &self.options, self.crs.as_ref());
        task(&cloud, warnings)
    }
}

fn image_shape(shape: &[usize]) -> PyResult<[usize; 2]> {
    shape.try_into().map_err(|_| invalid(format!("a depth image is rows x cols, not {shape:?}")))
}

fn arranged<'a>(
    shape: &[usize],
    points: Coordinates<'a>,
    triangles: Option<&'a [[u32; 3]]>,
) -> PyResult<polylidar3d::Cloud<'a>> {
    match (shape, triangles) {
        (_, Some(triangles)) => polylidar3d::Cloud::mesh(points, triangles).map_err(invalid),
        (&[rows, cols, _], None) => polylidar3d::Cloud::organized(rows, cols, points).map_err(invalid),
        _ => Ok(polylidar3d::Cloud::points(points)),
    }
}

fn described<'a>(
    mut cloud: polylidar3d::Cloud<'a>,
    options: &Options,
    mask: Option<impl Into<std::borrow::Cow<'a, [bool]>>>,
) -> polylidar3d::Cloud<'a> {
    if let Some(sensor) = options.sensor {
        cloud = cloud.with_sensor(sensor);
    }
    if let Some(unit) = options.unit {
        cloud = cloud.with_unit(unit);
    }
    match mask {
        Some(mask) => cloud.with_mask(mask),
        None => cloud,
    }
}

/// An array's cloud in the reference system that was given for it, and the warnings.
fn located<'a>(
    cloud: polylidar3d::Cloud<'a>,
    options: &Options,
    crs: Option<&Crs>,
) -> (polylidar3d::Cloud<'a>, Vec<String>) {
    match crs {
        Some(crs) => crs.apply(cloud, options.unit),
        None => (cloud, Vec::new()),
    }
}

#[pyfunction]
pub fn parse_camera(text: &str) -> PyResult<([f64; 4], Calibration)> {
    let (Intrinsics { fx, fy, cx, cy, .. }, info) = polylidar3d_io::parse_camera(text).map_err(unreadable)?;
    Ok(([fx, fy, cx, cy], (info.size, info.depth_scale)))
}
