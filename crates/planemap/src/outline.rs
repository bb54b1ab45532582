//! From a surface's evidence to its polygons.

use geo_types::{Coord, LineString, Polygon};

use crate::grid::{Place, SIDE};
use crate::layer::Layer;
use crate::mask::Mask;
use crate::raster::edges;
use crate::tuning::{ENCLOSED_AREA, FINEST, LEAST_CELLS, LEAST_SHARE, LEVEL, PINHOLE_CELLS, TALL, VETO};
use crate::votes::centimetres;
use crate::{Options, Point, Vector};

/// One polygon of the map, in the world's coordinates.
///
/// Rings are closed. Seen from the normal's side the shell runs counter-clockwise and the holes clockwise,
/// and projected along the normal they form a valid polygon by the OGC's rules.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// It lasts from update to update and is never used again. Two surfaces that turn out to be one keep
    /// the lower. The separate pieces of one surface share it.
    pub id: u32,
    /// The unit normal of the plane fitted to everything seen. It faces the sensor.
    pub normal: [f64; 3],
    /// The centre of the polygon's area, on that plane.
    pub centroid: [f64; 3],
    /// The area without the holes.
    pub area: f64,
    /// The root mean square distance of the points seen from the plane.
    pub rmse: f64,
    /// The outer ring. On terrain its vertices follow the ground.
    pub shell: Vec<[f64; 3]>,
    /// The inner rings.
    pub holes: Vec<Vec<[f64; 3]>>,
}

/// The cells that the surface is believed to cover.
pub fn believed(layer: &Layer) -> Mask {
    let mut solid = Mask::of(&layer.grid, |cell| cell.is_solid());
    // One point in some thousands strays by a step. An obstacle has a second cell, or is tall, or is seen again.
    let doubted =
        Mask::of(&layer.grid, |cell| (VETO..=0).contains(&cell.score) && cell.obstacle < centimetres(TALL[0]));
    solid = solid.with_lone(&doubted);
    // The floor under a box that was put down is never seen again. It is what has something above it, has
    // not been seen since, and adjoins the box's sides. Covered cells are sparse, so the search jumps a cell.
    let mut hidden = Mask::of(&layer.grid, |cell| cell.cover > 0 && !cell.is_open);
    let beside_obstacle = Mask::of(&layer.grid, |cell| cell.obstacle > 0 && !cell.is_solid()).grown().grown().grown();
    let mut open: Vec<_> = hidden.cells().filter(|&place| beside_obstacle.contains(place)).collect();
    while let Some([col, row]) = open.pop() {
        // A top's outline lies up to a pixel inside its true edge, so a cell's margin goes with it.
        let margin = i32::from(layer.grid.cell([col, row]).is_covered());
        for down in -margin..=margin {
            (-margin..=margin).for_each(|along| _ = solid.remove([col + along, row + down]));
        }
        open.extend((0..25).map(|k| [col + k % 5 - 2, row + k / 5 - 2]).filter(|&place| hidden.remove(place)));
    }
    solid.opened()
}

/// A border in the grid's coordinates.
struct Ring {
    /// The middles of the cells' sides, which turns a staircase into a slant.
    points: Vec<[f64; 2]>,
    /// In cells; negative for a hole.
    area: f64,
    /// The share of the cells outside it that were seen not to be the surface.
    refuted: f64,
}

impl Ring {
    fn new(layer: &Layer, steps: &[(Place, Place)]) -> Self {
        let middle = |(cell, out): &(Place, Place)| [0, 1].map(|k| f64::from(cell[k]) + 0.5 + 0.5 * f64::from(out[k]));
        let points: Vec<_> = steps.iter().map(middle).collect();
        let outside = steps.iter().map(|(cell, out)| layer.grid.cell([cell[0] + out[0], cell[1] + out[1]]));
        let refuted = outside.filter(|cell| cell.score < 0 || cell.obstacle > 0 || cell.is_covered()).count();
        Self { area: moments(&points)[0], refuted: refuted as f64 / steps.len() as f64, points }
    }

    fn surrounds(&self, other: &Self) -> bool {
        let [x, y] = other.points[0];
        let crosses = |(a, b): &([f64; 2], [f64; 2])| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
        };
        self.area.abs() > other.area.abs() && edges(&self.points).filter(crosses).count() % 2 == 1
    }
}

/// A ring's signed area, and the integrals of x and y over it.
fn moments(ring: &[[f64; 2]]) -> [f64; 3] {
    edges(ring).fold([0.0; 3], |[area, x, y], (a, b)| {
        let part = (a[0] * b[1] - a[1] * b[0]) / 2.0;
        [area + part, x + part * (a[0] + b[0]) / 3.0, y + part * (a[1] + b[1]) / 3.0]
    })
}

