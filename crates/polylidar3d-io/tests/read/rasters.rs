//! Height rasters, and depth images in the formats of floats.

use std::io::Cursor;
use std::process::Command;

use polylidar3d::{Config, Extractor, Kind, Preset};
use polylidar3d_io::{Format, ReadOptions, read, read_bytes};
use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::clouds::{floats, npy};
use crate::{assert_refused, load, options, points, with_camera};

pub const GRID: &str =
    "NCOLS 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 2\nNODATA_value -1\n1 2 -1\n4\n5 6\n";
const HEIGHTS: [f32; 6] = [1.0, 2.0, -1.0, 4.0, 5.0, 6.0];
/// The cells' middles, but for the empty third.
const POINTS: [[f64; 3]; 5] =
    [[1001.0, 2003.0, 1.0], [1003.0, 2003.0, 2.0], [1001.0, 2001.0, 4.0], [1003.0, 2001.0, 5.0], [1005.0, 2001.0, 6.0]];

/// Two rows of three, a strip each, where -1 is no value.
pub fn tiff(numbers: &[(u16, &[f64])], keys: &[[u16; 4]], metadata: &str) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(Compression::Packbits);
    let mut image = encoder.new_image::<colortype::Gray32Float>(3, 2).unwrap();
    image.rows_per_strip(1).unwrap();
    for &(tag, values) in numbers {
        image.encoder().write_tag(Tag::from_u16_exhaustive(tag), values).unwrap();
    }
    let directory = [&[[1, 1, 0, keys.len() as u16]], keys].concat();
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, directory.as_flattened()).unwrap();
    image.encoder().write_tag(Tag::GdalNodata, "-1").unwrap();
    image.encoder().write_tag(Tag::from_u16_exhaustive(42112), metadata).unwrap();
    image.write_data(&HEIGHTS).unwrap();
    bytes.into_inner()
}

pub const TIED: [(u16, &[f64]); 2] = [(33550, &[2.0, 2.0, 0.0]), (33922, &[1.0, 1.0, 0.0, 1002.0, 2002.0, 0.0])];

pub fn pfm(depths: [f32; 6]) -> Vec<u8> {
    [&b"Pf\n3 2\n-1.0\n"[..], &floats(&depths[3..]), &floats(&depths[..3])].concat()
}

pub fn exr(channels: &[(&str, [f32; 6])]) -> Vec<u8> {
    use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
    let list = channels.iter().map(|(name, values)| AnyChannel::new(*name, FlatSamples::F32(values.to_vec())));
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((3, 2), AnyChannels::sort(list.collect()))
        .write()
        .non_parallel()
        .to_buffered(&mut bytes)
        .unwrap();
    bytes.into_inner()
}

