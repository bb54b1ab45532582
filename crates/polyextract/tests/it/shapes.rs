//! Accuracy on the ground-truth shapes of the Polylidar paper.

use std::path::PathBuf;

use polyextract::{HullOptions, concave_hull};
use serde_json::Value;

use crate::uniform;

type Ring = Vec<[f64; 2]>;

/// Areas are measured along this many horizontal lines, many to each gap between points.
const LINES: usize = 4000;

/// Every ring under `value`, at any depth.
fn rings_of(value: &Value) -> Vec<Ring> {
    match value {
        Value::Array(points) if value[0][0].is_number() => {
            vec![points.iter().map(|point| [0, 1].map(|axis| point[axis].as_f64().unwrap())).collect()]
        }
        Value::Array(parts) => parts.iter().flat_map(rings_of).collect(),
        Value::Object(fields) => fields.values().flat_map(rings_of).collect(),
        _ => Vec::new(),
    }
}

/// Where the line at height `y` enters and leaves the rings.
fn crossings<'a>(rings: impl IntoIterator<Item = &'a Ring>, y: f64) -> Vec<f64> {
    let edges = rings.into_iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crossing = edges.filter(|(a, b)| (a[1] < y) != (b[1] < y));
    let mut xs: Vec<f64> = crossing.map(|(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])).collect();
    xs.sort_by(f64::total_cmp);
    xs
}

/// The length inside an odd number of rings.
fn covered(crossings: &[f64]) -> f64 {
    crossings.chunks(2).map(|span| span[1] - span[0]).sum()
}

/// The symmetric difference between a shape and the hull of 64,000 points in it, over its area.
fn relative_error(truth: &[Ring]) -> f64 {
    let range = |axis: usize| {
        let values = truth.iter().flatten().map(|point| point[axis]);
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        move |share: f64| low + share * (high - low)
    };
    let (x_at, y_at, mut random) = (range(0), range(1), uniform(5));
    let points = std::iter::repeat_with(|| [x_at(random()), y_at(random())]);
    let heights: Vec<f64> = (0..LINES).map(|line| y_at((line as f64 + 0.5) / LINES as f64)).collect();
    let lines: Vec<_> = heights.iter().map(|&y| crossings(truth, y)).collect();
    let is_inside = |&[x, y]: &[f64; 2]| {
        let nearest_line = ((y - y_at(0.0)) / (y_at(1.0) - y_at(0.0)) * LINES as f64) as usize;
        lines[nearest_line].partition_point(|&crossing| crossing < x) % 2 == 1
    };
    let points: Vec<_> = points.filter(is_inside).take(64_000).collect();

    let hull = concave_hull(&points, &HullOptions::default()).unwrap();
    let rings = hull.polygons.iter().flat_map(|polygon| polygon.holes.iter().chain([&polygon.shell]));
    let found: Vec<Ring> = rings.map(|ring| ring.iter().map(|vertex| points[vertex.index()]).collect()).collect();

    let difference: f64 = heights.iter().map(|&y| covered(&crossings(truth.iter().chain(&found), y))).sum();
    difference / lines.iter().map(|line| covered(line)).sum::<f64>()
}

#[test]
fn the_chosen_edge_length_recovers_each_shape() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from) else {
        return println!("skipped: POLYLIDAR3D_DATA is not set");
    };
    for name in ["ca", "caholes", "hi", "miglove", "migloveholes", "rectangles", "rectanglesholes"] {
        let text = std::fs::read_to_string(data.join(format!("points2d/gt_shapes/{name}.geojson"))).unwrap();
        let error = relative_error(&rings_of(&serde_json::from_str(&text).unwrap()));
        println!("{name}: {:.2} %", 100.0 * error);
        assert!(error < 0.015, "{name}: {error}");
    }
}
