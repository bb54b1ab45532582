#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = polylidar3d_io::KittiCalibration::read(polylidar3d_io_fuzz::file("calib.txt", bytes));
});
