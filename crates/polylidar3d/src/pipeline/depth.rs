//! The depth filters of the paper's RealSense table, as configured.

use opc_filters::depth::{Decimation, DepthImage, Disparity, Spatial, Temporal, TemporalOptions, Threshold};

use crate::config::Depth;

/// What the temporal depth filter remembers of earlier frames.
///
/// Pass the same one to [`Extractor::extract_next`](crate::Extractor::extract_next) for each frame
/// of a sequence. A frame of another size or camera starts it afresh.
#[derive(Debug, Clone, Default)]
pub struct DepthHistory(Temporal);

pub(super) fn any_filter(config: &Depth) -> bool {
    config.decimation > 1 || has_threshold(config) || config.spatial_iterations > 0 || config.temporal
}

fn has_threshold(config: &Depth) -> bool {
    config.min_distance > 0.0 || config.max_distance > 0.0
}

pub(super) fn filter(
    image: &mut DepthImage,
    config: &Depth,
    history: &mut DepthHistory,
) -> Result<(), opc_filters::Error> {
    let disparity = |pixels: f64| (pixels > 0.0).then(|| Disparity::new(config.baseline as f32, pixels as f32));
    if config.decimation > 1 {
        let mut options = Decimation::default();
        options.magnitude = config.decimation;
        image.decimate(&options)?;
    }
    if has_threshold(config) {
        let mut options = Threshold::default();
        options.min_distance = config.min_distance as f32;
        options.max_distance = if config.max_distance > 0.0 { config.max_distance as f32 } else { f32::INFINITY };
        image.threshold(&options)?;
    }
    if config.spatial_iterations > 0 {
        let mut options = Spatial::default();
        options.alpha = config.spatial_alpha as f32;
        options.delta = config.spatial_delta as f32;
        options.iterations = config.spatial_iterations;
        options.hole_fill = config.spatial_hole_fill.into();
        options.disparity = disparity(config.spatial_disparity);
        image.spatial(&options)?;
    }
    if config.temporal {
        let mut options = TemporalOptions::default();
        options.alpha = config.temporal_alpha as f32;
        options.delta = config.temporal_delta as f32;
        options.persistence = config.temporal_persistence;
        options.disparity = disparity(config.temporal_disparity);
        history.0.filter(image, &options)?;
    }
    Ok(())
}
