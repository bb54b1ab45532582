//! Each tool against nalgebra or brute force.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector, Matrix3, Rotation3, Vector3};
use planefit::sets::Sets;
use planefit::simd::levels;
use planefit::vec3::{dot, sub};
use planefit::zorder::{code_2d, code_3d, cut, sorted};
use planefit::{Bits, Moments, Plane, Points, QuadricSums, Tree, quantile};
use proptest::array::{uniform2, uniform3};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn both_fits_give_the_least_eigenvector(slab in vec(uniform3(-1.0..1.0_f64), 20..200), axis in uniform3(-2.0..2.0)) {
        let turn = Rotation3::new(axis.into());
        let points: Vec<Vector3<f64>> = slab.iter().map(|&[x, y, z]| turn * Vector3::new(3.0 * x, y, 0.05 * z)).collect();
        let mean = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
        let scatter: Matrix3<f64> = points.iter().map(|point| (point - mean) * (point - mean).transpose()).sum();
        let eigen = (scatter / points.len() as f64).symmetric_eigen();
        let (least, up) = (eigen.eigenvalues.imin(), turn * Vector3::z());
        let normal = eigen.eigenvectors.column(least) * eigen.eigenvectors.column(least).dot(&up).signum();

        let halves = points.chunks(11).map(|chunk| Moments::of(chunk.iter().map(|&point| point.into())));
        let fit = halves.fold(Moments::default(), |sum, part| sum + part).fit(up.into());
        prop_assert!((Vector3::from(fit.normal) - normal).norm() < 1e-5);
        prop_assert!((fit.thickness / eigen.eigenvalues[least].sqrt() - 1.0).abs() < 1e-3);

        let (mut stored, far) = (Points::default(), Vector3::new(6e5, 5e6, 0.0));
        stored.fill(far.into(), points.len(), |index| (points[index] + far).into());
        let spans = [0..7, 7..points.len() as u32];
        let plane = Plane::fit(&stored, &spans, up).unwrap();
        prop_assert!((plane.normal - normal).norm() < 1e-5 && (plane.point.coords - far - mean).norm() < 1e-5);
        prop_assert!((plane.rmse(&stored, &spans) / fit.thickness - 1.0).abs() < 1e-3);
    }

    #[test]
    fn the_quadric_is_the_least_squares_one(samples in vec((uniform3(-1.0..1.0_f64), 0.1..3.0_f64), 12..60)) {
        let mut sums = QuadricSums::default();
        samples.iter().for_each(|&([u, v, height], weight)| sums.add([u, v], height, weight));
        let terms = DMatrix::from_fn(samples.len(), 6, |row, term| {
            let ([u, v, _], weight) = samples[row];
            [1.0, u, v, u * u, u * v, v * v][term] * weight.sqrt()
        });
        let heights = DVector::from_fn(samples.len(), |row, _| samples[row].0[2] * samples[row].1.sqrt());
        let best = terms.clone().svd(true, true).solve(&heights, 1e-12).unwrap();
        let quadric = sums.fit();
        prop_assert!(quadric.determined && (DVector::from_row_slice(&quadric.coefficients) - &best).norm() < 1e-6);
        prop_assert!((quadric.misfit - (terms * best - heights).norm_squared()).abs() < 1e-8);
        prop_assert!(quadric.misfit <= quadric.flat_misfit);
    }

    #[test]
    fn a_quantile_has_its_rank(mut values in vec(-9.0..9.0_f64, 0..50), share in 0.0..1.0_f64) {
        let found = quantile(&mut values, share);
        values.sort_by(f64::total_cmp);
        prop_assert_eq!(found, values.get((share * values.len() as f64) as usize).copied());
    }

    #[test]
    fn sets_join_what_is_linked(links in vec(uniform2(0..30_usize), 0..40)) {
        let (mut sets, mut colours) = (Sets::new(30), Vec::from_iter(0..30));
        for [a, b] in links {
            let (first, second, old, new) = (sets.root(a), sets.root(b), colours[a], colours[b]);
            sets.attach(first, second);
            colours.iter_mut().filter(|colour| **colour == old).for_each(|colour| *colour = new);
        }
        let roots = sets.roots();
        prop_assert!((0..900).all(|at| (roots[at / 30] == roots[at % 30]) == (colours[at / 30] == colours[at % 30])));
    }

    #[test]
    fn bits_hold_what_was_put_in_since_the_reset(rounds in vec(vec((0..300_usize, 0..100_usize), 0..6), 2)) {
        let mut bits = Bits::default();
        for ranges in rounds {
            bits.reset(400);
            ranges.iter().for_each(|&(start, len)| bits.insert_range(start..start + len));
            // Both ways of adding many: for a few, and for more than there are words.
            let singles = ranges.iter().map(|&(start, len)| (start * len) % 400);
            bits.insert_all(singles.len(), singles.clone());
            let mut members: BTreeSet<_> = ranges.iter().flat_map(|&(start, len)| start..start + len).collect();
            members.extend(singles);
            prop_assert!((0..400).all(|index| bits.contains(index) == members.contains(&index)));
            prop_assert!(bits.absent().eq((0..448).filter(|index| !members.contains(index))));
            prop_assert!(bits.spans().into_iter().flatten().map(|index| index as usize).eq(members));
        }
    }

    #[test]
    fn codes_interleave_bit_by_bit(flat: [u16; 2], deep in uniform3(0..1_u32 << 21)) {
        prop_assert!((0..32).all(|bit| code_2d(flat) >> bit & 1 == u32::from(flat[bit % 2] >> (bit / 2) & 1)));
        prop_assert!((0..63).all(|bit| code_3d(deep) >> bit & 1 == u64::from(deep[bit % 3] >> (bit / 3) & 1)));
    }

    #[test]
    fn the_tree_finds_the_nearest(cells in btree_set(uniform3(0..20_u32), 14..1500), step in 1..40_usize) {
        let mut cells = Vec::from_iter(cells);
        cells.sort_by_key(|&cell| code_3d(cell));
        let codes: Vec<_> = cells.iter().map(|&cell| code_3d(cell)).collect();
        let points: Vec<_> = cells.iter().map(|cell| cell.map(|part| part as f32)).collect();
        let (tree, targets) = (Tree::new(&points, &codes), Vec::from_iter((0..cells.len() as u32).step_by(step)));
        let found = tree.neighbours(&targets);
        for level in levels() {
            let mut again = vec![[7; 12]; 40];
            tree.neighbours_at(level, &targets, &mut again);
            prop_assert_eq!(&again, &found);
        }
        for (index, found) in found.into_iter().enumerate() {
            let index = index * step;
            let squared = |other: usize| (0..3).map(|k| cells[index][k].abs_diff(cells[other][k]).pow(2)).sum::<u32>();
            let mut all: Vec<_> = (0..cells.len()).map(squared).collect();
            all.sort_unstable();
            prop_assert_eq!(&found.map(|other| squared(other as usize))[..], &all[1..13]);
            let around = tree.around(index, 20).into_iter().map(|point| sub(point, points[index]));
            prop_assert_eq!(Vec::from_iter(around.map(|offset| dot(offset, offset) as u32)), &all[..all.len().min(20)]);
        }
    }

    #[test]
    fn the_tree_finds_the_nearest_among_thousands_nearly_as_near(count in 2500..5000_u32, twist in 2.0..3.0_f32) {
        // Every leaf of a sphere may hold a neighbour of its centre, so the search runs out of slots.
        let on_sphere = |at: u32| {
            let (z, (sin, cos)) = (2.0 * at as f32 / count as f32 - 1.0, (twist * at as f32).sin_cos());
            let (radius, across) = (1000.0 + 0.5 * (at * 7919 % 97) as f32, (1.0 - z * z).sqrt());
            [across * cos, across * sin, z].map(|part| (2000.0 + radius * part) as u32)
        };
        let mut cells = Vec::from_iter((0..count).map(on_sphere).chain([[2000; 3]]));
        cells.sort_by_key(|&cell| code_3d(cell));
        cells.dedup();
        let codes: Vec<_> = cells.iter().map(|&cell| code_3d(cell)).collect();
        let points: Vec<_> = cells.iter().map(|cell| cell.map(|part| part as f32)).collect();
        let squared = |other: usize| cells[other].iter().map(|part| part.abs_diff(2000).pow(2)).sum::<u32>();
        let mut all: Vec<_> = (0..cells.len()).collect();
        all.sort_by_key(|&other| squared(other));
        let found = Tree::new(&points, &codes).neighbours(&[all[0] as u32])[0];
        // A key keeps twelve bits of the squared distance.
        prop_assert!(found.iter().zip(&all[1..]).all(|(&found, &exact)| squared(found as usize).abs_diff(squared(exact)) < 256));
        prop_assert_eq!(BTreeSet::from(found).len(), 12);
    }

    #[test]
    fn cuts_give_the_largest_cells_that_are_small_enough(mut codes in vec(0..300_u64, 1..400), most in 1..50_usize) {
        codes.sort_unstable();
        let size = |code: u64, level: u32| codes.iter().filter(|&&other| other >> level == code >> level).count();
        let cell = |code: u64| (0..10).rev().find(|&level| size(code, level) <= most).map_or((0, code), |level| (level, code >> level));
        let starts = (0..=codes.len()).filter(|&at| at == 0 || at == codes.len() || cell(codes[at - 1]) != cell(codes[at]));
        prop_assert_eq!(cut(&codes, |&code| code, most), Vec::from_iter(starts.map(|start| start as u32)));
    }

    #[test]
    fn a_triangle_has_the_moments_of_its_sides_middles(corners in uniform3(uniform3(-9.0..9.0_f64)), area in 0.1..9.0_f64) {
        let middle = |side: usize| [0, 1, 2].map(|axis| corners[side][axis].midpoint(corners[(side + 1) % 3][axis]));
        let (found, exact) = (Moments::triangle(corners, area), Moments::of((0..3).map(middle)));
        let flat = |moments: Moments| [moments.covariance().concat(), moments.centre().to_vec()].concat();
        prop_assert!(found.weight == area && flat(found).iter().zip(flat(exact)).all(|(a, b)| (a - b).abs() < 1e-9));
    }

    #[test]
    fn sorting_by_code_is_a_stable_sort(count in 0..20_000_usize, bits in 0..63_u32, factor: u64) {
        // Codes that differ only in their last bits, or not at all.
        let code = |at: usize| (at as u64 / 4).wrapping_mul(factor) >> 1 >> bits ^ ((at * 7) % 3) as u64;
        let mut expected: Vec<u32> = (0..count as u32).collect();
        expected.sort_by_key(|&at| code(at as usize));
        prop_assert_eq!(sorted(count, code), (expected.iter().map(|&at| code(at as usize)).collect(), expected));
    }
}
