//! The plane of each site and its neighbours, a site to a vector lane.

use planefit::simd::{larger, vectorised};
use planefit::vec3::{add, cross, dot, scale, sub};

use crate::tuning::NEIGHBOURS;

/// The sites that are fitted together.
pub(crate) const BATCH: usize = 32;
/// Newton's steps. Only neighbourhoods with no clear normal would need more.
const STEPS: usize = 6;

/// A vector for each site of a batch.
type Vectors = [[f32; BATCH]; 3];

/// A [`Fit`](planefit::Fit) to a site and its neighbours.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Nearby {
    pub normal: [f32; 3],
    pub thickness: f32,
    pub width: f32,
    pub length: f32,
    /// The distance to the farthest neighbour.
    pub reach: f32,
}

/// Fits up to [`BATCH`] neighbourhoods. `site` gives the site of each.
pub(crate) fn fit(centres: &[[f32; 3]], site: impl Fn(usize) -> u32, around: &[[u32; NEIGHBOURS]]) -> [Nearby; BATCH] {
    let mut points = [[[0.0; BATCH]; 3]; NEIGHBOURS + 1];
    gather(centres, site, around, &mut points);
    let [own, others @ ..] = &points;
    vectorised(
        #[inline(always)]
        || fit_lanes(own, others),
    )
}

/// Fills the lanes with the sites, and then with their neighbours.
#[inline(always)]
fn gather(
    centres: &[[f32; 3]],
    site: impl Fn(usize) -> u32,
    around: &[[u32; NEIGHBOURS]],
    [own, others @ ..]: &mut [Vectors; NEIGHBOURS + 1],
) {
    for (lane, around) in (0..BATCH).zip(around) {
        set(own, lane, centres[site(lane) as usize]);
        others.iter_mut().zip(around).for_each(|(points, &other)| set(points, lane, centres[other as usize]));
    }
}

#[inline(always)]
fn fit_lanes(own: &Vectors, others: &[Vectors; NEIGHBOURS]) -> [Nearby; BATCH] {
    // Offsets from the site keep single precision enough. One that fills in for a missing neighbour is zero.
    let [mut sums, mut squares, mut products, mut normals, mut sizes] = [[[0.0; BATCH]; 3]; 5];
    let (mut counts, mut farthest) = ([1.0; BATCH], [0.0; BATCH]);
    for points in others {
        for lane in 0..BATCH {
            let offset @ [x, y, z] = sub(get(points, lane), get(own, lane));
            counts[lane] += if dot(offset, offset) > 0.0 { 1.0 } else { 0.0 };
            farthest[lane] = larger(dot(offset, offset), farthest[lane]);
            gain(&mut sums, lane, offset);
            gain(&mut squares, lane, [x * x, y * y, z * z]);
            gain(&mut products, lane, [x * y, y * z, z * x]);
        }
    }
    let mut means = [0.0; BATCH];
    for lane in 0..BATCH {
        let share = 1.0 / counts[lane];
        let [x, y, z] = scale(get(&sums, lane), share);
        let variances = sub(scale(get(&squares, lane), share), [x * x, y * y, z * z]);
        let covariances = sub(scale(get(&products, lane), share), [x * y, y * z, z * x]);
        let trace = variances[0] + variances[1] + variances[2];
        let (normal, [middle, greatest]) = eigen(scale(variances, 1.0 / trace), scale(covariances, 1.0 / trace));
        set(&mut normals, lane, normal);
        set(&mut sizes, lane, [root(middle * trace), root(greatest * trace), root(farthest[lane])]);
        means[lane] = dot([x, y, z], normal);
    }
    // The least eigenvalue drowns in rounding on an exact plane, but the heights do not.
    let mut scatter = [0.0; BATCH];
    for points in others {
        for (lane, scatter) in scatter.iter_mut().enumerate() {
            let height = dot(sub(get(points, lane), get(own, lane)), get(&normals, lane));
            *scatter += height * height;
        }
    }
    for (lane, scatter) in scatter.iter_mut().enumerate() {
        *scatter = root(*scatter / counts[lane] - means[lane] * means[lane]);
    }
    std::array::from_fn(|lane| {
        let [width, length, reach] = get(&sizes, lane);
        Nearby { normal: get(&normals, lane), thickness: scatter[lane], width, length, reach }
    })
}

