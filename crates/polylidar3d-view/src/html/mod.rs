//! A 3D viewer in one HTML file that needs no network.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::geometry::{Vector, position, spread, trimmed_range};
use crate::markup::escape;
use crate::mesh::{Mesh, meshes};
use crate::viewpoint::Viewpoint;
use crate::{Picture, palette};

/// Of a larger cloud an even sample is shown, which keeps the file under 40 MB.
const MAX_POINTS: usize = 2_000_000;

pub(super) fn encode(picture: &Picture) -> String {
    let viewpoint = Viewpoint::of(picture);
    // Any beginning of this order is an even sample, so a slow GPU can draw fewer while the view moves.
    let valid = picture.cloud.into_iter().flat_map(|cloud| {
        spread(cloud.len(), cloud.len()).filter_map(move |index| Some((index, position(cloud, index)?)))
    });
    let points: Vec<(usize, Vector)> = valid.take(MAX_POINTS).collect();
    let meshes = meshes(picture.scene);
    let (centre, radius) = focus(&points, &meshes);

    let label = |index: usize| picture.scene.labels().get(index).and_then(|&label| u32::try_from(label).ok());
    let shades: Vec<u8> = points.iter().map(|&(index, _)| shade(label(index))).collect();
    let data = json!({
        "radius": radius,
        "up": viewpoint.up.as_slice(),
        "forward": viewpoint.view.forward().as_slice(),
        "cull": viewpoint.hides,
        "unit": picture.unit,
        "palette": std::iter::once(palette::UNLABELLED).chain(palette::SEGMENTS).collect::<Vec<_>>(),
        "shell": palette::SHELL,
        "hole": palette::HOLE,
        "background": palette::BACKGROUND,
        "sampled": points.len() == MAX_POINTS,
        "points": packed(points.iter().map(|(_, point)| point - centre)),
        "shades": BASE64_STANDARD.encode(shades),
        "surfaces": meshes.iter().map(|mesh| surface(mesh, &centre)).collect::<Vec<_>>(),
    });
    // The data holds only numbers and base 64. The title is the one piece of foreign text.
    format!(
        include_str!("page.html"),
        title = escape(picture.title),
        style = include_str!("style.css"),
        data = data,
        renderer = include_str!("renderer.js"),
        viewer = include_str!("viewer.js"),
    )
}

/// The index into the page's palette, whose first colour is for no segment.
fn shade(segment: Option<u32>) -> u8 {
    segment.map_or(0, |segment| 1 + (segment as usize % palette::SEGMENTS.len()) as u8)
}

/// The centre and radius of the scene, without far strays.
fn focus(points: &[(usize, Vector)], meshes: &[Mesh]) -> (Vector, f64) {
    let ranges = [0, 1, 2].map(|axis| {
        let body = trimmed_range(points.iter().take(40_000).map(|(_, point)| point[axis]), 0.01);
        let of_surfaces = meshes.iter().flat_map(|mesh| &mesh.vertices).map(|vertex| vertex[axis]);
        trimmed_range(of_surfaces.chain(body.into_iter().flat_map(|(low, high)| [low, high])), 0.0).unwrap_or_default()
    });
    let radius = Vector::from(ranges.map(|(low, high)| (high - low) / 2.0)).norm();
    (ranges.map(|(low, high)| low.midpoint(high)).into(), if radius.is_normal() { radius } else { 1.0 })
}

/// Offsets from the centre, as single-precision numbers in base 64.
fn packed(offsets: impl Iterator<Item = Vector>) -> String {
    let bytes =
        offsets.flat_map(|offset| [offset.x, offset.y, offset.z]).flat_map(|value| (value as f32).to_le_bytes());
    BASE64_STANDARD.encode(bytes.collect::<Vec<u8>>())
}

fn surface(Mesh { surface, triangles, .. }: &Mesh, centre: &Vector) -> Value {
    // The rings' own heights keep the outline of a cambered road among its points.
    let open_rings = || surface.rings().map(|ring| &ring[..ring.len().saturating_sub(1)]);
    json!({
        "segment": surface.segment(),
        "shade": shade(Some(surface.segment())),
        "area": surface.area(),
        "rmse": surface.rmse(),
        "normal": surface.plane().normal.as_slice(),
        "offset": surface.plane().offset,
        "centroid": surface.centroid().coords.as_slice(),
        "vertices": packed(open_rings().flatten().map(|vertex| vertex.coords - centre)),
        "rings": open_rings().map(<[_]>::len).collect::<Vec<_>>(),
        "triangles": triangles,
    })
}