#[test]
fn every_way_to_place_a_raster_gives_the_cells_middles() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("world.tfw"), "2\n0\n0\n-2\n1001\n2003\n").unwrap();
    std::fs::write(folder.path().join("a.prj"), r#"PROJCS["Site",UNIT["foot",0.3048]]"#).unwrap();
    let matrix = [[2.0, 0.0, 0.0, 1001.0], [0.0, -2.0, 0.0, 2003.0], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    let by_middles = GRID.replace("xllcorner 1000\nyllcorner 2000", "XLLCENTER 1001\r\nYLLCENTER 2001");
    for (name, bytes, unit) in [
        ("a.asc", GRID.into(), 0.3048),
        ("b.txt", by_middles.into(), 1.0),
        ("tied.tif", tiff(&TIED, &[[3072, 0, 1, 28992]], ""), 1.0),
        ("matrix.TIFF", tiff(&[(34264, matrix.as_flattened())], &[[1025, 0, 1, 2]], ""), 1.0),
        ("world.tif", tiff(&[], &[], ""), 1.0),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let loaded = read(folder.path().join(name), &ReadOptions::default()).unwrap();
        let mut found = points(&loaded.cloud);
        assert!(found.remove(2)[2].is_nan(), "{name}");
        assert_eq!((found, loaded.cloud.shape(), loaded.cloud.unit()), (POINTS.into(), Some((2, 3)), unit), "{name}");
        assert_eq!((loaded.cloud.kind(), loaded.warnings), (Kind::Organized, vec![]), "{name}");
        assert_eq!(loaded.crs.and_then(|crs| crs.epsg), (name == "tied.tif").then_some(28992));
    }
}

#[test]
fn what_gdal_packs_comes_back_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let (grid, packed) = (folder.path().join("grid.asc"), folder.path().join("packed.tif"));
    // One tile is empty, and others reach over the edge.
    let height =
        |at: u32| format!("{} ", if at % 90 < 35 && at / 90 < 33 { -1 } else { i64::from(at * at % 1009 / 200) + 9 });
    let header = GRID[..GRID.find("1 2").unwrap()].replace("NCOLS 3\nnrows 2", "ncols 90\nnrows 70");
    std::fs::write(&grid, header + &(0..6300).map(height).collect::<String>()).unwrap();
    let read = |path| format!("{:?}", points(&read(path, &ReadOptions::default()).unwrap().cloud));
    for packing in [
        "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2",
        "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co SPARSE_OK=YES -b 1 -b 1",
        "-ot Float64 -co COMPRESS=ZSTD -co PREDICTOR=2 -co BIGTIFF=YES -co ENDIANNESS=BIG",
        "-ot Int32 -mask mask,1 -a_nodata none --config GDAL_TIFF_INTERNAL_MASK YES -b 1 -b 1 -co INTERLEAVE=BAND",
    ] {
        let words = format!("-q -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=32 {packing}");
        let Ok(status) = Command::new("gdal_translate").args(words.split(' ')).args([&grid, &packed]).status() else {
            return eprintln!("skipped: gdal_translate is not on the PATH");
        };
        assert!(status.success() && read(&packed) == read(&grid), "{packing}");
    }
}

