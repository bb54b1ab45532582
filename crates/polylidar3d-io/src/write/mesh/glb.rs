//! Binary glTF 2.0.

use std::collections::HashMap;

use polylidar3d::nalgebra::{Affine3, Scale3, UnitQuaternion, Vector3, convert};
use polylidar3d::{Scene, Surface};
use polylidar3d_view::{Mesh, meshes, palette};
use serde_json::{Value, json};

use crate::write::{Export, Point, WriteError};

// OpenGL's numbers, which glTF uses.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

/// The buffer and the tables that describe it.
#[derive(Default)]
struct Tables {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    meshes: Vec<Value>,
    nodes: Vec<Value>,
    /// Of each part.
    origins: HashMap<u32, Point>,
}

impl Tables {
    /// Stores an array and returns its accessor's index.
    fn store(&mut self, bytes: impl Iterator<Item = u8>, target: u32, mut accessor: Value) -> usize {
        let start = self.buffer.len();
        self.buffer.extend(bytes);
        accessor["bufferView"] = self.views.len().into();
        self.views
            .push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.buffer.len() - start, "target": target}));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    /// glTF's vertices are single precision, so they are stored around a centroid, which the node carries in full.
    /// The faces of a part all take its first's, so that the vertices they share round alike.
    fn add(&mut self, index: usize, Mesh { surface, vertices, triangles, .. }: &Mesh) {
        let own = surface.centroid();
        let centroid = surface.part().map_or(own, |part| *self.origins.entry(part).or_insert(own));
        let offsets: Vec<_> = vertices.iter().map(|vertex| (vertex - centroid).cast::<f32>()).collect();
        let (low, high) = offsets.iter().fold((offsets[0], offsets[0]), |(low, high), at| (low.inf(at), high.sup(at)));
        let positions = self.store(
            offsets.iter().flatten().flat_map(|value| value.to_le_bytes()),
            VERTICES,
            json!({"componentType": FLOAT, "type": "VEC3", "count": offsets.len(), "min": low.as_slice(), "max": high.as_slice()}),
        );
        let indices = self.store(
            triangles.iter().flatten().flat_map(|corner| corner.to_le_bytes()),
            INDICES,
            json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": 3 * triangles.len()}),
        );
        let name = format!("surface_{index}");
        let material = surface.segment() as usize % palette::SEGMENTS.len();
        self.nodes.push(json!({
            "name": name,
            "mesh": self.meshes.len(),
            "translation": centroid.coords.as_slice(),
            "extras": {"segment": surface.segment(), "area": surface.area(), "rmse": surface.rmse()},
        }));
        self.meshes.push(json!({
            "name": name,
            "primitives": [{"attributes": {"POSITION": positions}, "indices": indices, "material": material}],
        }));
    }
}

pub(in crate::write) fn encode(export: &Export) -> Result<Vec<u8>, WriteError> {
    let mut tables = Tables::default();
    let scene = in_metres(export);
    for (index, mesh) in meshes(&scene).iter().enumerate().filter(|(_, mesh)| !mesh.triangles.is_empty()) {
        tables.add(index, mesh);
    }
    let Tables { buffer, views, accessors, meshes, mut nodes, .. } = tables;
    // glTF has y up. Blender undoes the turn from z, and so shows the input's own coordinates.
    let half_turn = UnitQuaternion::from_axis_angle(&Vector3::x_axis(), std::f64::consts::PI);
    let turn = UnitQuaternion::rotation_between(&export.up(), &Vector3::y()).unwrap_or(half_turn);
    nodes.push(json!({"name": export.title(), "rotation": turn.coords.as_slice()}));
    let root = meshes.len();
    let mut gltf = json!({
        "asset": {"version": "2.0", "generator": "polylidar3d"},
        "scene": 0,
        "scenes": [{"nodes": [root]}],
        "nodes": nodes,
    });
    // The format forbids empty lists.
    if !meshes.is_empty() {
        gltf["nodes"][root]["children"] = (0..root).collect();
        gltf["meshes"] = meshes.into();
        gltf["materials"] = palette::SEGMENTS.map(material).into_iter().collect();
        gltf["accessors"] = accessors.into();
        gltf["bufferViews"] = views.into();
        gltf["buffers"] = json!([{"byteLength": buffer.len()}]);
    }
    container(gltf.to_string().into_bytes(), buffer)
}

/// The surfaces in glTF's unit and, where their coordinates are not true level lengths, in the first's local frame.
fn in_metres(export: &Export) -> Scene {
    let surfaces = export.scene.surfaces();
    let local = export.local_frames().and_then(|frame_at| frame_at(&surfaces.first()?.centroid()));
    let map = convert::<_, Affine3<f64>>(Scale3::from([export.unit; 3])) * local.unwrap_or_default();
    let moved =
        |surface: &Surface| if map == Affine3::identity() { surface.clone() } else { surface.transformed(&map) };
    Scene::from_parts(surfaces.iter().map(moved).collect(), Vec::new())
}

fn material(colour: palette::Rgb) -> Value {
    let [red, green, blue] = colour.map(|channel| (f64::from(channel) / 255.0).powi(2));
    json!({"doubleSided": true, "pbrMetallicRoughness": {"baseColorFactor": [red, green, blue, 1], "metallicFactor": 0}})
}

fn container(mut text: Vec<u8>, buffer: Vec<u8>) -> Result<Vec<u8>, WriteError> {
    let length =
        |length: usize| u32::try_from(length).map_err(|_| WriteError::encoding("GLB", "it holds at most 4 GB"));
    text.resize(text.len().next_multiple_of(4), b' ');
    let mut bytes = b"glTF\x02\0\0\0size".to_vec();
    for (kind, chunk) in [(b"JSON", text), (b"BIN\0", buffer)].into_iter().filter(|(_, chunk)| !chunk.is_empty()) {
        bytes.extend(length(chunk.len())?.to_le_bytes());
        bytes.extend(kind);
        bytes.extend(chunk);
    }
    let total = length(bytes.len())?;
    bytes[8..12].copy_from_slice(&total.to_le_bytes());
    Ok(bytes)
}
