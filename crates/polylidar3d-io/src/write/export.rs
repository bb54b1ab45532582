//! A result together with what the writers may want to know about it.

use polylidar3d::nalgebra::Vector3;
use polylidar3d::{Cloud, Scene};
use polylidar3d_view::Picture;

#[cfg(feature = "write-png")]
use super::Photo;
use crate::Crs;

/// What to write: a scene, and optionally where it came from.
#[derive(Debug, Clone, Copy)]
pub struct Export<'a> {
    pub(super) scene: &'a Scene,
    pub(super) crs: Option<&'a Crs>,
    pub(super) unit: f64,
    pub(super) cloud: Option<&'a Cloud<'a>>,
    pub(super) up: [f64; 3],
    pub(super) name: Option<&'a str>,
    pub(super) frame: usize,
    pub(super) stamp: Option<f64>,
    pub(super) frame_id: Option<&'a str>,
    /// The options that only pictures have.
    pub(super) picture: Picture<'a>,
}

impl<'a> Export<'a> {
    /// The longer side of a picture unless [told otherwise](Self::with_size), in pixels.
    pub const DEFAULT_SIZE: usize = Picture::DEFAULT_SIZE;

    /// The surfaces alone, in metres and in no reference system.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            crs: None,
            unit: 1.0,
            cloud: None,
            up: [0.0, 0.0, 1.0],
            name: None,
            frame: 0,
            stamp: None,
            frame_id: None,
            picture: Picture::new(scene),
        }
    }

    /// Adds the cloud that the scene was extracted from: its points for pictures, and its unit.
    #[must_use]
    pub fn with_cloud(self, cloud: &'a Cloud<'a>) -> Self {
        Self { picture: self.picture.with_cloud(cloud), unit: cloud.unit(), cloud: Some(cloud), ..self }
    }

    /// Gives the metres in one unit of the coordinates, where there is no cloud to tell.
    #[must_use]
    pub fn with_unit(self, metres: f64) -> Self {
        Self { unit: metres, ..self }
    }

    /// Names the coordinates' reference system, for JSON and the GIS formats.
    #[must_use]
    pub fn with_crs(self, crs: impl Into<Option<&'a Crs>>) -> Self {
        Self { crs: crs.into(), ..self }
    }

    /// Names the input, for titles, layers and JSON Lines. Any text is safe.
    #[must_use]
    pub fn with_name(self, name: &'a str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// Gives the time of the measurement in seconds, for JSON and MCAP.
    #[must_use]
    pub fn with_stamp(self, seconds: impl Into<Option<f64>>) -> Self {
        Self { stamp: seconds.into(), ..self }
    }

    /// Names the coordinate frame that the result is in, for JSON and MCAP.
    #[must_use]
    pub fn with_frame_id(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { frame_id: name.into(), ..self }
    }

    /// Gives the frame's place in its sequence, for JSON Lines.
    #[must_use]
    pub fn with_frame(self, frame: usize) -> Self {
        Self { frame, ..self }
    }

    /// Sets the direction that is up in pictures and GLB, which is the cloud's own or z by default.
    /// One that is zero or not finite is ignored.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        let up = if Vector3::from(up).norm().is_normal() { up } else { self.up };
        Self { picture: self.picture.with_up(up), up, ..self }
    }

    /// Sets a picture's longer side, which is kept between 16 and 8,192 pixels.
    #[must_use]
    pub fn with_size(self, pixels: usize) -> Self {
        Self { picture: self.picture.with_size(pixels), ..self }
    }

    /// Draws the PNG picture over a colour image instead of the points.
    #[cfg(feature = "write-png")]
    #[must_use]
    pub fn with_photo(self, photo: impl Into<Option<&'a Photo>>) -> Self {
        Self { picture: self.picture.with_photo(photo.into().map(|photo| &photo.0)), ..self }
    }

    pub(super) fn picture(&self) -> Picture<'a> {
        self.picture.with_unit(self.unit).with_title(self.title())
    }

    pub(super) fn up(&self) -> Vector3<f64> {
        Vector3::from(self.cloud.map_or(self.up, |cloud| cloud.up_or(self.up))).normalize()
    }

    pub(super) fn title(&self) -> &'a str {
        self.name.unwrap_or("surfaces")
    }
}
