#![no_main]

libfuzzer_sys::fuzz_target!(init: polylidar3d_io_fuzz::expect_decoder_panics(), |bytes: &[u8]| {
    polylidar3d_io_fuzz::read(bytes, polylidar3d_io::Format::Tiff);
});
