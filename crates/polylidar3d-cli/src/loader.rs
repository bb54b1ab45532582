//! Reads inputs as the command line's options say.

use std::path::Path;

use polylidar3d::Intrinsics;
use polylidar3d_io::write::parse_crs;
use polylidar3d_io::{CameraInfo, Crs, KittiCalibration, Loaded, ReadOptions, parse_camera, read, read_text};

use crate::args::InputArguments;
use crate::failure::Failure;

pub struct Loader {
    pub options: ReadOptions,
}

impl Loader {
    pub fn new(arguments: &InputArguments) -> Result<Self, Failure> {
        let mut options = ReadOptions::default();
        if let Some((intrinsics, info)) = arguments.intrinsics.as_deref().map(camera).transpose()? {
            (options.intrinsics, options.camera_info) = (Some(intrinsics), info);
        }
        options.depth_scale = arguments.depth_scale;
        options.classes.clone_from(&arguments.classes);
        options.calib.clone_from(&arguments.calib);
        options.scan = arguments.scan.map(usize::from);
        options.columns = arguments.columns.map(usize::from);
        options.unit = arguments.unit;
        options.limits.max_points = arguments.max_points;
        options.limits.max_triangles = arguments.max_triangles;
        // A bad calibration is one error, not one for each frame.
        options.calib.as_ref().map(KittiCalibration::read).transpose()?;
        options.crs = arguments.crs.as_deref().map(crs).transpose()?;
        Ok(Self { options })
    }

    pub fn load(&self, path: &Path) -> Result<Loaded, Failure> {
        Ok(read(path, &self.options)?)
    }

    /// One frame of the recording at `path`.
    pub fn load_frame(&self, path: &Path, frame: polylidar3d_io::recording::Frame) -> Result<Loaded, Failure> {
        polylidar3d_io::read_frame(frame, &self.options).map_err(|error| Failure::of_file(path, error))
    }
}

fn camera(text: &str) -> Result<(Intrinsics, CameraInfo), Failure> {
    parse_camera(text).map_err(|error| match error.path() {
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
