//! The sums of a segment's points, about their own mean, so that they keep their precision anywhere on Earth.

use planefit::vec3::{Vec3, add, sub};
use planefit::{Fit, Moments};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub count: f64,
    centre: Vec3,
    covariance: [Vec3; 3],
}

impl Sums {
    /// `moments` are of offsets from `origin`.
    pub fn new(moments: Moments, origin: Vec3) -> Self {
        match moments.weight {
            0.0 => Self::default(),
            count => Self { count, centre: add(origin, moments.centre()), covariance: moments.covariance() },
        }
    }

    fn about(&self, origin: Vec3) -> Moments {
        Moments::with_covariance(self.count, sub(self.centre, origin), self.covariance)
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self::new(self.about(self.centre) + other.about(self.centre), self.centre)
    }

    pub fn fit(&self, towards: Vec3) -> Fit {
        Fit { centre: self.centre, ..self.about(self.centre).fit(towards) }
    }

    /// The root mean square distance from a plane.
    pub fn distance(&self, plane: &Fit) -> f64 {
        self.about(plane.centre).mean_square(&Fit { centre: [0.0; 3], ..*plane }).sqrt()
    }
}
