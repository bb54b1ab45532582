//! What the fuzz targets share. Any input may be refused; none may panic, hang or exhaust memory.

use std::path::PathBuf;
use std::sync::LazyLock;

use polylidar3d_io::{Format, ReadOptions, parse_intrinsics, read_bytes};

const MAX_POINTS: u64 = 100_000;

pub static OPTIONS: LazyLock<ReadOptions> = LazyLock::new(|| {
    let mut options = ReadOptions::default();
    options.intrinsics = parse_intrinsics("525,525,319.5,239.5").ok();
    (options.limits.max_points, options.limits.max_triangles) = (MAX_POINTS, MAX_POINTS);
    options
});

pub fn read(bytes: &[u8], format: Format) {
    if let Ok(loaded) = read_bytes(bytes, format, &OPTIONS) {
        assert!(loaded.cloud.len() as u64 <= MAX_POINTS);
        assert!(loaded.cloud.unit().is_finite() && loaded.cloud.unit() > 0.0);
    }
}

/// Lets panics in the LAZ, E57, TIFF and OpenEXR decoders unwind, since the readers turn those into errors.
/// libFuzzer's own hook would abort first. One that no reader catches is still a finding.
pub fn expect_decoder_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        match panic.location().filter(|place| ["/laz-", "/e57-", "/tiff-", "/exr-"].iter().any(|name| place.file().contains(name))) {
            Some(place) => eprintln!("caught at {place}"),
            None => abort(panic),
        }
    }));
}

/// A file with these contents, for the readers that take only paths.
pub fn file(name: &str, bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("polylidar3d-fuzz-{}-{name}", std::process::id()));
    std::fs::write(&path, bytes).expect("the temporary folder is writable");
    path
}
