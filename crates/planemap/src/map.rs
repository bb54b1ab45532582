//! The map, and the steps of one update.

use crate::grid::Cell;
use crate::layer::Layer;
use crate::mask::Mask;
use crate::tuning::{ANCHOR_AREA, CELLS_IN_RANGE, RESOLUTIONS, SWEEP};
use crate::view::View;
use crate::votes::{Ballot, Scene};
use crate::{Error, Frame, Occupancy, Options, Pose, Surface, Vector, align, matching, occupancy, outline, terrain};

/// The surfaces that a sensor has seen, each once, in the world's coordinates.
///
/// It keeps sums and a grid for each surface and nothing of the frames, so its size follows the area mapped.
/// The crate's front page has an example.
#[derive(Debug)]
pub struct Map {
    options: Options,
    /// The oldest first.
    layers: Vec<Layer>,
    next_id: u32,
    frames: u32,
    /// The first sensor position. Everything is kept relative to it, so that survey coordinates keep their digits.
    origin: Option<Vector>,
    up: Vector,
    view: View,
    ballot: Ballot,
}

impl Map {
    /// An empty map.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn new(options: Options) -> Result<Self, Error> {
        options.validate()?;
        let (view, ballot) = Default::default();
        Ok(Self { options, layers: Vec::new(), next_id: 0, frames: 0, origin: None, up: Vector::z(), view, ballot })
    }

    /// Takes in a frame.
    ///
    /// # Errors
    /// If its pose is no rigid motion, or a patch has a number that is not finite.
    pub fn update(&mut self, frame: &Frame<'_>) -> Result<(), Error> {
        let mut given = frame.placement()?;
        given.translation.vector -= *self.origin.get_or_insert(given.translation.vector);
        self.up = Vector::from(frame.up).normalize();
        self.view.load(frame, self.frames, &self.options);
        self.frames = self.frames.wrapping_add(1);
        let Some(cell) = self.options.resolution.or_else(|| self.choose_resolution()) else { return Ok(()) };
        self.options.resolution = Some(cell);
        if self.options.terrain {
            self.update_terrain(&given, cell)
        } else {
            self.update_planes(&given, cell)
        }
        if self.frames.is_multiple_of(SWEEP) && !self.options.terrain {
            self.sweep();
        }
        Ok(())
    }

    /// The surfaces, largest first. This traces every outline, so it costs more than an update.
    pub fn surfaces(&self) -> Vec<Surface> {
        let of_layer = |layer| outline::surfaces(layer, &self.up, self.origin.unwrap_or_default(), &self.options);
        let mut surfaces: Vec<_> = self.shown().flat_map(of_layer).collect();
        surfaces.sort_by(|a, b| b.area.total_cmp(&a.area));
        surfaces
    }

    /// The floor and what stands on it, seen from above in cells of `resolution` metres.
    ///
    /// # Errors
    /// If no surface faces up, or the grid would have over a billion cells.
    pub fn occupancy(&self, resolution: f64) -> Result<Occupancy, Error> {
        crate::error::check("resolution", resolution, 0.001, 100.0)?;
        let layers: Vec<_> = self.shown().collect();
        occupancy::draw(&layers, &self.up, self.origin.unwrap_or_default(), resolution, &self.options)
    }

    /// The side of a cell, once it has been given or chosen.
    pub fn resolution(&self) -> Option<f64> {
        self.options.resolution
    }

    /// The bytes that the surfaces and their evidence take.
    pub fn memory(&self) -> usize {
        let of_layer = |layer: &Layer| layer.grid.bytes() + layer.relief.as_ref().map_or(0, |relief| relief.bytes());
        size_of_val(&self.layers[..]) + self.layers.iter().map(of_layer).sum::<usize>()
    }

    /// Without this, each outline that ever overshot would leave its tiles behind.
    fn sweep(&mut self) {
        self.layers.retain_mut(|layer| {
            let is_level = layer.is_level(&self.up);
            layer.grid.sweep(|cell| cell.is_solid() || is_level && (cell.obstacle > 0 || cell.is_covered()));
            // Only a small one can be all crumbs, and the test is not free.
            layer.grid.tiles().nth(64).is_some() || Mask::of(&layer.grid, Cell::is_solid).opened().count() > 0
        });
    }

    fn shown(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().filter(|layer| !layer.is_spurious(2))
    }

    fn choose_resolution(&self) -> Option<f64> {
        self.view.sightings().next()?;
        let wanted = self.view.median_range()? / CELLS_IN_RANGE[usize::from(self.options.terrain)];
        RESOLUTIONS.into_iter().find(|&cell| cell >= wanted).or(RESOLUTIONS.last().copied())
    }

    fn number(&self) -> u16 {
        (self.frames % u32::from(u16::MAX)) as u16 + 1
    }

    fn update_terrain(&mut self, pose: &Pose, cell: f64) {
        if let (Some((_, sighting)), true) = (self.view.sightings().next(), self.layers.is_empty()) {
            let mut layer = Layer::new(0, sighting, pose, cell);
            layer.relief = Some(Default::default());
            self.layers.push(layer);
        }
        let (number, options) = (self.number(), &self.options);
        let scene = Scene { view: &self.view, pose: *pose, up: self.up, options, owners: &[], number };
        self.layers.iter_mut().for_each(|layer| terrain::update(&scene, layer, &mut self.ballot));
    }

    fn update_planes(&mut self, given: &Pose, cell: f64) {
        let pairs = matching::candidates(&self.view, &self.layers, given, &self.options);
        let pose = align::align(&self.view, &pairs, &self.layers, given, &self.options);
        let mut owners = self.merge(&matching::assign(&self.view, &pairs, &self.layers, &pose, &self.options));
        let (view, number) = (&self.view, self.number());
        for (patch, sighting) in view.sightings() {
            owners[patch].get_or_insert_with(|| {
                let mut layer = Layer::new(self.next_id, sighting, &pose, cell);
                layer.fit(sighting, &pose);
                self.layers.push(layer);
                self.next_id += 1;
                self.next_id - 1
            });
        }
        let scene = Scene { view, pose, up: self.up, options: &self.options, owners: &owners, number };
        let farthest = view.blocks.iter().map(|block| block.centre.norm() + block.radius).fold(0.0, f64::max);
        self.layers.retain_mut(|layer| {
            let id = layer.id;
            let own = || view.sightings().filter(|(patch, _)| owners[*patch] == Some(id)).map(|entry| entry.1);
            let misfit = own().max_by_key(|sighting| sighting.samples).map(|most| matching::misfit(most, layer, &pose));
            let (middle, radius) = layer.ball();
            let is_near = misfit.is_some() || (middle.coords - pose.translation.vector).norm() < farthest + radius;
            let is_there = !is_near || self.ballot.hold(&scene, layer, misfit) && !layer.grid.is_blank();
            // The given poses err to all sides, so their mean is right. The aligned ones repeat the first one's error.
            own().for_each(|sighting| layer.fit(sighting, if sighting.area > ANCHOR_AREA { given } else { &pose }));
            is_there && !layer.is_spurious(10)
        });
    }

    /// Joins the surfaces that share a patch into the oldest of them. Returns the id of each patch's surface.
    fn merge(&mut self, groups: &[Vec<usize>]) -> Vec<Option<u32>> {
        let mut sets = planefit::sets::Sets::new(self.layers.len());
        for pair in groups.iter().flat_map(|group| group.windows(2)) {
            let (a, b) = (sets.root(pair[0]), sets.root(pair[1]));
            sets.attach(a.max(b), a.min(b));
        }
        let roots = sets.roots();
        let owners = groups.iter().map(|group| Some(self.layers[roots[*group.first()?] as usize].id)).collect();
        for (index, &root) in roots.iter().enumerate().rev().filter(|(index, root)| *index != **root as usize) {
            let mut other = self.layers.remove(index);
            let kept = &mut self.layers[root as usize];
            // The larger one's grid stays, since copying blurs.
            if other.grid.bytes() > kept.grid.bytes() {
                std::mem::swap(kept, &mut other);
                kept.id = other.id;
            }
            kept.absorb(&other);
        }
        owners
    }
}
