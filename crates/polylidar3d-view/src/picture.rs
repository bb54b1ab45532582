//! What to show, and how large.

use polylidar3d::{Cloud, Scene};

use crate::geometry::Vector;
#[cfg(feature = "png")]
use crate::{Error, Photo};

/// A scene to show, and optionally its input. The viewpoint is chosen to suit them: a sensor's own
/// for an image, from above for loose points, and at a slant for a mesh.
///
/// ```
/// use polylidar3d::{Cloud, Config, Extractor};
/// use polylidar3d_view::Picture;
///
/// // A floor in millimetres, with y up.
/// let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) * 50.0, 0.0, f64::from(i / 30) * 50.0]).collect();
/// let cloud = Cloud::points(floor).with_unit(0.001);
/// let scene = Extractor::new(Config::default())?.extract(&cloud)?;
///
/// let svg = Picture::new(&scene).with_cloud(&cloud).with_up([0.0, 1.0, 0.0]).with_size(300).svg();
/// assert!(svg.contains(r#"width="300" height="300""#));
/// # Ok::<(), polylidar3d::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Picture<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) cloud: Option<&'a Cloud<'a>>,
    pub(crate) unit: f64,
    pub(crate) title: &'a str,
    pub(crate) up: Vector,
    pub(crate) size: usize,
    #[cfg(feature = "png")]
    pub(crate) photo: Option<&'a Photo>,
}

impl<'a> Picture<'a> {
    /// The longer side unless [told otherwise](Self::with_size), in pixels.
    pub const DEFAULT_SIZE: usize = 1280;

    /// The surfaces alone, in metres.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            cloud: None,
            unit: 1.0,
            title: "surfaces",
            up: Vector::z(),
            size: Self::DEFAULT_SIZE,
            #[cfg(feature = "png")]
            photo: None,
        }
    }

    /// Adds the cloud that the scene was extracted from: its points and its unit.
    #[must_use]
    pub fn with_cloud(self, cloud: &'a Cloud<'a>) -> Self {
        Self { cloud: Some(cloud), unit: cloud.unit(), ..self }
    }

    /// Gives the metres in one unit of the coordinates, where there is no cloud to tell.
    #[must_use]
    pub fn with_unit(self, metres: f64) -> Self {
        Self { unit: metres, ..self }
    }

    /// Sets the title of the drawing and the viewer. Any text is safe.
    #[must_use]
    pub fn with_title(self, title: &'a str) -> Self {
        Self { title, ..self }
    }

    /// Sets the direction from which unorganized points are pictured, z by default. One that is
    /// zero or not finite is ignored.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        let up = Vector::from(up).normalize();
        Self { up: if up.sum().is_finite() { up } else { self.up }, ..self }
    }

    /// Sets the longer side, which is kept between 16 and 8,192 pixels.
    #[must_use]
    pub fn with_size(self, pixels: usize) -> Self {
        Self { size: pixels.clamp(16, 8192), ..self }
    }

    /// Draws the PNG picture over a colour image instead of the points.
    #[cfg(feature = "png")]
    #[must_use]
    pub fn with_photo(self, photo: impl Into<Option<&'a Photo>>) -> Self {
        Self { photo: photo.into(), ..self }
    }

    /// A PNG file of the shaded input, tinted by segment, under green shells and orange holes.
    ///
    /// ```
    /// # let scene = polylidar3d::Scene::from_parts(Vec::new(), Vec::new());
    /// let png = polylidar3d_view::Picture::new(&scene).with_size(64).png()?;
    /// assert!(png.starts_with(b"\x89PNG"));
    /// # Ok::<(), polylidar3d_view::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Photo`] if a photo was given that cannot be placed.
    #[cfg(feature = "png")]
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        self.levelled(crate::raster::encode)
    }

    /// An SVG drawing of the surfaces, one group each, from the PNG picture's viewpoint.
    ///
    /// ```
    /// # let scene = polylidar3d::Scene::from_parts(Vec::new(), Vec::new());
    /// let svg = polylidar3d_view::Picture::new(&scene).with_title("R&D wing").svg();
    /// assert!(svg.contains("<title>R&#38;D wing</title>"));
    /// ```
    #[cfg(feature = "svg")]
    pub fn svg(&self) -> String {
        self.levelled(crate::svg::encode)
    }

    /// A 3D viewer of the points and the surfaces, as one HTML page that needs no network.
    ///
    /// ```
    /// # let scene = polylidar3d::Scene::from_parts(Vec::new(), Vec::new());
    /// let page = polylidar3d_view::Picture::new(&scene).html();
    /// assert!(page.contains("<canvas") && !page.contains("://"));
    /// ```
    #[cfg(feature = "html")]
    pub fn html(&self) -> String {
        self.levelled(crate::html::encode)
    }

    /// Draws with the cloud's own up direction and, if it has a metric, in true lengths.
    fn levelled<T>(&self, draw: fn(&Picture<'_>) -> T) -> T {
        let picture = self.cloud.map_or(*self, |cloud| self.with_up(cloud.up_or(self.up.into())));
        let Some((cloud, map)) = self.cloud.and_then(Cloud::levelled) else { return draw(&picture) };
        let surfaces = self.scene.surfaces().iter().map(|surface| surface.transformed(&map)).collect();
        draw(&Picture {
            scene: &Scene::from_parts(surfaces, self.scene.labels().to_vec()),
            cloud: Some(&cloud),
            ..picture
        })
    }
}
