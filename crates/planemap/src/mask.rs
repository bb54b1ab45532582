//! A set of cells, one bit each, and the rings around it.

use std::collections::BTreeMap;

use crate::grid::{Cell, Grid, Place, SIDE, join, split};

const ROWS: usize = SIDE as usize;

/// For each tile, a word for each row.
#[derive(Debug, Clone)]
pub struct Mask(BTreeMap<Place, [u16; ROWS]>);

impl Mask {
    pub fn of(grid: &Grid, is_in: impl Fn(&Cell) -> bool) -> Self {
        let word = |cells: &[Cell]| cells.iter().rev().fold(0, |word, cell| word << 1 | u16::from(is_in(cell)));
        let tiles = grid
            .tiles()
            .map(|(place, tile)| (place, std::array::from_fn(|row| word(&tile.cells[row * ROWS..][..ROWS]))));
        Self(tiles.collect())
    }

    pub fn contains(&self, place: Place) -> bool {
        let (tile, cell) = split(place);
        self.0.get(&tile).is_some_and(|words| words[cell / ROWS] >> (cell % ROWS) & 1 == 1)
    }

    /// False if it was not in the set.
    pub fn remove(&mut self, place: Place) -> bool {
        let ((tile, cell), was_in) = (split(place), self.contains(place));
        self.0.entry(tile).and_modify(|words| words[cell / ROWS] &= !(1 << (cell % ROWS)));
        was_in
    }

    pub fn count(&self) -> usize {
        self.0.values().flatten().map(|word| word.count_ones() as usize).sum()
    }

    pub fn cells(&self) -> impl Iterator<Item = Place> + '_ {
        self.0.iter().flat_map(|(&tile, words)| {
            (0..ROWS * ROWS)
                .filter(|cell| words[cell / ROWS] >> (cell % ROWS) & 1 == 1)
                .map(move |cell| join(tile, cell))
        })
    }

    /// A new set in the same tiles. `rule` gets a row with the one before and after it, each with the
    /// neighbouring tiles' cells as a further bit at either end.
    fn map(&self, rule: impl Fn([u32; 3]) -> u32) -> Self {
        let tiles = self.0.keys().map(|&[col, row]| {
            let near = [-1, 0, 1].map(|down| [-1, 0, 1].map(|along| self.0.get(&[col + along, row + down])));
            let wide = |line: usize| {
                let [left, middle, right] =
                    near[line / ROWS].map(|words| words.map_or(0, |words| u32::from(words[line % ROWS])));
                left >> (ROWS - 1) | middle << 1 | (right & 1) << (ROWS + 1)
            };
            ([col, row], std::array::from_fn(|line| (rule([0, 1, 2].map(|k| wide(ROWS - 1 + line + k))) >> 1) as u16))
        });
        Self(tiles.collect())
    }

    pub fn grown(&self) -> Self {
        self.map(|rows| rows.iter().fold(0, |all, row| all | row | row << 1 | row >> 1))
    }

    /// With those cells of `others` whose eight neighbours are all in the set. Both must be of the same grid.
    pub fn with_lone(mut self, others: &Self) -> Self {
        let wide = |row: u32| row & row << 1 & row >> 1;
        let ringed = self.map(|[before, row, after]| wide(before) & wide(after) & row << 1 & row >> 1);
        let [ringed, others] = [&ringed, others].map(|mask| mask.0.values().flatten());
        self.0
            .values_mut()
            .flatten()
            .zip(ringed.zip(others))
            .for_each(|(word, (ringed, other))| *word |= ringed & other);
        self
    }

    /// Without the parts that are under three cells wide.
    pub fn opened(&self) -> Self {
        self.map(|rows| rows.iter().fold(u32::MAX, |all, row| all & row & row << 1 & row >> 1)).grown()
    }

    /// The borders, with the set on their left. Each step is a cell of the set and the direction of its
    /// neighbour outside.
    pub fn rings(&self) -> Vec<Vec<(Place, Place)>> {
        let mut starts = self.map(|[before, row, _]| row & !before);
        let mut rings = Vec::new();
        for start in starts.clone().cells() {
            let (mut ring, mut step) = (Vec::new(), (start, [0, -1]));
            while step.1 != [0, -1] || starts.remove(step.0) {
                ring.push(step);
                let (cell, out) = step;
                let forward = [-out[1], out[0]];
                let ahead = [cell[0] + forward[0], cell[1] + forward[1]];
                let diagonal = [ahead[0] + out[0], ahead[1] + out[1]];
                step = match (self.contains(ahead), self.contains(diagonal)) {
                    (false, _) => (cell, forward),
                    (true, false) => (ahead, out),
                    (true, true) => (diagonal, forward.map(|along| -along)),
                };
            }
            rings.extend((!ring.is_empty()).then_some(ring));
        }
        rings
    }
}
