//! LAS, LAZ and COPC's chunks of differing size.

use std::io::Cursor;

use laz::{LasZipCompressor, LazVlrBuilder};
use polylidar3d_io::write::parse_crs;
use polylidar3d_io::{Format, read_bytes};

use crate::{load, options, points};

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Plain,
    Fixed,
    Variable,
}

const COUNT: i32 = 25;

fn expected(index: i32) -> [f64; 3] {
    [665000.0 + f64::from(index) * 0.25, 5648000.0 - f64::from(index * index) * 0.25, f64::from(index) * 0.25]
}

/// Point format 1 in LAS 1.2, or 6 in LAS 1.4, with two extra bytes. Odd points are of class 6.
pub fn las(format: u8, packing: Packing, projection: &[(u16, Vec<u8>)]) -> Vec<u8> {
    withholding(&[], format, packing, projection)
}

fn withholding(withheld: &[i32], format: u8, packing: Packing, projection: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let (header_size, record_size, minor) = if format == 6 { (375_u16, 32_u16, 4) } else { (227, 30, 2) };
    let builder = LazVlrBuilder::default().with_point_format(format, 2).unwrap();
    let description = if packing == Packing::Variable {
        builder.with_variable_chunk_size()
    } else {
        builder.with_fixed_chunk_size(10)
    }
    .build();
    let mut records: Vec<_> =
        projection.iter().map(|(id, payload)| ("LASF_Projection", *id, payload.clone())).collect();
    if packing != Packing::Plain {
        let mut payload = Vec::new();
        description.write_to(&mut payload).unwrap();
        records.push(("laszip encoded", 22204, payload));
    }
    let mut file = vec![0; header_size.into()];
    for (owner, id, payload) in &records {
        file.extend(format!("\0\0{owner:\0<16}").bytes());
        file.extend([id.to_le_bytes(), (payload.len() as u16).to_le_bytes()].concat());
        file.extend([&[0; 32][..], payload].concat());
    }
    let data_start = file.len() as u32;
    let mut put = |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(bytes);
    put(0, b"LASF");
    put(24, &[1, minor]);
    put(94, &header_size.to_le_bytes());
    put(96, &[data_start, records.len() as u32].map(u32::to_le_bytes).concat());
    put(104, &[format | if packing == Packing::Plain { 0 } else { 128 }]);
    put(105, &record_size.to_le_bytes());
    put(if format == 6 { 247 } else { 107 }, &COUNT.to_le_bytes());
    put(131, &[0.25, 0.25, 0.25, 665000.0, 5648000.0, 0.0].map(f64::to_le_bytes).concat());

    let points = (0..COUNT).map(|index| {
        let mut record = [index, -index * index, index].map(i32::to_le_bytes).concat();
        record.resize(record_size.into(), 0);
        let class = if index % 2 == 1 { 6 } else { 2 };
        // In the older formats a flag shares the class's byte.
        if format == 6 {
            record[16] = class
        } else {
            record[15] = class | 64
        }
        if withheld.contains(&index) {
            record[15] |= if format == 6 { 4 } else { 128 };
        }
        record
    });
    if packing == Packing::Plain {
        return [file, points.flatten().collect()].concat();
    }
    let mut output = Cursor::new(file);
    output.set_position(data_start.into());
    let mut compressor = LasZipCompressor::new(output, description).unwrap();
    for (index, record) in points.enumerate() {
        compressor.compress_one(&record).unwrap();
        if packing == Packing::Variable && [2, 17].contains(&index) {
            compressor.finish_current_chunk().unwrap();
        }
    }
    compressor.done().unwrap();
    compressor.into_inner().into_inner()
}

fn keys(entries: &[(u16, u16)]) -> (u16, Vec<u8>) {
    let words = entries.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    (34735, [1, 1, 0, entries.len() as u16].into_iter().chain(words).flat_map(u16::to_le_bytes).collect())
}

#[test]
fn every_packing_gives_the_points_and_their_classes() {
    for format in [1, 6] {
        for packing in [Packing::Plain, Packing::Fixed, Packing::Variable] {
            let bytes = las(format, packing, &[]);
            let loaded = load(&bytes, Format::Las);
            assert_eq!(points(&loaded.cloud), (0..COUNT).map(expected).collect::<Vec<_>>());
            assert_eq!((loaded.crs, loaded.cloud.unit()), (None, 1.0));

            let roofs = options(|o| (o.classes, o.field) = (vec![6], Some("classification".into())));
            let loaded = read_bytes(&bytes, Format::Las, &roofs).unwrap();
            assert!(loaded.cloud.point(22)[0].is_nan());
            assert_eq!(loaded.cloud.point(23), expected(23));
            assert_eq!(loaded.field.unwrap()[22..], [2.0, 6.0, 2.0]);
        }
    }
}