/// The eigenvector of the least eigenvalue, and the other two eigenvalues, of a covariance whose trace is 1.
/// The steps are those of [`Moments::fit`](planefit::Moments::fit), without its branches.
#[inline(always)]
fn eigen([xx, yy, zz]: [f32; 3], [xy, yz, zx]: [f32; 3]) -> ([f32; 3], [f32; 2]) {
    let minors = xx * yy + yy * zz + zz * xx - xy * xy - yz * yz - zx * zx;
    let determinant = dot([xx, xy, zx], cross([xy, yy, yz], [zx, yz, zz]));
    let mut least = 0.0;
    for _ in 0..STEPS {
        let value = ((least - 1.0) * least + minors) * least - determinant;
        let next = least + value / ((2.0 - 3.0 * least) * least - minors);
        // On a line, rounding alone makes the determinant; the least eigenvalue cannot exceed these.
        least = if (next > least) & (next < 1.5 * minors) & (next < 1.0 / 3.0) { next } else { least };
    }
    let half = (1.0 - least) / 2.0;
    let apart = root(half * half - (minors - 2.0 * least * half));

    let [a, b, c] = [[xx - least, xy, zx], [xy, yy - least, yz], [zx, yz, zz - least]];
    let normal = longer(longer(cross(a, b), cross(b, c)), cross(c, a));
    let size = root(dot(normal, normal));
    (pick(size > 0.0, scale(normal, 1.0 / size), [0.0; 3]), [half - apart, half + apart])
}

#[inline(always)]
fn longer(p: [f32; 3], q: [f32; 3]) -> [f32; 3] {
    pick(dot(p, p) >= dot(q, q), p, q)
}

#[inline(always)]
fn pick(first: bool, p: [f32; 3], q: [f32; 3]) -> [f32; 3] {
    let part = |axis: usize| if first { p[axis] } else { q[axis] };
    [part(0), part(1), part(2)]
}

/// The square root, or 0 of what is not positive.
#[inline(always)]
fn root(square: f32) -> f32 {
    larger(square, 0.0).sqrt()
}

#[inline(always)]
fn get(vectors: &Vectors, lane: usize) -> [f32; 3] {
    [vectors[0][lane], vectors[1][lane], vectors[2][lane]]
}

#[inline(always)]
fn set(vectors: &mut Vectors, lane: usize, vector: [f32; 3]) {
    [vectors[0][lane], vectors[1][lane], vectors[2][lane]] = vector;
}

#[inline(always)]
fn gain(vectors: &mut Vectors, lane: usize, vector: [f32; 3]) {
    set(vectors, lane, add(get(vectors, lane), vector));
}

#[cfg(test)]
mod tests {
    use planefit::Moments;
    use planefit::vec3::widen;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn lanes_fit_as_the_scalar_sums_do(
            places in prop::collection::vec([-1f32..1.0, -1f32..1.0, -1f32..1.0], 24),
            slopes in [-2f32..2.0, -2f32..2.0],
            noise in prop::sample::select(vec![0.0, 1e-3, 0.05]),
            unit in prop::sample::select(vec![1e-6f32, 1.0, 1e6]),
            sites in 1..=8usize,
            missing in 0..4usize,
        ) {
            let lift = |&[x, y, z]: &[f32; 3]| scale([x, y, slopes[0] * x + slopes[1] * y + noise * z], unit);
            let centres: Vec<_> = places.iter().map(lift).collect();
            let around = |site: usize| std::array::from_fn(|rank| if rank + missing < NEIGHBOURS { site + rank + 1 } else { site } as u32);
            let neighbours: Vec<[u32; NEIGHBOURS]> = (0..sites).map(around).collect();
            let mut points = [[[0.0; BATCH]; 3]; NEIGHBOURS + 1];
            gather(&centres, |lane| lane as u32, &neighbours, &mut points);
            let [own, others @ ..] = points;
            for level in planefit::simd::levels() {
                let found = level.dispatch(#[inline(always)] || fit_lanes(&own, &others));
                for (site, found) in found.iter().enumerate().take(sites) {
                    let points = centres[site..=site + NEIGHBOURS - missing].iter().map(|&point| widen(point));
                    let exact = Moments::of(points).fit(widen(found.normal));
                    prop_assert!(dot(exact.normal, widen(found.normal)) > 1.0 - 1e-5);
                    prop_assert!((exact.thickness - f64::from(found.thickness)).abs() < 1e-4 * exact.length);
                    prop_assert!((exact.width - f64::from(found.width)).abs() < 2e-3 * exact.length);
                    prop_assert!((exact.length - f64::from(found.length)).abs() < 2e-3 * exact.length);
                }
            }
        }
    }
}
