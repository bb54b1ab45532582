//! Joining vertices that lie together.

use planefit::buffer::make_room;
use planefit::tasks::Awake;
use planefit::vec3::{dot, sub};
use rayon::prelude::*;

use super::BLOCK;
use crate::Error;

const NOBODY: u32 = u32::MAX;

/// A hash grid of the kept vertices. They lie further apart than the welding distance, so a cell
/// holds few of them however many vertices pile up.
#[derive(Clone, Debug, Default)]
pub(super) struct Welder {
    /// The newest kept vertex in each slot.
    newest: Vec<u32>,
    /// For each kept vertex, the one before it in its slot.
    older: Vec<u32>,
    hashes: Vec<u32>,
}

impl Welder {
    /// Appends to `out`, for each vertex, the first kept vertex within `distance`, or else itself.
    /// Vertices are compared with kept ones only, so a chain of near neighbours does not collapse.
    ///
    /// Most vertices are known to lie `spacing` apart, which sizes the cells. Returns how many were joined to another.
    pub fn weld(
        &mut self,
        count: usize,
        position: impl Fn(usize) -> [f64; 3],
        distance: f64,
        spacing: f64,
        out: &mut Vec<u32>,
    ) -> Result<usize, Error> {
        if !(distance >= 0.0 && distance.is_finite()) {
            return Err(Error::BadParameter { name: "weld", value: distance, rule: "finite and not negative" });
        }
        self.clear(count, count);
        let (side, mut joined) = (spacing.max(4.0 * distance), 0);
        for vertex in 0..count {
            let point = position(vertex);
            let earlier = is_finite(point).then(|| self.first_near(point, distance, side, &position)).flatten();
            if is_finite(point) && earlier.is_none() {
                self.keep(vertex, hash(point.map(|part| cell(part, side))));
            }
            joined += usize::from(earlier.is_some());
            out.push(earlier.unwrap_or(vertex as u32));
        }
        Ok(joined)
    }

    /// The same at a distance of zero, where a vertex has one slot to search, and its position is seldom read again.
    pub fn weld_equal(
        &mut self,
        count: usize,
        position: impl Fn(usize) -> [f64; 3] + Sync,
        out: &mut Vec<u32>,
    ) -> usize {
        make_room(&mut self.hashes, count);
        self.hashes.par_iter_mut().enumerate().with_min_len(BLOCK).awake().for_each(|(vertex, own)| {
            let point = position(vertex);
            *own = if is_finite(point) { hash(point.map(exact_cell)).min(NOBODY - 1) } else { NOBODY };
        });
        let (mut joined, first) = (0, out.len());
        out.extend(0..count as u32);
        let suspects = self.suspects();
        self.clear(count, suspects.len());
        for vertex in suspects.into_iter().map(|vertex| vertex as usize) {
            let own = self.hashes[vertex];
            let is_equal = |&kept: &usize| self.hashes[kept] == own && position(kept) == position(vertex);
            let earlier = self.kept(own).find(is_equal);
            if earlier.is_none() && own != NOBODY {
                self.keep(vertex, own);
            }
            joined += usize::from(earlier.is_some());
            out[first + vertex] = earlier.unwrap_or(vertex) as u32;
        }
        joined
    }

    /// The vertices that share the first bits of their hash with another. A table of bits finds them within the cache,
    /// and with no branch.
    fn suspects(&self) -> Vec<u32> {
        let mut seen = vec![[0_u32; 2]; self.hashes.len() / 2 + 1];
        let words = seen.len() as u64;
        let place = |hash: u32| (((u64::from(hash) * words) >> 32) as usize, 1 << (hash % 32));
        for (word, bit) in self.hashes.iter().copied().map(place) {
            let [once, twice] = seen[word];
            seen[word] = [once | bit, twice | once & bit];
        }
        let (mut suspects, mut count) = (vec![0; self.hashes.len()], 0);
        for (vertex, (word, bit)) in (0..).zip(self.hashes.iter().copied().map(place)) {
            suspects[count] = vertex;
            count += usize::from(seen[word][1] & bit != 0);
        }
        suspects.truncate(count);
        suspects
    }

    /// Makes room to keep `most` of so many vertices.
    fn clear(&mut self, count: usize, most: usize) {
        self.newest.clear();
        self.newest.resize((2 * most).next_power_of_two(), NOBODY);
        self.older.resize(count, NOBODY);
    }

    #[inline]
    fn keep(&mut self, vertex: usize, hash: u32) {
        let slot = hash as usize & (self.newest.len() - 1);
        self.older[vertex] = std::mem::replace(&mut self.newest[slot], vertex as u32);
    }

    /// The kept vertices in the slot of a hash.
    #[inline]
    fn kept(&self, hash: u32) -> impl Iterator<Item = usize> {
        let somebody = |vertex: u32| (vertex != NOBODY).then_some(vertex as usize);
        let newest = self.newest[hash as usize & (self.newest.len() - 1)];
        std::iter::successors(somebody(newest), move |&vertex| somebody(self.older[vertex]))
    }

    fn first_near(
        &self,
        point: [f64; 3],
        distance: f64,
        side: f64,
        position: impl Fn(usize) -> [f64; 3],
    ) -> Option<u32> {
        // Along each axis the ball around the point reaches into one cell or two.
        let reach = point.map(|part| [cell(part - distance, side), cell(part + distance, side)]);
        let cells = |axis: usize| &reach[axis][..1 + usize::from(reach[axis][0] != reach[axis][1])];
        let mut first = NOBODY;
        for &x in cells(0) {
            for &y in cells(1) {
                for &z in cells(2) {
                    for kept in self.kept(hash([x, y, z])) {
                        let gap = sub(position(kept), point);
                        if dot(gap, gap) <= distance * distance {
                            first = first.min(kept as u32);
                        }
                    }
                }
            }
        }
        (first != NOBODY).then_some(first)
    }
}

#[inline]
fn is_finite(point: [f64; 3]) -> bool {
    point.iter().all(|part| part.is_finite())
}

#[inline]
fn hash(cell: [u64; 3]) -> u32 {
    // Round numbers differ only in their high bits, which a product alone never carries down.
    let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mix(cell.into_iter().fold(0, |hash, part| mix(hash ^ part))) >> 32) as u32
}

/// The cell of one coordinate. Where the cells' `side` is zero or below the coordinate's precision,
/// only equal values can match, and each is a cell of its own.
#[inline]
fn cell(coordinate: f64, side: f64) -> u64 {
    let steps = coordinate / side;
    if steps.abs() < 1e18 { steps as i64 as u64 } else { exact_cell(coordinate) }
}

/// Adding zero makes the two zeros one.
#[inline]
fn exact_cell(coordinate: f64) -> u64 {
    (coordinate + 0.0).to_bits()
}
