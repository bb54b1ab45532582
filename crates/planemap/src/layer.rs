//! One lasting surface: the sums for its plane, and the grid of evidence that lies in it.

use nalgebra::Matrix3;
use planefit::Moments;

use crate::grid::{Grid, Place, SIDE, index};
use crate::raster::{self, Span};
use crate::relief::Relief;
use crate::tuning::{BETWEEN_PATCHES, CONFIRMED, LEAST_ERROR, LEVEL, REACH, TOUCHING};
use crate::view::Sighting;
use crate::{Point, Pose, Vector};

#[derive(Debug, Clone)]
pub struct Layer {
    pub id: u32,
    /// The grid's axes. They stay as the first patch set them, while the plane is refitted.
    axes: planefit::Frame,
    /// A cell's side.
    pub cell: f64,
    pub grid: Grid,
    pub normal: Vector,
    pub centre: Point,
    /// The sums of all patches, and of each around its own centre.
    sums: Moments,
    shapes: Moments,
    /// The weighted sum of the patches' squared `rmse`.
    roughness: f64,
    /// The frames that showed it, and those that looked at it and did not.
    pub seen: u32,
    pub missed: u32,
    /// Its solid cells before the frames began to contradict it.
    pub before_doubt: Option<usize>,
    /// The ground's heights, if this is terrain and no plane.
    pub relief: Option<Relief>,
}

/// A layer's grid and plane in the coordinates of one frame.
pub struct Chart {
    /// The grid's column and row, and the height above the plane, as functions of a point.
    axes: [Vector; 2],
    pub normal: Vector,
    /// Their values at the sensor.
    pub foot: [f64; 2],
    pub sensor_height: f64,
}

impl Chart {
    #[inline]
    pub fn flatten(&self, point: &Vector) -> [f64; 2] {
        [self.axes[0].dot(point) + self.foot[0], self.axes[1].dot(point) + self.foot[1]]
    }

    #[inline]
    pub fn height(&self, point: &Vector) -> f64 {
        self.normal.dot(point) + self.sensor_height
    }

    pub fn spans(&self, sighting: &Sighting) -> Vec<Span> {
        let rings = sighting.rings.iter().map(|ring| ring.iter().map(|point| self.flatten(&point.coords)).collect());
        raster::spans(rings, self.foot, REACH)
    }
}

impl Layer {
    pub fn new(id: u32, sighting: &Sighting, pose: &Pose, cell: f64) -> Self {
        let (centre, normal) = (pose * sighting.centre, pose * sighting.normal);
        Self {
            id,
            axes: planefit::Frame::new(centre, normal),
            cell,
            grid: Grid::default(),
            normal,
            centre,
            sums: Moments::default(),
            shapes: Moments::default(),
            roughness: 0.0,
            seen: 0,
            missed: 0,
            before_doubt: None,
            relief: None,
        }
    }

    /// Adds a patch to the plane's sums.
    pub fn fit(&mut self, sighting: &Sighting, pose: &Pose) {
        let weight = (sighting.samples + 1) as f64 / (sighting.rmse.powi(2) + LEAST_ERROR.powi(2));
        let centre = pose * sighting.centre;
        for corner in sighting.corners_at(pose) {
            self.sums += Moments::point(corner.into(), weight);
            self.shapes += Moments::point((corner - centre).into(), weight);
            self.roughness += weight * sighting.rmse.powi(2);
        }
        self.refit();
    }

    fn refit(&mut self) {
        let scatter = Matrix3::from(self.sums.covariance()) * BETWEEN_PATCHES
            + Matrix3::from(self.shapes.covariance()) * (1.0 - BETWEEN_PATCHES);
        self.centre = self.sums.centre().into();
        if let Some(eigen) = scatter.try_symmetric_eigen(f64::EPSILON, 100) {
            let least = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into_owned();
            // The grid could not follow a plane that had turned far from it.
            let alike = least.dot(&self.axes.normal);
            if alike.abs() > LEVEL {
                self.normal = least * alike.signum();
            }
        }
    }

    /// Makes room for a patch's cells, and for what stands around it.
    pub fn reserve(&mut self, spans: &[Span]) {
        for span in spans.iter().filter(|span| span.row % TOUCHING == 0 || spans.len() < SIDE as usize) {
            self.grid.reserve([span.start - TOUCHING, span.row - TOUCHING], [span.end + TOUCHING, span.row + TOUCHING]);
        }
    }

