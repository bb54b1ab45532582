//! Wavefront OBJ.

use super::patches;
use crate::write::Export;

pub(in crate::write) fn encode(export: &Export) -> Vec<u8> {
    let mut text = String::from("# polylidar3d surfaces\n");
    let mut first = 1;
    for (index, patch) in patches(export).iter().enumerate() {
        text += &format!("o surface_{index}_segment_{}\n", patch.surface.segment());
        for vertex in &patch.vertices {
            text += &format!("v {} {} {}\n", vertex.x, vertex.y, vertex.z);
        }
        for [a, b, c] in patch.triangles.iter().map(|triangle| triangle.map(|corner| first + corner as usize)) {
            text += &format!("f {a} {b} {c}\n");
        }
        first += patch.vertices.len();
    }
    text.into_bytes()
}
