//! From a reference system to WGS 84's longitude and latitude.

use polylidar3d::Surface;
use polylidar3d::geo::{BooleanOps, Coord, Polygon};
use polylidar3d::nalgebra::{Point3, Vector2};

use crate::Crs;
use crate::crs::datum::{self, Shift};
use crate::crs::projection::Projection;
use crate::write::WriteError;

/// A shell and its holes, as longitude, latitude and height in metres.
pub(super) type Rings = Vec<Vec<[f64; 3]>>;

pub(super) struct ToWgs84 {
    projection: Projection,
    shift: Shift,
    unit: f64,
    /// Why positions may be more than 5 m off.
    pub doubt: Option<String>,
}

impl ToWgs84 {
    /// A converter for the region around `near`. The error says why this system cannot be converted.
    pub fn new(crs: &Crs, near: Option<Point3<f64>>, unit: f64) -> Result<Self, String> {
        let mut projection = Projection::new(crs)?;
        let (shift, doubt) = match near.and_then(|near| projection.geographic(&near, unit)) {
            Some([longitude, latitude, _]) => datum::choose(crs, [longitude, latitude])?,
            None => (Shift::Stated, None),
        };
        if let Shift::Stated = shift {
            projection = Projection::with_stated_shift(crs)?;
        }
        Ok(Self { projection, shift, unit, doubt })
    }

    /// The surface as one polygon or, where the antimeridian cuts it, as several. Shells run counter-clockwise.
    pub fn polygons(&self, surface: &Surface) -> Result<Vec<Rings>, WriteError> {
        let middle = self.convert(&surface.centroid(), 0.0)?[0];
        let rings = surface.rings().map(|ring| ring.iter().map(|point| self.convert(point, middle)).collect());
        let whole: Rings = rings.collect::<Result<_, _>>()?;
        let mut polygons = match whole[0].iter().any(|corner| corner[0].abs() > 180.0) {
            true => self.cut(surface, middle)?,
            false => vec![whole],
        };
        for rings in polygons.iter_mut().filter(|rings| turn(&rings[0]) < 0.0) {
            rings.iter_mut().for_each(|ring| ring.reverse());
        }
        Ok(polygons)
    }

    /// Cuts in the surface's own plane, where a wall has an area too.
    fn cut(&self, surface: &Surface, middle: f64) -> Result<Vec<Rings>, WriteError> {
        let (polygon, meridian) = (surface.polygon(), 180_f64.copysign(middle));
        let reach = polygon.exterior().coords().map(|corner| corner.x.hypot(corner.y)).fold(0.0, f64::max);
        let east_of = |at: Vector2<f64>| Ok(self.convert(&surface.lift([at.x, at.y]), middle)?[0] - meridian);
        let rate = |axis: Vector2<f64>| east_of(axis * reach).map(|east| (east + meridian - middle) / reach);
        let gradient = Vector2::new(rate(Vector2::x())?, rate(Vector2::y())?);
        let Some(east) = gradient.try_normalize(0.0) else { return Ok(Vec::new()) };
        // Two steps of Newton's method find the line on which the longitude is 180 degrees.
        let mut line = 0.0;
        for _ in 0..2 {
            line -= east_of(east * line)? / gradient.norm();
        }
        let mut polygons = Vec::new();
        for side in [-1.0, 1.0] {
            let corners = [(0.0, -2.0), (3.0, -2.0), (3.0, 2.0), (0.0, 2.0)].map(|(out, along)| {
                let corner = east * (line + side * out * reach) + Vector2::new(-east.y, east.x) * along * reach;
                (corner.x, corner.y)
            });
            let place = |corner: &Coord| {
                let [longitude, latitude, height] = self.convert(&surface.lift(*corner), middle)?;
                let on_line = (east.dot(&Vector2::new(corner.x, corner.y)) - line).abs() < 1e-6 * reach;
                let beyond = if on_line { 0.0 } else { (side * (longitude - meridian)).max(0.0) };
                Ok([side * (beyond - 180.0), latitude, height])
            };
            for piece in polygon.intersection(&Polygon::new(corners.to_vec().into(), Vec::new())) {
                let rings = std::iter::once(piece.exterior()).chain(piece.interiors());
                polygons.push(rings.map(|ring| ring.coords().map(place).collect()).collect::<Result<_, WriteError>>()?);
            }
        }
        Ok(polygons)
    }

    /// The longitude within half a turn of `middle`, and the latitude. The height keeps its datum.
    fn convert(&self, point: &Point3<f64>, middle: f64) -> Result<[f64; 3], WriteError> {
        let shifted = self.projection.geographic(point, self.unit).and_then(|[longitude, latitude, height]| {
            let (longitude, latitude) = match &self.shift {
                Shift::Registered(shift) => shift.convert((longitude, latitude)).ok()?,
                Shift::Stated => (longitude, latitude),
            };
            let turns = if (longitude - middle).abs() > 180.0 { ((longitude - middle) / 360.0).round() } else { 0.0 };
            Some([longitude - 360.0 * turns, latitude, height * self.unit])
        });
        shifted.ok_or_else(|| {
            let (x, y) = (point.x, point.y);
            WriteError::Crs(format!("({x}, {y}) lies outside the coordinate reference system; is it the right one?"))
        })
    }
}

/// Twice a ring's area on the map, positive if it runs counter-clockwise.
fn turn(ring: &[[f64; 3]]) -> f64 {
    ring.windows(2).map(|edge| (edge[0][0] - edge[1][0]) * (edge[0][1] + edge[1][1] - 2.0 * ring[0][1])).sum()
}
