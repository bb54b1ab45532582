//! The reusable entry point.

use std::borrow::Cow;
use std::sync::Arc;

use crate::job::Job;
use crate::pipeline::{DepthHistory, Pipelines};
use crate::{Cloud, Config, Device, Error, Scene, Stage};

/// Scratch memory is kept for clouds and meshes of up to this many points, as no one streams larger ones.
const SCRATCH_LIMIT: usize = 1_500_000;

/// Extracts surfaces from clouds.
///
/// It keeps its scratch memory, so a stream of frames allocates little beyond the results, but
/// nothing of one result affects the next. It runs on the current [`rayon`] thread pool, and gives
/// the same result on any number of threads.
pub struct Extractor {
    config: Config,
    pipelines: Pipelines,
    scratch_limit: usize,
    observer: Option<Arc<dyn Fn(Stage) + Send + Sync>>,
}

impl Extractor {
    /// An extractor that runs on the CPU. Fails if the configuration is not valid.
    pub fn new(config: Config) -> Result<Self, Error> {
        Self::with_device(config, Device::Cpu)
    }

    /// An extractor that smooths images on the given device. Fails if that cannot be used.
    pub fn with_device(config: Config, device: Device) -> Result<Self, Error> {
        config.validate()?;
        Ok(Self { config, pipelines: Pipelines::new(device)?, scratch_limit: SCRATCH_LIMIT, observer: None })
    }

    /// The configuration in use.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Moves the size above which scratch memory is freed, so that tests reach that path with few points.
    #[doc(hidden)]
    pub fn set_scratch_limit(&mut self, points: usize) {
        self.scratch_limit = points;
    }

    /// Has `observer` called as each stage begins, to show the progress of a long run.
    pub fn on_stage(&mut self, observer: impl Fn(Stage) + Send + Sync + 'static) {
        self.observer = Some(Arc::new(observer));
    }

    /// Finds the surfaces of one cloud. Finding none is no error: see [`Scene::why_empty`].
    pub fn extract(&mut self, cloud: &Cloud<'_>) -> Result<Scene, Error> {
        self.extract_next(cloud, &mut DepthHistory::default())
    }

    /// Finds the surfaces of the next frame of a sequence. `history` carries the temporal depth
    /// filter's state from frame to frame.
    pub fn extract_next(&mut self, cloud: &Cloud<'_>, history: &mut DepthHistory) -> Result<Scene, Error> {
        cloud.validate()?;
        if let Some((local, map)) = cloud.levelled() {
            let (mut scene, back) = (self.extract_next(&local, history)?, map.inverse());
            scene.surfaces.iter_mut().for_each(|surface| *surface = surface.transformed(&back));
            return Ok(scene);
        }
        if let Some(raster) = cloud.raster_for(self.config.method) {
            return self.extract_next(&raster, history);
        }
        let (mut config, up) = (Cow::Borrowed(&self.config), cloud.up_or(self.config.input.up));
        if up != config.input.up {
            config.to_mut().input.up = up;
        }
        let mut job = Job::new(&config, cloud, self.observer.as_deref());
        job.is_huge = cloud.len() > self.scratch_limit;
        let labels = self.pipelines.run(&mut job, history)?;
        Ok(job.into_scene(labels))
    }
}

impl std::fmt::Debug for Extractor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Extractor").field("config", &self.config).finish_non_exhaustive()
    }
}
