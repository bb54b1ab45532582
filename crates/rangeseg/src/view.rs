//! Outlines as the sensor sees them.

use geo::{Coord, LineString, Polygon};
use nalgebra::{Point3, Vector3};
use opc_mesh::OrganizedCloud;
use planefit::{Frame, Plane};

use crate::RangeScale;
use crate::tuning::outline::{MIN_AREA, OUTSET, STRETCH, WIDEST};

/// A shell and then its holes, as open rings.
type Outline = Vec<Vec<Point3<f64>>>;

/// The steps that [`View::tidy`] takes. A caller with values of its own leaves those steps out.
#[derive(Debug, Clone, Copy)]
pub struct Tidying {
    /// Straighten the pixels' staircase.
    pub simplify: bool,
    /// Fill holes of a few pixels.
    pub fill_pinholes: bool,
    /// Drop pieces of a few pixels.
    pub drop_specks: bool,
}

/// The sensor's view of its surfaces.
#[derive(Debug, Clone, Copy)]
pub struct View {
    sensor: Point3<f64>,
    scale: RangeScale,
}

impl View {
    /// The view from `sensor`, whose image was measured as `scale`.
    pub fn new(sensor: [f64; 3], scale: RangeScale) -> Self {
        Self { sensor: sensor.into(), scale }
    }

    /// Where a pixel of a segment lies on its plane.
    #[inline]
    pub fn place(&self, plane: &Plane, cloud: &OrganizedCloud, pixel: usize) -> Point3<f64> {
        let point = Point3::from(cloud.points().position(pixel));
        self.onto(plane, if point.x.is_nan() { self.stand_in(plane, cloud, pixel) } else { point })
    }

    /// A point on the ray of a bridged pixel, which only its neighbours' rays can give.
    fn stand_in(&self, plane: &Plane, cloud: &OrganizedCloud, pixel: usize) -> Point3<f64> {
        let sight = |[right, down]: [isize; 2], steps: isize| {
            let col = (pixel % cloud.cols()).checked_add_signed(steps * right).filter(|&col| col < cloud.cols())?;
            let row = (pixel / cloud.cols()).checked_add_signed(steps * down).filter(|&row| row < cloud.rows())?;
            Some(Point3::from(cloud.points().position(row * cloud.cols() + col)) - self.sensor)
                .filter(|sight| !sight.x.is_nan())
        };
        let ways = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]];
        let Some(near) = ways.into_iter().find_map(|way| sight(way, 1)) else { return plane.point };
        // Along a line of pixels the rays turn evenly, so any two give the rest.
        let along = |(way, other): ([isize; 2], isize)| {
            let (next, far) = (sight(way, 1)?.normalize(), sight(way, other)?.normalize());
            Some(next + (next - far) / (other - 1) as f64)
        };
        let mut lines = [-1, -2, 2, 3].into_iter().flat_map(|other| ways.map(|way| (way, other)));
        let ray = lines.find_map(along).unwrap_or(near.normalize());
        let range = plane.normal.dot(&(plane.point - self.sensor)) / plane.normal.dot(&ray);
        // The neighbour may be on something else, so its range only serves where the ray skims the plane.
        let farthest = STRETCH.end * near.norm().max((plane.point - self.sensor).norm());
        self.sensor + ray * if (0.0..farthest).contains(&range) { range } else { near.norm() }
    }

    /// Where the ray through a point meets a plane. Noise lies along the ray, so this removes it.
    #[inline]
    fn onto(&self, plane: &Plane, point: Point3<f64>) -> Point3<f64> {
        let ray = point - self.sensor;
        let stretch = plane.normal.dot(&(plane.point - self.sensor)) / plane.normal.dot(&ray);
        // A ray that skims the plane meets it anywhere.
        if STRETCH.contains(&stretch) {
            self.sensor + ray * stretch
        } else {
            point - plane.normal * plane.normal.dot(&(point - plane.point))
        }
    }

    /// The angle between neighbouring rays.
    fn pixel(&self) -> f64 {
        self.scale.spacing / self.scale.range
    }

    /// The size under which a detail of an outline on this plane is an accident of the pixels.
    pub fn resolution(&self, plane: &Plane) -> f64 {
        self.pixel() * (plane.point - self.sensor).norm()
    }

    /// The area under which a piece or a hole on this plane is one.
    pub fn min_area(&self, plane: &Plane) -> f64 {
        MIN_AREA * self.resolution(plane) * self.resolution(plane)
    }

    /// Removes the pixels' staircase and pinholes, and never moves the outline over a pixel of something else.
    ///
    /// A step is one pixel wide in the image but metres deep on a far floor, so this is done in
    /// perspective, which keeps straight lines straight.
    pub fn tidy(&self, plane: &Plane, outline: Outline, steps: Tidying) -> Vec<Outline> {
        let rays = || outline[0].iter().map(|point| (point - self.sensor).normalize());
        let middle = rays().step_by(4).sum::<Vector3<f64>>().normalize();
        if !rays().step_by(4).all(|ray| ray.dot(&middle) > WIDEST) {
            return vec![outline];
        }
        // The picture's normal faces the sensor, as the plane's does, so rings keep their sense.
        let picture = Frame::new(Point3::origin(), -middle);
        let shoot = |point: &Point3<f64>| {
            picture.flatten::<Coord>(&((point - self.sensor) / middle.dot(&(point - self.sensor))).into())
        };
        let mut rings = outline.iter().map(|ring| ring.iter().map(shoot).collect::<LineString>());
        let polygon = Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect());

        let (profile, pixel) = (self.scale.profile(), self.pixel());
        let automatic = |wanted: bool, value: f64| if wanted { value } else { 0.0 };
        let mut options = polypost::Options::default();
        options.simplify = automatic(steps.simplify, profile.stray * pixel);
        options.max_outset = Some(OUTSET * pixel);
        options.min_hole_area = automatic(steps.fill_pinholes, profile.min_hole * pixel * pixel);
        options.min_area = automatic(steps.drop_specks, profile.min_hole * pixel * pixel);
        let lift = |flat: &Coord| {
            let ray = picture.lift(*flat, -1.0).coords;
            self.sensor + ray * (plane.normal.dot(&(plane.point - self.sensor)) / plane.normal.dot(&ray))
        };
        let open = |ring: &LineString| ring.0.iter().skip(1).map(lift).collect();
        match polypost::clean(&polygon, &options) {
            Ok(pieces) if !pieces.is_empty() => pieces
                .iter()
                .map(|piece| std::iter::once(piece.exterior()).chain(piece.interiors()).map(open).collect())
                .collect(),
            // A sliver narrower than the tolerance is better kept as it is than lost.
            _ => vec![outline],
        }
    }
}
