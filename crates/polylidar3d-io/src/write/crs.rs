//! Coordinate reference systems as text, and the true shapes of surfaces in them.

use std::borrow::Cow;

use polylidar3d::Surface;
use polylidar3d::nalgebra::{Affine3, Point3};

use super::{Export, WriteError};
use crate::Crs;
use crate::crs::System;
#[cfg(feature = "crs")]
use crate::crs::projection::{Projection, misleads};

/// Reads `EPSG:28992`, `EPSG:2263+5703` with a vertical system, either without `EPSG:`, or well-known
/// text such as a `.prj` file holds.
///
/// ```
/// assert_eq!(polylidar3d_io::write::parse_crs("EPSG:28992")?.epsg, Some(28992));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parse_crs(text: &str) -> Result<Crs, WriteError> {
    let system = System::parse(text).or_else(|| System::parse(&format!("EPSG:{}", text.trim())));
    system.map(|system| system.crs).ok_or_else(|| {
        WriteError::Crs(
            "a coordinate reference system is an EPSG code, as in EPSG:28992, that and a known vertical system's, \
             as in EPSG:2263+5703, or well-known text"
                .to_owned(),
        )
    })
}

/// The metres in one unit of a projected system, if its text or the built-in EPSG table says.
///
/// ```
/// use polylidar3d_io::write::{parse_crs, unit_of_crs};
///
/// let long_island = parse_crs("EPSG:2263")?;
/// assert!((unit_of_crs(&long_island).unwrap() - 0.3048).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "crs")]
pub fn unit_of_crs(crs: &Crs) -> Option<f64> {
    System::of(crs).unit
}

impl<'a> Export<'a> {
    /// The surfaces to take slopes, areas and heights from: where the coordinates are not true level
    /// lengths, each in the local frame at its own centroid. Borrowed if they are.
    pub(super) fn true_surfaces(&self) -> Cow<'a, [Surface]> {
        let surfaces = self.scene.surfaces();
        self.leveller().map_or(surfaces.into(), |level| surfaces.iter().map(level).collect())
    }

    /// What makes one of [`true_surfaces`](Self::true_surfaces), unless surfaces are true as they are.
    pub(super) fn leveller(&self) -> Option<impl Fn(&Surface) -> Surface> {
        let frame_at = self.local_frames()?;
        Some(move |surface: &Surface| match frame_at(&surface.centroid()) {
            Some(frame) => surface.transformed(&frame),
            None => surface.clone(),
        })
    }

    /// Whether areas in the coordinates would mislead.
    pub(super) fn misleads(&self) -> bool {
        #[cfg(feature = "crs")]
        return self.distortion().is_some_and(|(_, metric)| misleads(&metric));
        #[cfg(not(feature = "crs"))]
        false
    }

    /// The map into the local frame at any point, unless the coordinates are true level lengths as they are.
    pub(super) fn local_frames(&self) -> Option<impl Fn(&Point3<f64>) -> Option<Affine3<f64>>> {
        #[cfg(feature = "crs")]
        return self.distortion().map(|(projection, _)| move |point: &_| projection.local_frame(point, self.unit));
        #[cfg(not(feature = "crs"))]
        None::<fn(&Point3<f64>) -> _>
    }

    #[cfg(feature = "crs")]
    fn distortion(&self) -> Option<(Projection, polylidar3d::nalgebra::Matrix3<f64>)> {
        let projection = Projection::new(self.crs?).ok()?;
        projection.distortion(&self.scene.surfaces().first()?.centroid(), self.unit).map(|metric| (projection, metric))
    }
}
