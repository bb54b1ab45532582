//! Polygons in the camera's image and from above: shells green, holes orange.

use anyhow::Result;
use polylidar3d::{Cloud, Scene};

use super::frame::Frame;
use crate::picture::{Colour, Picture};

const SHELL: Colour = [0, 255, 60];
const HOLE: Colour = [255, 150, 0];
const ON_SURFACE: Colour = [70, 110, 190];
const OTHER_POINT: Colour = [150; 3];

const PIXELS_A_METRE: f64 = 14.0;
const TOP_VIEW_SIZE: [usize; 2] = [1242, 560];

/// The camera's view, where there is a calibration and an image, over the view from above.
pub fn picture(frame: &Frame, cloud: &Cloud<'_>, scene: &Scene) -> Result<Picture> {
    let (Some(camera), Some(photo)) = (&frame.calibration, &frame.photo) else {
        return Ok(from_above(TOP_VIEW_SIZE[0], cloud, scene));
    };
    let mut picture = Picture::open(photo)?;
    outlines(&mut picture, scene, |point| camera.project(point));
    picture.stack(from_above(picture.width(), cloud, scene));
    Ok(picture)
}

/// The car is in the middle and drives to the right.
fn from_above(width: usize, cloud: &Cloud<'_>, scene: &Scene) -> Picture {
    let height = TOP_VIEW_SIZE[1];
    let pixel =
        |[x, y, _]: [f64; 3]| [width as f64 / 2.0 + x * PIXELS_A_METRE, height as f64 / 2.0 - y * PIXELS_A_METRE];
    let mut picture = Picture::black(width, height);
    for (index, &label) in scene.labels().iter().enumerate() {
        picture.dot(pixel(cloud.point(index)), 1, if label >= 0 { ON_SURFACE } else { OTHER_POINT });
    }
    outlines(&mut picture, scene, |point| Some(pixel(point)));
    picture
}

/// Edges are walked in space, so one that passes behind the camera needs no clipping.
fn outlines(picture: &mut Picture, scene: &Scene, project: impl Fn([f64; 3]) -> Option<[f64; 2]>) {
    // About two pixels on the nearest road that the camera sees.
    const STEP: f64 = 0.015;
    const MOST_STEPS: f64 = 20_000.0;
    for surface in scene.surfaces() {
        let holes = surface.holes().iter().map(|hole| (&hole[..], HOLE));
        for (ring, colour) in holes.chain([(surface.shell(), SHELL)]) {
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let steps = ((to - from).norm() / STEP).ceil().min(MOST_STEPS);
                let along = (0..steps as usize).map(|step| from + (to - from) * (step as f64 / steps));
                along.filter_map(|point| project(point.into())).for_each(|pixel| picture.dot(pixel, 2, colour));
            }
        }
    }
}
