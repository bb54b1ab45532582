//! The PNG picture: the shaded input or a photo, tinted by segment, under the outlines.

mod canvas;
mod draw;
mod photo;
mod stroke;

use polylidar3d::{Kind, Surface};

use self::canvas::{Canvas, Pixel};
pub use self::photo::Photo;
use self::stroke::Strokes;
use crate::palette::{self, Rgb};
use crate::viewpoint::{Spot, Viewpoint};
use crate::{Error, Picture};

type Colour = [f32; 3];

/// How strongly a surface's colour covers the photo.
const VEIL: f32 = 0.4;
/// The brightness of a surface under its 2D points.
const UNDERLAY: f32 = 0.45;

pub(crate) fn encode(picture: &Picture) -> Result<Vec<u8>, Error> {
    let viewpoint = match picture.photo {
        Some(photo) => Viewpoint { view: photo.view(picture.cloud, picture.size)?, up: picture.up, hides: false },
        None => Viewpoint::of(picture),
    };
    let view = &viewpoint.view;
    let outlined = picture
        .scene
        .surfaces()
        .iter()
        .filter(|surface| viewpoint.shows(surface))
        .map(|surface| Outline { surface, paths: surface.rings().map(|ring| view.outline(ring)).collect() });
    let outlines: Vec<Outline> = outlined.collect();

    let mut canvas = Canvas::new(view.width, view.height);
    let mut colours = match picture.photo {
        Some(photo) => over_photo(&mut canvas, photo, &outlines),
        None => shaded(&mut canvas, picture, &viewpoint, &outlines),
    };
    stroke(&mut colours, &canvas, &viewpoint, &outlines);
    compress(&colours, &canvas).map_err(|error| Error::Encoding(error.to_string()))
}

/// A surface and its rings in the picture, the shell first.
struct Outline<'a> {
    surface: &'a Surface,
    paths: Vec<Vec<Spot>>,
}

impl Outline<'_> {
    fn label(&self) -> i32 {
        self.surface.segment().cast_signed()
    }

    /// How far in depth a mesh may be from the polygon and still be the same surface.
    fn thickness(&self, viewpoint: &Viewpoint) -> f64 {
        let squareness = self.surface.plane().normal.dot(&viewpoint.view.forward()).abs().max(0.15);
        (4.0 * self.surface.rmse() + 3.0 / viewpoint.view.zoom) / squareness
    }
}

fn shaded(canvas: &mut Canvas, picture: &Picture, viewpoint: &Viewpoint, outlines: &[Outline]) -> Vec<Colour> {
    if let Some(cloud) = picture.cloud {
        draw::cloud(canvas, viewpoint, cloud, picture.scene.labels());
    }
    for outline in outlines {
        let (label, thickness) = (outline.label(), outline.thickness(viewpoint));
        match picture.cloud.map(|cloud| cloud.kind()) {
            // Labels belong to vertices, which a coarse mesh has too few of to show its faces.
            Some(Kind::Mesh) => canvas.polygon(&outline.paths, |pixel, depth| {
                if (f64::from(pixel.depth) - depth).abs() < thickness {
                    pixel.label = label;
                }
            }),
            Some(Kind::Points2d) => canvas.polygon(&outline.paths, |pixel, depth| {
                if pixel.depth.is_infinite() {
                    *pixel = Pixel { depth: depth as f32, light: UNDERLAY, label };
                }
            }),
            Some(_) => {}
            None => {
                let light = draw::light(viewpoint, &outline.surface.centroid().coords, &outline.surface.plane().normal);
                canvas.polygon(&outline.paths, |pixel, depth| {
                    if depth < f64::from(pixel.depth) {
                        *pixel = Pixel { depth: depth as f32, light, label };
                    }
                });
            }
        }
    }
    let colour = |pixel: &Pixel| {
        if pixel.depth.is_infinite() {
            return palette::BACKGROUND.map(f32::from);
        }
        tint(pixel).unwrap_or(palette::UNLABELLED).map(|channel| f32::from(channel) * pixel.light)
    };
    canvas.pixels.iter().map(colour).collect()
}

fn over_photo(canvas: &mut Canvas, photo: &Photo, outlines: &[Outline]) -> Vec<Colour> {
    for outline in outlines {
        canvas.polygon(&outline.paths, |pixel, _| pixel.label = outline.label());
    }
    let colour = |(index, pixel): (usize, &Pixel)| {
        let centre = |at: usize, count: usize| (at as f32 + 0.5) / count as f32;
        let seen = photo.at(centre(index % canvas.width, canvas.width), centre(index / canvas.width, canvas.height));
        tint(pixel).map_or(seen, |tint| blend(seen, tint, VEIL))
    };
    canvas.pixels.iter().enumerate().map(colour).collect()
}

fn tint(pixel: &Pixel) -> Option<Rgb> {
    u32::try_from(pixel.label).ok().map(palette::of_segment)
}

fn blend(under: Colour, over: Rgb, cover: f32) -> Colour {
    std::array::from_fn(|channel| under[channel] + cover * (f32::from(over[channel]) - under[channel]))
}

/// Draws green shells and orange holes, each on a dark rim that sets it off from any ground.
fn stroke(colours: &mut [Colour], canvas: &Canvas, viewpoint: &Viewpoint, outlines: &[Outline]) {
    // Lines get thinner as they get many, or a town would be nothing but outlines.
    let crowding = if outlines.len() > 150 { 0.6 } else { 1.0 };
    let half_width = (crowding * canvas.width.max(canvas.height) as f32 / 1100.0).max(0.75 * crowding);
    let rim = half_width + crowding;
    let [mut shells, mut holes] = [(); 2].map(|()| Strokes::new(canvas.width, canvas.height, f64::from(rim) + 1.0));
    for outline in outlines {
        let thickness = outline.thickness(viewpoint);
        let hidden = |spot: &Spot| {
            let pixel = canvas.get(spot.x as usize, spot.y as usize);
            viewpoint.hides && pixel.is_some_and(|pixel| f64::from(pixel.depth) < spot.depth - thickness)
        };
        for (index, path) in outline.paths.iter().enumerate() {
            let strokes = if index == 0 { &mut shells } else { &mut holes };
            for edge in path.windows(2).filter(|edge| !viewpoint.view.wraps(&edge[0], &edge[1])) {
                strokes.line(&edge[0], &edge[1], |spot| !hidden(spot));
            }
        }
    }
    for (index, colour) in colours.iter_mut().enumerate() {
        *colour = blend(*colour, [0; 3], 0.5 * shells.cover(index, rim).max(holes.cover(index, rim)));
        *colour = blend(*colour, palette::SHELL, shells.cover(index, half_width));
        *colour = blend(*colour, palette::HOLE, holes.cover(index, half_width));
    }
}

fn compress(colours: &[Colour], canvas: &Canvas) -> Result<Vec<u8>, png::EncodingError> {
    let channels: Vec<u8> = colours.iter().flatten().map(|channel| (channel + 0.5) as u8).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, canvas.width as u32, canvas.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&channels)?;
    writer.finish()?;
    Ok(bytes)
}
