//! From a system's coordinates to longitude and latitude on its own datum, and to true lengths.

use std::borrow::Cow;

use polylidar3d::nalgebra::{Affine3, Matrix3, Point3, Translation3, Vector3};
use proj4rs::Proj;

use super::{Crs, register, wkt};

/// WGS 84's semi-major axis and squared eccentricity. Other ellipsoids' lengths are within 0.02 %.
const EARTH: (f64, f64) = (6_378_137.0, 0.006_694_379_990_14);
/// A grid whose lengths are off by less than this share is taken as true, as surveyors take UTM
/// and the national grids, which stay within 0.3 %.
const TRUE_ENOUGH: f64 = 0.005;

pub(crate) struct Projection {
    source: Proj,
    target: Proj,
    /// Radians in one unit of a geographic system, which may be the grad.
    angle: f64,
}

impl Projection {
    /// The error says why this system cannot be converted.
    pub fn new(crs: &Crs) -> Result<Self, String> {
        // With no datum on the target's side, no shift is applied.
        Self::onto(crs, "+proj=longlat +ellps=WGS84")
    }

    /// A projection that also applies the datum shift which the definition itself states.
    #[cfg(feature = "write-geojson")]
    pub fn with_stated_shift(crs: &Crs) -> Result<Self, String> {
        Self::onto(crs, "+proj=longlat +datum=WGS84")
    }

    fn onto(crs: &Crs, target: &str) -> Result<Self, String> {
        if register::is_faulty(crs) {
            return Err("the system was withdrawn for its faulty definition".to_owned());
        }
        let text = text_of(crs);
        let definition = match (crs.epsg.and_then(register::parameters), &text) {
            (Some(listed), _) => listed,
            (None, Some(text)) => match wkt::extension(text) {
                Some(parameters) => parameters,
                None => proj4wkt::wkt_to_projstring(text)
                    .map_err(|error| format!("the CRS's WKT is not understood ({error})"))?,
            },
            (None, None) => return Err(format!("EPSG:{} is not in the built-in table", crs.epsg.unwrap_or_default())),
        };
        // The name NAD27 stands for grid files, which would be looked for.
        let definition = definition.replace("+datum=NAD27", "+ellps=clrk66");
        let parse =
            |text: &str| Proj::from_proj_string(text).map_err(|error| format!("`{text}` is not supported ({error})"));
        let angle = text.as_deref().and_then(wkt::angle).unwrap_or(1_f64.to_radians());
        Ok(Self { source: parse(&definition)?, target: parse(target)?, angle })
    }

    /// Longitude from Greenwich and latitude in degrees, and the height in `unit`, or `None` for a
    /// point outside the system.
    pub fn geographic(&self, point: &Point3<f64>, unit: f64) -> Option<[f64; 3]> {
        let mut place = match self.source.is_latlong() {
            true => (point.x * self.angle, point.y * self.angle, 0.0),
            false => (point.x, point.y, if self.source.is_geocent() { point.z } else { 0.0 }),
        };
        proj4rs::transform::transform(&self.source, &self.target, &mut place).ok()?;
        let (longitude, latitude) = (place.0.to_degrees(), place.1.to_degrees());
        let height = if self.source.is_geocent() { place.2 / unit } else { point.z };
        (longitude.abs() <= 360.0 && latitude.abs() <= 90.0).then_some([longitude, latitude, height])
    }

    /// The matrix that turns a step from `point` into true lengths east, north and up, in `unit`.
    fn metric(&self, point: &Point3<f64>, unit: f64) -> Option<Matrix3<f64>> {
        let [longitude, latitude, _] = self.geographic(point, unit)?.map(f64::to_radians);
        let east = Vector3::new(-longitude.sin(), longitude.cos(), 0.0);
        let up = Vector3::new(latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin());
        let level = Matrix3::from_columns(&[east, up.cross(&east), up]).transpose();
        if self.source.is_geocent() {
            return Some(level);
        }
        // Differences are taken between points in space, which know no pole and no antimeridian.
        let (step, unit) = if self.source.is_latlong() { (1e-4, unit) } else { (10.0, self.source.to_meter()) };
        let along = |axis: Vector3<f64>| {
            let end = |sign: f64| self.geographic(&(point + axis * sign * step), unit).map(on_earth);
            Some((level * (end(1.0)? - end(-1.0)?) / (2.0 * step * unit)).xy().push(0.0))
        };
        let metric = Matrix3::from_columns(&[along(Vector3::x())?, along(Vector3::y())?, Vector3::z()]);
        metric.determinant().is_normal().then_some(metric)
    }

    /// The metric at `point`, unless the coordinates there may be taken as they are: true lengths,
    /// with z up and x more east than not.
    pub fn distortion(&self, point: &Point3<f64>, unit: f64) -> Option<Matrix3<f64>> {
        self.metric(point, unit).filter(|metric| {
            self.source.is_geocent() || metric.m11 < 0.5 || metric.m22 < 0.5 || stretch(metric) > TRUE_ENOUGH
        })
    }

    /// The map into a level frame of true lengths, in which `point` lies over the origin at its height.
    pub fn local_frame(&self, point: &Point3<f64>, unit: f64) -> Option<Affine3<f64>> {
        let turn = Affine3::from_matrix_unchecked(self.metric(point, unit)?.to_homogeneous());
        Some(Translation3::new(0.0, 0.0, self.geographic(point, unit)?[2]) * turn * Translation3::from(-point.coords))
    }
}

/// Whether a length read off the coordinates would be over 5 % wrong.
pub(crate) fn misleads(metric: &Matrix3<f64>) -> bool {
    stretch(metric) > 0.05
}

/// The largest share by which a metric changes a length.
fn stretch(metric: &Matrix3<f64>) -> f64 {
    metric.singular_values().iter().map(|scale| scale.max(scale.recip()) - 1.0).fold(0.0, f64::max)
}

/// The system's own well-known text, or else that of its code.
pub(super) fn text_of(crs: &Crs) -> Option<Cow<'_, str>> {
    crs.wkt.as_deref().map(Cow::from).or_else(|| register::text(crs.epsg?))
}

fn on_earth([longitude, latitude, _]: [f64; 3]) -> Vector3<f64> {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (longitude.to_radians().sin_cos(), latitude.to_radians().sin_cos());
    let radius = EARTH.0 / (1.0 - EARTH.1 * sin_lat * sin_lat).sqrt();
    radius * Vector3::new(cos_lat * cos_lon, cos_lat * sin_lon, (1.0 - EARTH.1) * sin_lat)
}
