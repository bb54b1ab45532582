//! A recording's frames as clouds.

use polylidar3d::{Cloud, Intrinsics};
use polylidar3d_recording::{Data, Frame};

use super::{Format, KittiCalibration, Loaded, ReadOptions, Result, complete, depth, malformed};
use crate::{Error, ErrorKind};

/// Makes a cloud of one frame of a [`recording`](crate::recording).
///
/// The options' `intrinsics` replace the recording's `CameraInfo`.
///
/// # Errors
/// If a depth image has no intrinsics, or an option does not suit the frame.
pub fn read_frame(frame: Frame, options: &ReadOptions) -> Result<Loaded, Error> {
    Ok(load(frame, options)?)
}

fn load(Frame { rows, cols, data, intrinsics, .. }: Frame, options: &ReadOptions) -> Result<Loaded> {
    options.limits.points((rows * cols) as u64)?;
    let camera = |usual_scale: f64| {
        if intrinsics.is_none() && options.intrinsics.is_none() {
            fail!(Options, "no CameraInfo topic goes with these depth images: pass --intrinsics FX,FY,CX,CY");
        }
        let own =
            intrinsics.filter(|_| options.intrinsics.is_none()).map(|[fx, fy, cx, cy]| Intrinsics::new(fx, fy, cx, cy));
        depth::scaled_camera(options, own.transpose().map_err(malformed)?, usual_scale)
    };
    let is_depth = matches!(data, Data::Depth(_) | Data::DepthMetres(_));
    if !is_depth && (options.intrinsics.is_some() || options.depth_scale.is_some()) {
        fail!(Options, "--intrinsics and --depth-scale are for depth images, and this topic holds points");
    }
    options.check_suits(Format::Recording)?;
    let calibration = options.calib.as_ref().map(KittiCalibration::read).transpose().map_err(malformed)?;
    // Some drivers give an unorganized cloud as one column.
    let is_image = rows > 1 && cols > 1;
    let cloud = match data {
        Data::Points(points) if is_image => Cloud::organized(rows, cols, points),
        Data::PrecisePoints(points) if is_image => Cloud::organized(rows, cols, points),
        Data::Points(points) => Ok(Cloud::points(points)),
        Data::PrecisePoints(points) => Ok(Cloud::points(points)),
        Data::Depth(depths) => Cloud::depth(rows, cols, depths, camera(depth::MILLIMETRES)?),
        Data::DepthMetres(depths) => Cloud::float_depth(rows, cols, depths, camera(1.0)?),
        _ => fail!(Unsupported, "the frame holds neither points nor depths"),
    };
    let cloud = cloud.map_err(malformed)?;
    let warnings = cloud
        .camera()
        .and_then(|camera| options.camera_info.mismatch(rows, cols, &camera.intrinsics))
        .into_iter()
        .collect();
    complete(Loaded { warnings, is_depth, ..Loaded::new(cloud, Format::Recording) }, options, calibration)
}

impl From<polylidar3d_recording::Error> for Error {
    fn from(error: polylidar3d_recording::Error) -> Self {
        use polylidar3d_recording::ErrorKind as Cause;
        let text = error.kind().to_string();
        let kind = match error.kind() {
            Cause::Io(cause) => std::io::Error::new(cause.kind(), text).into(),
            Cause::CutOff => ErrorKind::Truncated("it ends before its first message".to_owned()),
            Cause::Unsupported(_) => ErrorKind::Unsupported(text),
            Cause::Topic(_) | Cause::NoPose(_) => ErrorKind::Options(text),
            _ => ErrorKind::Malformed(text),
        };
        Self::at(error.path(), kind)
    }
}
