//! Extraction, and its results on their way to Python and back to the writers.

use std::path::PathBuf;
use std::sync::Mutex;

use numpy::PyArray1;
use polylidar3d::nalgebra::Point3;
use polylidar3d::{DepthHistory, Device, EdgeKind, Links, Neighbour, Plane, Scene, Surface};
use polylidar3d_io::Crs;
use polylidar3d_io::write::{self, Format, Warning, parse_crs};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{Array, Matrix, Vector, matrix, rows, values};
use crate::cloud::Cloud;
use crate::config::Config;
use crate::error::{invalid, unwritable};
use crate::stages::{Rings, rings_of};
use crate::threads::{run, run_locked};

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Extractor(Mutex<(polylidar3d::Extractor, DepthHistory)>);

/// A scene's parts, as a dictionary.
#[derive(IntoPyObject)]
pub struct Found<'py> {
    surfaces: Vec<FoundSurface<'py>>,
    labels: Vector<'py, i32>,
    timings: Bound<'py, PyDict>,
    chosen: Bound<'py, PyDict>,
    why_empty: Vec<String>,
    warnings: Vec<String>,
    notes: Vec<String>,
    up: [f64; 3],
}

#[derive(IntoPyObject)]
struct FoundSurface<'py> {
    shell: Matrix<'py, f64>,
    holes: Vec<Matrix<'py, f64>>,
    segment: u32,
    normal: Vector<'py, f64>,
    offset: f64,
    centroid: Vector<'py, f64>,
    area: f64,
    rmse: f64,
    index: usize,
    part: Option<u32>,
    ground: bool,
    neighbours: Vec<(usize, &'static str, f64)>,
}

#[pymethods]
impl Extractor {
    #[new]
    fn new(config: &Config, device: &str) -> PyResult<Self> {
        let extractor =
            polylidar3d::Extractor::with_device(config.0.clone(), device_named(device)?).map_err(invalid)?;
        Ok(Self(Mutex::new((extractor, DepthHistory::default()))))
    }

    /// With `continued`, the cloud is the next frame after the last one that was passed so.
    fn extract<'py>(&self, py: Python<'py>, cloud: &Cloud, continued: bool) -> PyResult<Found<'py>> {
        let (scene, up) = cloud.borrow(py, |cloud| {
            run_locked(py, &self.0, |(extractor, history)| {
                let scene = if continued { extractor.extract_next(cloud, history) } else { extractor.extract(cloud) };
                Ok((scene.map_err(invalid)?, extractor.config().input.up))
            })
        })?;
        Found::new(py, scene, up)
    }
}

pub fn device_named(name: &str) -> PyResult<Device> {
    match name {
        "cpu" => Ok(Device::Cpu),
        "cuda" => Ok(Device::Cuda),
        _ => Err(invalid(format!("the device must be \"cpu\" or \"cuda\", not {name:?}"))),
    }
}

impl<'py> Found<'py> {
    pub fn new(py: Python<'py>, scene: Scene, up: [f64; 3]) -> PyResult<Self> {
        let (timings, chosen) = (PyDict::new(py), PyDict::new(py));
        scene.timings().iter().try_for_each(|(stage, time)| timings.set_item(stage.name(), time.as_secs_f64()))?;
        scene.chosen().iter().try_for_each(|value| chosen.set_item(value.key, value.value))?;
        let [why_empty, warnings, notes] = [scene.why_empty(), scene.warnings(), scene.notes()].map(<[_]>::to_vec);
        let (surfaces, labels) = scene.into_parts();
        Ok(Self {
            surfaces: surfaces
                .iter()
                .enumerate()
                .map(|(index, surface)| found(py, index, surface))
                .collect::<PyResult<_>>()?,
            labels: PyArray1::from_vec(py, labels),
            timings,
            chosen,
            why_empty,
            warnings,
            notes,
            up,
        })
    }
}

fn found<'py>(py: Python<'py>, index: usize, surface: &Surface) -> PyResult<FoundSurface<'py>> {
    let ring = |points: &[Point3<f64>]| matrix::<f64, 3>(py, points.iter().map(|&point| point.into()).collect());
    Ok(FoundSurface {
        shell: ring(surface.shell())?,
        holes: surface.holes().iter().map(|hole| ring(hole)).collect::<PyResult<_>>()?,
        segment: surface.segment(),
        normal: PyArray1::from_slice(py, surface.plane().normal.as_slice()),
        offset: surface.plane().offset,
        centroid: PyArray1::from_slice(py, surface.centroid().coords.as_slice()),
        area: surface.area(),
        rmse: surface.rmse(),
        index,
        part: surface.part(),
        ground: surface.is_ground(),
        neighbours: surface.neighbours().iter().map(|other| (other.index, other.kind.name(), other.length)).collect(),
    })
}

