//! The size and the normal of each of a mesh's triangles, a triangle to a vector lane.

use planefit::simd::{larger, vectorised};
use planefit::vec3::{Vec3, cross, dot, narrow, norm, scale, sub};

use crate::graph::Local;

/// The triangles that are measured together.
const BATCH: usize = 64;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Size {
    pub area: f32,
    /// The least height.
    pub altitude: f32,
    pub longest_edge: f32,
}

/// The three coordinates of the three corners of each triangle.
type Corners = [[[f32; BATCH]; 3]; 3];

/// Gives each triangle its size, and a normal that is as long as it is large.
pub(crate) fn measure(points: &[[f32; 3]], triangles: &[[u32; 3]], sizes: &mut [Size], locals: &mut [Local]) {
    let mut corners = [[[0.0; BATCH]; 3]; 3];
    for ((triangles, sizes), locals) in
        triangles.chunks(BATCH).zip(sizes.chunks_mut(BATCH)).zip(locals.chunks_mut(BATCH))
    {
        for (lane, triangle) in (0..BATCH).zip(triangles) {
            for ([x, y, z], &vertex) in corners.iter_mut().zip(triangle) {
                [x[lane], y[lane], z[lane]] = points[vertex as usize];
            }
        }
        let [area, altitude, longest, x, y, z] = vectorised(
            #[inline(always)]
            || lanes(&corners),
        );
        for (lane, (size, local)) in (0..BATCH).zip(sizes.iter_mut().zip(locals)) {
            *size = Size { area: area[lane], altitude: altitude[lane], longest_edge: longest[lane] };
            local.normal = [x[lane], y[lane], z[lane]];
        }
    }
}

/// The areas, the altitudes, the longest edges, and the parts of the normals.
#[inline(always)]
fn lanes(corners: &Corners) -> [[f32; BATCH]; 6] {
    let mut found = [[0.0; BATCH]; 6];
    for lane in 0..BATCH {
        let corner = |[x, y, z]: &[[f32; BATCH]; 3]| [f64::from(x[lane]), f64::from(y[lane]), f64::from(z[lane])];
        let (a, b, c) = (corner(&corners[0]), corner(&corners[1]), corner(&corners[2]));
        let square = |side: Vec3| dot(side, side);
        let longest = larger(larger(square(sub(b, a)), square(sub(c, b))), square(sub(a, c)));
        let (longest, normal) = (larger(longest, f64::MIN_POSITIVE).sqrt(), scale(cross(sub(b, a), sub(c, a)), 0.5));
        [found[0][lane], found[1][lane], found[2][lane]] =
            narrow([norm(normal), 2.0 * norm(normal) / longest, longest]);
        [found[3][lane], found[4][lane], found[5][lane]] = narrow(normal);
    }
    found
}

#[test]
fn every_level_measures_right_triangles() {
    // Sides of 3, 4 and 5, ever larger, from a first one of no size.
    let size = |factor: f32| std::array::from_fn(|lane| factor * lane as f32);
    let corners =
        [[size(1.0), size(0.0), size(2.0)], [size(4.0), size(0.0), size(2.0)], [size(1.0), size(4.0), size(2.0)]];
    let area = size(1.0).map(|size| 6.0 * size * size);
    let altitude = std::array::from_fn(|lane| (12.0 * lane as f64 / 5.0) as f32);
    for level in planefit::simd::levels() {
        let found = level.dispatch(
            #[inline(always)]
            || lanes(&corners),
        );
        assert_eq!(found, [area, altitude, size(5.0), size(0.0), size(0.0), area], "{level:?}");
    }
}
