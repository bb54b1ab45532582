//! Wavefront OBJ.

use polylidar3d_view::meshes;

use crate::write::Export;

pub(in crate::write) fn encode(export: &Export) -> Vec<u8> {
    let mut text = String::from("# polylidar3d surfaces\n");
    let mut first = 1;
    for (index, mesh) in meshes(export.scene).iter().enumerate() {
        text += &format!("o surface_{index}_segment_{}\n", mesh.surface.segment());
        for vertex in &mesh.vertices {
            text += &format!("v {} {} {}\n", vertex.x, vertex.y, vertex.z);
        }
        for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(|corner| first + corner as usize)) {
            text += &format!("f {a} {b} {c}\n");
        }
        first += mesh.vertices.len();
    }
    text.into_bytes()
}
