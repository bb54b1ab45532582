//! Joining vertices that lie together.

use crate::Error;
use planefit::vec3::{dot, sub};

const NOBODY: u32 = u32::MAX;

/// A hash grid of the kept vertices. They lie further apart than the welding distance, so a cell
/// holds few of them however many vertices pile up.
#[derive(Clone, Debug, Default)]
pub(super) struct Welder {
    /// The newest kept vertex in each slot.
    newest: Vec<u32>,
    /// For each kept vertex, the one before it in its slot.
    older: Vec<u32>,
}

impl Welder {
    /// Appends to `out`, for each vertex, the first kept vertex within `distance`, or else itself.
    /// Vertices are compared with kept ones only, so a chain of near neighbours does not collapse.
    pub fn weld(
        &mut self,
        count: usize,
        position: impl Fn(usize) -> [f64; 3],
        distance: f64,
        out: &mut Vec<u32>,
    ) -> Result<(), Error> {
        if !(distance >= 0.0 && distance.is_finite()) {
            return Err(Error::BadParameter { name: "weld", value: distance, rule: "finite and not negative" });
        }
        self.newest.clear();
        self.newest.resize((2 * count).next_power_of_two(), NOBODY);
        self.older.resize(count, NOBODY);
        for vertex in 0..count {
            let point = position(vertex);
            let is_finite = point.iter().all(|part| part.is_finite());
            let earlier = is_finite.then(|| self.first_near(point, distance, &position)).flatten();
            if is_finite && earlier.is_none() {
                let slot = self.slot(point.map(|part| cell(part, distance)));
                self.older[vertex] = std::mem::replace(&mut self.newest[slot], vertex as u32);
            }
            out.push(earlier.unwrap_or(vertex as u32));
        }
        Ok(())
    }

    fn first_near(&self, point: [f64; 3], distance: f64, position: impl Fn(usize) -> [f64; 3]) -> Option<u32> {
        // Along each axis the ball around the point reaches into one cell or two.
        let reach = point.map(|part| [cell(part - distance, distance), cell(part + distance, distance)]);
        let cells = |axis: usize| &reach[axis][..1 + usize::from(reach[axis][0] != reach[axis][1])];
        let mut first = NOBODY;
        for &x in cells(0) {
            for &y in cells(1) {
                for &z in cells(2) {
                    let mut kept = self.newest[self.slot([x, y, z])];
                    while kept != NOBODY {
                        let gap = sub(position(kept as usize), point);
                        if dot(gap, gap) <= distance * distance {
                            first = first.min(kept);
                        }
                        kept = self.older[kept as usize];
                    }
                }
            }
        }
        (first != NOBODY).then_some(first)
    }

    fn slot(&self, cell: [u64; 3]) -> usize {
        // Round numbers differ only in their high bits, which a product alone never carries down.
        let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = mix(cell.into_iter().fold(0, |hash, part| mix(hash ^ part)));
        (hash >> 32) as usize & (self.newest.len() - 1)
    }
}

/// The cell of one coordinate. Where `distance` is zero or below the coordinate's precision,
/// only equal values can match, and each is a cell of its own.
fn cell(coordinate: f64, distance: f64) -> u64 {
    let steps = coordinate / (4.0 * distance);
    // Adding zero makes the two zeros one.
    if steps.abs() < 1e18 { steps as i64 as u64 } else { (coordinate + 0.0).to_bits() }
}
