//! The map as a planner's grid: where the floor is free, where something is in the way, and what was not seen.

use crate::layer::Layer;
use crate::outline::believed;
use crate::tuning::FLOOR_SHARE;
use crate::{Error, Options, Point, Vector};

const MOST_CELLS: f64 = 1e9;
/// A floor that leans less than this cosine against z is drawn in the world's own x and y: 25°, which allows a hill.
const UPRIGHT: f64 = 0.9;

/// A grid over the floor, with the values of ROS's `nav_msgs/OccupancyGrid`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Occupancy {
    /// A cell's side.
    pub resolution: f64,
    /// The cells along the first axis.
    pub cols: usize,
    /// The cells along the second.
    pub rows: usize,
    /// The directions of a row and of a column, and up. They are x, y and z if the floor faces z.
    pub axes: [[f64; 3]; 3],
    /// The outer corner of the first cell along the first two axes, and the floor's mean height along the third.
    pub origin: [f64; 3],
    /// Row after row: [`FREE`](Self::FREE), [`OCCUPIED`](Self::OCCUPIED) or [`UNKNOWN`](Self::UNKNOWN).
    pub cells: Vec<i8>,
}

impl Occupancy {
    /// The floor was seen here, with nothing on or over it.
    pub const FREE: i8 = 0;
    /// Something stands here or hangs within the clearance, or the floor ends in a drop.
    pub const OCCUPIED: i8 = 100;
    /// Neither was seen.
    pub const UNKNOWN: i8 = -1;

    /// Whether the grid's axes are the world's, as a ROS map's must be.
    pub fn is_upright(&self) -> bool {
        self.axes[2] == [0.0, 0.0, 1.0]
    }
}

/// The terrain, or the lowest large surface that faces up.
fn floor<'a>(layers: &[&'a Layer], up: &Vector) -> Option<&'a Layer> {
    let level = layers.iter().filter(|layer| layer.is_level(up) || layer.relief.is_some());
    let sized: Vec<_> = level.map(|&layer| (layer.grid.solid_count(), layer)).collect();
    let &(most, largest) = sized.iter().max_by_key(|entry| entry.0).filter(|entry| entry.0 > 0)?;
    let large = sized.iter().filter(|entry| entry.0 as f64 >= FLOOR_SHARE * most as f64).map(|entry| entry.1);
    large.min_by(|a, b| largest.height(&a.centre).total_cmp(&largest.height(&b.centre)))
}

pub fn draw(
    layers: &[&Layer],
    up: &Vector,
    origin: Vector,
    resolution: f64,
    options: &Options,
) -> Result<Occupancy, Error> {
    let floor = floor(layers, up).ok_or(Error::NoFloor)?;
    let is_floor =
        |layer: &Layer| layer.normal.dot(&floor.normal) > 0.99 && floor.height(&layer.centre).abs() < options.max_step;
    let (floors, others): (Vec<_>, Vec<_>) =
        layers.iter().map(|&layer| (layer, believed(layer))).partition(|entry| is_floor(entry.0));
    let axes =
        planefit::Frame::new(Point::from(-origin), if floor.normal.z > UPRIGHT { Vector::z() } else { floor.normal });
    let flatten = |point: &Point| axes.flatten::<[f64; 2]>(point).map(|metres| (metres / resolution).floor());

    // Each cell of a floor with a state, and the occupied cells of everything else.
    let mut marks = Vec::new();
    for (layer, mask) in &floors {
        let known = layer.grid.cells().filter(|(_, cell)| cell.voted != 0 || cell.is_covered());
        for (place, cell) in known {
            let is_occupied =
                cell.is_covered() || (cell.cover > 0 || cell.obstacle > 0 && !cell.is_solid()) && !mask.contains(place);
            if is_occupied || mask.contains(place) {
                marks.push((layer.middle(place), is_occupied));
            }
        }
    }
    let is_in_the_way = |point: &Point| (options.max_step..options.clearance).contains(&floor.height(point));
    for (layer, mask) in &others {
        marks.extend(mask.cells().map(|place| layer.middle(place)).filter(is_in_the_way).map(|point| (point, true)));
    }

    // The cells around a mark's own that its square may reach, and one more as a margin.
    let spill = (floor.cell / resolution).floor();
    let ends = |pick: fn(f64, f64) -> f64| {
        marks.iter().map(|mark| flatten(&mark.0)).reduce(|a, b| [0, 1].map(|k| pick(a[k], b[k])))
    };
    let (low, high) = ends(f64::min).zip(ends(f64::max)).ok_or(Error::NoFloor)?;
    let low = low.map(|cell| cell - spill - 1.0);
    let [cols, rows] = [0, 1].map(|k| (high[k] - low[k] + spill + 2.0) as usize);
    if cols as f64 * rows as f64 > MOST_CELLS {
        return Err(Error::TooLarge { cols, rows });
    }
    let mut cells = vec![Occupancy::UNKNOWN; cols * rows];
    // Points over the whole of a cell's square, close enough to leave no gap in a finer grid.
    let steps = (1.5 * floor.cell / resolution).ceil() as usize;
    let offsets = (0..steps).map(|step| ((step as f64 + 0.5) / steps as f64 - 0.5) * floor.cell);
    let across = planefit::Frame::new(Point::origin(), floor.normal);
    let offsets: Vec<_> =
        offsets.clone().flat_map(|u| offsets.clone().map(move |v| across.lift([u, v], 0.0).coords)).collect();
    for (point, is_occupied) in marks {
        for offset in &offsets {
            let [col, row] = flatten(&(point + offset));
            let cell = &mut cells[(row - low[1]) as usize * cols + (col - low[0]) as usize];
            *cell = if is_occupied { Occupancy::OCCUPIED } else { Occupancy::FREE.max(*cell) };
        }
    }
    let directions = planefit::Frame::new(Point::origin(), axes.normal);
    Ok(Occupancy {
        resolution,
        cols,
        rows,
        axes: [([1.0, 0.0], 0.0), ([0.0, 1.0], 0.0), ([0.0, 0.0], 1.0)]
            .map(|(flat, height)| directions.lift(flat, height).into()),
        origin: [low[0] * resolution, low[1] * resolution, axes.height(&floor.centre)],
        cells,
    })
}
