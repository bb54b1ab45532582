//! A pinhole camera's intrinsics, from an argument or a calibration file.

use std::path::Path;

use polylidar3d::Intrinsics;

use super::{Result, malformed, read_text, text};
use crate::{Error, ErrorKind};

/// What ROS calls the 3x4 matrix of the rectified image, in a file and in a message.
const RECTIFIED_KEYS: [&str; 2] = ["projection_matrix", "p"];
/// What Open3D, ROS, OpenCV and the common data sets call the matrix.
const MATRIX_KEYS: [&str; 8] =
    ["intrinsic_matrix", "camera_matrix", "cameramatrix", "k", "cam_k", "depth_intrinsics", "intrinsics", "intrinsic"];
const VALUE_KEYS: [&[&str]; 4] = [&["fx"], &["fy"], &["cx", "ppx"], &["cy", "ppy"]];
/// What stands between bare numbers, besides white space.
const SEPARATORS: &str = ",;|[]()\"";
const SEPARATORS_BUT_COMMA: &str = ";|[]()\"";

/// Intrinsics from the text `FX,FY,CX,CY`, or from the file that the text names.
///
/// A file holds those four numbers, bare or by name; a 3x3 matrix (or the 3x4 or 4x4 one around it);
/// Open3D's JSON; or ROS `camera_info` or OpenCV YAML. `fy` may be negative. Lens distortion is ignored,
/// so of ROS's two matrices the rectified image's, P, is taken.
///
/// ```
/// let camera = polylidar3d_io::parse_intrinsics("481.2,-480,319.5,239.5")?;
/// assert_eq!((camera.fy, camera.cx), (-480.0, 319.5));
/// # Ok::<(), polylidar3d_io::Error>(())
/// ```
///
/// # Errors
/// If the text is neither, or the numbers describe no camera.
pub fn parse_intrinsics(text_or_path: &str) -> Result<Intrinsics, Error> {
    parse_camera(text_or_path).map(|(intrinsics, _)| intrinsics)
}

/// What a calibration file says besides the intrinsics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CameraInfo {
    /// The width and height of the images that it is for.
    pub size: Option<[usize; 2]>,
    /// Depth units a metre.
    pub depth_scale: Option<f64>,
}

impl CameraInfo {
    /// A warning if the intrinsics belong to another resolution, which would bend every plane.
    pub fn mismatch(&self, rows: usize, cols: usize, &Intrinsics { cx, cy, .. }: &Intrinsics) -> Option<String> {
        let off_centre = |centre: f64, size: usize| (centre / size as f64 - 0.5).abs() > 0.15;
        let fault = match self.size {
            Some([width, height]) if [width, height] != [cols, rows] => {
                format!("the calibration is for {width}x{height} pixels, but the image has {cols}x{rows}")
            }
            None if off_centre(cx, cols) || off_centre(cy, rows) => {
                format!("the principal point ({cx}, {cy}) is far from the middle of this {cols}x{rows} image")
            }
            _ => return None,
        };
        Some(format!("{fault}; check that the intrinsics are for this resolution"))
    }

    fn of(contents: &str) -> Self {
        let number = |keys: &[&str]| {
            let values = keys.iter().flat_map(|key| after_key(contents, key));
            values
                .filter_map(|rest| leading_numbers(rest).first().copied())
                .find(|&value| value.is_normal() && value > 0.0)
        };
        let (width, height) = (number(&["image_width", "width"]), number(&["image_height", "height"]));
        let depth_scale = number(&["depth_scale", "depth_units", "depthmapfactor"]).map(|scale| match scale {
            // The BOP sets count millimetres a unit, and RealSense's programs metres a unit.
            _ if after_key(contents, "cam_k").next().is_some() => 1000.0 / scale,
            ..1.0 => scale.recip(),
            _ => scale,
        });
        Self { size: width.zip(height).map(|(width, height)| [width as usize, height as usize]), depth_scale }
    }
}

/// As [`parse_intrinsics`], with the image size and depth scale that a file may state too.
///
/// ```
/// let mut options = polylidar3d_io::ReadOptions::default();
/// let (intrinsics, info) = polylidar3d_io::parse_camera("fx: 460, fy: 460, cx: 320, cy: 240, depth_scale: 4000")?;
/// (options.intrinsics, options.camera_info) = (Some(intrinsics), info);
/// assert_eq!(info.depth_scale, Some(4000.0));
/// # Ok::<(), polylidar3d_io::Error>(())
/// ```
///
/// # Errors
/// As [`parse_intrinsics`].
pub fn parse_camera(text_or_path: &str) -> Result<(Intrinsics, CameraInfo), Error> {
    let path = Path::new(text_or_path);
    let has_numbers = text_or_path.contains([',', ' ', ';', '\n']) && !text_or_path.contains(['/', '\\']);
    if has_numbers && !path.exists() {
        let explain =
            |cause| malformed(format!("the intrinsics {} name no file, and {cause}", text::quote(text_or_path)));
        return Ok(parse(text_or_path).map_err(explain)?);
    }
    parse(&read_text(path)?).map_err(|kind| Error::at(path, kind))
}

fn parse(contents: &str) -> Result<(Intrinsics, CameraInfo)> {
    let contents = text::plain(contents).to_lowercase();
    let lines: Vec<_> = contents.lines().filter_map(|line| line.split('#').next()).collect();
    let contents = lines.join("\n");
    let [fx, fy, cx, cy] = if let Some(values) = keyed_matrix(&contents)? {
        from_numbers(&values)?
    } else if let Some(values) = keyed_values(&contents)? {
        values
    } else {
        bare_numbers(&lines)?
    };
    Ok((Intrinsics::new(fx, fy, cx, cy).map_err(malformed)?, CameraInfo::of(&contents)))
}