/// Each shell that is kept, followed by its holes.
fn pieces(layer: &Layer, up: &Vector, options: &Options) -> Vec<Vec<Ring>> {
    let (mask, square) = (believed(layer), layer.cell * layer.cell);
    let rings = mask.rings().into_iter().map(|steps| Ring::new(layer, &steps));
    let (mut shells, holes): (Vec<_>, Vec<_>) = rings.partition(|ring| ring.area > 0.0);
    shells.sort_by(|a, b| a.area.total_cmp(&b.area));
    let least = options.min_area.map_or(LEAST_CELLS.max(LEAST_SHARE * mask.count() as f64), |area| area / square);
    let is_enclosed = |shell: &Ring| {
        layer.is_level(up)
            && shell.area * square < ENCLOSED_AREA
            && holes.iter().any(|hole| hole.refuted > 0.5 && hole.surrounds(shell))
    };
    shells.retain(|shell| shell.area >= least);
    let kept: Vec<_> = shells.iter().map(|shell| !is_enclosed(shell)).collect();
    let mut pieces: Vec<_> = shells.into_iter().map(|shell| vec![shell]).collect();
    // Nothing stands on a wall, so there a speck is noise.
    let is_steep = layer.relief.is_none() && layer.normal.dot(up).abs() < LEVEL;
    for hole in holes {
        let is_pinhole = options.min_hole_area.is_none()
            && -hole.area < PINHOLE_CELLS
            && (hole.refuted == 0.0 || -hole.area < LEAST_CELLS && is_steep);
        if let Some(piece) = pieces.iter_mut().find(|piece| !is_pinhole && piece[0].surrounds(&hole)) {
            piece.push(hole);
        }
    }
    pieces.into_iter().zip(kept).filter_map(|(piece, is_kept)| is_kept.then_some(piece)).collect()
}

pub fn surfaces(layer: &Layer, up: &Vector, origin: Vector, options: &Options) -> Vec<Surface> {
    let mut clean_up = polypost::Options::default();
    clean_up.simplify = options.simplify.unwrap_or(layer.cell);
    // Outside the outline is an obstacle, or the unknown.
    clean_up.max_outset = Some(layer.cell / 2.0);
    (clean_up.grow, clean_up.shrink) = (options.grow, options.shrink);
    clean_up.min_area = options.min_area.unwrap_or(LEAST_CELLS * layer.cell * layer.cell);
    clean_up.min_hole_area = options.min_hole_area.unwrap_or(0.0);
    let plane = planefit::Frame::new(layer.centre, layer.normal);
    // Corners of cells are often equally far from a chord. Unrounded, a pose's last bits would choose among them.
    let rounded = |value: f64| (value / (FINEST * layer.cell)).round() * (FINEST * layer.cell);
    let flat = |&point: &[f64; 2]| Coord::from(plane.flatten::<[f64; 2]>(&layer.lift(point)).map(rounded));
    let flatten = |ring: &Ring| ring.points.iter().map(flat).collect();
    let lift = |ring: &Vec<[f64; 2]>| -> Vec<[f64; 3]> {
        let points: Vec<Point> = match layer.relief {
            None => ring.iter().map(|&flat| plane.lift(flat, 0.0)).collect(),
            Some(_) => subdivided(ring, layer.cell * f64::from(SIDE)).map(|flat| draped(layer, &plane, flat)).collect(),
        };
        points.into_iter().map(|point| (point + origin).into()).collect()
    };
    let mut surfaces = Vec::new();
    for piece in pieces(layer, up, options) {
        let polygon = Polygon::new(flatten(&piece[0]), piece[1..].iter().map(flatten).collect::<Vec<LineString>>());
        // It refuses only numbers that are not finite, and none got into the map.
        for polygon in polypost::clean(&polygon, &clean_up).unwrap_or_default() {
            let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
            let rings: Vec<Vec<[f64; 2]>> =
                rings.map(|ring| ring.coords().map(|&point| point.into()).collect()).collect();
            let [area, x, y] = rings.iter().map(|ring| Vector::from(moments(ring))).sum::<Vector>().into();
            surfaces.push(Surface {
                id: layer.id,
                normal: layer.normal.into(),
                centroid: (plane.lift([x / area, y / area], 0.0) + origin).into(),
                area,
                rmse: layer.rmse(),
                shell: lift(&rings[0]),
                holes: rings[1..].iter().map(lift).collect(),
            });
        }
    }
    surfaces
}

/// A closed ring with no edge longer than `longest`, so that it can follow a hill.
fn subdivided(ring: &[[f64; 2]], longest: f64) -> impl Iterator<Item = [f64; 2]> + '_ {
    let parts = ring.windows(2).flat_map(move |edge| {
        let (a, b) = (edge[0], edge[1]);
        let count = ((b[0] - a[0]).hypot(b[1] - a[1]) / longest).ceil().min(1e4);
        (0..count as usize).map(move |part| [0, 1].map(|k| a[k] + (b[k] - a[k]) * part as f64 / count))
    });
    parts.chain(ring.last().copied())
}

/// Where the line along the plane's normal meets the ground, so that the polygon's projection stays as it is.
fn draped(layer: &Layer, plane: &planefit::Frame, flat: [f64; 2]) -> Point {
    (0..4).fold(plane.lift(flat, 0.0), |point, _| plane.lift(flat, plane.height(&layer.under(&point))))
}
