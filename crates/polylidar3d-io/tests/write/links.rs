//! Neighbours and parts in each format, the formats for CAD and city models, and closed meshes.

use std::collections::HashMap;

use polylidar3d::nalgebra::{Point3, Rotation3, Vector3};
use polylidar3d::{Plane, Scene, Surface, connect};
use polylidar3d_io::write::{Export, Format, parse_crs, read_results, write};
use serde_json::{Value, json};

use crate::meshes::{glb, obj, ply};
use crate::shapes::{bytes, plate, scene, text};

/// A closed house of 5 x 4 m at survey coordinates, wound outwards: the floor, four walls, and a roof that slopes.
fn house() -> Vec<Surface> {
    let corner = |index: usize| {
        let [x, y, z] = [index & 1, index >> 1 & 1, index >> 2].map(|bit| bit as f64);
        Rotation3::from_euler_angles(0.0, 0.0, 0.6) * Point3::new(5.0 * x, 4.0 * y, z * (3.0 + 3.0 * y))
            + Vector3::new(85e3, 447e3, 2.0)
    };
    let face = |(segment, corners): (u32, [usize; 4])| {
        let [a, b, c, d] = corners.map(corner);
        let (area, middle) = ((c - a).cross(&(d - b)) / 2.0, a + (c - a) / 2.0);
        let plane = Plane { normal: area.normalize(), offset: -area.normalize().dot(&middle.coords) };
        Surface::new(segment, plane, middle, area.norm(), 0.0, vec![a, b, c, d, a], Vec::new())
    };
    let faces = [[0, 2, 3, 1], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [4, 5, 7, 6]];
    (0..).zip(faces).map(face).collect()
}

/// The house, and a lawn with a pond some way off.
fn plot() -> Scene {
    let mut surfaces = house();
    surfaces.push(plate(6, [85_030.0, 447e3, 2.0], [0.0, 0.0, 1.0], 9.0, &[(0.0, 0.0, 2.0)]));
    connect(&mut surfaces, [0.0, 0.0, 1.0], |_| 0.1).unwrap();
    scene(surfaces)
}

fn parsed(format: Format, export: &Export) -> Value {
    serde_json::from_slice(&bytes(format, export)).unwrap()
}

#[test]
fn json_keeps_links_and_has_no_keys_where_there_are_none() {
    let (plot, folder) = (plot(), tempfile::tempdir().unwrap());
    let path = folder.path().join("plot.json");
    write(&path, &Export::new(&plot)).unwrap();
    assert_eq!(read_results(&path).unwrap()[0].scene.surfaces(), plot.surfaces());
    let surfaces = &parsed(Format::Json, &Export::new(&plot))["surfaces"];
    let eave = &surfaces[5]["neighbours"][0];
    assert_eq!((&eave["surface"], &eave["kind"], &surfaces[6]["ground"]), (&json!(1), &json!("ridge"), &json!(true)));
    for format in [Format::Json, Format::GeoJson] {
        assert!(!text(format, &Export::new(&scene(house()))).contains("part"));
    }
}

