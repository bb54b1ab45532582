//! Cuts out of a camera's segments what the tolerance for their bending let in.
//!
//! Cells on one side of their [level](crate::relief) make a *patch*. It is an obstacle if the height
//! changes sharply across its border: a bend may be as high, but it has no edge. Only the cells on an
//! obstacle's border are then read pixel by pixel.

use planefit::median;
use planefit::simd::larger;
use planefit::tasks;

use crate::field::{CELL, Field};
use crate::label::VACANT;
use crate::leveller::Leveller;
use crate::relief::{Relief, Spot, spots};
use crate::tuning::obstacle::{self, CONTRAST, SMALL_CONTRAST, SUSPECT};

/// What [`cut`] did.
pub(crate) struct Cut {
    /// How many segments were added for obstacles' flat tops. Their labels follow the old ones.
    pub tops: usize,
    /// The typical step that would have been found, in deviations of the noise model.
    pub lowest_step: Option<f64>,
}

/// Vacates the pixels of obstacles. A flat top of `min_pixels` gets a label of its own.
pub(crate) fn cut(field: &Field, labels: &mut [u32], planes: &[[f32; 3]], min_pixels: usize) -> Cut {
    let hosts = spots(field, labels, planes, obstacle::MIN_HOST_CELLS).into_iter().enumerate();
    let judge = |(label, spots): (usize, Vec<Spot>)| {
        let mut host = Host {
            field,
            label: label as u32,
            plane: planes[label],
            relief: Relief::new(spots, field),
            sides: Vec::new(),
        };
        let cuts = host.obstacles().into_iter().map(|patch| host.cut(&patch, host.top(&patch, min_pixels), labels));
        let cuts: Vec<_> = cuts.collect();
        let sample = host.relief.spots.iter().step_by(obstacle::MIN_HOST_CELLS);
        let steps = sample.map(|spot| f64::from(spot.in_deviations(contrast(spot, obstacle::QUOTED_CELLS))));
        (host.label, cuts, steps.collect::<Vec<_>>())
    };
    let judged = tasks::largest_first(hosts.filter(|(_, spots)| !spots.is_empty()), |(_, spots)| spots.len(), judge);
    let (mut tops, mut steps) = (0, Vec::new());
    for (host, cuts, own_steps) in judged {
        for pixels in cuts {
            let top = (planes.len() + tops) as u32;
            tops += usize::from(pixels.iter().any(|&(_, on_top)| on_top));
            for (pixel, on_top) in pixels {
                if labels[pixel as usize] == host {
                    labels[pixel as usize] = if on_top { top } else { VACANT };
                }
            }
        }
        steps.extend(own_steps);
    }
    Cut { tops, lowest_step: median(steps).map(|step| obstacle::QUOTED_MARGIN * step) }
}

/// The change in height that makes an obstacle of so many cells. Noise makes many small patches, and few large.
fn contrast(spot: &Spot, cells: usize) -> f32 {
    (spot.noise * (CONTRAST + SMALL_CONTRAST / (cells as f32).sqrt())).max(spot.min_step())
}

/// The distance from the level at which a cell joins a patch.
#[inline]
fn suspect(spot: &Spot) -> f32 {
    larger(SUSPECT * spot.spread, spot.min_step() / 2.0)
}

/// Connected cells on one side of the level.
struct Patch {
    /// 1 before the level, and -1 behind it.
    side: f32,
    members: Vec<u32>,
}

/// A segment that is searched for obstacles.
struct Host<'a> {
    field: &'a Field,
    label: u32,
    plane: [f32; 3],
    relief: Relief,
    /// For each spot, the side of the patch that it is in, or 0.
    sides: Vec<f32>,
}

/// The height from which a pixel is cut, in a cell that goes as a whole.
const WHOLE: f32 = f32::NEG_INFINITY;
const SIDEWAYS: [[i32; 2]; 4] = [[1, 0], [-1, 0], [0, 1], [0, -1]];
const AROUND: [[i32; 2]; 8] = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]];