/// The text after each `key:`, `"key":` or `key =`.
fn after_key<'a>(contents: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    contents.match_indices(key).filter_map(move |(at, _)| {
        let inside_word = contents[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let rest = contents[at + key.len()..].trim_start_matches(['"', '\'', ' ', '\t']);
        rest.strip_prefix([':', '=']).filter(|_| !inside_word)
    })
}

/// The one thing that all of a key's occurrences say. Two cameras in a file must not be guessed between.
fn only<T: PartialEq>(mut found: impl Iterator<Item = T>, key: &str) -> Result<Option<T>> {
    let first = found.next();
    if found.any(|other| Some(other) != first) {
        fail!(Malformed, "it gives several values of {key}; keep only the depth camera's, or pass FX,FY,CX,CY");
    }
    Ok(first)
}

/// A list under one of the known keys. JSON and YAML, flow or block, differ only in punctuation here.
fn keyed_matrix(contents: &str) -> Result<Option<Vec<f64>>> {
    for key in RECTIFIED_KEYS.into_iter().chain(MATRIX_KEYS) {
        let lists = after_key(contents, key).map(|rest| {
            // ROS and OpenCV files put the list under `data`, beside its `rows` and `cols`.
            let list = after_key(rest, "data").next().filter(|_| leading_numbers(rest).is_empty());
            leading_numbers(list.unwrap_or(rest))
        });
        // A driver with no calibration leaves P at zero.
        let is_matrix = |values: &Vec<f64>| match RECTIFIED_KEYS.contains(&key) {
            true => values.len() == 12 && from_numbers(values).is_ok_and(|[fx, ..]| fx != 0.0),
            false => values.len() > 1,
        };
        if let Some(values) = only(lists.filter(is_matrix), key)? {
            return Ok(Some(values));
        }
    }
    Ok(None)
}

fn leading_numbers(rest: &str) -> Vec<f64> {
    let words = words(rest, ",;[](){}").filter(|word| !matches!(*word, "-" | "array"));
    words.map_while(|word| text::float(word.as_bytes())).take(17).collect()
}

/// `fx: 525` and the like.
fn keyed_values(contents: &str) -> Result<Option<[f64; 4]>> {
    let mut values = [0.0; 4];
    for (value, keys) in values.iter_mut().zip(VALUE_KEYS) {
        let found = keys.iter().flat_map(|key| after_key(contents, key)).filter_map(|rest| {
            let word = words(rest, ";}\"").next()?;
            // A comma ends the value, unless a digit follows it.
            let end = word.rfind(|c: char| c.is_ascii_digit())? + 1;
            let whole = text::number(Some(&word.as_bytes()[..end]), 0);
            whole.ok().or_else(|| text::float(word.split(',').next()?.as_bytes()))
        });
        match only(found, keys[0])? {
            Some(found) => *value = found,
            None => return Ok(None),
        }
    }
    Ok(Some(values))
}

/// Numbers with no keys, among lines of words that are titles or a header.
fn bare_numbers(lines: &[&str]) -> Result<[f64; 4]> {
    let attempt = |separators: &str| {
        let (mut values, mut order) = (Vec::new(), None);
        for line in lines {
            let words: Vec<_> = words(line, separators).collect();
            let numbers = words.iter().map(|word| text::number(Some(word.as_bytes()), 0));
            match numbers.collect::<Result<Vec<_>>>() {
                Ok(numbers) => values.extend(numbers),
                Err(_) => {
                    let columns = VALUE_KEYS.map(|keys| words.iter().position(|word| keys.contains(word)));
                    if let [Some(a), Some(b), Some(c), Some(d)] = columns {
                        order = Some(([a, b, c, d], words.len()));
                    }
                }
            }
        }
        match order {
            Some((columns, count)) if values.len() == count => Ok(columns.map(|at| values[at])),
            _ => from_numbers(&values),
        }
    };
    // Commas are decimal marks if the numbers make a camera without splitting at them.
    attempt(SEPARATORS_BUT_COMMA).or_else(|_| attempt(SEPARATORS)).map_err(|error| stray_word(lines).unwrap_or(error))
}

fn words<'a>(line: &'a str, separators: &str) -> impl Iterator<Item = &'a str> {
    line.split(|c: char| c.is_whitespace() || separators.contains(c)).filter(|word| !word.is_empty())
}

/// The error for the first word that stands among numbers.
fn stray_word(lines: &[&str]) -> Option<ErrorKind> {
    (1..).zip(lines).find_map(|(line, contents)| {
        let (numbers, others): (Vec<_>, Vec<_>) =
            words(contents, SEPARATORS).partition(|word| text::float(word.as_bytes()).is_some());
        let stray = others.first().filter(|_| numbers.len() > others.len())?;
        Some(malformed(format!("{} on line {line} is not a number", text::quote(stray))))
    })
}

fn from_numbers(values: &[f64]) -> Result<[f64; 4]> {
    let matrix: [f64; 9] = match *values {
        [fx, fy, cx, cy] => return Ok([fx, fy, cx, cy]),
        _ if matches!(values.len(), 9 | 12 | 16) => {
            let width = if values.len() == 9 { 3 } else { 4 };
            std::array::from_fn(|at| values[at / 3 * width + at % 3])
        }
        _ => fail!(Malformed, "{} numbers were found where FX,FY,CX,CY or a 3x3 matrix was expected", values.len()),
    };
    match matrix {
        // By rows, or by columns as Open3D and MATLAB write it.
        [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] | [fx, 0.0, 0.0, 0.0, fy, 0.0, cx, cy, 1.0] => Ok([fx, fy, cx, cy]),
        _ => fail!(Malformed, "the matrix is not of the form [fx 0 cx; 0 fy cy; 0 0 1]"),
    }
}
