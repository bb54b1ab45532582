//! The map, and its occupancy grid.

use std::path::PathBuf;
use std::sync::Mutex;

use numpy::{PyArray1, PyArrayMethods};
use polylidar3d::Mapper;
use polylidar3d_io::write::{occupancy_files, write_occupancy};
use pyo3::prelude::*;

use crate::arrays::Matrix;
use crate::cloud::Cloud;
use crate::config::Config;
use crate::error::{invalid, unwritable};
use crate::scene::{Found, device_named};
use crate::threads::run_locked;

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Map(Mutex<Mapper>);

#[derive(IntoPyObject)]
struct Grid<'py> {
    cells: Matrix<'py, i8>,
    resolution: f64,
    origin: (f64, f64, f64),
    axes: [[f64; 3]; 3],
}

#[pymethods]
impl Map {
    #[new]
    fn new(config: &Config, device: &str) -> PyResult<Self> {
        Ok(Self(Mutex::new(Mapper::with_device(config.0.clone(), device_named(device)?).map_err(invalid)?)))
    }

    /// `world` names the coordinate frame that the pose leads to, if that is one of ROS.
    fn update<'py>(
        &self,
        py: Python<'py>,
        cloud: &Cloud,
        pose: [[f64; 4]; 4],
        world: Option<&str>,
    ) -> PyResult<Found<'py>> {
        let scene = cloud.borrow(py, |cloud| {
            run_locked(py, &self.0, |mapper| {
                world.inspect(|world| mapper.name_world(world));
                mapper.update(cloud, &pose).map_err(invalid)
            })
        })?;
        Found::new(py, scene, [0.0, 0.0, 1.0])
    }

    fn scene<'py>(&self, py: Python<'py>) -> PyResult<Found<'py>> {
        let (scene, up) = run_locked(py, &self.0, |mapper| Ok((mapper.scene(), mapper.up())))?;
        Found::new(py, scene, up)
    }

    fn occupancy<'py>(&self, py: Python<'py>) -> PyResult<Grid<'py>> {
        let grid = run_locked(py, &self.0, |mapper| mapper.occupancy().map_err(invalid))?;
        let cells = PyArray1::from_vec(py, grid.cells).reshape([grid.rows, grid.cols])?;
        Ok(Grid { cells, resolution: grid.resolution, origin: grid.origin.into(), axes: grid.axes })
    }

    /// Writes the grid and returns the warnings, or `None` if the name is not that of a grid.
    fn save_occupancy(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<Vec<String>>> {
        if occupancy_files(&path).is_none() {
            return Ok(None);
        }
        run_locked(py, &self.0, |mapper| {
            let warning = write_occupancy(&path, &mapper.occupancy().map_err(invalid)?).map_err(unwritable)?;
            Ok(Some(Vec::from_iter(warning)))
        })
    }
}
