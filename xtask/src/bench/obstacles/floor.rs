//! A real frame's floor, found without the method under test, and boxes drawn on it.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use nalgebra::{Matrix3, Point3, Rotation3, Vector3};
use polylidar3d::geo::{Contains, Coord, LineString, Polygon};
use polylidar3d::{Camera, Cloud, Scene, Surface};

use super::Lens;
use crate::sim::Rng;

/// A box's side, and the greatest depth of its middle, in metres.
const SIDE: f64 = 0.12;
const FARTHEST: f64 = 3.0;
/// A box must fill this many pixels.
const MIN_PIXELS: usize = 60;

pub struct Floor {
    lens: Lens,
    cols: usize,
    /// Each pixel's depth in metres, or NaN.
    depths: Vec<f64>,
    /// Turns the camera's frame so that z is up.
    upright: Rotation3<f64>,
    /// The camera's height.
    height: f64,
    /// The pixels that have only floor around them, in ascending order.
    open: Vec<usize>,
}

impl Floor {
    /// Fits a plane to the window, and then a few times to all that lies on it.
    pub fn around(cloud: &Cloud<'_>, lens: Lens, [window_rows, window_cols]: [Range<usize>; 2]) -> Result<Self> {
        let (rows, cols) = cloud.shape().context("a depth frame has rows and columns")?;
        let points: Vec<Vector3<f64>> = (0..cloud.len()).map(|pixel| cloud.point(pixel).into()).collect();
        let in_window = |pixel: usize| window_rows.contains(&(pixel / cols)) && window_cols.contains(&(pixel % cols));
        let mut on: Vec<_> = (0..points.len()).map(|pixel| in_window(pixel) && points[pixel].z > 0.0).collect();
        // The plane is `down · p = 1`.
        let mut down = Vector3::zeros();
        for _ in 0..5 {
            let fitted =
                || points.iter().zip(&on).filter(|(point, on)| **on && point.z < FARTHEST).map(|entry| entry.0);
            let products: Matrix3<f64> = fitted().map(|point| point * point.transpose()).sum();
            down = products.try_inverse().context("the window shows no floor")? * fitted().sum::<Vector3<f64>>();
            // About three deviations of a Kinect's noise, across the floor.
            let near =
                |point: &Vector3<f64>| (down.dot(point) - 1.0).abs() / down.norm() < 0.006 + 0.003 * point.z * point.z;
            on = points.iter().map(near).collect();
        }
        let reach = rows / 60;
        for _ in 0..reach {
            let inner =
                |pixel: usize| (1..rows - 1).contains(&(pixel / cols)) && (1..cols - 1).contains(&(pixel % cols));
            let stays = |pixel: usize| {
                inner(pixel) && [pixel, pixel - 1, pixel + 1, pixel - cols, pixel + cols].iter().all(|&near| on[near])
            };
            on = (0..on.len()).map(stays).collect();
        }
        Ok(Self {
            lens,
            cols,
            depths: points.iter().map(|point| point.z).collect(),
            upright: Rotation3::rotation_between(&-down, &Vector3::z()).context("the camera looks straight down")?,
            height: down.norm().recip(),
            open: (0..on.len()).filter(|&pixel| on[pixel] && points[pixel].z < FARTHEST).collect(),
        })
    }

    /// A pixel's ray with z up, scaled to a depth of 1.
    fn ray(&self, pixel: usize) -> Vector3<f64> {
        let [fx, fy, cx, cy] = self.lens.0;
        self.upright * Vector3::new(((pixel % self.cols) as f64 - cx) / fx, ((pixel / self.cols) as f64 - cy) / fy, 1.0)
    }

    fn place(&self, pixel: usize) -> Coord {
        let point = self.ray(pixel) * self.depths[pixel];
        Coord { x: point.x, y: point.y }
    }

    /// A sample of the open floor, seen from above.
    pub fn open_points(&self) -> Vec<Coord> {
        self.open.iter().step_by(7).map(|&pixel| self.place(pixel)).collect()
    }

    /// The frame with a box or a pit somewhere on the open floor, and its middle seen from above.
    ///
    /// Each of its pixels keeps its distance from the floor's plane, so the noise is the camera's own.
    pub fn with_box(&self, tall: f64, rng: &mut Rng) -> Result<(Cloud<'static>, Coord)> {
        for _ in 0..if self.open.is_empty() { 0 } else { 1000 } {
            let pixel = self.open[rng.below(self.open.len())];
            let (middle, rows) = (self.place(pixel), self.depths.len() / self.cols);
            let reach = (2.0 * SIDE * self.lens.0[1] / self.depths[pixel]) as usize * self.cols;
            let nearby = pixel.saturating_sub(reach)..self.depths.len().min(pixel + reach);
            let hits: Vec<_> = nearby.filter_map(|pixel| Some((pixel, self.deepening(pixel, middle, tall)?))).collect();
            if hits.len() >= MIN_PIXELS && hits.iter().all(|hit| self.open.binary_search(&hit.0).is_ok()) {
                let mut depths = self.depths.clone();
                hits.into_iter().for_each(|(pixel, change)| depths[pixel] += change);
                let units: Vec<_> = depths.iter().map(|depth| (depth * self.lens.1).round() as u16).collect();
                return Ok((
                    Cloud::depth(rows, self.cols, units, Camera::new(self.lens.intrinsics()?, self.lens.1))?,
                    middle,
                ));
            }
        }
        bail!("the floor has no room for a box")
    }

    /// How much deeper than the floor a pixel sees, if it sees the box.
    fn deepening(&self, pixel: usize, middle: Coord, tall: f64) -> Option<f64> {
        let (ray, half) = (self.ray(pixel), SIDE / 2.0);
        let corners = [Vector3::new(-half, -half, 0.0), Vector3::new(half, half, tall)];
        let [a, b] =
            corners.map(|corner| (corner + Vector3::new(middle.x, middle.y, -self.height)).component_div(&ray));
        let (enter, leave, floor) = (a.inf(&b).max(), a.sup(&b).min(), -self.height / ray.z);
        // A pit is seen only through its mouth.
        let seen = 0.0 < enter && enter < leave && (tall > 0.0 || enter <= floor);
        seen.then_some(if tall > 0.0 { enter } else { leave } - floor)
    }

    /// The share of the places that lie in a polygon on this floor. A box's own top is too small to count.
    pub fn share_in(&self, scene: &Scene, places: &[Coord]) -> f64 {
        let from_above = |ring: &[Point3<f64>]| -> LineString {
            ring.iter().map(|point| self.upright * point).map(|point| (point.x, point.y)).collect()
        };
        let on_floor = |surface: &&Surface| {
            let level = (self.upright * surface.plane().normal).z > 0.97;
            level
                && ((self.upright * surface.centroid()).z + self.height).abs() < 0.04
                && surface.area() > 4.0 * SIDE * SIDE
        };
        let polygon = |surface: &Surface| {
            Polygon::new(from_above(surface.shell()), surface.rings().skip(1).map(from_above).collect())
        };
        let polygons: Vec<_> = scene.surfaces().iter().filter(on_floor).map(polygon).collect();
        let inside = places.iter().filter(|place| polygons.iter().any(|polygon| polygon.contains(*place)));
        inside.count() as f64 / places.len() as f64
    }
}