impl Host<'_> {
    fn obstacles(&mut self) -> Vec<Patch> {
        let mut leveller = Leveller::new(&mut self.relief);
        (0..obstacle::LEVELLINGS).for_each(|_| leveller.level(&mut self.relief.spots, |_, spot| spot.is_inlier()));
        // So far the level has shunned strong bends too. Now it follows all that has no edge.
        self.sharp_patches();
        leveller.level(&mut self.relief.spots, |index, _| self.sides[index] == 0.0);
        self.sharp_patches()
    }

    fn sharp_patches(&mut self) -> Vec<Patch> {
        let side =
            |spot: &Spot| if spot.above_level().abs() > suspect(spot) { spot.above_level().signum() } else { 0.0 };
        self.sides = self.relief.spots.iter().map(side).collect();
        let (mut left, mut patches, mut members) = (self.sides.clone(), Vec::new(), Vec::new());
        for first in 0..left.len() {
            let side = std::mem::take(&mut left[first]);
            if side == 0.0 {
                continue;
            }
            members.clear();
            members.push(first as u32);
            let mut visited = 0;
            while let Some(&spot) = members.get(visited) {
                visited += 1;
                for other in AROUND.into_iter().filter_map(|way| self.relief.neighbour(spot, way)) {
                    if left[other as usize] == side {
                        left[other as usize] = 0.0;
                        members.push(other);
                    }
                }
            }
            if self.is_sharp(side, &members) {
                patches.push(Patch { side, members: members.clone() });
            }
        }
        self.sides.fill(0.0);
        patches.iter().for_each(|patch| patch.members.iter().for_each(|&spot| self.sides[spot as usize] = patch.side));
        patches
    }

    /// Compares two cells inside a patch's border with two outside, since the edge may run through a cell.
    fn is_sharp(&self, side: f32, members: &[u32]) -> bool {
        let height = |spot: u32| side * self.relief.spots[spot as usize].above_level();
        // Noise roughens the border of a bend too, but that is lower than its middle.
        let edge = obstacle::EDGE_SHARE * members.iter().map(|&spot| height(spot)).sum::<f32>() / members.len() as f32;
        let mut excess = 0.0;
        for &spot in members {
            let own = &self.relief.spots[spot as usize];
            let needed = contrast(own, members.len()).max(edge.min(obstacle::PLAIN_CONTRAST * own.noise));
            for way in SIDEWAYS {
                let Some(outside) =
                    self.relief.neighbour(spot, way).filter(|&other| self.sides[other as usize] != side)
                else {
                    continue;
                };
                let along =
                    |from: u32, cells: i32| self.relief.neighbour(from, way.map(|step| step * cells)).unwrap_or(from);
                let cells = (self.relief.reach / 2).max(1);
                let (deeper, farther) = (along(spot, -cells), along(outside, cells));
                excess += height(spot).max(height(deeper)) - (height(outside) + height(farther)) / 2.0 - needed;
            }
        }
        excess > 0.0
    }

    /// The heights above the level of an obstacle's top, if most of it is one and that is large enough.
    fn top(&self, patch: &Patch, min_pixels: usize) -> Option<std::ops::Range<f32>> {
        let spots = || patch.members.iter().map(|&spot| &self.relief.spots[spot as usize]);
        let height = median(spots().map(|spot| f64::from(spot.above_level())))? as f32;
        let slack = median(spots().map(|spot| f64::from(suspect(spot))))? as f32;
        let heights = height - obstacle::TOP_SLACK * slack..height + obstacle::TOP_SLACK * slack;
        let flat = spots().filter(|spot| heights.contains(&spot.above_level())).count();
        let distinct = height.abs() > (obstacle::TOP_SLACK + 1.0) * slack;
        let mostly_flat = flat as f32 > obstacle::TOP_SHARE * patch.members.len() as f32;
        (distinct && mostly_flat && flat * CELL * CELL >= min_pixels).then_some(heights)
    }

    /// The pixels that an obstacle takes, and whether each is on its `top`.
    fn cut(&self, patch: &Patch, top: Option<std::ops::Range<f32>>, labels: &[u32]) -> Vec<(u32, bool)> {
        // The side of the cell that lies so far from a spot: 0 if it is free, and `None` if it is not the segment's.
        let side = |spot: u32, way: [i32; 2]| self.relief.neighbour(spot, way).map(|other| self.sides[other as usize]);
        let (across, mut cells) = (self.field.width / CELL, Vec::new());
        for &member in &patch.members {
            let spot = &self.relief.spots[member as usize];
            let cell = spot.row as usize * across + spot.col as usize;
            let beside =
                |[right, down]: [i32; 2]| cell.wrapping_add_signed(down as isize * across as isize + right as isize);
            // Where the height swings from one side to the other, the pixels that cross the level are not flat.
            let sides = SIDEWAYS.map(|way| side(member, way));
            let whole = !sides.contains(&Some(0.0)) || sides.contains(&Some(-patch.side));
            cells.push((cell, if whole { WHOLE } else { obstacle::INSIDE }, member));
            for way in AROUND.into_iter().filter(|&way| side(member, way).is_none_or(|side| side == 0.0)) {
                let sliver = SIDEWAYS.contains(&way) && side(member, way.map(|step| 2 * step)) != Some(0.0);
                cells.push((beside(way), if sliver { WHOLE } else { obstacle::OUTSIDE }, member));
            }
        }
        cells.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        cells.dedup_by_key(|entry| entry.0);
        let mut pixels = Vec::new();
        for (cell, share, member) in cells.into_iter().filter(|entry| self.field.cells[entry.0].count() > 0.0) {
            let spot = &self.relief.spots[member as usize];
            let heights =
                if share == WHOLE && top.is_none() { [f32::NAN; CELL * CELL] } else { self.pixel_heights(cell, spot) };
            let least = if share == WHOLE { WHOLE } else { share * suspect(spot) };
            for (pixel, height) in self.field.cell_pixels(cell).zip(heights) {
                if labels[pixel] == self.label && (height.is_nan() || patch.side * height > least) {
                    pixels.push((pixel as u32, top.as_ref().is_some_and(|top| top.contains(&height))));
                }
            }
        }
        pixels
    }

    /// The height above a spot's level of each pixel of a cell, as a mean over 3 x 3; NaN if none is near the plane.
    fn pixel_heights(&self, cell: usize, spot: &Spot) -> [f32; CELL * CELL] {
        const SIDE: usize = CELL + 2;
        let (first, [a, b, c]) = (self.field.corner(cell) - self.field.width - 1, self.plane);
        // For each row, the sums of height times weight and of weight over each three columns.
        let mut rows = [[[0.0; CELL]; 2]; SIDE];
        for (row, sums) in rows.iter_mut().enumerate() {
            let mut terms = [[0.0; SIDE]; 2];
            for (col, &[x, y, z, w]) in self.field.q[first + row * self.field.width..][..SIDE].iter().enumerate() {
                // A pixel far off the plane is another thing's, and would swamp the mean.
                let residual = w - (a * x + b * y + c * z);
                let w = w * f32::from(residual * residual < crate::tuning::assign::OFF_PLANE);
                (terms[0][col], terms[1][col]) = (residual * w, w * w);
            }
            *sums = terms.map(|terms| std::array::from_fn(|col| terms[col] + terms[col + 1] + terms[col + 2]));
        }
        std::array::from_fn(|pixel| {
            let (rows, col) = (&rows[pixel / CELL..][..3], pixel % CELL);
            let sum = |term: usize| rows[0][term][col] + rows[1][term][col] + rows[2][term][col];
            sum(0) / sum(1) - spot.level
        })
    }
}