#[test]
fn map_features_have_parts_and_lengths_in_metres() {
    let plot = plot();
    let export = Export::new(&plot).with_unit(0.5);
    let roof = &parsed(Format::GeoJson, &export)["features"][5]["properties"];
    assert_eq!((&roof["part"], &roof["ground"], &roof["valley"]), (&json!(0), &json!(false), &json!(0.0)));
    assert!((roof["ridge"].as_f64().unwrap() - 10.0).abs() < 1e-6);
    assert!((roof["neighbours"][0]["length"].as_f64().unwrap() - 2.5).abs() < 1e-6);
    assert!(String::from_utf8_lossy(&bytes(Format::FlatGeobuf, &export)).contains(r#"[{"surface":1,"kind":"ridge","#));
}

#[test]
fn meshes_of_a_closed_house_use_each_edge_once_each_way() {
    let mut surfaces = house();
    connect(&mut surfaces, [0.0, 0.0, 1.0], |_| 0.1).unwrap();
    let scene = scene(surfaces);
    let export = Export::new(&scene);
    for triangles in
        [obj(&bytes(Format::Obj, &export)), ply(&bytes(Format::Ply, &export)), glb(&bytes(Format::Glb, &export))]
    {
        let mut edges = HashMap::new();
        for [a, b, c] in triangles.iter().map(|triangle| triangle.map(|corner| corner.map(f64::to_bits))) {
            [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *edges.entry(edge).or_insert(0) += 1);
        }
        assert!(edges.len() == 36 && edges.keys().all(|&(a, b)| edges.get(&(b, a)) == Some(&1)));
    }
}

#[test]
fn dxf_has_a_closed_polyline_for_each_ring_on_the_layer_of_its_slope() {
    let plot = plot();
    let file = text(Format::Dxf, &Export::new(&plot));
    let lines: Vec<&str> = file.lines().map(str::trim).collect();
    let groups: Vec<&[&str]> = lines.chunks(2).collect();
    let entities = groups
        .chunk_by(|_, next| next[0] != "0")
        .map(|entity| entity.iter().map(|group| (group[0], group[1])).collect());
    let entities: Vec<HashMap<&str, &str>> = entities.collect();
    let of = |kind: &'static str| entities.iter().filter(move |entity| entity["0"] == kind);
    let layers: Vec<_> = of("POLYLINE").map(|polyline| polyline["8"]).collect();
    assert_eq!(layers, ["LEVEL", "UPRIGHT", "UPRIGHT", "UPRIGHT", "UPRIGHT", "PITCHED", "LEVEL", "LEVEL"]);
    assert!(of("POLYLINE").all(|polyline| polyline["70"] == "9") && of("SEQEND").count() == 8);
    let written =
        of("VERTEX").map(|vertex| Point3::from(["10", "20", "30"].map(|code| vertex[code].parse::<f64>().unwrap())));
    assert!(written.eq(plot.surfaces().iter().flat_map(Surface::rings).flat_map(|ring| ring[..4].to_vec())));
    assert_eq!(lines.last(), Some(&"EOF"));
}

#[test]
fn cityjson_has_an_object_for_each_part_with_its_faces_turned_outwards() {
    // As in a cloud, the floor faces up and a wall the wrong way.
    let mut surfaces = plot().into_parts().0;
    for surface in &mut surfaces[..2] {
        let (plane, shell) = (surface.plane(), surface.shell().iter().rev().copied().collect());
        let plane = Plane { normal: -plane.normal, offset: -plane.offset };
        *surface = Surface::new(surface.segment(), plane, surface.centroid(), surface.area(), 0.0, shell, Vec::new());
    }
    connect(&mut surfaces, [0.0, 0.0, 1.0], |_| 0.1).unwrap();
    let crs = parse_crs("EPSG:28992").unwrap();
    let city = parsed(Format::CityJson, &Export::new(&scene(surfaces)).with_crs(&crs));
    assert_eq!(city["metadata"]["referenceSystem"], "https://www.opengis.net/def/crs/EPSG/0/28992");
    assert_eq!(city["vertices"].as_array().unwrap().len(), 16);
    assert_eq!(city["CityObjects"]["part-1"]["type"], "LandUse");

    let house = &city["CityObjects"]["part-0"]["geometry"][0];
    let types = house["semantics"]["surfaces"].as_array().unwrap().iter().map(|face| face["type"].as_str().unwrap());
    assert!(types.eq(["GroundSurface", "WallSurface", "WallSurface", "WallSurface", "WallSurface", "RoofSurface"]));
    let vertex = |index: &Value| {
        let whole = &city["vertices"][index.as_u64().unwrap() as usize];
        Vector3::from_fn(|axis, _| whole[axis].as_f64().unwrap() * city["transform"]["scale"][axis].as_f64().unwrap())
    };
    let shells = house["boundaries"].as_array().unwrap().iter().map(|face| [0, 1, 2, 3].map(|at| vertex(&face[0][at])));
    let volume: f64 = shells.map(|[a, b, c, d]| a.dot(&(c - a).cross(&(d - b))) / 6.0).sum();
    assert!((volume - 90.0).abs() < 0.01, "{volume}");
}

#[test]
fn a_city_model_is_named_by_either_extension() {
    let formats = ["a.city.json", "a.CityJSON", "city.json", "a.b.json"].map(|name| Format::of_path(name).unwrap());
    assert_eq!(formats, [Format::CityJson, Format::CityJson, Format::Json, Format::Json]);
}
