//! The histogram's cells in S2 order, and the paper's search among them (Algorithm 3).

use s2::cellid::CellID;
use s2::point::Point;

use crate::icosahedron::Icosahedron;
use crate::vector::{Vector, dot, mean_direction};

/// Up to `N` cells.
#[derive(Clone, Copy)]
pub(crate) struct Few<const N: usize> {
    cells: [u32; N],
    len: u32,
}

impl<const N: usize> Few<N> {
    const EMPTY: Self = Self { cells: [0; N], len: 0 };

    fn insert(&mut self, cell: usize) {
        if !self.iter().any(|other| other == cell) {
            self.cells[self.len as usize] = cell as u32;
            self.len += 1;
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.cells[..self.len as usize].iter().map(|&cell| cell as usize)
    }
}

pub(crate) struct Cells {
    /// Unit vectors, in the order of `ids`.
    pub centres: Vec<Vector>,
    pub corners: Vec<[u32; 3]>,
    /// For each vertex, the five or six cells around it.
    pub fans: Vec<Few<6>>,
    /// For each cell, those that share a vertex with it.
    pub neighbours: Vec<Few<12>>,
    /// The centres' places on the S2 curve, ascending.
    ids: Vec<u64>,
    window: Window,
}

fn s2_id([x, y, z]: Vector) -> u64 {
    CellID::from(Point(s2::r3::vector::Vector { x, y, z })).0
}

impl Cells {
    pub fn new(solid: &Icosahedron) -> Self {
        let centre = |corners: [u32; 3]| mean_direction(corners.map(|corner| solid.vertices[corner as usize]));
        let mut sorted: Vec<_> = solid.triangles().map(|corners| (s2_id(centre(corners)), corners)).collect();
        sorted.sort_unstable_by_key(|&(id, _)| id);
        let (ids, corners): (Vec<u64>, Vec<[u32; 3]>) = sorted.into_iter().unzip();

        let mut fans = vec![Few::EMPTY; solid.vertices.len()];
        for (cell, corners) in corners.iter().enumerate() {
            corners.iter().for_each(|&corner| fans[corner as usize].insert(cell));
        }
        let mut neighbours = vec![Few::EMPTY; ids.len()];
        for (cell, corners) in corners.iter().enumerate() {
            let around = corners.iter().flat_map(|&corner| fans[corner as usize].iter());
            around.filter(|&other| other != cell).for_each(|other| neighbours[cell].insert(other));
        }
        let centres = corners.iter().copied().map(centre).collect();
        Self { centres, corners, fans, neighbours, window: Window::fit(&ids), ids }
    }

    /// A vertex and those next to it, with repeats.
    pub fn vertices_around(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.fans[vertex].iter().flat_map(|cell| self.corners[cell]).map(|corner| corner as usize)
    }

    /// Algorithm 3: the nearest cell along the S2 curve, then the best of it and its neighbours.
    pub fn search(&self, direction: Vector) -> usize {
        let id = s2_id(direction);
        let (mut low, mut size) = self.window.around(id, self.ids.len());
        while size > 1 {
            let middle = low + size / 2;
            low = std::hint::select_unpredictable(self.ids[middle] <= id, middle, low);
            size -= size / 2;
        }
        let high = (low + 1).min(self.ids.len() - 1);
        let high_is_nearer = self.ids[high].abs_diff(id) < self.ids[low].abs_diff(id);
        self.best_around(if high_is_nearer { high } else { low }, direction)
    }

    /// The nearest cell of all, by repeating the search's last step until it stands still.
    pub fn nearest(&self, direction: Vector) -> usize {
        self.climb(self.search(direction), direction)
    }

    /// As [`nearest`](Self::nearest), starting from a guess.
    pub fn climb(&self, mut cell: usize, direction: Vector) -> usize {
        loop {
            let best = self.best_around(cell, direction);
            if best == cell {
                return cell;
            }
            cell = best;
        }
    }

    fn best_around(&self, cell: usize, direction: Vector) -> usize {
        let mut best = (cell, dot(self.centres[cell], direction));
        for other in self.neighbours[cell].iter() {
            let closeness = dot(self.centres[other], direction);
            if closeness > best.1 {
                best = (other, closeness);
            }
        }
        best.0
    }
}

/// The least-squares line from an S2 id to its position, and the line's worst error.
struct Window {
    slope: f64,
    intercept: f64,
    error: f64,
}

impl Window {
    fn fit(ids: &[u64]) -> Self {
        let points = || ids.iter().enumerate().map(|(position, &id)| (id as f64, position as f64));
        let count = ids.len() as f64;
        let (mean_x, mean_y) = (points().map(|(x, _)| x).sum::<f64>() / count, (count - 1.0) / 2.0);
        let covariance: f64 = points().map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
        let slope = covariance / points().map(|(x, _)| (x - mean_x).powi(2)).sum::<f64>();
        let intercept = mean_y - slope * mean_x;
        let error = points().map(|(x, y)| (slope * x + intercept - y).abs()).fold(0.0, f64::max);
        Self { slope, intercept, error }
    }

    /// The start and size of a range of positions that holds the last id not above `id`.
    fn around(&self, id: u64, count: usize) -> (usize, usize) {
        let guess = self.slope * id as f64 + self.intercept;
        // One more on the low side, since `id` falls between two of those that were fitted.
        let [low, high] = [guess - self.error - 1.0, guess + self.error].map(|end| (end as usize).min(count - 1));
        (low, high - low + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_holds_the_predecessor_of_any_id() {
        for level in 0..=4 {
            let Cells { ids, window, .. } = Cells::new(&Icosahedron::new(level));
            for (position, pair) in ids.windows(2).enumerate() {
                assert!(pair[0] < pair[1]);
                for id in [pair[0], pair[1] - 1] {
                    let (low, size) = window.around(id, ids.len());
                    assert!((low..low + size).contains(&position));
                    assert!(size < 40, "level {level}: a window of {size}");
                }
            }
        }
    }

    #[test]
    fn sixty_cells_have_eleven_neighbours_and_the_rest_twelve() {
        let cells = Cells::new(&Icosahedron::new(4));
        let with = |count| cells.neighbours.iter().filter(|few| few.iter().len() == count).count();
        assert_eq!((cells.fans.len(), with(11), with(12)), (2562, 60, 5060));
    }
}
