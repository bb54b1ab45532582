//! Chooses from where a result is shown.

mod oblique;
mod sensor;
mod view;

use polylidar3d::{Cloud, Kind, Surface};

use self::view::Lens;
pub(crate) use self::view::View;
#[cfg(feature = "png")]
pub(crate) use self::{sensor::pinhole_of, view::Spot};
use crate::Picture;
use crate::geometry::{Vector, position, sample, trimmed_range};

/// The share of the points, on each side, that may be left out of a picture as strays.
const STRAYS: f64 = 0.01;
/// Strays stay in the picture if they widen it by less than this share on their side.
const TOLERATED: f64 = 0.15;
const MARGIN: f64 = 0.02;
/// How much more a surface's area counts than a mesh's in guessing which way is up.
const SURFACE_WEIGHT: f64 = 4.0;

/// A framed view, and what follows from its choice.
pub(crate) struct Viewpoint {
    pub view: View,
    /// The scene's upward direction.
    pub up: Vector,
    /// Whether surfaces can hide each other or be seen from behind. They cannot when the scene is
    /// shown from where it was triangulated.
    pub hides: bool,
}

impl Viewpoint {
    pub fn of(picture: &Picture) -> Self {
        let Some(cloud) = picture.cloud else {
            let all_face_up = picture.scene.surfaces().iter().all(|it| it.plane().normal.dot(&picture.up) > 0.0);
            return if all_face_up {
                Self::from_above(picture, picture.up)
            } else {
                Self::oblique(picture, Vec::new())
            };
        };
        match cloud.kind() {
            Kind::Mesh => Self::oblique(picture, facets_of(cloud)),
            Kind::Organized | Kind::Depth if !cloud.is_seen_from_above() => match sensor::view(cloud, picture.size) {
                Ok((view, up)) => Self { view, up, hides: false },
                Err(normal) => Self::from_above(picture, normal),
            },
            Kind::Points2d => Self::from_above(picture, Vector::z()),
            _ => Self::from_above(picture, picture.up),
        }
    }

    /// Whether a surface is drawn: not if it turns its back.
    pub fn shows(&self, surface: &Surface) -> bool {
        !self.hides || surface.plane().normal.dot(&self.view.forward()) < 0.0
    }

    fn from_above(picture: &Picture, up: Vector) -> Self {
        Self { view: orthographic(picture, -up, up), up, hides: false }
    }

    /// The surfaces that were found decide where there are any. A watertight reconstruction closes
    /// a scan with a large blank back, which must not be what the picture shows.
    fn oblique(picture: &Picture, mut facets: Vec<Vector>) -> Self {
        let weighted = |surface: &Surface| surface.plane().normal * surface.area() * SURFACE_WEIGHT;
        let found: Vec<Vector> = picture.scene.surfaces().iter().map(weighted).collect();
        facets.extend(&found);
        let up = oblique::upright(&facets);
        let forward = oblique::direction(if found.is_empty() { &facets } else { &found }, &up);
        Self { view: orthographic(picture, forward, up), up, hides: true }
    }
}

/// Each triangle's normal, as long as its area.
fn facets_of(mesh: &Cloud) -> Vec<Vector> {
    let facet = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| position(mesh, corner as usize));
        Some((b? - a?).cross(&(c? - a?)) / 2.0)
    };
    mesh.triangles().unwrap_or_default().iter().filter_map(facet).collect()
}

/// Frames every surface and all points but far strays.
fn orthographic(picture: &Picture, forward: Vector, up: Vector) -> View {
    let points = picture.cloud.map(sample).unwrap_or_default();
    let shells = || picture.scene.surfaces().iter().flat_map(|surface| surface.shell()).map(|point| point.coords);
    // Depths are kept in single precision, so the eye must be among the data.
    let eye = shells().next().or(points.first().copied()).unwrap_or_default();
    let view = View::looking(Lens::Orthographic, eye, forward, up);
    let flat = |point: Vector| view.project(&point).map(|spot| [spot.x, spot.y]);

    let [across, down] = [0, 1].map(|axis| {
        let of_points = || points.iter().filter_map(|&point| Some(flat(point)?[axis]));
        let body = trimmed_range(of_points(), STRAYS).zip(trimmed_range(of_points(), 0.0)).map(|(most, all)| {
            let slack = TOLERATED * (most.1 - most.0);
            [all.0.max(most.0 - slack), all.1.min(most.1 + slack)]
        });
        let of_shells = shells().filter_map(|point| Some(flat(point)?[axis]));
        trimmed_range(of_shells.chain(body.into_iter().flatten()), 0.0).unwrap_or((-1.0, 1.0))
    });
    view.framing([across.0, down.0], [across.1, down.1], picture.size, MARGIN)
}
