//! Where results land on the Earth, and their true sizes. Expected positions are PROJ 9.5's.

use polylidar3d::nalgebra::{Point3, Vector3};
use polylidar3d::{Cloud, Config, Extractor, Scene};
use polylidar3d_io::write::{Export, Format, Warning, encode, parse_crs};
use polylidar3d_io::{ReadOptions, read_bytes};
use serde_json::Value;

use crate::shapes::{bytes, plate, scene};

const DUTCH: &str = r#"PROJCS["RD_New",GEOGCS["GCS_Amersfoort",DATUM["D_Amersfoort",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Double_Stereographic"],PARAMETER["False_Easting",155000.0],PARAMETER["False_Northing",463000.0],PARAMETER["Central_Meridian",5.38763888888889],PARAMETER["Scale_Factor",0.9999079],PARAMETER["Latitude_Of_Origin",52.1561605555556],UNIT["Meter",1.0]]"#;
const BRITISH: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;
/// On the ellipsoid of satellite geodesy, and yet 300 m from WGS 84.
const GREEK: &str = r#"PROJCS["Greek_Grid",GEOGCS["GCS_GGRS_1987",DATUM["D_GGRS_1987",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",24.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;

fn features(scene: &Scene, crs: &str) -> (Value, Vec<Warning>) {
    let encoded = encode(Format::GeoJson, &Export::new(scene).with_crs(&parse_crs(crs).unwrap())).unwrap();
    (serde_json::from_slice::<Value>(&encoded.bytes).unwrap()["features"].take(), encoded.warnings)
}

fn speck([x, y]: [f64; 2]) -> Scene {
    scene([plate(0, [x, y, 0.0], [0.0, 0.0, 1.0], 1e-6, &[])])
}

/// Twice the area, positive for a ring that runs counter-clockwise.
fn turn(ring: &[[f64; 3]]) -> f64 {
    let flat = |corner: &[f64; 3]| (Vector3::from(*corner) - Vector3::from(ring[0])).xy();
    ring.windows(2).map(|edge| flat(&edge[0]).perp(&flat(&edge[1]))).sum()
}

#[test]
fn positions_are_within_a_metre_of_projs() {
    // The code of New York's grid in metres, under a text in feet.
    let in_feet = r#"PROJCS["NY",GEOGCS["NAD83"],UNIT["US survey foot",0.304800609601219],AUTHORITY["EPSG","32118"]]"#;
    for (crs, place, expected) in [
        (DUTCH, [85_000.0, 447_000.0], [4.367683, 52.006949]),
        (BRITISH, [530_000.0, 180_000.0], [-0.128354, 51.503991]),
        (GREEK, [476_000.0, 4_205_000.0], [23.728367, 37.994936]),
        (in_feet, [988_000.0, 211_000.0], [-73.986467, 40.745822]),
        ("27572", [600_000.0, 2_428_000.0], [2.336506, 48.850347]),
        ("9794", [700_000.0, 6_600_000.0], [3.0, 46.5]),
        ("4807", [0.5, 54.0], [2.786527, 48.599935]),
        ("5513", [1_043_000.0, 743_000.0], [14.418594, 50.087347]),
        ("2048", [53_000.0, 3_755_000.0], [18.426849, -33.92058]),
        ("23030", [440_000.0, 4_474_000.0], [-3.708465, 40.412584]),
    ] {
        let (features, warnings) = features(&speck(place), crs);
        let shell: Vec<[f64; 3]> = serde_json::from_value(features[0]["geometry"]["coordinates"][0].clone()).unwrap();
        assert!((shell[0][0] - expected[0]).hypot(shell[0][1] - expected[1]) < 1e-5, "{crs}: {:?}", shell[0]);
        assert_eq!(warnings, [], "{crs}");
    }
}

#[test]
fn a_position_is_right_even_where_its_datum_is_doubted() {
    let (features, warnings) = features(&speck([1_043_000.0, 743_000.0]), "2065");
    let corner: [f64; 3] = serde_json::from_value(features[0]["geometry"]["coordinates"][0][0].clone()).unwrap();
    assert!((corner[0] - 14.418594).hypot(corner[1] - 50.087347) < 1e-5, "{corner:?}");
    assert!(matches!(warnings[..], [Warning::Approximate(_)]));
}

#[test]
fn a_doubtful_shift_is_a_warning() {
    for (crs, place, cause) in [
        (&DUTCH.replace("Amersfoort", "Elsewhere")[..], [85_000.0, 447_000.0], "no shift from the datum D_Elsewhere"),
        (DUTCH, [2e6, 447_000.0], "outside the region"),
        ("4125", [117.1, -0.7], "Samboja"),
        ("4210", [35.0, 3.5], "is good only to"),
    ] {
        let warnings = features(&speck(place), crs).1;
        assert!(matches!(&warnings[..], [Warning::Approximate(why)] if why.contains(cause)), "{warnings:?}");
    }
}