#[test]
fn withheld_points_are_left_out_but_keep_their_place() {
    for (format, packing) in [(1, Packing::Plain), (1, Packing::Fixed), (6, Packing::Plain), (6, Packing::Fixed)] {
        let loaded = load(withholding(&[3, 14], format, packing, &[]), Format::Las);
        let missing: Vec<_> = (0..COUNT as usize).filter(|&index| loaded.cloud.point(index)[0].is_nan()).collect();
        assert_eq!(missing, [3, 14]);
        assert!(loaded.warnings[0].starts_with("2 points are flagged as withheld"));
    }
}

#[test]
fn a_given_system_brings_its_units() {
    let bytes = las(1, Packing::Plain, &[keys(&[(3072, 26910)])]);
    for (text, epsg, unit, height) in [
        ("EPSG:2263+5703", 2263, 1200.0 / 3937.0, 3937.0 / 1200.0),
        ("32118+8228", 32118, 1.0, 0.3048),
        ("EPSG:7415", 7415, 1.0, 1.0),
    ] {
        let loaded = read_bytes(&bytes, Format::Las, &options(|o| o.crs = parse_crs(text).ok())).unwrap();
        assert_eq!(loaded.crs.map(|crs| (crs.epsg, crs.height_unit)), Some((Some(epsg), None)));
        assert!((loaded.cloud.unit() - unit).abs() + (loaded.cloud.point(4)[2] - height).abs() < 1e-12, "{text}");
    }
    assert!(parse_crs("EPSG:2263+4326").is_err());
}

#[test]
fn classes_that_do_not_occur_are_reported() {
    let loaded = read_bytes(&las(6, Packing::Fixed, &[]), Format::Las, &options(|o| o.classes = vec![9])).unwrap();
    assert_eq!(loaded.warnings, ["no point is of the classes [9]; it has [2, 6]"]);
}

#[test]
fn units_come_from_the_text_the_keys_or_the_code() {
    const US_FOOT: f64 = 1200.0 / 3937.0;
    let wkt = |text: &str| (2112, format!("{text}\0").into_bytes());
    let projected = r#"PROJCS["a [b]",GEOGCS["g",UNIT["degree",0.017],AUTHORITY["EPSG","4152"]],UNIT["foot",0.3048],AUTHORITY["EPSG","2994"]]"#;
    let compound = format!(r#"COMPD_CS["c",{projected},VERT_CS["v",UNIT["metre",1],AUTHORITY["EPSG","5703"]]]"#);
    let second_version = r#"PROJCRS["p",BASEGEOGCRS["g",ID["EPSG",4269]],AXIS["x",east,LENGTHUNIT["US survey foot",1]],ID["EPSG",2263]]"#;
    for (record, epsg, unit, height_scale) in [
        (keys(&[(1024, 1), (3072, 2263)]), Some(2263), US_FOOT, 1.0),
        (keys(&[(3072, 32767), (3076, 9002)]), None, 0.3048, 1.0),
        (keys(&[(3072, 26910), (3076, 9001), (4099, 9002)]), Some(26910), 1.0, 0.3048),
        (keys(&[(3072, 26910), (4096, 8052)]), Some(26910), 1.0, US_FOOT),
        // The code is of the same projection in metres, so it would misplace the file.
        (keys(&[(3072, 26910), (3076, 9002)]), None, 0.3048, 1.0),
        (wkt(&compound), Some(2994), 0.3048, 1.0 / 0.3048),
        (wkt(second_version), Some(2263), US_FOOT, 1.0),
    ] {
        let loaded = load(las(6, Packing::Plain, &[record]), Format::Las);
        assert_eq!((loaded.crs.and_then(|crs| crs.epsg), loaded.cloud.unit()), (epsg, unit));
        assert_eq!(loaded.cloud.point(4)[2], height_scale);
        assert_eq!(loaded.warnings.is_empty(), height_scale == 1.0);
    }
    let crs = load(las(6, Packing::Plain, &[wkt(&compound)]), Format::Las).crs.unwrap();
    assert_eq!((crs.wkt.as_deref(), crs.name.as_deref()), (Some(projected), Some("a [b]")));
    assert!(
        load(las(1, Packing::Plain, &[keys(&[(1024, 2), (2048, 4326)])]), Format::Las).warnings[0].contains("degrees")
    );
}
