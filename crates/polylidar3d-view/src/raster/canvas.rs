//! The buffers of a picture, and filling them with discs, triangles and polygons.

use std::ops::Range;

use crate::viewpoint::Spot;

/// What is nearest to the viewer at one pixel.
#[derive(Clone, Copy)]
pub(super) struct Pixel {
    /// Infinite where nothing was drawn.
    pub depth: f32,
    /// Brightness from 0 to 1.
    pub light: f32,
    /// The segment, or -1.
    pub label: i32,
}

pub(super) struct Canvas {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Pixel>,
}

/// The pixels, of `count` in a line, whose centres lie in `low..=high`.
pub(super) fn centres_between(low: f64, high: f64, count: usize) -> Range<usize> {
    // The casts saturate, which clips at zero.
    (low - 0.5).ceil() as usize..((high + 0.5).floor() as usize).min(count)
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        let empty = Pixel { depth: f32::INFINITY, light: 1.0, label: -1 };
        Self { width, height, pixels: vec![empty; width * height] }
    }

    fn put(&mut self, column: usize, row: usize, pixel: Pixel) {
        let slot = &mut self.pixels[row * self.width + column];
        if pixel.depth < slot.depth {
            *slot = pixel;
        }
    }

    /// Draws a disc that faces the viewer.
    pub fn disc(&mut self, centre: &Spot, radius: f64, light: f32, label: i32) {
        let pixel = Pixel { depth: centre.depth as f32, light, label };
        for row in centres_between(centre.y - radius, centre.y + radius, self.height) {
            let half = (radius * radius - (row as f64 + 0.5 - centre.y).powi(2)).max(0.0).sqrt();
            for column in centres_between(centre.x - half, centre.x + half, self.width) {
                self.put(column, row, pixel);
            }
        }
    }

    /// Draws a triangle. Light is blended between the corners; the label is the nearest corner's.
    pub fn triangle(&mut self, corners: [Spot; 3], light: [f32; 3], labels: [i32; 3]) {
        let [a, b, c] = corners;
        let area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
        if !area.is_normal() {
            return;
        }
        // Each corner's share of a pixel changes by this much from one column to the next.
        let slopes = [b.y - c.y, c.y - a.y, a.y - b.y].map(|rise| rise / area);
        for row in centres_between(a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y), self.height) {
            let down = (row as f64 + 0.5 - a.y) / area;
            let below_a = [1.0 + down * (c.x - b.x), down * (a.x - c.x), down * (b.x - a.x)];
            // Only the row's span is visited, as a CAD model's long slivers have huge bounding boxes.
            // The slack keeps rounding from opening cracks along shared edges.
            let limit = |i: usize| a.x - (below_a[i] + 1e-9) / slopes[i];
            let left = (0..3).filter(|&i| slopes[i] > 0.0).map(limit).fold(f64::MIN, f64::max);
            let right = (0..3).filter(|&i| slopes[i] < 0.0).map(limit).fold(f64::MAX, f64::min);
            for column in centres_between(left, right, self.width) {
                let share = [0, 1, 2].map(|i| below_a[i] + slopes[i] * (column as f64 + 0.5 - a.x));
                let nearest = (1..3).fold(0, |best, i| if share[i] > share[best] { i } else { best });
                let pixel = Pixel {
                    depth: (0..3).map(|i| share[i] * corners[i].depth).sum::<f64>() as f32,
                    light: (0..3).map(|i| share[i] as f32 * light[i]).sum(),
                    label: labels[nearest],
                };
                self.put(column, row, pixel);
            }
        }
    }

    /// Calls `paint` with each pixel inside the closed `paths`, by the even-odd rule, and the
    /// polygon's depth there.
    pub fn polygon(&mut self, paths: &[Vec<Spot>], mut paint: impl FnMut(&mut Pixel, f64)) {
        let mut crossings = Vec::new();
        for edge in paths.iter().flat_map(|path| path.windows(2)) {
            let (top, bottom) = if edge[0].y < edge[1].y { (edge[0], edge[1]) } else { (edge[1], edge[0]) };
            // Half open, so that a row through a vertex crosses once.
            let first_row = |spot: Spot| ((spot.y - 0.5).ceil() as usize).min(self.height);
            for row in first_row(top)..first_row(bottom) {
                let along = (row as f64 + 0.5 - top.y) / (bottom.y - top.y);
                crossings.push((
                    row,
                    top.x + along * (bottom.x - top.x),
                    top.depth + along * (bottom.depth - top.depth),
                ));
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for span in crossings.chunks_exact(2) {
            let ((row, left, left_depth), (_, right, right_depth)) = (span[0], span[1]);
            for column in centres_between(left, right, self.width) {
                let along = (column as f64 + 0.5 - left) / (right - left).max(f64::MIN_POSITIVE);
                paint(&mut self.pixels[row * self.width + column], left_depth + along * (right_depth - left_depth));
            }
        }
    }

    /// Darkens each pixel by how far it lies behind its neighbours `reach` pixels away, which
    /// gives points without normals a relief. A step of `full_step` in depth darkens strongly.
    pub fn emboss(&mut self, reach: usize, full_step: f32) {
        let reach = reach as isize;
        for row in 0..self.height {
            for column in 0..self.width {
                let depth = self.pixels[row * self.width + column].depth;
                if !depth.is_finite() {
                    continue;
                }
                // Unequal weights light the scene from the top left, as on a map.
                let behind: f32 = [(-reach, 0, 0.4), (0, -reach, 0.4), (reach, 0, 0.1), (0, reach, 0.1)]
                    .into_iter()
                    .filter_map(|(right, down, weight)| {
                        let other = self.get(column.checked_add_signed(right)?, row.checked_add_signed(down)?)?;
                        Some(weight * ((depth - other.depth) / full_step).clamp(0.0, 1.0))
                    })
                    .sum();
                self.pixels[row * self.width + column].light *= 1.0 - 0.7 * behind;
            }
        }
    }

    pub fn get(&self, column: usize, row: usize) -> Option<&Pixel> {
        (column < self.width && row < self.height).then(|| &self.pixels[row * self.width + column])
    }
}
