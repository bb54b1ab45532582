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
    whole: Option<planefit::Whole>,
    observer: Option<Arc<dyn Fn(Stage) + Send + Sync>>,
}

impl Extractor {
    /// An extractor that runs on the CPU. Fails if the configuration is not valid.
    pub fn new(config: Config) -> Result<Self, Error> {
        Self::with_device(config, Device::Cpu)
    }

    /// An extractor that smooths images on the given device. Fails if that cannot be used.
    ///
    /// ```
    /// use polylidar3d::{Config, Device, Extractor, Preset};
    ///
    /// let config = Config::preset(Preset::Rgbd);
    /// // It never falls back by itself.
    /// let extractor = Extractor::with_device(config.clone(), Device::Cuda).or_else(|_| Extractor::new(config))?;
    /// assert_eq!(extractor.config().laplacian.iterations, 2.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_device(config: Config, device: Device) -> Result<Self, Error> {
        config.validate()?;
        Ok(Self {
            config,
            pipelines: Pipelines::new(device)?,
            scratch_limit: SCRATCH_LIMIT,
            whole: None,
            observer: None,
        })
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

    /// Says that the clouds to come are pieces of a larger one.
    #[doc(hidden)]
    pub fn set_whole(&mut self, whole: Option<planefit::Whole>) {
        self.whole = whole;
    }

    /// Has `observer` called as each stage begins, to show the progress of a long run.
    ///
    /// ```
    /// # use polylidar3d::{Cloud, Config, Extractor};
    /// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// let (sender, stages) = std::sync::mpsc::channel();
    /// let mut extractor = Extractor::new(Config::default())?;
    /// extractor.on_stage(move |stage| sender.send(stage).unwrap_or_default());
    /// let scene = extractor.extract(&Cloud::points(floor))?;
    /// assert_eq!(stages.try_recv().ok(), scene.timings().iter().next().map(|(stage, _)| stage));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_stage(&mut self, observer: impl Fn(Stage) + Send + Sync + 'static) {
        self.observer = Some(Arc::new(observer));
    }

    /// Finds the surfaces of one cloud. Finding none is no error: see [`Scene::why_empty`].
    ///
    /// ```
    /// use polylidar3d::{Cloud, Config, Extractor};
    ///
    /// let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
    /// assert_eq!(scene.surfaces().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extract(&mut self, cloud: &Cloud<'_>) -> Result<Scene, Error> {
        self.extract_next(cloud, &mut DepthHistory::default())
    }

    /// Finds the surfaces of the next frame of a sequence. `history` carries the temporal depth
    /// filter's state from frame to frame.
    ///
    /// ```
    /// use polylidar3d::{Camera, Cloud, Config, DepthHistory, Extractor, Intrinsics};
    ///
    /// let camera = Camera::new(Intrinsics::new(60.0, 60.0, 31.5, 23.5)?, 1000.0);
    /// let mut extractor = Extractor::new(Config::from_toml("depth.temporal = true")?)?;
    /// let mut history = DepthHistory::default();
    /// // A wall whose reading jumps by 1 cm seems to move by 3 mm.
    /// for (millimetres, smoothed) in [(2000, 2.0), (2010, 2.003)] {
    ///     let frame = Cloud::depth(48, 64, vec![millimetres; 48 * 64], camera)?;
    ///     let scene = extractor.extract_next(&frame, &mut history)?;
    ///     assert!((scene.surfaces()[0].plane().offset - smoothed).abs() < 1e-4);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extract_next(&mut self, cloud: &Cloud<'_>, history: &mut DepthHistory) -> Result<Scene, Error> {
        cloud.validate()?;
        if let Some(blanked) = cloud.without_depth(self.config.depth.no_reading) {
            return self.extract_next(&blanked, history);
        }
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
        job.whole = self.whole;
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
