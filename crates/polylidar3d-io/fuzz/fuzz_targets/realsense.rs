#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    polylidar3d_io_fuzz::file("frame_metadata.csv", bytes);
    let _ = polylidar3d_io::read(polylidar3d_io_fuzz::file("frame.raw", &[1; 12]), &polylidar3d_io_fuzz::OPTIONS);
});
