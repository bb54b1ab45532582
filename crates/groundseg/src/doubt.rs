//! Signs that what was found is not the ground.

use std::fmt;

use nalgebra::Vector3;
use planefit::Moments;

use crate::tuning::doubts::*;

/// A reason to distrust a result, or to expect none. Heights are in metres, and directions are unit vectors in
/// the points' coordinates.
///
/// ```
/// use groundseg::Doubt;
///
/// let along = |step: i32| f64::from(step - 50) / 20.0;
/// let floor: Vec<_> = (0..10_000).map(|at| [along(at / 100), along(at % 100), -0.05]).collect();
/// let ground = groundseg::find(&floor, &Default::default())?.expect("a floor");
/// assert!(matches!(ground.doubts[..], [Doubt::LowSensor { .. }]));
/// assert_eq!(ground.doubts[0].to_string(), "the sensor would be only 0.05 m above this ground");
/// # Ok::<(), groundseg::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// The sensor stands on a desk or the like, which was passed over. `sensor_height` overrules that.
    Furniture {
        /// The sensor's height above the desk.
        height: f64,
    },
    /// Hardly any sensor is mounted so low. `sensor_height` confirms it or chooses another level.
    LowSensor {
        /// The sensor's height above the ground.
        height: f64,
    },
    /// The sensor may stand on either of two levels. The larger was taken, and the blind zone left out.
    /// `sensor_height` chooses.
    TwoLevels {
        /// The sensor's height above each, the larger level first.
        heights: [f64; 2],
    },
    /// The ground leans far from `up`.
    Tilted {
        /// The ground's normal.
        up: [f64; 3],
    },
    /// The scanner seems to lie on its side, so `up` may be wrong and the ground a wall.
    Sideways {
        /// The axis that the scanner spins about, on the side that it looks away from.
        up: [f64; 3],
    },
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Furniture { height } => {
                write!(out, "the surface {height:.2} m under the sensor was taken for a desk, not for the ground")
            }
            Self::LowSensor { height } => write!(out, "the sensor would be only {height:.2} m above this ground"),
            Self::TwoLevels { heights: [taken, other] } => {
                write!(out, "the sensor may stand on the level {taken:.2} m under it or on that {other:.2} m under it")
            }
            Self::Tilted { .. } => write!(out, "the ground found leans far from the up direction"),
            Self::Sideways { .. } => write!(out, "the scanner seems to lie on its side, so a wall may pass for ground"),
        }
    }
}

/// The axis of a spinning scanner, if that is far from `up`. Its beams go all round the axis and none along it.
pub(crate) fn sideways_axis(samples: &[Vector3<f64>], up: Vector3<f64>) -> Option<Vector3<f64>> {
    let beams = Moments::of(samples.iter().filter_map(|sample| sample.try_normalize(0.0)).map(Into::into));
    let mean = Vector3::from(beams.centre());
    let fit = beams.fit((-mean).into());
    let axis = Vector3::from(fit.normal);
    let spins = fit.thickness < FLAT_FAN * fit.width && mean.cross(&axis).norm() < ALL_ROUND;
    (spins && axis.dot(&up).abs() < SIDEWAYS.to_radians().cos()).then_some(axis)
}
