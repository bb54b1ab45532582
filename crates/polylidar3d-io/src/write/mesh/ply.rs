//! Binary PLY.

use polylidar3d_view::{meshes, palette};

use crate::write::Export;

/// Vertices are doubles, so survey coordinates lose nothing.
pub(in crate::write) fn encode(export: &Export) -> Vec<u8> {
    let meshes = meshes(export.scene);
    let vertices: usize = meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    let faces: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\ncomment polylidar3d surfaces\n\
         element vertex {vertices}\nproperty double x\nproperty double y\nproperty double z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         element face {faces}\nproperty list uchar int vertex_indices\nproperty int surface\nproperty int segment\n\
         end_header\n"
    )
    .into_bytes();
    for mesh in &meshes {
        for vertex in &mesh.vertices {
            bytes.extend(vertex.iter().flat_map(|value| value.to_le_bytes()));
            bytes.extend(palette::of_segment(mesh.surface.segment()));
        }
    }
    let mut first = 0;
    for (index, mesh) in (0..).zip(&meshes) {
        for triangle in &mesh.triangles {
            let values = triangle.iter().map(|corner| first + corner).chain([index, mesh.surface.segment()]);
            bytes.push(3);
            bytes.extend(values.flat_map(u32::to_le_bytes));
        }
        first += mesh.vertices.len() as u32;
    }
    bytes
}
