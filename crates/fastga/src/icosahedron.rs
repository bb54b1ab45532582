//! The refined icosahedron, kept as five strips of four faces from pole to pole.

use std::collections::HashMap;

use crate::vector::{Vector, mean_direction};

const GOLDEN: f64 = 1.618_033_988_749_895;
pub(crate) const CHARTS: usize = 5;
/// The unrefined solid's vertices, which keep the first numbers.
pub(crate) const CORNERS: usize = 12;
/// The two vertices that every chart shares.
pub(crate) const POLES: [usize; 2] = [0, 6];

/// A chart's vertices, row by row. Each square is two triangles, split from its lower left corner
/// to its upper right one.
pub(crate) type Chart = Vec<Vec<u32>>;

pub(crate) struct Icosahedron {
    pub vertices: Vec<Vector>,
    /// Each has 2^level + 1 rows and 2^(level + 1) + 1 columns, so neighbours share their borders.
    pub charts: [Chart; CHARTS],
}

impl Icosahedron {
    pub fn new(level: u32) -> Self {
        // A pole and the five vertices around it, then their opposites. Placed so, the solid is
        // unchanged by mirroring an axis or by cycling the three, which the cube map relies on.
        let cap = [
            [1.0, 0.0, GOLDEN],
            [-1.0, 0.0, GOLDEN],
            [0.0, -GOLDEN, 1.0],
            [GOLDEN, -1.0, 0.0],
            [GOLDEN, 1.0, 0.0],
            [0.0, GOLDEN, 1.0],
        ];
        let corners = cap.into_iter().chain(cap.map(|corner| corner.map(|part| -part)));
        let [north, south] = POLES.map(|pole| pole as u32);
        let upper = |k: usize| north + 1 + (k % CHARTS) as u32;
        let lower = |k: usize| south + upper(k + 3);
        let mut solid = Self {
            vertices: corners.map(|corner| mean_direction([corner])).collect(),
            charts: std::array::from_fn(|k| {
                vec![vec![north, upper(k + 1), lower(k + 1)], vec![upper(k), lower(k), south]]
            }),
        };
        (0..level).for_each(|_| solid.refine());
        solid
    }

    /// Splits every triangle in four, with the new vertices on the sphere.
    fn refine(&mut self) {
        let vertices = &mut self.vertices;
        let mut midpoints = HashMap::with_capacity(3 * vertices.len());
        let mut between = |a: u32, b: u32| {
            if a == b {
                return a;
            }
            *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
                vertices.push(mean_direction([a, b].map(|end| vertices[end as usize])));
                vertices.len() as u32 - 1
            })
        };
        for chart in &mut self.charts {
            let (rows, cols) = (2 * chart.len() - 1, 2 * chart[0].len() - 1);
            let mut vertex =
                |row: usize, col: usize| between(chart[row.div_ceil(2)][col / 2], chart[row / 2][col.div_ceil(2)]);
            *chart = (0..rows).map(|row| (0..cols).map(|col| vertex(row, col)).collect()).collect();
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        let bands = self.charts.iter().flat_map(|chart| chart.windows(2));
        let squares = bands.flat_map(|band| band[0].windows(2).zip(band[1].windows(2)));
        squares.flat_map(|(top, bottom)| [[top[0], bottom[0], top[1]], [top[1], bottom[0], bottom[1]]])
    }
}
