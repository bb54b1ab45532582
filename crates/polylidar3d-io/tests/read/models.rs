//! glTF and OFF.

use base64::Engine as _;
use polylidar3d::Kind;
use polylidar3d_io::{Format, ReadOptions, read};
use serde_json::{Value, json};

use crate::clouds::floats;
use crate::{assert_refused, load, points};

pub const OFF: &str = "OFF\n# a square\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";

/// A unit square's corners, each followed by a float that is no coordinate, and then its indices.
fn buffer() -> Vec<u8> {
    let corners = [[0.0, 0.0, 0.0, 9.0], [1.0, 0.0, 0.0, 9.0], [0.0, 1.0, 0.0, 9.0], [1.0, 1.0, 0.0, 9.0]];
    [floats(corners.as_flattened()), [0_u16, 1, 2, 1, 3, 2].map(u16::to_le_bytes).concat()].concat()
}

fn document(change: impl FnOnce(&mut Value)) -> Value {
    let mut document = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5123, "count": 6, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 64, "byteStride": 16}, {"buffer": 0, "byteOffset": 64, "byteLength": 12}],
        "buffers": [{"byteLength": 76}],
    });
    change(&mut document);
    document
}

pub fn glb(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let chunk = |kind: &[u8], bytes: &[u8]| [&(bytes.len() as u32).to_le_bytes(), kind, bytes].concat();
    let chunks = [chunk(b"JSON", document(change).to_string().as_bytes()), chunk(b"BIN\0", &buffer())].concat();
    [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
}

#[test]
fn nodes_place_their_meshes_in_full_precision() {
    let cloud = load(
        glb(|document| {
            document["nodes"] = json!([
                {"children": [1, 2], "translation": [5_648_349.125, 0, 0.001]},
                {"mesh": 0, "rotation": [0, 0, 1, 0], "scale": [2, 3, 1]},
                {"mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 7, 0, 1]},
                {"mesh": 0},
            ]);
        }),
        Format::Gltf,
    )
    .cloud;
    assert_eq!([cloud.point(3), cloud.point(7)], [[5_648_347.125, -3.0, 0.001], [5_648_348.125, 8.0, 0.001]]);
    // The mirrored copy still faces z, and the node outside the scene is left out.
    assert_eq!(cloud.triangles().unwrap(), [[0, 1, 2], [1, 3, 2], [4, 6, 5], [5, 6, 7]]);
    assert_eq!(cloud.up_or([0.0, 0.0, 1.0]), [0.0, 1.0, 0.0]);
}

#[test]
fn strips_fans_and_points_need_no_indices() {
    let of_mode = |mode: u32| {
        let primitive = json!({"attributes": {"POSITION": 0}, "mode": mode});
        load(glb(|document| document["meshes"][0]["primitives"][0] = primitive), Format::Gltf).cloud
    };
    assert_eq!(of_mode(5).triangles().unwrap(), [[0, 1, 2], [1, 3, 2]]);
    assert_eq!(of_mode(6).triangles().unwrap(), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!((of_mode(0).kind(), of_mode(0).len()), (Kind::Points, 4));
}

#[test]
fn a_buffer_lies_in_the_text_or_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("my scan.bin"), buffer()).unwrap();
    let with_uri = |uri: &str| {
        let path = folder.path().join("scan.gltf");
        std::fs::write(&path, document(|document| document["buffers"][0]["uri"] = uri.into()).to_string()).unwrap();
        read(path, &ReadOptions::default()).map(|loaded| points(&loaded.cloud)).map_err(|error| error.to_string())
    };
    let expected = Ok(points(&load(glb(|_| {}), Format::Gltf).cloud));
    let data = base64::engine::general_purpose::STANDARD.encode(buffer());
    assert_eq!(with_uri(&format!("data:application/octet-stream;base64,{data}")), expected);
    assert_eq!(with_uri("my%20scan.bin"), expected);
    assert!(with_uri("lost.bin").unwrap_err().contains("lost.bin"));
    assert!(with_uri("../my%20scan.bin").unwrap_err().contains("own folder"));
}

#[test]
fn a_model_that_cannot_be_read_says_why() {
    for (pointer, value, cause) in [
        ("/nodes/0", json!({"children": [0]}), "its own ancestor"),
        ("/nodes/0/mesh", json!(3), "no mesh 3"),
        ("/accessors/0/count", json!(5), "do not lie within"),
        ("/accessors/0/count", json!(3), "uses vertex 3"),
        ("/asset/version", json!("1.0"), "version"),
    ] {
        let bytes = glb(|document| *document.pointer_mut(pointer).unwrap() = value);
        assert_refused(bytes, Format::Gltf, &ReadOptions::default(), cause);
    }
    let packed = glb(|document| document["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    assert_refused(packed, Format::Gltf, &ReadOptions::default(), "compressed by \"KHR_draco");
}

#[test]
fn off_in_its_dialects() {
    let coloured =
        "COFF 4 1 4\r\n0 0 0 9 9 9 1\n1 0 0 9 9 9 1\n\n1 1 0 9 9 9 1\n0 1 0 9 9 9 1 # last\n4 0 1 2 3 0.5 0.5 0.5";
    for text in [OFF, coloured, &OFF.replace("OFF\n# a square\n", "OFF"), &OFF[4..]] {
        let cloud = load(text, Format::Off).cloud;
        assert_eq!((cloud.len(), cloud.point(2)), (4, [1.0, 1.0, 0.0]), "{text}");
        assert_eq!(cloud.triangles().unwrap(), [[0, 1, 2], [0, 2, 3]]);
    }
    assert_refused(OFF.replace("2 3\n", "2 4\n"), Format::Off, &ReadOptions::default(), "uses vertex 4");
    assert_refused(OFF.replace("OFF", "OFF BINARY"), Format::Off, &ReadOptions::default(), "only OFF as text");
}
