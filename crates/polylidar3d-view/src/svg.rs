//! The surfaces as vector outlines, from the same viewpoint as the PNG picture.

use polylidar3d::Surface;

use crate::Picture;
use crate::geometry::Point;
use crate::markup::{escape, hex};
use crate::palette;
use crate::viewpoint::{View, Viewpoint};

pub(crate) fn encode(picture: &Picture) -> String {
    let viewpoint = Viewpoint::of(picture);
    let view = &viewpoint.view;
    let (width, height) = (view.width, view.height);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         fill=\"none\" fill-rule=\"evenodd\" stroke-width=\"1.5\" stroke-linejoin=\"round\">\n<title>{}</title>\n",
        escape(picture.title)
    );
    // Largest first, which puts floors and walls behind what stands in front of them.
    for (index, surface) in picture.scene.surfaces().iter().enumerate() {
        if viewpoint.shows(surface) {
            svg += &group(view, index, surface);
        }
    }
    svg + "</svg>\n"
}

fn group(view: &View, index: usize, surface: &Surface) -> String {
    let paths: Vec<(String, bool)> = surface.rings().map(|ring| path(view, ring)).collect();
    let join = |paths: &[(String, bool)]| paths.iter().map(|(path, _)| path.as_str()).collect::<String>();
    let (segment, area, rmse) = (surface.segment(), surface.area(), surface.rmse());
    let mut group =
        format!("<g id=\"surface-{index}\"><title>segment {segment}, area {area:.4}, RMSE {rmse:.4}</title>\n");
    // A ring that leaves one end of a panorama and enters the other encloses nothing.
    if paths.iter().all(|(_, whole)| *whole) {
        group += &format!(
            "<path fill=\"{}\" fill-opacity=\"0.7\" d=\"{}\"/>\n",
            hex(palette::of_segment(segment)),
            join(&paths)
        );
    }
    for (class, colour, paths) in [("shell", palette::SHELL, &paths[..1]), ("holes", palette::HOLE, &paths[1..])] {
        if !paths.is_empty() {
            group += &format!("<path class=\"{class}\" stroke=\"{}\" d=\"{}\"/>\n", hex(colour), join(paths));
        }
    }
    group + "</g>\n"
}

/// A ring's path data, and whether it is in one piece.
fn path(view: &View, ring: &[Point]) -> (String, bool) {
    let spots = view.outline(ring);
    let pieces: Vec<_> = spots.chunk_by(|a, b| !view.wraps(a, b)).collect();
    let mut data = String::new();
    for (index, spot) in pieces.iter().flat_map(|piece| piece.iter().enumerate()) {
        data += &format!("{}{:.2} {:.2}", if index == 0 { 'M' } else { 'L' }, spot.x, spot.y);
    }
    if pieces.len() == 1 {
        data.push('Z');
    }
    (data, pieces.len() <= 1)
}
