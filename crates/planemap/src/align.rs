//! Corrects a frame's pose, within its stated error, so that its patches lie on their surfaces.
//!
//! Without this every edge would be as blurred as the poses are wrong, and obstacles would grow by as much.

use nalgebra::{Matrix6, UnitQuaternion, Vector6};

use crate::layer::Layer;
use crate::matching::{Pair, misfit};
use crate::tuning::{BENDING, LEAST_ERROR};
use crate::view::View;
use crate::{Options, Pose, Vector};

/// Each round trusts fewer of the patches that fit badly.
const ROUNDS: i32 = 5;

pub fn align(view: &View, pairs: &[Pair], layers: &[Layer], given: &Pose, options: &Options) -> Pose {
    let stiffness = |error: f64| error.max(1e-6).powi(-2);
    let (turning, moving) = (stiffness(options.angle_error.to_radians()), stiffness(options.position_error));
    let prior = Matrix6::from_diagonal(&Vector6::new(turning, turning, turning, moving, moving, moving));
    let mut pose = *given;
    for round in 0..ROUNDS {
        // A small turn about the sensor and a shift, both of the given pose, are linear in every height.
        let (mut matrix, mut pull) = (prior, Vector6::zeros());
        for of_patch in pairs.chunk_by(|a, b| a.patch == b.patch) {
            let Some(sighting) = &view.sightings[of_patch[0].patch] else { continue };
            let misfits =
                of_patch.iter().map(|pair| (misfit(sighting, &layers[pair.layer], &pose), &layers[pair.layer]));
            let Some((misfit, layer)) = misfits.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let error = LEAST_ERROR + sighting.rmse / 2.0;
            let scale = error + BENDING * sighting.range() + options.pose_error(sighting.range()) / 3f64.powi(round);
            // A patch's plane is as good as a few hundred points can make it, and more add nothing.
            let share = sighting.samples as f64 / (sighting.samples as f64 + 500.0);
            let weight = share / (error * error) / (1.0 + (misfit / scale).powi(2)).powi(2);
            // Far from a small surface its plane says little.
            let lever = |corner: &crate::Point| (corner - layer.centre).norm_squared() / (9.0 * layer.spread());
            for corner in sighting.corners_at(given) {
                let turn = (corner.coords - given.translation.vector).cross(&layer.normal);
                let slope = Vector6::from_iterator(turn.iter().chain(&layer.normal).copied());
                let weight = weight / (1.0 + lever(&corner).powi(2));
                matrix += slope * slope.transpose() * weight;
                pull -= slope * (layer.height(&corner) * weight);
            }
        }
        let Some(step) = matrix.cholesky().map(|factor| factor.solve(&pull)) else { break };
        if step.iter().all(|value| value.is_finite()) {
            let [turn, shift] = [0, 3].map(|start| Vector::from_fn(|row, _| step[start + row]));
            let rotation = UnitQuaternion::from_scaled_axis(turn) * given.rotation;
            pose = Pose::from_parts((given.translation.vector + shift).into(), rotation);
        }
    }
    pose
}
