//! Lines from the sensor across the grid, and what they meet. Distances are in cells.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::bitmap::{Bitmap, Tiles};
use crate::columns::Columns;
use crate::sight::{Kind, Sight};

/// What a ray meets at one distance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    pub distance: usize,
    pub sight: Sight,
}

impl Hit {
    #[inline]
    pub fn is(&self, kind: Kind) -> bool {
        self.sight.is(kind)
    }
}

/// A line from the grid's middle.
#[derive(Debug, Default)]
pub(crate) struct Ray {
    /// In fixed point, with 16 bits after the point.
    direction: [i32; 2],
    side: usize,
    /// Nearest first. The first is the ground on which the sensor is taken to stand.
    pub hits: Vec<Hit>,
}

/// The parts of a ray that have been judged.
#[derive(Debug, Default)]
pub(crate) struct Stretches {
    /// Unseen stretches that count as ground.
    pub free: Vec<Range<usize>>,
    /// Stretches that hide a step too high to drive.
    pub brinks: Vec<Range<usize>>,
    /// Stretches behind tall obstacles.
    pub shadows: Vec<Range<usize>>,
}

impl Stretches {
    pub fn clear(&mut self) {
        [&mut self.free, &mut self.brinks, &mut self.shadows].into_iter().for_each(Vec::clear);
    }
}

impl Ray {
    /// Makes this one of `side / 2` rays. At the grid's rim they are six cells apart, which closing makes up for.
    ///
    /// A ray is three cells wide, so that it does not slip between the points of a far ring. It passes over
    /// the cells that are not `near_points`, and over whole `tiles` of them.
    pub fn cast(&mut self, index: usize, side: usize, near_points: &Bitmap, tiles: &Tiles, columns: &Columns) {
        let (sine, cosine) = (TAU * index as f32 / (side / 2) as f32).sin_cos();
        (self.direction, self.side) = ([cosine, sine].map(|part| (part * 65536.0) as i32), side);
        let across = if cosine.abs() > sine.abs() { 1 } else { side };
        self.hits.clear();
        self.hits.push(Hit { distance: 0, sight: Sight::new(Kind::Ground, 0.0, false, false) });
        for start in (0..side / 2).step_by(Tiles::SIDE) {
            let ([row, col], [last_row, last_col]) = (self.place(start), self.place(start + Tiles::SIDE - 1));
            let corners = [(row, col), (row, last_col), (last_row, col), (last_row, last_col)];
            if !corners.iter().fold(false, |any, &(row, col)| any | tiles.holds_any(row, col)) {
                continue;
            }
            // A branch on each cell would often be mispredicted.
            let (mut hits, mut count) = ([self.hits[0]; Tiles::SIDE], 0);
            let stretch = (start..start + Tiles::SIDE).rev();
            let mut bits = stretch.fold(0_u32, |bits, at| bits << 1 | u32::from(near_points.contains(self.cell(at))));
            while bits != 0 {
                let distance = start + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let cell = self.cell(distance);
                let sight = columns.sight(cell).or(columns.sight(cell - across)).or(columns.sight(cell + across));
                hits[count] = Hit { distance, sight };
                count += usize::from(!sight.is_empty() & (distance > 0));
            }
            self.hits.extend(hits);
            self.hits.truncate(self.hits.len() - Tiles::SIDE + count);
        }
    }

    /// The unit vector along it.
    pub fn direction(&self) -> [f32; 2] {
        self.direction.map(|part| part as f32 / 65536.0)
    }

    #[inline]
    fn place(&self, distance: usize) -> [usize; 2] {
        let along = |step: i32| ((self.side / 2) as i32 + ((step * distance as i32) >> 16)) as usize;
        [along(self.direction[0]), along(self.direction[1])]
    }

    #[inline]
    fn cell(&self, distance: usize) -> usize {
        let [row, col] = self.place(distance);
        row * self.side + col
    }

    pub fn paint(&self, stretches: &[Range<usize>], cells: &mut Bitmap) {
        stretches.iter().cloned().flatten().for_each(|distance| cells.insert(self.cell(distance)));
    }
}
