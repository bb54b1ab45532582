//! Surfaces as triangle meshes, with their holes left open.

pub(super) mod glb;
pub(super) mod obj;
pub(super) mod ply;

use polylidar3d::Surface;
use polylidar3d::geo::LineString;

use super::Export;
use super::geometry::Point;

/// One surface in triangles, counter-clockwise as seen from its normal's side.
pub(super) struct Patch<'a> {
    pub surface: &'a Surface,
    /// The rings' corners, the shell's first, without the repeated last point. They lie on the plane
    /// even where the rings follow the points' heights, which would crease the mesh and add area.
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

/// One patch for each surface, in the scene's order.
pub(super) fn patches<'a>(export: &Export<'a>) -> Vec<Patch<'a>> {
    let mut cutter = earcut::Earcut::new();
    export.scene.surfaces().iter().map(|surface| triangulate(surface, &mut cutter)).collect()
}

fn triangulate<'a>(surface: &'a Surface, cutter: &mut earcut::Earcut<f64>) -> Patch<'a> {
    let polygon = surface.polygon();
    let flat_rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
    let (mut flat, mut starts) = (Vec::new(), Vec::new());
    for LineString(ring) in flat_rings {
        let corners = ring.len().saturating_sub(1);
        starts.push(flat.len() as u32);
        flat.extend(ring[..corners].iter().map(|corner| [corner.x, corner.y]));
    }
    let mut indices: Vec<u32> = Vec::new();
    cutter.earcut(flat.iter().copied(), &starts[1..], &mut indices);

    let counter_clockwise = |corners: &[u32]| {
        let [a, b, c] = [0, 1, 2].map(|corner| flat[corners[corner] as usize]);
        let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        if area < 0.0 { [corners[0], corners[2], corners[1]] } else { [corners[0], corners[1], corners[2]] }
    };
    let vertices = flat.iter().map(|&corner| surface.lift(corner)).collect();
    Patch { surface, vertices, triangles: indices.chunks_exact(3).map(counter_clockwise).collect() }
}
