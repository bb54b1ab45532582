//! Fetches the points of a cloud's surface, and fits and measures its plane.

use planefit::buffer::AHEAD;
use planefit::simd::larger;
use planefit::vec3::{Vec3, widen};
use planefit::{Fit, Moments, Vectors, median};

use crate::draft::{Draft, thinning};
use crate::sheet::Pin;
use crate::tuning::PROBES;

pub(crate) struct Gathered {
    pub fit: Fit,
    /// Its points, and the places on creases that it reaches.
    pub pins: Vec<Pin>,
    /// Those of its points.
    pub numbers: Vec<u32>,
    pub spacing: f64,
    pub rmse: f64,
    pub max_distance: f64,
}

impl Gathered {
    /// `limit` and `spacing` are the user's. `None` if no point is within that limit.
    pub fn new(drafts: Vec<Draft>, points: &Vectors, limit: Option<f64>, spacing: Option<f64>) -> Option<Self> {
        let thinning = thinning(&drafts);
        let local = |own: f32| spacing.unwrap_or(thinning * f64::from(own));
        let total = |len: fn(&Draft) -> usize| drafts.iter().map(len).sum();
        let mut pins = Vec::with_capacity(total(|draft| draft.members.len() + draft.creases.len()));
        let mut numbers = Vec::with_capacity(total(|draft| draft.members.len()));
        for Draft { members, .. } in &drafts {
            pins.extend(members.iter().enumerate().map(|(at, &(point, own))| {
                members.get(at + AHEAD).inspect(|coming| points.prefetch(coming.0 as usize));
                Pin { position: widen(points.get(point as usize)), spacing: local(own) }
            }));
            numbers.extend(members.iter().map(|member| member.0));
        }

        let fit = Moments::of(pins.iter().map(|pin| pin.position)).fit([0.0; 3]);
        let distance = |position: Vec3| fit.height(position).abs();
        if let Some(limit) = limit {
            let is_near = |(pin, _): &(Pin, u32)| distance(pin.position) <= limit;
            (pins, numbers) = pins.into_iter().zip(numbers).filter(is_near).unzip();
        }
        let spacing = median(pins.iter().step_by(pins.len() / PROBES + 1).map(|pin| pin.spacing))?;
        let distances = pins.iter().map(|pin| distance(pin.position));
        let (max_distance, squares) = distances.fold((0.0, 0.0), |(far, sum), one| (larger(one, far), sum + one * one));

        let creases = drafts.iter().flat_map(|draft| &draft.creases);
        let reached = creases.filter(|crease| f64::from(crease.needs) <= local(crease.spacing));
        pins.extend(reached.map(|crease| Pin { position: crease.position, spacing: local(crease.spacing) }));
        Some(Self { fit, pins, spacing, rmse: (squares / numbers.len() as f64).sqrt(), max_distance, numbers })
    }
}
