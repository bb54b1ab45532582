//! A pipeline for each kind of input. Each fills the job's scene and returns the labels.

mod depth;
mod fitted;
mod flat;
mod ground;
mod image;
mod mesh;
mod outliers;
mod paper;
mod passes;
mod range;
mod scattered;
mod shrunk;
mod surface;
mod triangulated;

pub use depth::DepthHistory;

use crate::config::Method;
use crate::job::Job;
use crate::{Device, Error, Kind};

/// The scratch memory of every pipeline. Those that never run hold none.
pub(crate) struct Pipelines {
    device: Device,
    paper: paper::Paper,
    fitting: fitted::Fitting,
    image: image::ImagePipeline,
    triangulated: triangulated::Triangulated,
    surface: surface::Surface,
    builder: halfedge::MeshBuilder,
    shaper: polyextract::Shaper,
    ground: ground::GroundPipeline,
}

impl Pipelines {
    pub fn new(device: Device) -> Result<Self, Error> {
        Ok(Self {
            device,
            paper: Default::default(),
            fitting: Default::default(),
            image: image::ImagePipeline::new(device)?,
            triangulated: Default::default(),
            surface: Default::default(),
            builder: Default::default(),
            shaper: Default::default(),
            ground: Default::default(),
        })
    }

    pub fn run(&mut self, job: &mut Job<'_>, history: &mut DepthHistory) -> Result<Vec<i32>, Error> {
        if !job.is_huge {
            keep_freed_pages();
        }
        // A GPU's work stays on the caller's thread, which holds its context.
        let labels = match self.device {
            Device::Cpu => planefit::tasks::run(|| self.route(job, history)),
            _ => self.route(job, history),
        };
        // Even the largest images come in streams.
        if job.is_huge && job.cloud.shape().is_none() {
            (self.paper, self.fitting, self.triangulated) = Default::default();
            (self.surface, self.builder, self.shaper, self.ground) = Default::default();
        }
        labels
    }

    fn route(&mut self, job: &mut Job<'_>, history: &mut DepthHistory) -> Result<Vec<i32>, Error> {
        match job.cloud.kind() {
            _ if job.config.method == Method::Ground => self.ground.run(job),
            Kind::Points2d => flat::run(job, &mut self.triangulated, &mut self.shaper, &self.paper),
            Kind::Points if job.config.method == Method::Auto => {
                scattered::fit(job, &mut self.triangulated, &mut self.surface, &mut self.fitting)
            }
            Kind::Points => scattered::run(job, &mut self.triangulated, &mut self.surface, &mut self.paper),
            Kind::Organized | Kind::Depth => self.image.run(job, &mut self.paper, &mut self.fitting, history),
            Kind::Mesh => mesh::run(job, &mut self.builder, &mut self.surface, &mut self.paper, &mut self.fitting),
        }
    }
}

/// glibc hands freed memory back to the system, and each frame would pay a twentieth of its time to fault it in again.
/// Once a block of this size has been freed, it keeps up to twice as much. Elsewhere this does nothing.
fn keep_freed_pages() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20))));
}
