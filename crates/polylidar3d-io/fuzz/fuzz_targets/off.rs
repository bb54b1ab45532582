#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    polylidar3d_io_fuzz::read(bytes, polylidar3d_io::Format::Off);
});