    /// Takes in another layer of the same surface. Where both know a cell, an obstacle wins.
    pub fn absorb(&mut self, other: &Self) {
        (self.sums, self.shapes) = (self.sums + other.sums, self.shapes + other.shapes);
        self.roughness += other.roughness;
        self.seen = self.seen.max(other.seen);
        self.refit();
        let known = other.grid.cells().filter(|(_, cell)| cell.score != 0);
        let mut places: Vec<_> = known.map(|(place, _)| self.place(&other.middle(place))).collect();
        // The grids are turned against each other, so some cells here are the image of no centre there.
        places.extend(places.clone().into_iter().flat_map(|[col, row]| [[col + 1, row], [col, row + 1]]));
        for place in places {
            let theirs = other.grid.cell(other.place(&self.middle(place)));
            let ours = self.grid.cell(place);
            if theirs.score != 0 && (ours.score == 0 || theirs.obstacle > 0 && theirs.score < -ours.score.abs()) {
                self.grid.reserve(place, place);
                self.grid.cell_mut(place, 0).into_iter().for_each(|cell| *cell = theirs);
            }
        }
    }

    pub fn chart(&self, pose: &Pose) -> Chart {
        let sensor = Point::from(pose.translation.vector);
        let axis = |flat: [f64; 2]| pose.inverse_transform_vector(&(self.axes.lift(flat, 0.0) - self.axes.origin));
        Chart {
            axes: [[1.0, 0.0], [0.0, 1.0]].map(|flat| axis(flat) / self.cell),
            normal: pose.inverse_transform_vector(&self.normal),
            foot: self.flatten(&sensor),
            sensor_height: self.height(&sensor),
        }
    }

    /// The distance from the plane.
    pub fn height(&self, point: &Point) -> f64 {
        self.normal.dot(&(point - self.centre))
    }

    /// A point's column and row in the grid, and its height above the grid's own plane.
    pub fn local(&self, point: &Point) -> [f64; 3] {
        let [col, row] = self.flatten(point);
        [col, row, self.axes.height(point)]
    }

    fn flatten(&self, point: &Point) -> [f64; 2] {
        self.axes.flatten::<[f64; 2]>(point).map(|metres| metres / self.cell)
    }

    pub fn place(&self, point: &Point) -> Place {
        self.flatten(point).map(index)
    }

    /// The surface's point at these coordinates of the grid.
    pub fn lift(&self, flat: [f64; 2]) -> Point {
        let metres = flat.map(|cells| cells * self.cell);
        let on_plane = || -self.height(&self.axes.lift(metres, 0.0)) / self.normal.dot(&self.axes.normal);
        self.axes.lift(metres, self.relief.as_ref().and_then(|relief| relief.height(flat)).unwrap_or_else(on_plane))
    }

    /// The surface's point straight above or below this one, as the grid sees it.
    pub fn under(&self, point: &Point) -> Point {
        self.lift(self.flatten(point))
    }

    pub fn middle(&self, place: Place) -> Point {
        self.lift(place.map(|at| f64::from(at) + 0.5))
    }

    /// The centre and the radius of a ball around the grid.
    pub fn ball(&self) -> (Point, f64) {
        let [low, high] = self.grid.bounds();
        let radius = self.cell * (high[0] - low[0]).hypot(high[1] - low[1]) / 2.0;
        (self.lift([0, 1].map(|axis| (low[axis] + high[axis]) / 2.0)), radius)
    }

    /// The variance of its area along a direction, leaving out where the poses put the patches.
    pub fn spread_along(&self, direction: &Vector) -> f64 {
        direction.dot(&(Matrix3::from(self.shapes.covariance()) * direction)).max(0.0)
    }

    /// The variance of its area in all directions together.
    pub fn spread(&self) -> f64 {
        Matrix3::from(self.sums.covariance()).trace()
    }

    /// The root mean square distance from the plane of all the points seen.
    pub fn rmse(&self) -> f64 {
        let apart = self.normal.dot(&(Matrix3::from(self.sums.covariance()) * self.normal));
        (apart.max(0.0) + self.roughness / self.sums.weight).sqrt()
    }

    pub fn is_level(&self, up: &Vector) -> bool {
        self.normal.dot(up) > LEVEL
    }

    /// Whether few frames showed it, and `times` as many looked at it without finding it flat.
    pub fn is_spurious(&self, times: u32) -> bool {
        self.seen < CONFIRMED && self.missed > times * self.seen
    }
}
