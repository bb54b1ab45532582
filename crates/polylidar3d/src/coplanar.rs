//! `refine.merge_coplanar`: one segment for the pieces of a plane.

use halfedge::Points;
use planeseg::Piece;

use crate::job::Job;
use crate::patch::Patch;

/// Merges the patches that lie on one plane, if the configuration asks for it.
pub(crate) fn merge_coplanar(job: &Job<'_>, points: &Points, patches: Vec<Patch>) -> Vec<Patch> {
    if !job.config.refine.merge_coplanar {
        return patches;
    }
    let pieces: Vec<_> =
        patches.iter().map(|patch| Piece::new(patch.plane, &patch.vertices, tolerance(patch))).collect();
    let groups = planeseg::merge_coplanar(points, &pieces);
    let mut patches: Vec<_> = patches.into_iter().map(Some).collect();
    let merged = groups.into_iter().filter_map(|(plane, members)| {
        let mut whole = members.iter().filter_map(|&member| patches[member].take()).reduce(|mut whole, part| {
            whole.outlines.extend(part.outlines);
            whole.vertices.extend(part.vertices);
            whole
        })?;
        (whole.plane, whole.rmse) = (plane, plane.rmse(points, &whole.vertices));
        Some(whole)
    });
    merged.collect()
}

/// A plane may move by its noise or, for exact data, by what rounding does over its extent.
fn tolerance(patch: &Patch) -> f64 {
    let reach =
        patch.outlines.iter().flatten().flatten().map(|point| (point - patch.plane.point).norm()).fold(0.0, f64::max);
    patch.rmse.max(1e-5 * reach)
}
