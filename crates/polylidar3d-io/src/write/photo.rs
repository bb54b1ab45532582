//! A colour image from a file, to draw surfaces over.

use std::path::Path;

use super::{WriteError, view};

/// A colour image of the scene, for the PNG picture's background: a [`view::Photo`] that can be read from a file.
///
/// It must either be registered to the depth image or organized cloud, at any resolution, or have
/// a [projection](Self::with_projection).
///
/// ```
/// use polylidar3d_io::write::{Export, Photo, write};
///
/// # let scene = polylidar3d::Scene::from_parts(Vec::new(), Vec::new());
/// let camera = [[50.0, 0.0, 31.5, 0.0], [0.0, 50.0, 23.5, 0.0], [0.0, 0.0, 1.0, 0.0]];
/// let photo = Photo::new(64, 48, vec![[180, 60, 40]; 64 * 48])?.with_projection(camera);
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("overlay.png");
/// write(&path, &Export::new(&scene).with_photo(&photo).with_size(200))?;
/// assert_eq!(Photo::read(&path)?.size(), (200, 150));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Photo(pub(super) view::Photo);

impl Photo {
    /// An image from its red, green and blue pixels, row after row.
    pub fn new(width: usize, height: usize, pixels: Vec<[u8; 3]>) -> Result<Self, WriteError> {
        view::Photo::new(width, height, pixels).map(Self).map_err(WriteError::of_picture)
    }

    /// Reads a PNG or JPEG file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        let unreadable = |cause| WriteError::Unreadable { path: path.as_ref().to_owned(), cause };
        let bytes = std::fs::read(&path).map_err(|error| unreadable(error.to_string()))?;
        view::Photo::decode(&bytes).map(Self).map_err(|error| unreadable(error.to_string()))
    }

    /// Gives the camera's 3×4 matrix, which takes a point of the cloud to (column, row, 1) times its depth.
    #[must_use]
    pub fn with_projection(self, matrix: [[f64; 4]; 3]) -> Self {
        Self(self.0.with_projection(matrix))
    }

    /// The width and height in pixels.
    pub fn size(&self) -> (usize, usize) {
        self.0.size()
    }
}
