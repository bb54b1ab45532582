//! Each mesh file is parsed here and measured by its triangles.

use polylidar3d::Surface;
use polylidar3d::nalgebra::Vector3;
use polylidar3d_io::write::{Export, Format};
use proptest::prelude::*;
use serde_json::Value;

use crate::shapes::{bytes, plate, scene, seeded};

type Triangle = [Vector3<f64>; 3];

fn number<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes[at..at + N].try_into().unwrap()
}

pub fn obj(file: &[u8]) -> Vec<Triangle> {
    let text = str::from_utf8(file).unwrap();
    let rows = |tag| text.lines().filter_map(move |line| line.strip_prefix(tag));
    let vector = |row: &str| Vector3::from_iterator(row.split(' ').map(|word| word.parse::<f64>().unwrap()));
    let vertices: Vec<_> = rows("v ").map(vector).collect();
    rows("f ").map(|row| [0, 1, 2].map(|corner| vertices[vector(row)[corner] as usize - 1])).collect()
}

pub fn ply(file: &[u8]) -> Vec<Triangle> {
    let end = file.windows(11).position(|window| window == b"end_header\n").unwrap() + 11;
    let header = str::from_utf8(&file[..end]).unwrap();
    let count = |tag| header.lines().find_map(|line| line.strip_prefix(tag)?.parse::<usize>().ok()).unwrap();
    let (vertices, faces) = file[end..].split_at(27 * count("element vertex "));
    assert_eq!(faces.len(), 21 * count("element face "));
    let vertex = |index: usize| Vector3::from_fn(|axis, _| f64::from_le_bytes(number(vertices, 27 * index + 8 * axis)));
    faces.chunks(21).map(|face| [1, 5, 9].map(|at| vertex(u32::from_le_bytes(number(face, at)) as usize))).collect()
}

pub fn glb(file: &[u8]) -> Vec<Triangle> {
    let word = |bytes: &[u8], at| u32::from_le_bytes(number(bytes, at)) as usize;
    assert_eq!((&file[..4], word(file, 8), word(file, 12) % 4), (&b"glTF"[..], file.len(), 0));
    let (text, rest) = file[20..].split_at(word(file, 12));
    let gltf: Value = serde_json::from_slice(text).unwrap();
    let whole = |value: &Value| value.as_u64().unwrap() as usize;
    let array = |accessor: &Value| {
        let view = &gltf["bufferViews"][whole(&gltf["accessors"][whole(accessor)]["bufferView"])];
        &rest[8 + whole(&view["byteOffset"])..][..whole(&view["byteLength"])]
    };
    let mut triangles = Vec::new();
    for child in gltf["nodes"][whole(&gltf["scenes"][0]["nodes"][0])]["children"].as_array().unwrap() {
        let node = &gltf["nodes"][whole(child)];
        let primitive = &gltf["meshes"][whole(&node["mesh"])]["primitives"][0];
        let positions = array(&primitive["attributes"]["POSITION"]);
        let coordinate = |index: usize, axis: usize| {
            f64::from(f32::from_le_bytes(number(positions, 12 * index + 4 * axis)))
                + node["translation"][axis].as_f64().unwrap()
        };
        let triangle = |face| [0, 4, 8].map(|at| Vector3::from_fn(|axis, _| coordinate(word(face, at), axis)));
        triangles.extend(array(&primitive["indices"]).chunks(12).map(triangle));
    }
    triangles
}

#[test]
fn rings_that_follow_the_ground_give_a_flat_mesh() {
    let flat = plate(0, [0.0, 0.0, 2.0], [0.0, 0.0, 1.0], 5.0, &[]);
    let mut shell = flat.shell().to_vec();
    shell[1].z += 0.5;
    let bent = Surface::new(0, flat.plane(), flat.centroid(), flat.area(), 0.1, shell, Vec::new());
    let triangles = obj(&bytes(Format::Obj, &Export::new(&scene([bent]))));
    assert!(triangles.len() == 2 && triangles.iter().flatten().all(|corner| corner.z == 2.0));
}

proptest! {
    #![proptest_config(seeded(48))]

    /// The holes lie on a chessboard's black squares, so they touch each other at their corners.
    #[test]
    fn triangles_cover_the_polygon_and_face_its_way(normal in [-1.0..1.0, -1.0..1.0, 0.1..1.0], flipped: bool, picks: [bool; 3]) {
        let normal = Vector3::from(normal).normalize() * if flipped { -1.0 } else { 1.0 };
        let spots = [(-2.0, -2.0, 1.0), (0.0, 0.0, 1.0), (2.0, 2.0, 1.0)];
        let holes: Vec<_> = spots.into_iter().zip(picks).filter_map(|(spot, picked)| picked.then_some(spot)).collect();
        let survey = [665187.52, 5648349.895, 240.0];
        let scene = scene([plate(3, survey, normal.into(), 5.0, &holes), plate(1, survey, normal.into(), 0.5, &[])]);
        let expected = 101.0 - 4.0 * holes.len() as f64;

        for (format, parse) in [(Format::Obj, obj as fn(&[u8]) -> _), (Format::Ply, ply), (Format::Glb, glb)] {
            let triangles = parse(&bytes(format, &Export::new(&scene)));
            let facets = || triangles.iter().map(|[a, b, c]| (b - a).cross(&(c - a)) / 2.0);
            let (area, facing): (f64, f64) = (facets().map(|it| it.norm()).sum(), facets().map(|it| it.dot(&normal)).sum());
            prop_assert!((area - expected).abs() < 1e-3 && (facing - expected).abs() < 1e-3, "{format:?}: {area}, {facing}");
            prop_assert!(triangles.iter().flatten().all(|corner| (corner - Vector3::from(survey)).dot(&normal).abs() < 1e-5));
        }
    }
}
