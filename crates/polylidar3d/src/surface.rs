//! One flat surface: a plane and a polygon on it.

mod links;

use geo::{Coord, LineString, Polygon};
use nalgebra::{Affine3, Matrix3, Point3, Vector3};
use planefit::Frame;
use polyregular::{Links, Neighbour};

pub use links::connect;
pub(crate) use links::renumber;

/// The points `p` with `normal · p + offset = 0`.
///
/// ```
/// use polylidar3d::nalgebra::{Point3, Vector3};
///
/// let table = polylidar3d::Plane { normal: Vector3::z(), offset: -0.75 };
/// assert_eq!(table.distance(&Point3::new(3.0, 1.0, 1.0)), 0.25);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    /// A unit vector. It faces the sensor, up for 2.5D input, or as a mesh's winding says.
    pub normal: Vector3<f64>,
    /// The signed distance of the origin from the plane.
    pub offset: f64,
}

impl Plane {
    /// The distance of a point from the plane, positive on the normal's side.
    pub fn distance(&self, point: &Point3<f64>) -> f64 {
        self.normal.dot(&point.coords) + self.offset
    }
}

/// A flat surface, in the input's own coordinates and units.
///
/// Rings are closed. Seen from the normal's side the shell runs counter-clockwise and the holes
/// clockwise, and projected along the normal they form a valid polygon by the OGC's rules.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// let floor = &scene.surfaces()[0];
/// assert!(floor.plane().normal.z > 0.999 && floor.area() > 8.0 && floor.holes().is_empty());
/// assert_eq!(floor.shell().first(), floor.shell().last());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    pub(crate) segment: u32,
    plane: Plane,
    centroid: Point3<f64>,
    area: f64,
    rmse: f64,
    shell: Vec<Point3<f64>>,
    holes: Vec<Vec<Point3<f64>>>,
    /// With the place in the list by which its neighbours name it.
    links: Option<(usize, Links)>,
}

impl Surface {
    /// Puts a stored surface together again. The parts are taken as they are.
    pub fn new(
        segment: u32,
        plane: Plane,
        centroid: Point3<f64>,
        area: f64,
        rmse: f64,
        shell: Vec<Point3<f64>>,
        holes: Vec<Vec<Point3<f64>>>,
    ) -> Self {
        Self { segment, plane, centroid, area, rmse, shell, holes, links: None }
    }

    /// Gives a stored surface its neighbours and its part again. They name it by `index`.
    #[must_use]
    pub fn with_links(self, index: usize, links: Links) -> Self {
        Self { links: Some((index, links)), ..self }
    }

    /// The label of this surface's points. One segment may give several surfaces.
    pub fn segment(&self) -> u32 {
        self.segment
    }

    /// The plane fitted to the segment.
    pub fn plane(&self) -> Plane {
        self.plane
    }

    /// The polygon's centre of area, on the plane.
    pub fn centroid(&self) -> Point3<f64> {
        self.centroid
    }

    /// The polygon's area, without its holes.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The root mean square distance of the segment's points, unsmoothed, from the plane.
    pub fn rmse(&self) -> f64 {
        self.rmse
    }

    /// The outer ring.
    pub fn shell(&self) -> &[Point3<f64>] {
        &self.shell
    }

    /// The inner rings.
    pub fn holes(&self) -> &[Vec<Point3<f64>>] {
        &self.holes
    }

    /// The shell, then the holes.
    pub fn rings(&self) -> impl Iterator<Item = &[Point3<f64>]> {
        std::iter::once(self.shell()).chain(self.holes.iter().map(Vec::as_slice))
    }

    /// The surfaces that border this one, by their place in [`Scene::surfaces`](crate::Scene::surfaces).
    /// Empty if it has no [`part`](Self::part).
    pub fn neighbours(&self) -> &[Neighbour] {
        self.links.as_ref().map_or(&[], |(_, links)| &links.neighbours)
    }

    /// The number that the faces of one building or object have in common. Surfaces have one with method
    /// "auto" on clouds and meshes, with straight outlines, and after [`connect`].
    pub fn part(&self) -> Option<u32> {
        self.links.as_ref().map(|(_, links)| links.part)
    }

