//! Region growing against a plain flood, on meshes large enough to be shared between tasks.

use std::collections::BTreeSet;

use halfedge::regions::{Flood, HeightLimit};
use halfedge::{Delaunay, EdgeId, Mesh, Region, Topology, TriangleId};

use crate::{build, check_any_thread_count, uniform};

/// Each region of groups 0 and 1, grown a ring at a time from the least triangle that is left.
fn plain(mesh: &Mesh, groups: &[u8], heights: &[f32], limit: f32) -> Vec<Vec<TriangleId>> {
    let (mut is_taken, mut regions) = (vec![false; groups.len()], Vec::new());
    for seed in (0..groups.len()).filter(|&seed| groups[seed] < 2) {
        if std::mem::replace(&mut is_taken[seed], true) {
            continue;
        }
        let (mut region, mut ring, mut total) = (Vec::new(), vec![TriangleId::new(seed as u32)], 0.0);
        while !ring.is_empty() {
            total += ring.iter().map(|triangle| f64::from(heights[triangle.index()])).sum::<f64>();
            region.extend(&ring);
            let mean = (total / region.len() as f64) as f32;
            let fits = |at: usize| groups[at] == groups[seed] && (heights[at] - mean).abs() <= limit;
            let around = ring.iter().flat_map(|&triangle| mesh.neighbours(triangle)).flatten();
            ring =
                around.filter(|to| fits(to.index()) && !std::mem::replace(&mut is_taken[to.index()], true)).collect();
        }
        region.sort_unstable();
        regions.push(region);
    }
    regions
}

/// The region's triangles, once its vertices and its border are checked.
fn checked(mesh: &Mesh, region: Region<'_>) -> Vec<TriangleId> {
    let triangles = region.triangles();
    let corners: BTreeSet<u32> = triangles.iter().flat_map(|&at| mesh.corners(at)).map(|corner| corner.get()).collect();
    assert!(region.vertices().iter().cloned().flatten().eq(corners));
    let is_border = |&edge: &EdgeId| !mesh.twin(edge).is_some_and(|twin| region.contains(twin.triangle()));
    assert_eq!(region.border_seeds(), Vec::from_iter(triangles.iter().flat_map(|at| at.edges()).filter(is_border)));
    triangles
}

#[test]
fn regions_match_a_plain_flood_in_any_order_of_triangles() {
    let mut random = uniform(1);
    let points: Vec<_> = (0..12_000).map(|_| [random(), random()]).collect();
    let mut delaunay = Delaunay::default();
    delaunay.triangulate(points.len(), |index| points[index]).unwrap();
    let mut shuffled: Vec<_> = delaunay.mesh().triangles().iter().map(|corners| corners.map(|at| at.get())).collect();
    shuffled.sort_by_cached_key(|_| random().to_bits());
    let shuffled = build(&vec![[0.0; 3]; points.len()], &shuffled, |_| {});

    for mesh in [delaunay.mesh(), shuffled.mesh()] {
        let places = || mesh.triangles().iter().map(|corners| delaunay.coordinates()[corners[0].index()]);
        let group =
            |[x, y]: [f64; 2]| if random() < 0.1 + 0.4 * y.powi(8) { 1 + u8::from(x < 0.5) } else { u8::from(x > 0.8) };
        let groups: Vec<u8> = places().map(group).collect();
        let heights: Vec<f32> = places().map(|[x, y]| (x * y) as f32).collect();
        for (limit, least) in [(None, 1), (Some(0.4), 20), (Some(0.01), 3), (Some(0.002), 100_000)] {
            let mut expected = plain(mesh, &groups, &heights, limit.unwrap_or(f32::INFINITY));
            let largest = expected.iter().map(Vec::len).max();
            expected.retain(|region| region.len() >= least);
            let limit = limit.map(|limit| HeightLimit { limit, heights: &heights });
            let grow = || Flood::default().grow(mesh, (&groups, 2), limit, least, |region| checked(mesh, region));
            let grown = grow();
            assert!(grown.regions == expected && Some(grown.largest) == largest);
            check_any_thread_count(grow);
        }
    }
}
