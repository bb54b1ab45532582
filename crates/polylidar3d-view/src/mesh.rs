//! Surfaces as triangle meshes, with their holes left open.

use polylidar3d::geo::LineString;
use polylidar3d::{Scene, Surface};

use crate::geometry::Point;

/// One surface in triangles, counter-clockwise as seen from its normal's side.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Mesh<'a> {
    /// The surface that the triangles cover.
    pub surface: &'a Surface,
    /// The rings' corners, the shell's first, without the repeated last point. They lie on the plane
    /// even where the rings follow the points' heights, which would crease the mesh and add area.
    pub vertices: Vec<Point>,
    /// Indices into `vertices`.
    pub triangles: Vec<[u32; 3]>,
}

/// One mesh for each surface, in the scene's order, for a renderer of your own.
///
/// ```
/// use polylidar3d::{Cloud, Config, Extractor};
///
/// let floor: Vec<[f64; 2]> = (0..900).map(|i| [f64::from(i % 30), f64::from(i / 30)]).collect();
/// let scene = Extractor::new(Config::default())?.extract(&Cloud::points_2d(floor))?;
///
/// let mesh = &polylidar3d_view::meshes(&scene)[0];
/// let corners = mesh.triangles.iter().map(|triangle| triangle.map(|index| mesh.vertices[index as usize]));
/// let area: f64 = corners.map(|[a, b, c]| (b - a).cross(&(c - a)).z / 2.0).sum();
/// assert!((area - mesh.surface.area()).abs() < 1e-9);
/// # Ok::<(), polylidar3d::Error>(())
/// ```
pub fn meshes(scene: &Scene) -> Vec<Mesh<'_>> {
    let mut cutter = earcut::Earcut::new();
    scene.surfaces().iter().map(|surface| triangulate(surface, &mut cutter)).collect()
}

fn triangulate<'a>(surface: &'a Surface, cutter: &mut earcut::Earcut<f64>) -> Mesh<'a> {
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
    let corners = surface.rings().flat_map(|ring| &ring[..ring.len().saturating_sub(1)]);
    let vertices = corners.map(|corner| surface.onto_plane(corner)).collect();
    Mesh { surface, vertices, triangles: indices.chunks_exact(3).map(counter_clockwise).collect() }
}
