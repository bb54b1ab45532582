//! Gives the pixels to planes, [tile by tile](crate::tile).

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{Field, MARGIN, TILE};
use crate::label::VACANT;
use crate::lanes::with_lanes;
use crate::tile::{Choice, Tile};
use crate::window::REACH;

/// Fills `labels` anew. Returns for each plane how much better it fits its pixels than any other does.
pub(crate) fn assign(field: &Field, choice: Choice<'_>, previous: &[u32], labels: &mut Vec<u32>) -> Vec<f32> {
    labels.resize(previous.len(), VACANT);
    let width = field.width;
    let (top, rest) = labels.split_at_mut(MARGIN * width);
    let (inner, bottom) = rest.split_at_mut((field.height - 2 * MARGIN) * width);
    top.fill(VACANT);
    bottom.fill(VACANT);

    let gains = inner.par_chunks_mut(TILE * width).enumerate().with_max_len(2).awake().map_init(
        Tile::new,
        |tile, (row, band)| {
            let (first, mut gains) = ((MARGIN + row * TILE) * width, Vec::with_capacity(width / 4));
            band.copy_from_slice(&previous[first..][..band.len()]);
            with_lanes!(|s| for left in (MARGIN..width - MARGIN - TILE + 1).step_by(TILE) {
                let corner = first + left - REACH * width - REACH;
                let Some(rows) = tile.label(s, (field, previous), corner, choice, &mut gains) else { continue };
                for (line, row) in rows.iter().enumerate() {
                    band[line * width + left..][..TILE].copy_from_slice(&row[..TILE]);
                }
            });
            gains
        },
    );
    let mut totals = vec![0.0; choice.planes.len()];
    gains.collect::<Vec<_>>().into_iter().flatten().for_each(|(label, gain)| totals[label as usize] += gain);
    totals
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::borders::{Creases, borders};
    use crate::label::UNEXPLAINED;
    use crate::pieces::Pieces;
    use crate::testing::{PLANES, Scan};
    use crate::tuning::assign::{CLIP, DISSENT, OFF_PLANE, UNFIT, WRONG_SIDE};

    /// A pixel's label among `rivals`, and its gain.
    fn by_the_formula(scan: &Scan, creases: &Creases, rivals: &[u32], pixel: usize) -> (u32, f32) {
        let (q, width) = (&scan.field.q, scan.field.width);
        let residual = |label: u32, pixel: usize| {
            (0..3).map(|axis| PLANES[label as usize][axis] * q[pixel][axis]).sum::<f32>() - q[pixel][3]
        };
        let clipped = |label: u32, pixel: usize| residual(label, pixel).powi(2).min(CLIP);
        let window = |term: &dyn Fn(usize) -> f32| {
            (0..25).map(|at| term(pixel + at / 5 * width + at % 5 - 2 * width - 2)).sum::<f32>()
        };
        let fit = |label: u32| window(&|pixel| clipped(label, pixel));
        let cost = |label: u32| {
            let is_wrong =
                |&other: &u32| creases.is_hollow(label, other) == Some(residual(label, pixel) < residual(other, pixel));
            let dissent = window(&|pixel| if scan.labels[pixel] == label { 0.0 } else { DISSENT });
            fit(label) + dissent + if rivals.iter().any(is_wrong) { WRONG_SIDE } else { 0.0 }
        };
        let least = |pixel: usize| rivals.iter().map(|&label| clipped(label, pixel)).fold(CLIP, f32::min);
        let unfit = window(&|pixel| if q[pixel][3] > 0.0 { least(pixel) - UNFIT } else { 0.0 }) > 0.0;
        let near = || rivals.iter().copied().filter(|&label| residual(label, pixel).powi(2) < OFF_PLANE);
        match near().min_by(|&a, &b| cost(a).total_cmp(&cost(b))) {
            _ if q[pixel][3] == 0.0 => (VACANT, 0.0),
            Some(best) if !unfit => {
                (best, (near().filter(|&label| label != best).map(fit).fold(25.0 * CLIP, f32::min) - fit(best)) / 25.0)
            }
            _ => (UNEXPLAINED, 0.0),
        }
    }

    #[test]
    fn every_level_labels_a_tile_by_the_formula() {
        let (scan, mut pieces) = (Scan::new(6), Pieces::default());
        let (field, width, mut tile) = (&scan.field, scan.field.width, Tile::new());
        pieces.encode(&scan.labels, width);
        let creases = Creases::new(&borders(field, &pieces.bands, &scan.labels, &PLANES), PLANES.len());
        assert_eq!(creases.is_hollow(0, 1), Some(true));
        let (choice, mut wrong) = (Choice { planes: &PLANES, dissent: DISSENT, creases: &creases }, 0);
        for first in (0..6 * 7).map(|tile| (MARGIN + tile / 7 * TILE) * width + MARGIN + tile % 7 * TILE) {
            let found = Vec::from_iter(planefit::simd::levels().into_iter().map(|level| {
                let (corner, mut gains) = (first - REACH * width - REACH, Vec::new());
                let rows = with_lanes!(level, |s| tile
                    .label(s, (field, &scan.labels), corner, choice, &mut gains)
                    .map(<[_]>::to_vec));
                (rows.expect("every tile has a dropout"), gains)
            }));
            assert!(found.iter().all(|level| *level == found[0]));

            let ((rows, gains), mut expected) = (&found[0], [0.0; 3]);
            let rivals = Vec::from_iter(gains.iter().map(|gain| gain.0));
            for [row, col] in (0..TILE * TILE).map(|at| [at / TILE, at % TILE]) {
                let (label, gain) = by_the_formula(&scan, &creases, &rivals, first + row * width + col);
                wrong += usize::from(label != rows[row][col]);
                expected.get_mut(label as usize).into_iter().for_each(|total| *total += gain);
            }
            for &(label, gain) in gains {
                assert!((gain - expected[label as usize]).abs() < 1.0 + 0.02 * gain.abs(), "{gains:?} {expected:?}");
            }
        }
        // Rounding to 16 bits may decide a near tie.
        assert!(wrong <= 2, "{wrong}");
    }
}
