//! One extraction in progress: its input, its configuration in the input's units, and its report.

use std::time::Instant;

use nalgebra::Vector3;

use crate::config::Setting;
use crate::{Chosen, Cloud, Config, Scene, Stage};

pub(crate) struct Job<'a> {
    pub config: &'a Config,
    pub cloud: &'a Cloud<'a>,
    pub scene: Scene,
    /// Whether the planes were fitted to a cloud or a mesh, with no sensor's image.
    pub fitted: bool,
    /// Whether the input is so large that its scratch memory is better freed than kept.
    pub is_huge: bool,
    /// What the cloud is a piece of.
    pub whole: Option<planefit::Whole>,
    observer: Option<&'a (dyn Fn(Stage) + Send + Sync)>,
    running: Option<(Stage, Instant)>,
}

impl<'a> Job<'a> {
    pub fn new(config: &'a Config, cloud: &'a Cloud<'a>, observer: Option<&'a (dyn Fn(Stage) + Send + Sync)>) -> Self {
        Self {
            config,
            cloud,
            scene: Scene::default(),
            is_huge: false,
            fitted: false,
            whole: None,
            observer,
            running: None,
        }
    }

    /// Ends the running stage and begins this one.
    pub fn begin(&mut self, stage: Stage) {
        self.end_stage();
        self.observer.inspect(|observer| observer(stage));
        self.running = Some((stage, Instant::now()));
    }

    pub fn into_scene(mut self, labels: Vec<i32>) -> Scene {
        self.end_stage();
        Scene { labels, ..self.scene }
    }

    fn end_stage(&mut self) {
        if let Some((stage, start)) = self.running.take() {
            self.scene.timings.add(stage, start.elapsed());
        }
    }

    /// Metres, in the cloud's units.
    pub fn length(&self, metres: f64) -> f64 {
        metres / self.cloud.unit()
    }

    /// A limit for which 0 means none, in the cloud's units.
    pub fn limit(&self, metres: f64) -> Option<f64> {
        (metres > 0.0).then(|| self.length(metres))
    }

    /// A length that the user may have fixed, in the cloud's units.
    pub fn fixed_length(&self, setting: Setting<f64>) -> Option<f64> {
        setting.fixed().map(|metres| self.length(metres))
    }

    /// Reports a value that was chosen from the data.
    pub fn report(&mut self, key: &'static str, value: f64) {
        if value.is_finite() {
            self.scene.chosen.push(Chosen { key, value });
        }
    }

    /// Reports a length in the cloud's units, unless the user fixed it.
    pub fn report_length(&mut self, key: &'static str, setting: Setting<f64>, length: f64) {
        if setting == Setting::Auto {
            self.report(key, length * self.cloud.unit());
        }
    }

    /// Says that the result may be wrong. The text names the key that would settle it.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.scene.warnings.push(text.into());
    }

    /// Says what was mended in the input, or could not be seen in it.
    pub fn note(&mut self, text: impl Into<String>) {
        self.scene.notes.push(text.into());
    }

    pub fn up(&self) -> Vector3<f64> {
        Vector3::from(self.config.input.up).normalize()
    }

    /// What the user fixed of the values that a refiner measures.
    pub fn overrides<'m>(&self, mask: Option<&'m [bool]>) -> planeseg::Overrides<'m> {
        let (refine, segment) = (&self.config.refine, &self.config.segment);
        let limit = |setting: Setting<f64>| setting.fixed().map(|metres| self.limit(metres).unwrap_or(f64::INFINITY));
        let mut overrides = planeseg::Overrides::default();
        overrides.noise = self.fixed_length(refine.noise);
        overrides.spacing = self.fixed_length(refine.spacing);
        overrides.max_edge = limit(segment.max_edge);
        overrides.max_distance = limit(segment.max_distance);
        overrides.min_triangles = segment.min_triangles.fixed();
        overrides.mask = mask;
        overrides.whole = self.whole;
        overrides
    }
}