/// A Python `Surface`, by its attributes.
#[derive(FromPyObject)]
pub struct GivenSurface<'py> {
    shell: Array<'py, f64>,
    holes: Vec<Array<'py, f64>>,
    segment: u32,
    normal: [f64; 3],
    offset: f64,
    centroid: [f64; 3],
    area: f64,
    rmse: f64,
    index: usize,
    part: Option<u32>,
    ground: bool,
    neighbours: Vec<(usize, String, f64)>,
}

impl GivenSurface<'_> {
    fn to_surface(&self) -> PyResult<Surface> {
        let ring = |ring| PyResult::Ok(rows::<f64, 3>(ring)?.iter().map(|&point| Point3::from(point)).collect());
        let plane = Plane { normal: self.normal.into(), offset: self.offset };
        let holes = self.holes.iter().map(ring).collect::<PyResult<_>>()?;
        let surface =
            Surface::new(self.segment, plane, self.centroid.into(), self.area, self.rmse, ring(&self.shell)?, holes);
        let Some(part) = self.part else { return Ok(surface) };
        let neighbour = |(index, kind, length): &(usize, String, f64)| match EdgeKind::named(kind) {
            Some(kind) => Ok(Neighbour::new(*index, kind, *length)),
            None => Err(invalid(format!("a neighbour's kind must be \"ridge\", \"valley\" or \"step\", not {kind:?}"))),
        };
        let neighbours = self.neighbours.iter().map(neighbour).collect::<PyResult<_>>()?;
        Ok(surface.with_links(self.index, Links::new(neighbours, part, self.ground)))
    }
}

/// A surface's rings in the axes of its own plane.
#[pyfunction]
pub fn flatten<'py>(py: Python<'py>, surface: GivenSurface<'py>) -> PyResult<Rings<Matrix<'py, f64>>> {
    rings_of(py, &surface.to_surface()?.polygon())
}

/// A writer's warning, with the argument that would settle it.
pub fn explained(warning: Warning) -> String {
    match warning {
        Warning::NoCrs => format!("{warning}; pass crs=\"EPSG:...\" with the input, or set the scene's crs"),
        _ => warning.to_string(),
    }
}

/// A scene that is ready for the writers.
#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Export {
    scene: Scene,
    cloud: Option<Py<Cloud>>,
    crs: Option<Crs>,
    unit: f64,
    up: [f64; 3],
    /// The stamp and the coordinate frame's name.
    header: (Option<f64>, Option<String>),
}

#[pymethods]
impl Export {
    #[new]
    fn new(
        surfaces: Vec<GivenSurface<'_>>,
        labels: Array<'_, i32>,
        cloud: Option<Py<Cloud>>,
        crs: Option<&str>,
        unit: f64,
        up: [f64; 3],
        header: (Option<f64>, Option<String>),
    ) -> PyResult<Self> {
        let surfaces = surfaces.iter().map(GivenSurface::to_surface).collect::<PyResult<_>>()?;
        let scene = Scene::from_parts(surfaces, values(&labels)?.to_vec());
        Ok(Self { scene, cloud, crs: crs.map(parse_crs).transpose().map_err(invalid)?, unit, up, header })
    }

    /// Writes the file, and returns the warnings.
    fn save(&self, py: Python<'_>, path: PathBuf, name: &str) -> PyResult<Vec<String>> {
        let warnings = self.lend(py, |export| write::write(&path, &export.with_name(name)).map_err(unwritable))?;
        Ok(warnings.into_iter().map(explained).collect())
    }

    /// A serialized `MarkerArray`.
    fn markers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.lend(py, |export| Ok(write::marker_array(&export)))?))
    }

    fn picture<'py>(&self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        let picture =
            self.lend(py, |export| write::encode(Format::Png, &export.with_size(size)).map_err(unwritable))?;
        Ok(PyBytes::new(py, &picture.bytes))
    }
}

impl Export {
    fn lend<T: Send>(&self, py: Python<'_>, task: impl FnOnce(write::Export<'_>) -> PyResult<T> + Send) -> PyResult<T> {
        let export = write::Export::new(&self.scene).with_crs(self.crs.as_ref()).with_up(self.up).with_unit(self.unit);
        let export = export.with_stamp(self.header.0).with_frame_id(self.header.1.as_deref());
        match &self.cloud {
            Some(cloud) => cloud.get().borrow(py, |cloud| run(py, || task(export.with_cloud(cloud)))),
            None => run(py, || task(export)),
        }
    }
}
