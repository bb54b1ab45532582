//! Reading: files that the tests write themselves must come back as they were written.
#![cfg(feature = "read")]

mod cameras;
mod clouds;
mod damage;
mod las;
mod meshes;
mod models;
mod rasters;
mod real;
mod scans;
mod tables;

use polylidar3d::Cloud;
use polylidar3d_io::{Format, Loaded, ReadOptions, parse_intrinsics, read_bytes};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn with_camera() -> ReadOptions {
    options(|options| options.intrinsics = Some(parse_intrinsics("2,-4,1,1").unwrap()))
}

#[track_caller]
fn load(bytes: impl AsRef<[u8]>, format: Format) -> Loaded {
    read_bytes(bytes.as_ref(), format, &ReadOptions::default()).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, format: Format, options: &ReadOptions, cause: &str) {
    let message = read_bytes(bytes.as_ref(), format, options).unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} should say {cause:?}");
}

fn points(cloud: &Cloud<'_>) -> Vec<[f64; 3]> {
    (0..cloud.len()).map(|index| cloud.point(index)).collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// A number's bytes in the given order.
fn ordered<const N: usize>(mut little_endian: [u8; N], big_endian: bool) -> Vec<u8> {
    if big_endian {
        little_endian.reverse();
    }
    little_endian.into()
}
