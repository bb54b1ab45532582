//! glTF 2.0, as JSON or GLB: the scene's meshes, placed by their nodes and joined into one.

mod buffers;
mod document;

use buffers::Buffers;
use document::{Document, Node, Primitive};
use polylidar3d::nalgebra::{Matrix4, Point3};

use super::points::{Points, Shape, reserve};
use super::{Format, Limits, Loaded, ReadOptions, Result, Source, malformed, text};

// OpenGL's modes. Those between these are lines.
const POINTS: u32 = 0;
const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let (json, embedded) = buffers::unpack(source)?;
    let document: Document = match serde_json::from_slice(&json) {
        Ok(document) => document,
        Err(error) if error.is_eof() => fail!(Truncated, "{error}"),
        Err(error) => fail!(Malformed, "this is not a sound glTF 2 file: {error}"),
    };
    if !document.asset.version.starts_with("2.") {
        fail!(Unsupported, "its glTF version is {}; 2 is read", text::quote(&document.asset.version));
    }
    let mut required = document.extensions_required.iter();
    if let Some(name) = required.find(|name| name.contains("compression") && name.contains("mesh")) {
        fail!(Unsupported, "its geometry is compressed by {}; export it without that", text::quote(name));
    }

    let buffers = Buffers::new(&document, embedded, source.path());
    let mut mesh = Mesh { vertices: Vec::new(), triangles: Vec::new(), limits: options.limits };
    let mut warnings = Vec::new();
    for (node, transform) in placed_nodes(&document)? {
        let Some(index) = node.mesh else { continue };
        if node.extensions.contains_key("EXT_mesh_gpu_instancing") {
            fail!(Unsupported, "it repeats a mesh by EXT_mesh_gpu_instancing; export it without that");
        }
        if node.skin.is_some() && warnings.is_empty() {
            warnings.push("a skinned mesh was read as it is stored, not as its joints pose it".to_owned());
        }
        for primitive in &item(&document.meshes, index, "mesh")?.primitives {
            mesh.add(primitive, &transform, &buffers)?;
        }
    }
    let shape = if mesh.triangles.is_empty() { Shape::Loose } else { Shape::Mesh(mesh.triangles) };
    let mut loaded = Points::from(mesh.vertices).finish(shape, Format::Gltf)?;
    loaded.cloud = loaded.cloud.with_up([0.0, 1.0, 0.0]);
    Ok(Loaded { warnings, ..loaded })
}

/// The scene's nodes, parents first, each with the transform into the scene's coordinates.
fn placed_nodes(document: &Document) -> Result<Vec<(&Node, Matrix4<f64>)>> {
    let roots = &item(&document.scenes, document.scene, "scene")?.nodes;
    let mut waiting: Vec<_> = roots.iter().rev().map(|&root| (root, Matrix4::identity())).collect();
    let (mut placed, mut seen) = (Vec::new(), vec![false; document.nodes.len()]);
    while let Some((index, above)) = waiting.pop() {
        let node = item(&document.nodes, index, "node")?;
        if std::mem::replace(&mut seen[index], true) {
            fail!(Malformed, "node {index} has two parents, or is its own ancestor");
        }
        let transform = above * node.transform();
        waiting.extend(node.children.iter().rev().map(|&child| (child, transform)));
        placed.push((node, transform));
    }
    Ok(placed)
}

fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| malformed(format!("it has no {what} {index}")))
}

struct Mesh {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    limits: Limits,
}

impl Mesh {
    fn add(&mut self, primitive: &Primitive, transform: &Matrix4<f64>, buffers: &Buffers<'_>) -> Result<()> {
        let mode = primitive.mode.unwrap_or(TRIANGLES);
        let (Some(&positions), POINTS | TRIANGLES | STRIP | FAN) = (primitive.attributes.get("POSITION"), mode) else {
            return Ok(());
        };
        let (positions, base) = (buffers.array(positions, "VEC3", 3)?, self.vertices.len());
        self.limits.points((base + positions.count) as u64)?;
        reserve(&mut self.vertices, positions.count)?;
        self.vertices.extend((0..positions.count).map(|vertex| {
            <[f64; 3]>::from(
                transform.transform_point(&Point3::from([0, 1, 2].map(|axis| positions.get(vertex, axis)))),
            )
        }));

        let indices = primitive.indices.map(|indices| buffers.array(indices, "SCALAR", 1)).transpose()?;
        let corners = indices.as_ref().map_or(positions.count, |indices| indices.count);
        let count = match mode {
            POINTS => 0,
            TRIANGLES => corners / 3,
            _ => corners.saturating_sub(2),
        };
        self.limits.triangles((self.triangles.len() + count) as u64)?;
        reserve(&mut self.triangles, count)?;
        // A node that mirrors its mesh turns the winding too.
        let mirrored = transform.determinant() < 0.0;
        for at in 0..count {
            let places = match mode {
                TRIANGLES => [3 * at, 3 * at + 1, 3 * at + 2],
                STRIP => [at, at + 1 + at % 2, at + 2 - at % 2],
                _ => [0, at + 1, at + 2],
            };
            let [a, b, c] =
                places.map(|place| indices.as_ref().map_or(place, |indices| indices.get(place, 0) as usize));
            if a.max(b).max(c) >= positions.count {
                fail!(Malformed, "a face uses vertex {}, but its mesh has only {}", a.max(b).max(c), positions.count);
            }
            self.triangles.push(if mirrored { [a, c, b] } else { [a, b, c] }.map(|vertex| (base + vertex) as u32));
        }
        Ok(())
    }
}
