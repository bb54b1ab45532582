//! What the command says about its results.

use std::time::Duration;

use polylidar3d::nalgebra::{Affine3, Matrix3};
use polylidar3d::{Cloud, Scene, Surface, Timings};

/// `3 surfaces`, `1 surface`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The lines about one frame's surfaces.
pub fn of_scene(name: &str, cloud: &Cloud, scene: &Scene) -> String {
    let surfaces = scene.surfaces();
    let mut text = format!(
        "{name}: {} in {} ({})",
        counted(surfaces.len(), "surface"),
        counted(cloud.len(), "point"),
        cloud.kind()
    );
    if !surfaces.is_empty() {
        let holes = surfaces.iter().map(|surface| surface.holes().len()).sum();
        let area = surfaces.iter().map(|surface| true_area(surface, cloud)).sum::<f64>() * cloud.unit().powi(2);
        let labelled = scene.labels().iter().filter(|&&label| label >= 0).count();
        let share = 100.0 * labelled as f64 / cloud.len() as f64;
        let decimals = (3.0 - area.log10().floor()).clamp(0.0, 12.0) as usize;
        text +=
            &format!("\n  area {area:.decimals$} m², {}, {share:.0} % of the points labelled", counted(holes, "hole"));
    }
    if !scene.chosen().is_empty() {
        let chosen: Vec<String> = scene.chosen().iter().map(ToString::to_string).collect();
        text += &format!("\n  chosen from the data: {}", chosen.join(", "));
    }
    for line in scene.notes().iter().chain(scene.why_empty()) {
        text += &format!("\n  {line}");
    }
    text
}

fn true_area(surface: &Surface, cloud: &Cloud) -> f64 {
    let map = |rows| Affine3::from_matrix_unchecked(Matrix3::from(rows).transpose().to_homogeneous());
    cloud.metric().map_or(surface.area(), |metric| surface.transformed(&map(metric)).area())
}

/// The line about time: the median over the runs of the whole and of each stage.
pub fn of_timings(runs: &[Timings]) -> String {
    let median = |time: &dyn Fn(&Timings) -> Duration| {
        let mut times: Vec<Duration> = runs.iter().map(time).collect();
        times.sort_unstable();
        times.get(times.len() / 2).map_or(0.0, |time| 1000.0 * time.as_secs_f64())
    };
    let mut stages: Vec<_> = runs.iter().flat_map(|run| run.iter().map(|(stage, _)| stage)).collect();
    stages.sort_unstable();
    stages.dedup();
    let stages: Vec<String> =
        stages.into_iter().map(|stage| format!("{stage} {:.2}", median(&|run| run.get(stage)))).collect();
    let heading = if runs.len() > 1 { format!("median of {} runs", runs.len()) } else { "time".to_owned() };
    let detail = if stages.is_empty() { String::new() } else { format!(" ({})", stages.join(", ")) };
    format!("  {heading}: {:.2} ms{detail}", median(&Timings::total))
}