#[test]
fn a_bands_scale_and_unit_apply() {
    let item = |role, value| format!(r#"<Item name="X" sample="0" role="{role}">{value}</Item>"#);
    let metadata = [("scale", "0.5"), ("offset", "9"), ("unittype", "ft")].map(|(role, value)| item(role, value));
    let loaded = load(tiff(&TIED, &[[3072, 0, 1, 28992]], &metadata.concat()), Format::Tiff);
    assert_eq!(loaded.cloud.point(1)[2], 10.0 * 0.3048);
}

#[test]
fn a_projection_may_be_spelled_out_in_keys() {
    let keys = [
        [1024, 0, 1, 1],
        [2048, 0, 1, 4269],
        [3072, 0, 1, 32767],
        [3075, 0, 1, 1],
        [3076, 0, 1, 9003],
        [3080, 34736, 1, 0],
    ];
    let loaded = load(tiff(&[TIED[0], TIED[1], (34736, &[-93.0])], &keys, ""), Format::Tiff);
    let text = loaded.crs.unwrap().wkt.unwrap();
    assert!(text.contains("North_American_Datum_1983") && text.contains(r#"["central_meridian",-93]"#), "{text}");
    assert_eq!(loaded.cloud.unit(), 1200.0 / 3937.0);
}

#[test]
fn doubtful_rasters_are_explained() {
    let undeclared = load(GRID.replace("5 6", "-32768 6"), Format::Text);
    assert!(undeclared.cloud.point(4)[2].is_nan() && undeclared.warnings[0].contains("taken as empty"));
    assert_refused(GRID.to_owned() + "7", Format::Text, &with_camera(), "goes on after the 3x2 heights");
    assert_refused(GRID.replace("cellsize 2\n", ""), Format::Text, &with_camera(), "cellsize");
    assert_refused(tiff(&[], &[], ""), Format::Tiff, &ReadOptions::default(), "pass --intrinsics");
    assert_refused(tiff(&TIED[1..], &[], ""), Format::Tiff, &with_camera(), "control points");
}

#[test]
fn a_rasters_surfaces_face_up() {
    let height = |at: i32| if (20..60).contains(&(at % 80)) && (20..60).contains(&(at / 80)) { "18 " } else { "10 " };
    let grid = "ncols 80\nnrows 80\nxllcorner -20\nyllcorner -20\ncellsize 0.5\n".to_owned();
    let cloud = load(grid + &(0..6400).map(height).collect::<String>(), Format::Text).cloud;
    for preset in [Preset::Auto, Preset::Rooftop] {
        let scene = Extractor::new(Config::preset(preset)).unwrap().extract(&cloud).unwrap();
        let levels: Vec<_> =
            scene.surfaces().iter().map(|found| (found.centroid().z.round(), found.plane().normal.z.round())).collect();
        assert_eq!(levels, [(10.0, 1.0), (18.0, 1.0)], "{preset}");
    }
}

#[test]
fn depth_in_every_format_of_floats_gives_the_same_points() {
    let far = [1.0, 2.0, 1e10, 4.0, 5.0, 6.0];
    let big_endian = [4.0_f32, 5.0, 6.0, 1.0, 2.0, 0.0].map(|depth| (2.0 * depth).to_be_bytes());
    for (bytes, format) in [
        (tiff(&[], &[], ""), Format::Tiff),
        (pfm(HEIGHTS), Format::Pfm),
        ([&b"Pf 3 2 2\n"[..], big_endian.as_flattened()].concat(), Format::Pfm),
        (exr(&[("R", [0.5; 6]), ("Z", far)]), Format::Exr),
        (exr(&[("A", [1.0; 6]), ("B", far), ("G", far), ("R", far)]), Format::Exr),
    ] {
        let cloud = read_bytes(&bytes, format, &with_camera()).unwrap().cloud;
        assert_eq!((cloud.shape(), cloud.point(0), cloud.point(5)), (Some((2, 3)), [-0.5, 0.25, 1.0], [3.0, 0.0, 6.0]));
        assert!(cloud.point(2)[2].is_nan(), "{format}");
    }
    assert_refused(exr(&[("G", [0.5; 6]), ("R", far)]), Format::Exr, &with_camera(), "\"G R\" and no Z");
    assert_refused("PF\n1 1\n-1\n", Format::Pfm, &with_camera(), "a colour image");
}

#[test]
fn a_wide_table_with_intrinsics_is_a_depth_image() {
    let row = |cell: &str, separator: &str| [cell; 20].join(separator);
    let numbered = (0..20).map(|column| format!(",{column}")).collect::<String>();
    for table in [
        format!("{}\n{}\n", row("1500", ","), row("2500", ",")),
        format!("{};\r\n{};\r\n", row("1,5", ";"), row("2,5", ";")),
        format!("# depth\n{}\n{}", row("1.5e0", " "), row("2.5e0", " ")),
        format!("{numbered}\n0,{}\n1,{}\n", row("1500", ","), row("2500", ",")),
    ] {
        let cloud = read_bytes(table.as_bytes(), Format::Text, &with_camera()).unwrap().cloud;
        assert_eq!((cloud.shape(), cloud.point(0)[2], cloud.point(39)[2]), (Some((2, 20)), 1.5, 2.5), "{table}");
    }
    let cut = format!("{0}\n{0}\n1500,15", row("1500", ","));
    assert_refused(cut, Format::Text, &with_camera(), "cut off");
    assert!(load(row("1500", ","), Format::Text).warnings[0].contains("pass --intrinsics"));
}

#[test]
fn float_depth_that_is_plainly_millimetres_is_a_warning() {
    let millimetres = npy("<f4", false, "2, 3, 1", floats(&[1500.0; 6]));
    let warnings = |options: &ReadOptions| read_bytes(&millimetres, Format::Npy, options).unwrap().warnings;
    assert!(warnings(&with_camera()).concat().contains("--depth-scale 1000"));
    assert!(
        warnings(&options(|o| (o.intrinsics, o.depth_scale) = (with_camera().intrinsics, Some(1.0))))
            .iter()
            .all(|it| !it.contains("metres"))
    );
}
