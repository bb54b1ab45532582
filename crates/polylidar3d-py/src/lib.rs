//! `polylidar3d._native`, the compiled half of the Python package.
//!
//! The Python half brings arrays into the types and layout expected here, and holds the results.
#![cfg(feature = "python")]

mod arrays;
mod cloud;
mod compat;
mod config;
mod error;
mod map;
mod recording;
mod scene;
mod stages;
mod survey;
mod threads;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("PRESETS", polylidar3d::Preset::ALL.iter().map(|preset| preset.name()).collect::<Vec<_>>())?;
    module.add_class::<cloud::Cloud>()?;
    module.add_class::<compat::Mesh>()?;
    module.add_class::<config::Config>()?;
    module.add_class::<map::Map>()?;
    module.add_class::<recording::Recording>()?;
    module.add_class::<recording::Replay>()?;
    module.add_class::<recording::TransformTree>()?;
    module.add_class::<scene::Export>()?;
    module.add_class::<scene::Extractor>()?;
    module.add_class::<survey::Survey>()?;
    module.add_function(wrap_pyfunction!(cloud::parse_camera, module)?)?;
    module.add_function(wrap_pyfunction!(recording::decode, module)?)?;
    module.add_function(wrap_pyfunction!(recording::read_poses, module)?)?;
    module.add_function(wrap_pyfunction!(scene::flatten, module)?)?;
    module.add_function(wrap_pyfunction!(stages::bilateral, module)?)?;
    module.add_function(wrap_pyfunction!(stages::clean_polygon, module)?)?;
    module.add_function(wrap_pyfunction!(stages::concave_hull, module)?)?;
    module.add_function(wrap_pyfunction!(stages::dominant_normals, module)?)?;
    module.add_function(wrap_pyfunction!(stages::laplacian, module)?)?;
    module.add_function(wrap_pyfunction!(survey::run_task, module)?)?;
    module.add_function(wrap_pyfunction!(threads::set_threads, module)?)
}