    /// Whether its [`part`](Self::part) is the ground or floor that other parts stand on.
    pub fn is_ground(&self) -> bool {
        self.links.as_ref().is_some_and(|(_, links)| links.ground)
    }

    /// The polygon in the plane's own axes, around the centroid. [`lift`](Self::lift) leads back.
    ///
    /// ```
    /// # use polylidar3d::{Cloud, Config, Extractor};
    /// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
    /// use polylidar3d::geo::InteriorPoint;
    ///
    /// let floor = &scene.surfaces()[0];
    /// let somewhere_on_it = floor.lift(floor.polygon().interior_point().unwrap());
    /// assert!(floor.plane().distance(&somewhere_on_it).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn polygon(&self) -> Polygon<f64> {
        let frame = self.frame();
        let flatten =
            |ring: &[Point3<f64>]| ring.iter().map(|point| frame.flatten::<Coord>(point)).collect::<LineString>();
        Polygon::new(flatten(&self.shell), self.holes.iter().map(|hole| flatten(hole)).collect())
    }

    /// The nearest point of the plane. One that is on it up to rounding is returned as it is, so a vertex that
    /// neighbours share stays the same in both.
    pub fn onto_plane(&self, point: &Point3<f64>) -> Point3<f64> {
        let height = (point - self.centroid).dot(&self.plane.normal);
        let rounding = 16.0 * f64::EPSILON * point.coords.abs().dot(&self.plane.normal.abs()) + 1e-7 * self.area.sqrt();
        if height.abs() <= rounding { *point } else { point - self.plane.normal * height }
    }

    /// The point of the plane that has these coordinates in [`polygon`](Self::polygon).
    pub fn lift(&self, flat: impl Into<Coord>) -> Point3<f64> {
        self.frame().lift(flat.into(), 0.0)
    }

    /// The surface in other coordinates, such as another unit or a sensor's pose leads to.
    ///
    /// A map that changes angles first puts the rings on the plane, so that the polygon stays valid.
    ///
    /// ```
    /// use polylidar3d::nalgebra::{Scale3, convert};
    /// use polylidar3d::{Cloud, Config, Extractor, Preset};
    ///
    /// let square: Vec<[f64; 2]> = (0..121).map(|i| [f64::from(i % 11) / 2.0, f64::from(i / 11) / 2.0]).collect();
    /// let scene = Extractor::new(Config::preset(Preset::Hull))?.extract(&Cloud::points_2d(square))?;
    /// assert_eq!(scene.surfaces()[0].transformed(&convert(Scale3::new(2.0, 1.0, 1.0))).area(), 50.0);
    /// # Ok::<(), polylidar3d::Error>(())
    /// ```
    #[must_use]
    pub fn transformed(&self, map: &Affine3<f64>) -> Self {
        let linear: Matrix3<f64> = map.matrix().fixed_view::<3, 3>(0, 0).into();
        let (volume, square) = (linear.determinant(), linear.transpose() * linear);
        let keeps_angles = (square / square.m11 - Matrix3::identity()).norm() < 1e-9;
        // How fast the old distance from the plane grows in the new coordinates, and which way.
        let gradient = linear.try_inverse().unwrap_or_default().transpose() * self.plane.normal;
        let (normal, centroid, growth) = (gradient.normalize(), map * self.centroid, volume.abs() * gradient.norm());
        let on_plane = |point: &Point3<f64>| if keeps_angles { *point } else { self.onto_plane(point) };
        let mut moved = self.clone();
        for ring in std::iter::once(&mut moved.shell).chain(&mut moved.holes) {
            ring.iter_mut().for_each(|point| *point = map * on_plane(point));
            if volume < 0.0 {
                ring.reverse();
            }
        }
        // A border's direction is not kept, so it grows by the mean over all directions. The way back is exact.
        let borders = moved.links.iter_mut().flat_map(|(_, links)| &mut links.neighbours);
        borders.for_each(|neighbour| neighbour.length *= growth.sqrt());
        Self {
            plane: Plane { normal, offset: -normal.dot(&centroid.coords) },
            centroid,
            area: self.area * growth,
            rmse: self.rmse / gradient.norm(),
            ..moved
        }
    }

    fn frame(&self) -> Frame {
        Frame::new(self.centroid, self.plane.normal)
    }
}
