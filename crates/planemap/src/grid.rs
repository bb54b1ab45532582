//! The evidence on one surface: square cells, in tiles that exist only where something was seen.

use std::collections::BTreeMap;

use crate::raster::Span;
use crate::tuning::{CERTAIN, CLEARED};

/// A tile's side in cells.
pub const SIDE: i32 = 16;

/// A column and a row, of a cell or of a tile.
pub type Place = [i32; 2];

/// Rounds a coordinate down, to a range in which no neighbour's index overflows.
#[inline]
pub fn index(coordinate: f64) -> i32 {
    // Truncation is one instruction, which `floor` is not everywhere.
    const SHIFT: i32 = 1 << 29;
    ((coordinate + f64::from(SHIFT)) as i32).clamp(0, 2 * SHIFT) - SHIFT
}

/// A cell's tile, and its index there.
#[inline]
pub fn split([col, row]: Place) -> (Place, usize) {
    let tile = [col.div_euclid(SIDE), row.div_euclid(SIDE)];
    (tile, (row.rem_euclid(SIDE) * SIDE + col.rem_euclid(SIDE)) as usize)
}

/// The inverse of [`split`].
pub fn join(tile: Place, cell: usize) -> Place {
    [tile[0] * SIDE + cell as i32 % SIDE, tile[1] * SIDE + cell as i32 / SIDE]
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    /// Positive where the surface is, negative where it was seen not to be.
    pub score: i8,
    /// How far from the plane, in centimetres, the points were that spoke against it.
    pub obstacle: u8,
    /// Positive while something is known to be above the cell.
    pub cover: u8,
    /// Whether the surface has been seen under that cover, as under a table and not under a box.
    pub is_open: bool,
    /// The frame that last voted here, since each has one vote.
    pub voted: u16,
}

impl Cell {
    pub fn is_solid(&self) -> bool {
        self.score > 0
    }

    /// Whether more than a stray point was seen above.
    pub fn is_covered(&self) -> bool {
        self.cover >= 2
    }

    /// False if the frame has voted here already.
    #[inline]
    pub fn vote(&mut self, frame: u16, weight: i8) -> bool {
        let is_first = self.voted != frame;
        if is_first {
            (self.score, self.voted) = ((self.score + weight).clamp(-CERTAIN, CERTAIN), frame);
        }
        is_first
    }

    /// A vote for the surface. It wears down what the cell remembers of things on and above it.
    #[inline]
    pub fn confirm(&mut self, frame: u16, weight: i8) {
        if self.vote(frame, weight) {
            self.cover = self.cover.saturating_sub(weight as u8);
            self.is_open = self.cover > 0;
            self.obstacle *= u8::from(self.score < CERTAIN);
        }
    }
}

#[derive(Debug, Clone)]
pub struct Tile {
    pub cells: [Cell; (SIDE * SIDE) as usize],
    /// The frame that the next fields are about.
    frame: u16,
    /// That frame's points on the surface here.
    pub looks: u16,
    /// The least obstacle that they would have shown, in centimetres.
    pub least: u8,
    /// The lowest obstacle that it showed here.
    pub lowest: Option<u8>,
}

impl Tile {
    /// The weight of a vote that clears an obstacle.
    pub fn clearing(&self) -> i8 {
        CLEARED[usize::from(self.lowest.is_none())]
    }

    /// Notes a point on the surface.
    #[inline]
    pub fn look(&mut self, least: u8) {
        (self.looks, self.least) = (self.looks.saturating_add(1), self.least.max(least));
    }
}

#[derive(Debug, Clone, Default)]
pub struct Grid {
    tiles: Vec<Tile>,
    places: BTreeMap<Place, usize>,
    /// The last tile asked for. Neighbouring samples mostly fall into the same one.
    recent: Option<(Place, Option<usize>)>,
    /// The least and the greatest place of a tile.
    bounds: Option<[Place; 2]>,
}

