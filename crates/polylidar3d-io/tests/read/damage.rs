//! Files that are cut off, corrupted or too large.

use png::{BitDepth, ColorType};
use polylidar3d_io::{ErrorKind, Format, read_bytes};
use proptest::prelude::*;

use crate::cameras::{pgm, png};
use crate::clouds::{floats, npy, pcd};
use crate::las::{Packing, las};
use crate::meshes::{ASCII_STL, SQUARE, binary_stl, ply};
use crate::models::{OFF, glb};
use crate::rasters::{GRID, TIED, exr, pfm, tiff};
use crate::scans::{PTX, e57};
use crate::{assert_refused, seeded, with_camera};

/// A file of each format that announces its size, and how many of its last bytes hold no coordinates.
fn samples() -> Vec<(Vec<u8>, Format, usize)> {
    let cloud = [[1.5, 2.5, 3.5]; 4];
    vec![
        (npy("<f4", false, "4, 3", floats(cloud.as_flattened())), Format::Npy, 0),
        (pcd("ascii", 2, &cloud), Format::Pcd, 1),
        (pcd("binary", 2, &cloud), Format::Pcd, 0),
        (pcd("binary_compressed", 2, &cloud), Format::Pcd, 0),
        (ply("ascii", &SQUARE), Format::Ply, 3),
        (ply("binary_big_endian", &SQUARE), Format::Ply, 0),
        (binary_stl(), Format::Stl, 0),
        (ASCII_STL.into(), Format::Stl, 1),
        (PTX.into(), Format::Ptx, 4),
        (pgm("P5 3 2 65535\n"), Format::Pgm, 0),
        (png(ColorType::Grayscale, BitDepth::Sixteen), Format::Png, 12),
        (b"[[1, 2], [3, 4], [5, 6], [7, 8]]".into(), Format::Json, 0),
        (las(1, Packing::Plain, &[]), Format::Las, 0),
        (las(1, Packing::Fixed, &[]), Format::Las, 4),
        (las(6, Packing::Variable, &[]), Format::Las, 4),
        (e57(1), Format::E57, 0),
        (OFF.into(), Format::Off, 1),
        (glb(|_| {}), Format::Gltf, 0),
        (GRID.into(), Format::AsciiGrid, 1),
        (tiff(&TIED, &[[3072, 0, 1, 28992]], ""), Format::Tiff, 0),
        (pfm([1.0; 6]), Format::Pfm, 0),
        (exr(&[("Z", [1.0; 6])]), Format::Exr, 0),
    ]
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for (bytes, format, spare) in samples() {
        assert!(read_bytes(&bytes, format, &with_camera()).is_ok(), "{format}");
        for length in 0..bytes.len() - spare {
            assert!(read_bytes(&bytes[..length], format, &with_camera()).is_err(), "{format} cut to {length}");
        }
    }
}

#[test]
fn limits_apply_to_every_format() {
    let mut options = with_camera();
    options.limits.max_points = 3;
    let unannounced =
        [("1 2\n".repeat(4), Format::Text), ("v 1 2 3\n".repeat(4), Format::Obj), ("\0".repeat(64), Format::Kitti)];
    let samples = samples().into_iter().map(|(bytes, format, _)| (bytes, format));
    for (bytes, format) in samples.chain(unannounced.map(|(text, format)| (text.into(), format))) {
        assert_refused(bytes, format, &options, "limit of 3 (--max-points");
    }
    options.limits = Default::default();
    options.limits.max_triangles = 1;
    assert_refused(binary_stl(), Format::Stl, &options, "--max-triangles");
    assert_refused(ply("ascii", &SQUARE), Format::Ply, &options, "--max-triangles");
}

#[test]
fn a_promise_of_more_than_the_file_holds_is_caught_by_its_length() {
    let promise = |text: Vec<u8>, count: &str| {
        String::from_utf8(text).unwrap().replace(count, &format!("{count}0000000")).into_bytes()
    };
    let patch = |mut bytes: Vec<u8>, at: usize| {
        bytes[at..at + 4].copy_from_slice(&200_000_000_u32.to_le_bytes());
        bytes
    };
    for (bytes, format) in [
        (npy("<f8", true, "200000000, 3", [0; 24]), Format::Npy),
        (promise(pcd("ascii", 2, &[[0.0; 3]; 4]), "POINTS 4"), Format::Pcd),
        (promise(ply("ascii", &SQUARE), "vertex 4"), Format::Ply),
        (promise(PTX.into(), "2\n3"), Format::Ptx),
        (b"200000000\n1 2 3\n".into(), Format::Pts),
        (pgm("P5 15000 15000 65535\n"), Format::Pgm),
        (b"Pf 15000 15000 -1\n".into(), Format::Pfm),
        (promise(OFF.into(), "\n4"), Format::Off),
        (promise(GRID.into(), "nrows 2"), Format::AsciiGrid),
        (patch(binary_stl(), 80), Format::Stl),
        (patch(las(1, Packing::Plain, &[]), 107), Format::Las),
        (patch(las(6, Packing::Fixed, &[]), 247), Format::Las),
    ] {
        let error = read_bytes(&bytes, format, &with_camera()).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Truncated(_)), "{format}: {error}");
    }
}

#[test]
fn a_compressed_stream_that_starts_out_of_range_is_refused_before_it_is_decoded() {
    // Before the stream come the table's position, a plain record and, in format 6, a count and 11 layers' sizes.
    for (format, before) in [(1, 8 + 30), (6, 8 + 32 + 4 * 12)] {
        let mut bytes = las(format, Packing::Fixed, &[]);
        let points = u32::from_le_bytes(bytes[96..100].try_into().unwrap()) as usize;
        bytes[points + before..][..4].fill(0xff);
        assert_refused(bytes, Format::Las, &with_camera(), "a code that no writer makes");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn corruption_gives_a_cloud_within_the_limits_or_a_message(edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut options = with_camera();
        options.limits.max_points = 1000;
        for (mut bytes, format, _) in samples() {
            for (at, value) in &edits {
                *at.get_mut(&mut bytes) = *value;
            }
            match read_bytes(&bytes, format, &options) {
                Ok(loaded) => prop_assert!(loaded.cloud.len() <= 1000),
                Err(error) => prop_assert!(!matches!(error.kind(), ErrorKind::Io(_)), "{format}: {error}"),
            }
        }
    }
}
