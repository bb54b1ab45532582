//! Huge inputs free their scratch memory on the way, which must change nothing.

use polylidar3d::{Cloud, Config, Extractor, Preset};

use crate::sampling::shaken;
use crate::scenes::{board, config, depth_image, grid};

#[test]
fn every_route_gives_the_same_on_both_sides_of_the_limit() {
    const SIDE: u32 = 60;
    let flat: Vec<_> = grid(SIDE as usize, 0.2).collect();
    let floor = shaken(flat.iter().map(|[x, y]| [x - 6.0, y - 6.0, -1.5]), 0.002);
    let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE < SIDE - 1);
    let triangles: Vec<_> =
        cells.flat_map(|at| [[at, at + 1, at + SIDE + 1], [at, at + SIDE + 1, at + SIDE]]).collect();
    let paper = |preset| config(preset, &[("segment.max_edge", "0.5"), ("segment.min_triangles", "20")]);
    let routes = [
        (Cloud::points_2d(&flat), vec![Config::default(), paper(Preset::Hull)]),
        (Cloud::points(&floor), vec![Config::default(), paper(Preset::Rooftop), Config::preset(Preset::Ground)]),
        (Cloud::mesh(&floor, triangles).unwrap(), vec![Config::default(), paper(Preset::Mesh)]),
        (Cloud::organized(60, 60, &floor).unwrap(), vec![Config::default()]),
        (depth_image(200.0, board), vec![Config::default(), paper(Preset::Rgbd)]),
    ];
    for (cloud, configs) in routes {
        for config in configs {
            let route = format!("{} by {:?}", cloud.kind(), config.method);
            let mut extractor = Extractor::new(config).unwrap();
            extractor.set_scratch_limit(cloud.len());
            let kept = extractor.extract(&cloud).unwrap();
            assert!(!kept.surfaces().is_empty(), "{route}: {:?}", kept.why_empty());
            extractor.set_scratch_limit(cloud.len() - 1);
            // The second run starts from what the first one freed.
            for _ in 0..2 {
                let freed = extractor.extract(&cloud).unwrap();
                assert!(freed.surfaces() == kept.surfaces() && freed.labels() == kept.labels(), "{route}");
            }
        }
    }
}
