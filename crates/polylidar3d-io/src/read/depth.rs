//! What the depth-image formats share.

use polylidar3d::{Camera, Cloud, Intrinsics};

use super::points::reserve;
use super::scalar::Scalar;
use super::{Format, Loaded, ReadOptions, Result, Source};
use crate::{Error, ErrorKind};

/// Nearly every depth camera counts in millimetres.
pub const MILLIMETRES: f64 = 1000.0;

/// A matrix with more columns than this is likelier an image than points with attributes.
pub const WIDEST_POINT: usize = 16;
/// Hardly any camera sees mostly things farther than this many metres, or nearer than as many millimetres.
const FARTHEST: f64 = 100.0;

/// The warning for so wide a matrix that was read as points.
pub fn looks_like_image(width: usize) -> Option<String> {
    (width > WIDEST_POINT).then(|| {
        format!("the first 3 of {width} columns were read as x, y and z; if this is a depth image, pass --intrinsics")
    })
}

pub fn not_depth(what: &str) -> ErrorKind {
    ErrorKind::Unsupported(format!(
        "this is {what}, not a depth image; pass the camera's 16-bit or floating-point image of one channel \
         (a depth image that was saved for viewing no longer holds the distances)"
    ))
}

/// The camera of whole depths, from the options or else with the intrinsics that the file gave.
pub fn camera(options: &ReadOptions, own: Option<Intrinsics>) -> Result<Camera> {
    scaled_camera(options, own, options.camera_info.depth_scale.unwrap_or(MILLIMETRES))
}

pub fn scaled_camera(options: &ReadOptions, own: Option<Intrinsics>, usual_scale: f64) -> Result<Camera> {
    let Some(intrinsics) = options.intrinsics.or(own) else {
        fail!(
            Options,
            "a depth image needs its camera's intrinsics: pass --intrinsics FX,FY,CX,CY, or \
             --intrinsics FILE with a 3x3 matrix, Open3D JSON or ROS camera_info YAML"
        );
    };
    let scale = options.depth_scale.unwrap_or(usual_scale);
    if !(scale.is_finite() && scale > 0.0) {
        fail!(Options, "the depth scale is units a metre and must be positive, not {scale}");
    }
    let mut camera = Camera::new(intrinsics, scale);
    camera.pose = options.pose;
    camera.validate().map_err(|cause| ErrorKind::Options(cause.to_string()))?;
    Ok(camera)
}

/// The organized cloud of a depth image in double precision.
///
/// `depth` gives a pixel by its row-major index. One that is not positive and finite is no reading.
///
/// ```
/// use polylidar3d::{Camera, Intrinsics};
///
/// let metres = Camera::new(Intrinsics::new(8.0, 8.0, 0.0, 0.0)?, 1.0);
/// let cloud = polylidar3d_io::back_project(1, 2, |pixel| [0.0, 2.0][pixel], &metres)?;
/// assert_eq!(cloud.point(1), [0.25, 0.0, 2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the points do not fit in memory.
pub fn back_project(
    rows: usize,
    cols: usize,
    depth: impl Fn(usize) -> f64,
    camera: &Camera,
) -> Result<Cloud<'static>, Error> {
    Ok(organize(rows, cols, depth, camera)?)
}

fn organize(rows: usize, cols: usize, depth: impl Fn(usize) -> f64, camera: &Camera) -> Result<Cloud<'static>> {
    let Intrinsics { fx, fy, cx, cy, .. } = camera.intrinsics;
    let mut points = Vec::new();
    reserve(&mut points, rows.saturating_mul(cols))?;
    for row in 0..rows {
        let down = (row as f64 - cy) / fy;
        points.extend((0..cols).map(|col| {
            let z = depth(row * cols + col) / camera.depth_scale;
            let z = if z > 0.0 && z.is_finite() { z } else { f64::NAN };
            let (x, y) = ((col as f64 - cx) / fx * z, down * z);
            camera.pose.map_or([x, y, z], |pose| {
                std::array::from_fn(|i| pose[i][0] * x + pose[i][1] * y + pose[i][2] * z + pose[i][3])
            })
        }));
    }
    Ok(Cloud::organized(rows, cols, points).map_err(super::malformed)?.with_sensor(camera.position()))
}

