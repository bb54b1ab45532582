//! The RealSense Viewer's snapshots: bare Z16 pixels in `NAME.raw`, described by `NAME_metadata.csv`.

use polylidar3d::Intrinsics;

use super::format::METADATA_SUFFIX;
use super::{Format, Loaded, ReadOptions, Result, Source, depth, malformed, read_text, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let Some(path) = source.path() else {
        fail!(Unsupported, "a RealSense frame is read from a file, with its metadata beside it");
    };
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(METADATA_SUFFIX);
    let metadata = read_text(path.with_file_name(name)).map_err(|error| {
        malformed(format!("a raw frame's size is in the file that the RealSense Viewer saves beside it: {error}"))
    })?;
    let entry = |key: &str| {
        metadata.lines().find_map(|line| {
            let (name, value) = line.split_once([',', ';', '\t', ':'])?;
            let trim = |c: char| c.is_whitespace() || "\",;".contains(c);
            name.trim_matches(trim).eq_ignore_ascii_case(key).then(|| value.trim_matches(trim))
        })
    };
    if let Some(format) = entry("Format").filter(|format| !format.eq_ignore_ascii_case("Z16")) {
        fail!(Unsupported, "this frame's format is {}; pass the depth frame, which is Z16", text::quote(format));
    }
    let size = |key| entry(key).and_then(|value| value.parse::<u32>().ok());
    let (Some(cols), Some(rows)) = (size("Resolution x"), size("Resolution y")) else {
        fail!(Malformed, "its metadata lacks \"Resolution x\" or \"Resolution y\"");
    };
    let number = |key| text::number(entry(key).map(str::as_bytes), 0).ok();
    let own = match ["Fx", "Fy", "PPx", "PPy"].map(number) {
        [Some(fx), Some(fy), Some(cx), Some(cy)] => Intrinsics::new(fx, fy, cx, cy).ok(),
        _ => None,
    };
    let camera = depth::camera(options, own)?;
    let count = options.limits.points(u64::from(rows) * u64::from(cols))?;
    let depths = depth::pixels(source, count, u16::from_le_bytes)?;
    if source.remaining() > 0 {
        fail!(Malformed, "it holds more than the {cols}x{rows} pixels that its metadata describes");
    }
    let mut loaded = depth::finish([rows as usize, cols as usize], depths, camera, options, Format::RealSenseRaw)?;
    if options.depth_scale.or(options.camera_info.depth_scale).is_none() {
        loaded.warnings.push(
            "a raw frame states no depth scale, so millimetres were assumed; --depth-scale sets another, such as \
             4000 for an L515 or 10000 for a D405"
                .to_owned(),
        );
    }
    Ok(loaded)
}
