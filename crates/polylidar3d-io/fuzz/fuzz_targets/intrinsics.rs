#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = polylidar3d_io::parse_intrinsics(&polylidar3d_io_fuzz::file("camera.txt", bytes).to_string_lossy());
});