pub fn finish(
    shape: [usize; 2],
    depths: Vec<u16>,
    camera: Camera,
    options: &ReadOptions,
    format: Format,
) -> Result<Loaded> {
    let warnings = options.camera_info.mismatch(shape[0], shape[1], &camera.intrinsics).into_iter().collect();
    let cloud = Cloud::depth(shape[0], shape[1], depths, camera).map_err(super::malformed)?;
    Ok(Loaded { warnings, ..Loaded::new(cloud, format) })
}

/// A depth image of any type of number. `pixel` gives one by its row-major index.
pub fn of_numbers(
    rows: usize,
    cols: usize,
    pixel: impl Fn(usize) -> f64,
    stored: Scalar,
    options: &ReadOptions,
    format: Format,
) -> Result<Loaded> {
    if stored.size() == 1 {
        return Err(not_depth("an image of 8 bits"));
    }
    let mut camera = camera(options, None)?;
    let pixels = || (0..rows * cols).map(&pixel);
    if stored == Scalar::U16 {
        return finish([rows, cols], collect(pixels().map(|depth| depth as u16))?, camera, options, format);
    }
    let mut warnings = Vec::from_iter(options.camera_info.mismatch(rows, cols, &camera.intrinsics));
    if stored.is_float() && options.depth_scale.is_none() {
        let far = pixels().filter(|depth| (FARTHEST..f64::INFINITY).contains(depth)).count();
        let mostly_far = far > pixels().filter(|&depth| depth > 0.0 && depth < FARTHEST).count();
        // A calibration's scale is that of the camera's own steps, which floats have usually left behind.
        let stated = options.camera_info.depth_scale.filter(|_| mostly_far);
        camera = scaled_camera(options, None, stated.unwrap_or(1.0))?;
        if mostly_far && stated.is_none() {
            warnings.push(format!(
                "most of its depths are over {FARTHEST} and were read as metres; for millimetres pass --depth-scale 1000"
            ));
        }
    }
    let cloud = match format {
        // Programs rely on NPY's being points in double precision, to which a unit may apply.
        Format::Npy => organize(rows, cols, pixel, &camera)?,
        _ => Cloud::float_depth(rows, cols, collect(pixels().map(|depth| depth as f32))?, camera)
            .map_err(super::malformed)?,
    };
    Ok(Loaded { warnings, is_depth: true, ..Loaded::new(cloud, format) })
}

fn collect<T>(values: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    reserve(&mut all, values.len())?;
    all.extend(values);
    Ok(all)
}

/// The next word of a PGM's or PFM's header, past comments, and with the one white space that ends it.
pub fn header_word(source: &mut Source<'_>) -> Result<Vec<u8>> {
    let mut word = Vec::new();
    while word.len() < 32 && (word.is_empty() || source.remaining() > 0) {
        match source.array("its numbers")? {
            [b'#'] => drop(source.line(&mut Vec::new())?),
            [c] if !c.is_ascii_whitespace() => {
                word.push(c);
                continue;
            }
            _ => {}
        }
        if !word.is_empty() {
            break;
        }
    }
    Ok(word)
}

/// A header written in text mode on Windows ends in CRLF, not in one white space, before its `size` bytes of pixels.
pub fn skip_line_feed(source: &mut Source<'_>, size: u64) -> Result<()> {
    let position = source.position();
    if source.remaining() == size + 1 {
        source.seek(position - 1)?;
        if &source.array("the header")? != b"\r\n" {
            source.seek(position)?;
        }
    }
    Ok(())
}

/// Reads `count` packed 16-bit pixels.
pub fn pixels(source: &mut Source<'_>, count: usize, from_bytes: impl Fn([u8; 2]) -> u16) -> Result<Vec<u16>> {
    source.expect(count as u64, 2, "pixels")?;
    let mut depths = Vec::new();
    reserve(&mut depths, count)?;
    source.records(count, 2, "pixels", |block| {
        depths.extend(block.as_chunks().0.iter().map(|&pair| from_bytes(pair)));
        Ok(())
    })?;
    Ok(depths)
}
