//! Binary PLY.

use super::patches;
use crate::write::{Export, palette};

/// Vertices are doubles, so survey coordinates lose nothing.
pub(in crate::write) fn encode(export: &Export) -> Vec<u8> {
    let patches = patches(export);
    let vertices: usize = patches.iter().map(|patch| patch.vertices.len()).sum();
    let faces: usize = patches.iter().map(|patch| patch.triangles.len()).sum();
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\ncomment polylidar3d surfaces\n\
         element vertex {vertices}\nproperty double x\nproperty double y\nproperty double z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         element face {faces}\nproperty list uchar int vertex_indices\nproperty int surface\nproperty int segment\n\
         end_header\n"
    )
    .into_bytes();
    for patch in &patches {
        for vertex in &patch.vertices {
            bytes.extend(vertex.iter().flat_map(|value| value.to_le_bytes()));
            bytes.extend(palette::of_segment(patch.surface.segment()));
        }
    }
    let mut first = 0;
    for (index, patch) in (0..).zip(&patches) {
        for triangle in &patch.triangles {
            let values = triangle.iter().map(|corner| first + corner).chain([index, patch.surface.segment()]);
            bytes.push(3);
            bytes.extend(values.flat_map(u32::to_le_bytes));
        }
        first += patch.vertices.len() as u32;
    }
    bytes
}
