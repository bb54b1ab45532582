//! `polygon.join`, on a triangle whose grown areas are known.

use std::f64::consts::PI;

use serde_json::Value;

use crate::desk::{Desk, Outcome, assert_near};

const AREA: f64 = 5.0;
/// 10 + 1 + √101.
const PERIMETER: f64 = 21.049_875_621;
const GROW: f64 = 0.1;

fn grown(join: &str, code: i32) -> Outcome {
    let desk = Desk::new();
    desk.put("wedge.csv", "0,0\n10,0\n10,1\n");
    let whole = "--preset hull --set segment.max_edge=20 --set segment.min_triangles=1";
    desk.run(&format!("extract wedge.csv {whole} --set polygon.grow={GROW} --set polygon.join={join}"), code)
}

fn area(join: &str) -> Value {
    grown(join, 0).results()[0]["surfaces"][0]["area"].clone()
}

/// Moving every edge outwards scales a triangle about the centre of its incircle.
fn uncut_area() -> f64 {
    AREA * (1.0 + GROW * PERIMETER / (2.0 * AREA)).powi(2)
}

#[test]
fn round_corners_add_a_disc_and_a_mitre_is_cut_off() {
    let round = AREA + PERIMETER * GROW + PI * GROW * GROW;
    assert_near(&area("round"), round, 1e-3);
    assert!((round + 0.02..uncut_area() - 0.02).contains(&area("mitre").as_f64().unwrap()));
}

#[test]
fn the_skeleton_keeps_a_sharp_corner_or_names_the_missing_feature() {
    if cfg!(feature = "geo-buffer") {
        assert_near(&area("skeleton"), uncut_area(), 1e-6);
    } else {
        grown("skeleton", 2).says("polygon.join").says("geo-buffer");
    }
}
