use polylidar3d::Cloud;
use polylidar3d_io::write::{Export, Format, Warning, WriteError, encode, parse_crs, write};
use serde_json::Value;

use crate::shapes::{HOSTILE_NAME, frame_at, plate, program, scene};

/// Oregon's Lambert projection in feet, with no EPSG code.
const OREGON: &str = r#"PROJCS["Oregon",GEOGCS["HARN",DATUM["HARN",SPHEROID["GRS_1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic_2SP"],PARAMETER["standard_parallel_1",43],PARAMETER["standard_parallel_2",45.5],PARAMETER["latitude_of_origin",41.75],PARAMETER["central_meridian",-120.5],PARAMETER["false_easting",1312335.958005249],PARAMETER["false_northing",0],UNIT["foot",0.3048]]"#;

fn geojson(export: &Export) -> (Value, Vec<Warning>) {
    let encoded = encode(Format::GeoJson, export).unwrap();
    (serde_json::from_slice(&encoded.bytes).unwrap(), encoded.warnings)
}

fn shell(layer: &Value, feature: usize) -> Vec<[f64; 3]> {
    serde_json::from_value(layer["features"][feature]["geometry"]["coordinates"][0].clone()).unwrap()
}

/// Each system's origin is known by definition. The Dutch one also needs a datum shift of 110 m.
#[test]
fn origins_land_where_they_are_defined() {
    for (crs, origin, expected) in [
        ("EPSG:2154", [700_000.0, 6_600_000.0], [3.0, 46.5]),
        ("32633", [500_000.0, 0.0], [15.0, 0.0]),
        ("epsg:28992", [155_000.0, 463_000.0], [5.387_206, 52.155_174]),
        (OREGON, [1_312_335.958, 0.0], [-120.5, 41.75]),
    ] {
        let (scene, crs) = (frame_at([origin[0] + 5.0, origin[1] + 5.0, 7.0]), parse_crs(crs).unwrap());
        let (layer, warnings) = geojson(&Export::new(&scene).with_crs(&crs));
        let [longitude, latitude, _] = shell(&layer, 0)[0];
        assert!((longitude - expected[0]).hypot(latitude - expected[1]) < 1e-5, "{crs:?}: {longitude}, {latitude}");
        assert_eq!(warnings, []);
    }
}

#[test]
fn attributes_are_in_degrees_and_metres() {
    let normals = [[1.0, 0.0, 1.0], [0.0, -1.0, 3.0_f64.sqrt()], [1.0, 0.0, -1.0], [0.0, 0.0, 1.0]];
    let scene = scene(normals.map(|normal| plate(4, [0.0, 0.0, 100.0], normal, 5.0, &[])));
    let feet = Cloud::points_2d(Vec::new()).with_unit(0.3048);
    let (layer, warnings) = geojson(&Export::new(&scene).with_cloud(&feet));
    assert_eq!(warnings, [Warning::NoCrs]);
    for (index, (slope, aspect)) in
        [(45.0, Some(90.0)), (30.0, Some(180.0)), (45.0, Some(270.0)), (0.0, None)].into_iter().enumerate()
    {
        let rounded =
            |name: &str| layer["features"][index]["properties"][name].as_f64().map(|value| (value * 1e4).round() / 1e4);
        let seen = ["slope", "aspect", "area", "rmse", "height", "segment"].map(rounded);
        assert_eq!(seen, [Some(slope), aspect, Some(9.2903), Some(0.0012), Some(30.48), Some(4.0)]);
        let turn: f64 =
            shell(&layer, index).windows(2).map(|edge| edge[0][0] * edge[1][1] - edge[0][1] * edge[1][0]).sum();
        assert!(turn > 0.0, "shell {index} runs clockwise on the map");
    }
}

#[test]
fn a_system_that_cannot_be_converted_is_a_warning_and_a_wrong_one_an_error() {
    let scene = frame_at([700_000.0, 6_600_000.0, 0.0]);
    let (layer, warnings) = geojson(&Export::new(&scene).with_crs(&parse_crs("EPSG:26710").unwrap()));
    assert!(matches!(&warnings[..], [Warning::NotConverted(_)]));
    assert_eq!(shell(&layer, 0)[0], [699_995.0, 6_599_995.0, 0.0]);
    assert_eq!(layer["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::26710");
    let degrees = parse_crs("EPSG:4326").unwrap();
    assert!(matches!(encode(Format::GeoJson, &Export::new(&scene).with_crs(&degrees)), Err(WriteError::Crs(_))));
    assert!(parse_crs("Lambert").is_err() && parse_crs("EPSG:0").is_err());
}

#[test]
fn gdal_opens_both_formats() {
    let (folder, crs) = (tempfile::tempdir().unwrap(), parse_crs("EPSG:2154").unwrap());
    let (full, empty) = (frame_at([700_000.0, 6_600_000.0, 7.0]), scene([]));
    for (name, scene, expected) in [
        (
            "full.fgb",
            &full,
            &["Lambert-93", "area (Real) = 84", "POLYGON Z ((699995 6599995 7,", "),(700002 6599998 7,"][..],
        ),
        (
            "full.geojson",
            &full,
            &["WGS 84", "area (Real) = 84", "Extent: (2.999935, 46.499955) - (3.000065, 46.500045)"],
        ),
        ("empty.fgb", &empty, &["Feature Count: 0"]),
        ("empty.geojson", &empty, &["Feature Count: 0"]),
    ] {
        let Some(mut ogrinfo) = program(&["ogrinfo"]) else { return };
        let path = folder.path().join(name);
        write(&path, &Export::new(scene).with_crs(&crs).with_name(HOSTILE_NAME)).unwrap();
        let output = ogrinfo.args(["-ro", "-al"]).arg(path).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.stderr.is_empty() && expected.iter().all(|text| report.contains(text)), "{name}: {output:?}");
    }
}