#[test]
fn geojson_is_cut_at_the_antimeridian() {
    // In Fiji. The line runs 2 m west of the middle, through the hole.
    let middle = [819_453.553, 8_117_998.191, 9.0];
    let roof_and_wall =
        [[0.0, 0.0, 1.0], [0.0, 1.0, 0.0]].map(|normal| plate(0, middle, normal, 10.0, &[(0.0, 0.0, 4.0)]));
    let features = features(&scene(roof_and_wall), "32760").0;
    for index in 0..2 {
        assert_eq!(features[index]["geometry"]["type"], "MultiPolygon");
        let parts: Vec<[Vec<[f64; 3]>; 1]> =
            serde_json::from_value(features[index]["geometry"]["coordinates"].clone()).unwrap();
        let mut ends: Vec<_> =
            parts.iter().map(|[ring]| ring.iter().map(|corner| corner[0]).find(|x| x.abs() == 180.0)).collect();
        ends.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(ends, [Some(-180.0), Some(180.0)]);
        assert!(parts.iter().all(|[ring]| ring.iter().all(|corner| (corner[0] - ring[0][0]).abs() < 2e-4)));
        let area: f64 = parts.iter().map(|[ring]| turn(ring) / 2.0 * 106_486.0 * 110_669.0).sum();
        assert!((area - [336.0, 0.0][index]).abs() < 1.0, "{area}");
    }
}

/// A roof of 20 m by 20 m, 100 m up, that rises by 30 degrees towards the east, at 45° north and `longitude`.
fn roof(longitude: f64, place: impl Fn(f64, f64, f64) -> [f64; 3]) -> Vec<[f64; 3]> {
    let point = |at: i32| {
        let (east, north) = (f64::from(at % 41) / 2.0 - 10.0, f64::from(at / 41) / 2.0 - 10.0);
        // The metres in a degree there.
        let (longitude, latitude) = (longitude + east / 78_846.8, 45.0 + north / 111_131.8);
        place((longitude + 180.0).rem_euclid(360.0) - 180.0, latitude, 100.0 + east * 30_f64.to_radians().tan())
    };
    (0..41 * 41).map(point).collect()
}

fn mercator(longitude: f64, latitude: f64, height: f64) -> [f64; 3] {
    [6_378_137.0 * longitude.to_radians(), 6_378_137.0 * latitude.to_radians().tan().asinh(), height]
}

fn earth_centred(longitude: f64, latitude: f64, height: f64) -> [f64; 3] {
    let ((sin_lon, cos_lon), (sin, cos)) = (longitude.to_radians().sin_cos(), latitude.to_radians().sin_cos());
    let radius = 6_378_137.0 / (1.0 - 0.006_694_38 * sin * sin).sqrt();
    [(radius + height) * cos * cos_lon, (radius + height) * cos * sin_lon, (radius * 0.993_305_62 + height) * sin]
}

#[test]
fn coordinates_that_are_no_level_lengths_give_true_measures_in_their_own_system() {
    let degrees = |longitude, latitude, height| [longitude, latitude, height];
    for (crs, points) in [
        ("3857", roof(-93.0, mercator)),
        ("4978", roof(-93.0, earth_centred)),
        ("4326", roof(-93.0, degrees)),
        ("4326", roof(180.0, degrees)),
    ] {
        let system = parse_crs(crs).unwrap();
        let cloud = system.apply(Cloud::points(&points), None).0;
        let scene =
            Extractor::new(Config::from_toml("polygon.outlines = 'inside'").unwrap()).unwrap().extract(&cloud).unwrap();
        let [surface] = scene.surfaces() else { panic!("{crs}: {} surfaces", scene.surfaces().len()) };
        let (middle, corner) = (Point3::from(cloud.point(points.len() / 2)), Point3::from(cloud.point(0)));
        assert!((surface.centroid() - middle).norm() < 0.01 && surface.plane().distance(&corner).abs() < 1e-3, "{crs}");
        let own_area = polylidar3d::geo::Area::signed_area(&surface.polygon());
        assert!((own_area / surface.area() - 1.0).abs() < 1e-6, "{crs}");

        let properties = features(&scene, crs).0[0]["properties"].take();
        let measures = ["slope", "aspect", "area", "height"].map(|name| properties[name].as_f64().unwrap().round());
        assert_eq!(measures, [30.0, 270.0, 462.0, 100.0], "{crs}");
        let export = Export::new(&scene).with_crs(&system);
        let json: Value = serde_json::from_slice(&bytes(Format::Json, &export)).unwrap();
        assert_eq!(
            json["surfaces"][0]["true_area"].as_f64().map(f64::round),
            (crs != "4978").then_some(462.0),
            "{crs}"
        );
        let size = glb_size(&export);
        assert!((size - Vector3::new(20.0, 11.547, 20.0)).norm() < 0.05, "{crs}: {size}");
    }
}

fn glb_size(export: &Export) -> Vector3<f64> {
    let loaded = read_bytes(&bytes(Format::Glb, export), polylidar3d_io::Format::Gltf, &ReadOptions::default());
    let (low, high) = loaded.unwrap().cloud.bounds().unwrap();
    Vector3::from(high) - Vector3::from(low)
}

#[test]
fn glb_is_in_metres_with_y_up() {
    for up in [[0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [1.0, 0.0, 0.0]] {
        let floor = scene([plate(0, up.map(|value| 300.0 * value), up, 50.0, &[])]);
        let glb = bytes(Format::Glb, &Export::new(&floor).with_unit(0.01).with_up(up));
        let cloud = read_bytes(&glb, polylidar3d_io::Format::Gltf, &ReadOptions::default()).unwrap().cloud;
        let (low, high) = cloud.bounds().unwrap();
        assert!((Vector3::from(low) - Vector3::new(-0.5, 3.0, -0.5)).norm() < 1e-6, "{up:?}: {low:?}");
        assert!((Vector3::from(high) - Vector3::new(0.5, 3.0, 0.5)).norm() < 1e-6, "{up:?}: {high:?}");
    }
}
