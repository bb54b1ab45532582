//! What one frame says about uneven ground.

use crate::grid::index;
use crate::layer::Layer;
use crate::relief::Relief;
use crate::tuning::{REACH, TALL};
use crate::view::NO_PATCH;
use crate::votes::{Ballot, Scene, centimetres};
use crate::{Point, Vector};

pub fn update(scene: &Scene<'_>, layer: &mut Layer, ballot: &mut Ballot) {
    let (chart, options) = (layer.chart(&scene.pose), scene.options);
    let spans: Vec<_> = scene.view.sightings().flat_map(|(_, sighting)| chart.spans(sighting)).collect();
    layer.reserve(&spans);
    scene.view.sightings().for_each(|(_, sighting)| layer.fit(sighting, &scene.pose));
    layer.seen = layer.seen.saturating_add(1);

    let near = scene.view.samples.iter().filter(|sample| sample.point.norm_squared() < (REACH * layer.cell).powi(2));
    let local = |point: Vector| layer.local(&(scene.pose * Point::from(point)));
    // A pose's tilt moves far points most.
    let placed = near.map(|sample| (sample.patch, local(sample.point), (1.0 + sample.point.norm_squared()).recip()));
    let (ground, others): (Vec<_>, Vec<_>) = placed.partition(|entry| entry.0 != NO_PATCH);
    let usual = scene.view.sightings().next().map_or([0.0; 2], |(_, sighting)| {
        let (foot, tip) = (local(Vector::zeros()), local(sighting.normal));
        [0, 1].map(|axis| (foot[axis] - tip[axis]) * layer.cell * layer.cell / (tip[2] - foot[2]).max(0.1))
    });
    let now = Relief::of(ground.iter().map(|&(_, point, weight)| (point, weight)), usual);
    let relief = layer.relief.get_or_insert_default();
    relief.absorb(&now, usual);

    ballot.clear();
    ballot.own.extend(ground.iter().map(|&(_, [col, row, _], _)| ([index(col), index(row)], 1)));
    for (_, [col, row, height], _) in others {
        // Against this frame's own ground the pose's error cancels.
        let measured = now.rough_height([col, row]).map(|ground| (height - ground, options.max_step));
        let remembered = || Some((height - relief.rough_height([col, row])?, 2.0 * options.max_step));
        if let Some((height, _)) =
            measured.or_else(remembered).filter(|(height, step)| (*step..options.clearance).contains(height))
        {
            ballot.standing.push(([index(col), index(row)], centimetres(height)));
        }
    }
    ballot.count(&mut layer.grid, &spans, scene.number, centimetres(TALL[1]), false);
}
