//! The sphere unwrapped into one image, after Cohen, Weiler, Kicanaoglu and Welling (2019).
//!
//! The five charts are stacked, each in a one-pixel frame copied from the charts beside it, so that
//! a 3×3 window on any inner pixel sees all that vertex's neighbours on the sphere.

use crate::cells::Cells;
use crate::icosahedron::{CHARTS, Icosahedron, POLES};

/// A frame's corner that no vertex falls on.
const BLANK: u32 = u32::MAX;

/// The unwrapped accumulator: one pixel for each vertex, and a frame around each of five charts.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// The height, 5 × (2^level + 2).
    pub rows: usize,
    /// The width, 2^(level + 1) + 2.
    pub cols: usize,
    /// Row by row, the mean vote of the cells around each vertex, scaled so the highest is 255.
    pub pixels: Vec<u8>,
}

pub(crate) struct Charts {
    cols: usize,
    /// The vertex that each pixel shows.
    vertices: Vec<u32>,
}

impl Charts {
    pub fn new(solid: &Icosahedron, cells: &Cells) -> Self {
        // The third corner of the cell across the edge from `a` to `b`, seen from `inner`.
        let across = |a: u32, b: u32, inner: u32| {
            let sides =
                cells.fans[a as usize].iter().map(|cell| cells.corners[cell]).filter(|corners| corners.contains(&b));
            sides.flatten().find(|corner| ![a, b, inner].contains(corner)).unwrap_or(BLANK)
        };
        // A chart's first row and last column belong to its neighbour, so are half the frame already.
        let mut vertices = Vec::new();
        for chart in &solid.charts {
            vertices.push(BLANK);
            vertices.extend(&chart[0]);
            for band in chart.windows(2) {
                vertices.push(across(band[0][0], band[1][0], band[0][1]));
                vertices.extend(&band[1]);
            }
            let (above, last) = (&chart[chart.len() - 2], &chart[chart.len() - 1]);
            vertices.push(BLANK);
            vertices.extend((1..last.len()).map(|col| across(last[col - 1], last[col], above[col])));
            vertices.push(BLANK);
        }
        Self { cols: solid.charts[0][0].len() + 1, vertices }
    }

    /// The image of one height for each vertex.
    pub fn image(&self, heights: &[u8]) -> Image {
        let pixels = self.vertices.iter().map(|&vertex| heights.get(vertex as usize).copied().unwrap_or(0));
        Image { rows: self.vertices.len() / self.cols, cols: self.cols, pixels: pixels.collect() }
    }

    /// The vertices of at least `min_height` that nothing around them exceeds.
    pub fn summits(&self, heights: &[u8], min_height: u8, cells: &Cells) -> Vec<usize> {
        let Image { rows, cols, pixels } = self.image(heights);
        let is_frame = |row: usize| (row + 1) % (rows / CHARTS) < 2;
        let mut summits = Vec::new();
        for row in (0..rows).filter(|&row| !is_frame(row)) {
            for centre in (row * cols + 1..(row + 1) * cols - 1).filter(|&centre| pixels[centre] >= min_height) {
                let mut window = [centre - cols, centre, centre + cols]
                    .into_iter()
                    .flat_map(|middle| &pixels[middle - 1..=middle + 1]);
                if window.all(|&other| other <= pixels[centre]) {
                    summits.push(self.vertices[centre] as usize);
                }
            }
        }
        // The poles lie only in frames, where no window is centred.
        summits.extend(POLES.into_iter().filter(|&pole| {
            heights[pole] >= min_height && cells.vertices_around(pole).all(|other| heights[other] <= heights[pole])
        }));
        summits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_vertex_is_judged_once_and_against_all_its_neighbours() {
        for level in 0..=3 {
            let solid = Icosahedron::new(level);
            let cells = Cells::new(&solid);
            let charts = Charts::new(&solid, &cells);
            let count = solid.vertices.len();
            let mut on_a_plain = charts.summits(&vec![1; count], 1, &cells);
            on_a_plain.sort_unstable();
            assert_eq!(on_a_plain, (0..count).collect::<Vec<_>>());
            for top in 0..count {
                let mut heights = vec![0; count];
                cells.vertices_around(top).for_each(|vertex| heights[vertex] = 1);
                heights[top] = 2;
                assert_eq!(charts.summits(&heights, 1, &cells), [top], "level {level}");
            }
        }
    }
}
