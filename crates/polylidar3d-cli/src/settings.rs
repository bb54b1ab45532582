//! The configuration that the command line asks for.

use polylidar3d::{Config, Preset};

use crate::args::ConfigArguments;
use crate::failure::Failure;

/// The preset, then the file, then each `--set`. With `kitti_camera`, the preset `kitti` also takes
/// every second point, as the paper does before it crops the scan to the camera's view.
pub fn config(arguments: &ConfigArguments, kitti_camera: bool) -> Result<Config, Failure> {
    let mut config = Config::preset(arguments.preset);
    if kitti_camera && arguments.preset == Preset::Kitti {
        config.input.stride = 2;
    }
    if let Some(path) = &arguments.config {
        config.merge_toml(&polylidar3d_io::read_text(path)?).map_err(|error| Failure::of_file(path, error))?;
    }
    for (key, value) in &arguments.set {
        config.set(key, value).map_err(|error| Failure::usage(format!("--set: {error}")))?;
    }
    Ok(config)
}
