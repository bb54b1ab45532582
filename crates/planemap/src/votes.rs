//! What one frame says about the cells of one plane.
//!
//! Its outlines vote for the surface. Its points vote against, where they stand on the plane or their
//! rays pass through it. Those go first, and a cell takes one vote a frame, so an obstacle wins.

use crate::grid::{Cell, Grid, Place, SIDE, index, join, runs, split};
use crate::layer::{Chart, Layer};
use crate::raster::Span;
use crate::tuning::{
    CERTAIN, CONFIRMED, CONTRADICTION, GRAZING, LEVEL, LOOKED_AT, REMNANT, RIVAL, STANDING, TALL, VETO, WIDEST_RAY,
};
use crate::view::{Block, NO_PATCH, Sample, View};
use crate::{Options, Pose, Vector};

/// A height as a cell stores it.
pub fn centimetres(metres: f64) -> u8 {
    (100.0 * metres.abs()).max(1.0) as u8
}

/// The votes of a frame's points on one surface. The lists keep their memory from one to the next.
#[derive(Debug, Default)]
pub struct Ballot {
    /// Points that stand on the surface, and rays that pass through it, with their distance from it.
    pub standing: Vec<(Place, u8)>,
    through: Vec<(Place, u8)>,
    /// The surface's own points, with the least obstacle that would have shown instead.
    pub own: Vec<(Place, u8)>,
    /// Points of other patches that lie in the plane.
    rivals: Vec<Place>,
    /// Points of no patch that lie in the plane.
    neutral: Vec<Place>,
    /// Points higher up, and how much each counts.
    above: Vec<(Place, u8)>,
}

/// One frame, aligned and with its patches assigned.
pub struct Scene<'a> {
    pub view: &'a View,
    pub pose: Pose,
    pub up: Vector,
    pub options: &'a Options,
    /// The id of each patch's surface.
    pub owners: &'a [Option<u32>],
    /// The frame's number, as far as cells keep it; never 0.
    pub number: u16,
}

impl Ballot {
    pub fn clear(&mut self) {
        for list in [&mut self.standing, &mut self.through, &mut self.own, &mut self.above] {
            list.clear();
        }
        self.rivals.clear();
        self.neutral.clear();
    }

    /// Counts the frame's votes on a plane. `misfit` is how far its patches in this frame are from it, if it has any.
    /// False if the surface is gone.
    pub fn hold(&mut self, scene: &Scene<'_>, layer: &mut Layer, misfit: Option<f64>) -> bool {
        let chart = layer.chart(&scene.pose);
        let own = scene.view.sightings().filter(|(patch, _)| scene.owners[*patch] == Some(layer.id));
        let spans: Vec<_> = own.flat_map(|(_, sighting)| chart.spans(sighting)).collect();
        layer.reserve(&spans);
        self.collect(scene, layer, &chart, misfit);
        if misfit.is_some() {
            (layer.seen, layer.before_doubt) = (layer.seen.saturating_add(1), None);
            self.standing.append(&mut self.through);
            self.count(&mut layer.grid, &spans, scene.number, centimetres(TALL[0]), true);
            return true;
        }
        let mut is_solid =
            |place: &Place| layer.grid.cell_mut(*place, scene.number).is_some_and(|cell| cell.is_solid());
        let against =
            self.through.iter().map(|vote| &vote.0).chain(&self.rivals).filter(|place| is_solid(place)).count();
        let on = self.neutral.iter().filter(|place| is_solid(place)).count();
        layer.missed = layer.missed.saturating_add(u32::from(against + on > 0));
        // A surface too far away to be segmented still stops most rays. Those past its rim must not wear it away.
        let is_contradicted = against > CONTRADICTION as usize * on;
        if is_contradicted {
            layer.before_doubt.get_or_insert_with(|| layer.grid.solid_count());
            // Rays are sparser than cells, and the more so the flatter they meet the plane.
            let slant = (layer.centre.coords - scene.pose.translation.vector).norm() / chart.sensor_height.abs();
            let reach = (slant / 2.0).clamp(1.0, WIDEST_RAY) as i32;
            for &([col, row], depth) in &self.through {
                let square =
                    (-reach..=reach).flat_map(|down| (-reach..=reach).map(move |along| [col + along, row + down]));
                self.standing.extend(square.map(|place| (place, depth)));
            }
        } else {
            self.rivals.clear();
        }
        self.count(&mut layer.grid, &[], scene.number, 0, false);
        !(is_contradicted && layer.grid.solid_count() as f64 <= REMNANT * layer.before_doubt.unwrap_or(0) as f64)
    }