impl Grid {
    /// The tile at a place, with its notes reset if they are about an earlier frame.
    #[inline]
    pub fn tile(&mut self, place: Place, frame: u16) -> Option<&mut Tile> {
        let found = match self.recent {
            Some((recent, found)) if recent == place => found,
            _ => self.recent.insert((place, self.places.get(&place).copied())).1,
        };
        let tile = &mut self.tiles[found?];
        if tile.frame != frame {
            (tile.frame, tile.looks, tile.least, tile.lowest) = (frame, 0, 0, None);
        }
        Some(tile)
    }

    pub fn cell_mut(&mut self, place: Place, frame: u16) -> Option<&mut Cell> {
        let (tile, cell) = split(place);
        Some(&mut self.tile(tile, frame)?.cells[cell])
    }

    pub fn cell(&self, place: Place) -> Cell {
        let (tile, cell) = split(place);
        self.places.get(&tile).map_or(Cell::default(), |&found| self.tiles[found].cells[cell])
    }

    /// Makes the tiles that hold the cells from `low` to `high`.
    pub fn reserve(&mut self, low: Place, high: Place) {
        let ((low, _), (high, _)) = (split(low), split(high));
        for place in (low[1]..=high[1]).flat_map(|row| (low[0]..=high[0]).map(move |col| [col, row])) {
            self.places.entry(place).or_insert_with(|| {
                self.tiles.push(Tile { cells: [Cell::default(); _], frame: 0, looks: 0, least: 0, lowest: None });
                self.tiles.len() - 1
            });
        }
        let [least, most] = self.bounds.unwrap_or([low, high]);
        self.bounds = Some([[0, 1].map(|k| least[k].min(low[k])), [0, 1].map(|k| most[k].max(high[k]))]);
        self.recent = None;
    }

    /// Drops the tiles in which no cell is worth keeping.
    pub fn sweep(&mut self, is_kept: impl Fn(&Cell) -> bool) {
        self.places.retain(|_, found| self.tiles[*found].cells.iter().any(&is_kept));
        if self.places.len() < self.tiles.len() {
            self.tiles = self.places.values().map(|&found| self.tiles[found].clone()).collect();
            self.places.values_mut().enumerate().for_each(|(index, found)| *found = index);
            self.recent = None;
        }
    }

    /// The least and the greatest coordinates of the tiles, in cells.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let [least, most] = self.bounds.unwrap_or_default();
        [least.map(|at| f64::from(at * SIDE)), most.map(|at| f64::from((at + 1) * SIDE))]
    }

    pub fn tiles(&self) -> impl Iterator<Item = (Place, &Tile)> {
        self.places.iter().map(|(&place, &found)| (place, &self.tiles[found]))
    }

    pub fn cells(&self) -> impl Iterator<Item = (Place, &Cell)> {
        self.tiles()
            .flat_map(|(place, tile)| tile.cells.iter().enumerate().map(move |(at, cell)| (join(place, at), cell)))
    }

    pub fn is_blank(&self) -> bool {
        !self.tiles.iter().flat_map(|tile| &tile.cells).any(Cell::is_solid)
    }

    pub fn solid_count(&self) -> usize {
        self.tiles.iter().flat_map(|tile| &tile.cells).filter(|cell| cell.is_solid()).count()
    }

    pub fn solid_in(&self, span: Span) -> usize {
        let count = |(place, cells): (Place, std::ops::Range<usize>)| {
            Some(self.tiles[*self.places.get(&place)?].cells[cells].iter().filter(|cell| cell.is_solid()).count())
        };
        runs(span).filter_map(count).sum()
    }

    pub fn bytes(&self) -> usize {
        self.tiles.len() * (size_of::<Tile>() + size_of::<(Place, usize)>())
    }
}

/// A span's parts: each tile that it crosses, and its cells there.
pub fn runs(Span { row, start, end }: Span) -> impl Iterator<Item = (Place, std::ops::Range<usize>)> {
    (start.div_euclid(SIDE)..=(end - 1).div_euclid(SIDE)).map(move |col| {
        let (first, after) = (start.max(col * SIDE), end.min((col + 1) * SIDE));
        let (place, cell) = split([first, row]);
        (place, cell..cell + (after - first) as usize)
    })
}
