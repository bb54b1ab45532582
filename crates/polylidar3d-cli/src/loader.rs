//! Reads inputs as the command line's options say.

use std::path::Path;

use polylidar3d::Intrinsics;
use polylidar3d_io::write::{parse_crs, unit_of_crs};
use polylidar3d_io::{Crs, KittiCalibration, Loaded, ReadOptions, parse_intrinsics, read, read_text};

use crate::args::InputArguments;
use crate::failure::Failure;

pub struct Loader {
    options: ReadOptions,
    crs: Option<Crs>,
    unit: Option<f64>,
}

impl Loader {
    pub fn new(arguments: &InputArguments) -> Result<Self, Failure> {
        let mut options = ReadOptions::default();
        options.intrinsics = arguments.intrinsics.as_deref().map(intrinsics).transpose()?;
        options.depth_scale = arguments.depth_scale;
        options.classes.clone_from(&arguments.classes);
        options.calib.clone_from(&arguments.calib);
        options.scan = arguments.scan.map(usize::from);
        options.limits.max_points = arguments.max_points;
        options.limits.max_triangles = arguments.max_triangles;
        // A bad calibration is one error, not one for each frame.
        options.calib.as_ref().map(KittiCalibration::read).transpose()?;

        let crs = arguments.crs.as_deref().map(crs).transpose()?;
        Ok(Self { options, unit: arguments.unit.or_else(|| unit_of_crs(crs.as_ref()?)), crs })
    }

    pub fn load(&self, path: &Path) -> Result<Loaded, Failure> {
        let mut loaded = read(path, &self.options)?;
        if let Some(unit) = self.unit {
            if loaded.cloud.camera().is_some() && unit != 1.0 {
                return Err(Failure::of_file(path, "a depth image is in metres; --depth-scale gives its units"));
            }
            loaded.cloud = loaded.cloud.with_unit(unit);
        }
        loaded.crs = self.crs.clone().or(loaded.crs);
        Ok(loaded)
    }
}

fn intrinsics(text: &str) -> Result<Intrinsics, Failure> {
    parse_intrinsics(text).map_err(|error| match error.path() {
        Some(_) => error.into(),
        None => Failure::usage(format!("--intrinsics: {error}")),
    })
}

fn crs(text: &str) -> Result<Crs, Failure> {
    let path = Path::new(text);
    match parse_crs(text) {
        Ok(crs) => Ok(crs),
        Err(_) if path.exists() || path.extension().is_some() => {
            parse_crs(&read_text(path)?).map_err(|error| Failure::of_file(path, error))
        }
        Err(error) => Err(Failure::usage(format!("--crs {text}: {error}"))),
    }
}
