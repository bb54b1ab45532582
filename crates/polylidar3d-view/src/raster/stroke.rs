//! Smooth lines, kept as a distance field so that joints and crossings are not painted twice.

use super::canvas::centres_between;
use crate::viewpoint::Spot;

/// Long lines are drawn in pieces of this many pixels, to keep each piece's bounding box small.
const PIECE: f64 = 12.0;

/// For each pixel, the distance to the nearest line of one colour.
pub(super) struct Strokes {
    width: usize,
    height: usize,
    /// Distances beyond this are not recorded.
    reach: f64,
    distance: Vec<f32>,
}

impl Strokes {
    pub fn new(width: usize, height: usize, reach: f64) -> Self {
        Self { width, height, reach, distance: vec![f32::INFINITY; width * height] }
    }

    /// Adds the parts of a line for which `visible` holds.
    pub fn line(&mut self, from: &Spot, to: &Spot, visible: impl Fn(&Spot) -> bool) {
        let Some((start, end)) = self.clip(from, to) else { return };
        let length = (to.x - from.x).hypot(to.y - from.y) * (end - start);
        let pieces = (length / PIECE).ceil().clamp(1.0, (self.width + self.height) as f64);
        let at = |piece: usize| between(from, to, start + (end - start) * piece as f64 / pieces);
        for piece in 0..pieces as usize {
            self.piece(&at(piece), &at(piece + 1), &visible);
        }
    }

    /// How much of a pixel a line of this half width covers.
    pub fn cover(&self, pixel: usize, half_width: f32) -> f32 {
        (half_width + 0.5 - self.distance[pixel]).clamp(0.0, 1.0)
    }

    fn piece(&mut self, a: &Spot, b: &Spot, visible: &impl Fn(&Spot) -> bool) {
        let (across, down) = (b.x - a.x, b.y - a.y);
        let length_squared = (across * across + down * down).max(1e-12);
        for row in centres_between(a.y.min(b.y) - self.reach, a.y.max(b.y) + self.reach, self.height) {
            for column in centres_between(a.x.min(b.x) - self.reach, a.x.max(b.x) + self.reach, self.width) {
                let (x, y) = (column as f64 + 0.5, row as f64 + 0.5);
                let along = ((x - a.x) * across + (y - a.y) * down) / length_squared;
                let foot = between(a, b, along.clamp(0.0, 1.0));
                let distance = ((x - foot.x).powi(2) + (y - foot.y).powi(2)).sqrt() as f32;
                let slot = &mut self.distance[row * self.width + column];
                if distance < *slot && visible(&foot) {
                    *slot = distance;
                }
            }
        }
    }

    /// The shares of the way from `from` to `to` between which the line is near the picture.
    fn clip(&self, from: &Spot, to: &Spot) -> Option<(f64, f64)> {
        let (mut start, mut end) = (0.0_f64, 1.0_f64);
        for (a, b, size) in [(from.x, to.x, self.width), (from.y, to.y, self.height)] {
            let (low, high) = (-self.reach, size as f64 + self.reach);
            if a == b {
                (low..=high).contains(&a).then_some(())?;
            } else {
                let (enter, leave) = ((low - a) / (b - a), (high - a) / (b - a));
                start = start.max(enter.min(leave));
                end = end.min(enter.max(leave));
            }
        }
        (start < end).then_some((start, end))
    }
}

fn between(a: &Spot, b: &Spot, along: f64) -> Spot {
    let mix = |from: f64, to: f64| from + along * (to - from);
    Spot { x: mix(a.x, b.x), y: mix(a.y, b.y), depth: mix(a.depth, b.depth) }
}
