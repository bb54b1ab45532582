//! Tells a grid of heights from a sensor's image, where nothing says which an organized cloud is.

use super::Cloud;

/// The cells that are asked.
const SAMPLE: usize = 300;
/// How far a cell may be from its place in the lattice, in steps. Single precision does this to a large grid.
const SLACK: f64 = 0.05;
/// A grid ahead of the origin may be a camera's view of a wall if its relief is under this share of its distance.
const WALL_RELIEF: f64 = 0.1;

impl Cloud<'_> {
    /// Whether x and y step evenly along rows and columns, whatever z does. Along a sensor's rays they cannot.
    pub(super) fn is_height_grid(&self) -> bool {
        let Some((_, cols)) = self.shape().filter(|_| self.stated_sensor().is_none()) else { return false };
        let step = self.len() / SAMPLE + 1;
        // The remainder keeps the sample from following one column.
        let picked = (0..self.len() / step).map(|at| at * step + at * at % step).filter(|&cell| self.is_valid(cell));
        let cells: Vec<([f64; 2], [f64; 3])> =
            picked.map(|cell| ([(cell / cols) as f64, (cell % cols) as f64], self.point(cell))).collect();
        let (Some(first), Some(last)) = (cells.first(), cells.last()) else { return false };

        // Three cells far apart fix the lattice.
        let area = |[a, b, c]: [[f64; 2]; 3]| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        let spanned = |place: [f64; 2]| area([first.0, last.0, place]);
        let third = cells.iter().max_by(|a, b| spanned(a.0).abs().total_cmp(&spanned(b.0).abs())).unwrap_or(first);
        let [a, b, c] = [first, last, third].map(|(_, [x, y, _])| [*x, *y]);
        let spacing = (area([a, b, c]) / spanned(third.0)).abs().sqrt();
        let is_in_place = |&(place, point): &([f64; 2], [f64; 3])| {
            let [s, t] = [area([first.0, place, third.0]), spanned(place)].map(|part| part / spanned(third.0));
            (0..2).all(|k| (a[k] + s * (b[k] - a[k]) + t * (c[k] - a[k]) - point[k]).abs() < SLACK * spacing)
        };

        let range = |axis: usize| {
            let values = cells.iter().map(|(_, point)| point[axis]);
            values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
        };
        let [low, high] = range(2);
        let is_ahead = [range(0), range(1)].iter().all(|&[low, high]| low <= 0.0 && high >= 0.0);
        // Any three cells are a lattice.
        cells.len() > 3 && cells.iter().all(is_in_place) && !(is_ahead && high - low < WALL_RELIEF * low)
    }
}