    fn collect(&mut self, scene: &Scene<'_>, layer: &Layer, chart: &Chart, misfit: Option<f64>) {
        self.clear();
        let (options, distance) = (scene.options, chart.sensor_height);
        let standing = STANDING.max(3.0 * options.max_step);
        let reach = if layer.is_level(&scene.up) { options.clearance.max(standing) } else { standing };
        let (middle, radius) = layer.ball();
        let middle = scene.pose.inverse_transform_point(&middle).coords;
        // With none of its patches in the frame, nothing has aligned the frame to this plane.
        let doubt = misfit.unwrap_or_else(|| options.pose_error(middle.norm()) / 3.0);
        let grazing = GRAZING[usize::from(misfit.is_none() && layer.seen < CONFIRMED)];
        let [low, high] = layer.grid.bounds();
        let place = |point: &Vector| {
            let [col, row] = chart.flatten(point);
            (col >= low[0] && col < high[0] && row >= low[1] && row < high[1]).then(|| [index(col), index(row)])
        };
        let matters = |block: &&Block| {
            let height = chart.height(&block.centre);
            let along = (middle.dot(&block.centre) / block.centre.norm_squared()).clamp(0.0, 1.0);
            let is_in_sight = (block.centre * along - middle).norm_squared() < (radius + block.radius + reach).powi(2);
            is_in_sight && if distance > 0.0 { height - block.radius < reach } else { height + block.radius > 0.0 }
        };
        // The outline of a box's top marks the floor without the gaps that its points leave.
        for (patch, other) in scene.view.sightings().filter(|(_, other)| other.normal.dot(&chart.normal) > LEVEL) {
            let lowest = other.corners.iter().map(|corner| chart.height(&corner.coords)).fold(f64::INFINITY, f64::min);
            if scene.owners[patch] != Some(layer.id) && (doubt + options.max_step..reach).contains(&lowest) {
                let cells = chart
                    .spans(other)
                    .into_iter()
                    .flat_map(|span| (span.start..span.end).map(move |col| [col, span.row]));
                match lowest < standing {
                    true => self.standing.extend(cells.map(|place| (place, centimetres(lowest)))),
                    false => self.above.extend(cells.map(|place| (place, 2))),
                }
            }
        }
        for block in scene.view.blocks.iter().filter(matters) {
            for &Sample { point, patch, noise } in &scene.view.samples[block.samples.clone()] {
                let height = chart.height(&point);
                let noisy = options.max_step.max(f64::from(noise) * (height - distance).abs());
                let limit = doubt + if patch == NO_PATCH { noisy } else { options.max_step };
                // Seen from behind, only a ray that comes out well in front tells anything.
                let is_through = if distance > 0.0 { height < -limit } else { height > limit };
                if patch != NO_PATCH && scene.owners[patch as usize] == Some(layer.id) {
                    self.own.extend(place(&point).map(|place| (place, centimetres(noisy))));
                } else if is_through || patch != NO_PATCH && distance > 0.0 && height < 0.0 {
                    let crossing = point * (distance / (distance - height));
                    let is_steep = distance * distance > grazing * grazing * crossing.norm_squared();
                    match place(&crossing).filter(|_| is_steep) {
                        Some(place) if is_through => self.through.push((place, centimetres(height))),
                        place => self.rivals.extend(place),
                    }
                } else if let Some(place) = (height < reach && height > -limit).then(|| place(&point)).flatten() {
                    match patch {
                        NO_PATCH if height > standing.max(limit) => self.above.push((place, 1)),
                        _ if height > standing.max(limit) => {}
                        _ if height > limit => self.standing.push((place, centimetres(height))),
                        _ if patch == NO_PATCH || distance <= 0.0 => self.neutral.push(place),
                        _ => self.rivals.push(place),
                    }
                }
            }
        }
    }

    /// Enters the votes. An outline clears a `tall` obstacle wherever the frame has looked. A lower one may
    /// have been swallowed by the outline: only points in its cell clear it, or with `is_dense` a whole tile of
    /// points of which none stands out.
    pub fn count(&self, grid: &mut Grid, spans: &[Span], frame: u16, tall: u8, is_dense: bool) {
        for &(place, height) in &self.standing {
            let (tile, cell) = split(place);
            let Some(tile) = grid.tile(tile, frame) else { continue };
            let cell = &mut tile.cells[cell];
            cell.vote(frame, VETO);
            cell.obstacle = cell.obstacle.max(height);
            // No noise is that tall, and a planner should not have to wait for a second frame.
            if height >= tall && !spans.is_empty() {
                cell.score = cell.score.min(0);
            }
            tile.lowest = Some(cell.obstacle.min(tile.lowest.unwrap_or(u8::MAX)));
        }
        for &(place, weight) in &self.above {
            let Some(cell) = grid.cell_mut(place, frame) else { continue };
            cell.cover = (cell.cover + weight).min(CERTAIN as u8);
        }
        for &(place, least) in &self.own {
            let (tile, cell) = split(place);
            let Some(tile) = grid.tile(tile, frame) else { continue };
            tile.look(least);
            if tile.cells[cell].obstacle >= least {
                let weight = tile.clearing();
                tile.cells[cell].confirm(frame, weight);
            }
        }
        for (place, cells) in spans.iter().flat_map(|&span| runs(span)) {
            if grid.tile(place, frame).is_none() {
                grid.reserve(join(place, 0), join(place, (SIDE * SIDE - 1) as usize));
            }
            let Some(tile) = grid.tile(place, frame) else { continue };
            let least = match tile.looks {
                0 => u8::MAX,
                LOOKED_AT.. if is_dense && tile.lowest.is_none_or(|lowest| lowest >= tall) => tile.least,
                _ => tall,
            };
            let weight = tile.clearing();
            for cell in &mut tile.cells[cells] {
                match *cell {
                    Cell { obstacle: 0, .. } => cell.confirm(frame, 1),
                    Cell { obstacle, .. } if obstacle >= least => cell.confirm(frame, weight),
                    Cell { score: 1.., .. } => cell.confirm(frame, 1),
                    _ => {}
                }
            }
        }
        for &place in &self.rivals {
            grid.cell_mut(place, frame).map(|cell| cell.vote(frame, RIVAL));
        }
    }
}
