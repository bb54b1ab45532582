//! Surfaces as ROS markers, for Foxglove and RViz.

use polylidar3d::Scene;
use polylidar3d_recording::{Marker, Stamp, Writer};
use polylidar3d_view::{meshes, palette};

use super::Export;

const LINE_WIDTH: f64 = 0.015;
const OPACITY: f32 = 0.8;

/// A serialized ROS 2 `MarkerArray` that replaces the one before, as a live node publishes it.
///
/// The namespace `surfaces` has a marker for each segment, and `shells` and `holes` have its outlines.
pub fn marker_array(export: &Export) -> Vec<u8> {
    let (stamp, frame_id) = header(export);
    Marker::encode(stamp, frame_id, &[vec![Marker::clear_all()], markers(export.scene, export.unit)].concat())
}

pub(super) fn encode(export: &Export) -> Vec<u8> {
    let (mut writer, (stamp, frame_id)) = (Writer::default(), header(export));
    writer.markers("/polylidar3d/surfaces", stamp, frame_id, &markers(export.scene, export.unit));
    writer.finish()
}

fn header<'a>(export: &Export<'a>) -> (Stamp, &'a str) {
    (Stamp::from_seconds(export.stamp.unwrap_or(0.0)), export.frame_id.unwrap_or("map"))
}

fn markers(scene: &Scene, unit: f64) -> Vec<Marker> {
    let colour = |rgb: palette::Rgb, opacity: f32| {
        let [red, green, blue] = rgb.map(|part| f32::from(part) / 255.0);
        [red, green, blue, opacity]
    };
    let metres = |point: &super::Point| <[f64; 3]>::from(point * unit);
    let mut meshes = meshes(scene);
    meshes.sort_by_key(|mesh| mesh.surface.segment());
    let mut markers = Vec::new();
    for pieces in meshes.chunk_by(|a, b| a.surface.segment() == b.surface.segment()) {
        let (id, [mut triangles, mut shells, mut holes]) = (pieces[0].surface.segment(), <[Vec<_>; 3]>::default());
        for mesh in pieces {
            // The rings' own corners, which on a hill are not on the plane.
            let corners: Vec<_> = mesh.surface.rings().flat_map(|ring| &ring[..ring.len().saturating_sub(1)]).collect();
            triangles.extend(mesh.triangles.as_flattened().iter().map(|&corner| metres(corners[corner as usize])));
            shells.extend(mesh.surface.shell().windows(2).flatten().map(metres));
            holes.extend(mesh.surface.holes().iter().flat_map(|hole| hole.windows(2).flatten()).map(metres));
        }
        markers.push(Marker::triangles("surfaces", id, colour(palette::of_segment(id), OPACITY), triangles));
        for (namespace, rgb, points) in [("shells", palette::SHELL, shells), ("holes", palette::HOLE, holes)] {
            markers.extend(
                (!points.is_empty()).then(|| Marker::lines(namespace, id, colour(rgb, 1.0), LINE_WIDTH, points)),
            );
        }
    }
    markers
}
