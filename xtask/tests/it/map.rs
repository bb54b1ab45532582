use std::path::Path;

use crate::{cell, number, succeeds, xtask};

#[test]
fn a_walk_gives_one_floor_and_one_surface_a_wall() {
    let text = succeeds(xtask(Path::new("."), "bench-map --seeds tuning --rooms 1 --frames 60 --width 240 --endure 0"));
    assert_eq!(
        ["floors", "surfaces of each wall"].map(|column| cell(&text, &["0"], column)),
        ["1", "1 1 1 1"],
        "{text}"
    );
    let of = |column| number(&text, &["0"], column);
    assert!(of("seen floor covered %") >= 95.0 && of("removed box's place covered %") >= 95.0, "{text}");
    assert!(of("deepest cm") < 4.0 && of("surfaces") <= 2.0 * of("faces seen"), "{text}");
}
