//! An input's labels, and how well a side's own agree with them.

use polylidar3d::{Cloud, Scene};

use crate::bench::auto::BUILDING;
use crate::bench::kitti;
use crate::metrics;
use crate::report::percent;

/// One entry for each point.
pub enum Truth {
    Planes(Vec<i32>),
    /// The ASPRS class.
    Classes(Vec<i32>),
    Ground(Vec<bool>),
}

impl Truth {
    pub fn measure(&self) -> &'static str {
        match self {
            Self::Planes(_) => "f %",
            Self::Classes(_) => "% of building points",
            Self::Ground(_) => "ground F1",
        }
    }

    pub fn score(&self, cloud: &Cloud<'_>, labels: &[i32]) -> String {
        match self {
            Self::Planes(truth) => format!("{:.1}", metrics::judge(|index| cloud.point(index), truth, labels).score.f),
            Self::Classes(classes) => {
                let buildings = || labels.iter().zip(classes).filter(|entry| *entry.1 == BUILDING);
                percent(buildings().filter(|entry| *entry.0 >= 0).count(), buildings().count())
            }
            Self::Ground(ground) => format!("{:.3}", kitti::f1(ground, labels)),
        }
    }

    /// Where a scene says which of its surfaces are ground, only those are scored as ground.
    pub fn score_scene(&self, cloud: &Cloud<'_>, scene: &Scene) -> String {
        let mut labels = scene.labels().to_vec();
        if matches!(self, Self::Ground(_)) && scene.surfaces().iter().any(|surface| surface.part().is_some()) {
            let ground = scene.surfaces().iter().filter(|surface| surface.is_ground());
            let ground: Vec<_> = ground.map(|surface| surface.segment() as i32).collect();
            labels.iter_mut().filter(|label| !ground.contains(label)).for_each(|label| *label = -1);
        }
        self.score(cloud, &labels)
    }
}
