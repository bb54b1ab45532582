//! What the outlines of a cloud's surfaces need to know of the graph, so that it can be freed before they are drawn.

use planefit::vec3::{Vec3, add, cross, dot, norm, scale, sub, widen};
use planefit::{Fit, Vectors};

use crate::blocks;
use crate::graph::{Around, Graph, NONE, ranks};
use crate::partition::Partition;
use crate::sites::Sites;
use crate::solve::Solved;
use crate::tally::Tally;
use crate::tuning::{CORNER_REACH, MIN_CREASE, NEIGHBOURS, RIDGE_REACH, RING};

/// What one block holds of one surface.
#[derive(Default)]
pub(crate) struct Draft {
    /// The number of each point, and the spacing of the sites around it.
    pub members: Vec<(u32, f32)>,
    pub creases: Vec<Crease>,
    /// How many points have so many of their site's neighbours on the surface.
    backed: [u32; NEIGHBOURS + 1],
}

/// A place on the line in which the surface meets another.
#[derive(Clone, Copy)]
pub(crate) struct Crease {
    pub position: Vec3,
    /// That of the sites around it.
    pub spacing: f32,
    /// The least spacing at which an outline reaches it.
    pub needs: f32,
}

/// The drafts of each surface.
pub(crate) fn drafts(sites: &Sites, points: &Vectors, solved: &Solved) -> Vec<Vec<Draft>> {
    let blocks = blocks::each(sites, |_, block| in_block(sites, points, solved, block));
    let mut drafts = Vec::from_iter(solved.surfaces.parts.iter().map(|_| Vec::new()));
    blocks.into_iter().flatten().for_each(|(label, draft)| drafts[label as usize].push(draft));
    drafts.retain(|drafts| !drafts.is_empty());
    drafts
}

/// A point goes to the nearest plane of its site and those next to it.
fn in_block(sites: &Sites, points: &Vectors, solved: &Solved, block: std::ops::Range<u32>) -> Vec<(u64, Draft)> {
    let (Solved { surfaces, pieces, .. }, labels) = (solved, &solved.surfaces.labels[..]);
    let (mut drafts, mut planes) = (Tally::<Draft>::new(), Vec::new());
    let piece = |site: u32| {
        let piece = pieces.parts.get(pieces.labels[site as usize] as usize)?;
        Some((&piece.plane, pieces.tolerance(piece), labels[site as usize]))
    };
    for (site, cell) in block.clone().zip(sites.contents.of(block)) {
        let own = labels[site as usize];
        if own == NONE && cell.len() == 1 {
            continue;
        }
        let (around, spacing) = (Around::of(sites.neighbours(site), labels), sites.spacing_at(site) as f32);
        let backed = around.on(own).count_ones() as usize;
        if own != NONE && around.besides(own) != 0 {
            crease(sites, surfaces, site, &around, &mut drafts.entry(own.into()).creases);
        }
        let mut add = |label: u32, point: u32| {
            let draft = drafts.entry(label.into());
            draft.members.push((point, spacing));
            draft.backed[backed] += 1;
        };
        if let [point] = cell {
            add(own, *point);
            continue;
        }
        // A cell on a crease holds points of both sides.
        let others = ranks(((1 << RING) - 1) & around.besides(own));
        planes.clear();
        planes.extend([site].into_iter().chain(others.map(|rank| sites.neighbours(site)[rank])).filter_map(piece));
        for &point in cell.iter().filter(|_| !planes.is_empty()) {
            let position = widen(points.get(point as usize));
            let nearer = |best: (f64, u32), &(plane, tolerance, label): &(&Fit, f64, u32)| {
                let distance = plane.height(position).abs();
                if distance <= tolerance && distance < best.0 { (distance, label) } else { best }
            };
            let label = planes.iter().fold((f64::MAX, NONE), nearer).1;
            if label != NONE {
                add(label, point);
            }
        }
    }
    drafts.entries.iter_mut().for_each(|entry| entry.1.members.shrink_to_fit());
    drafts.entries
}

/// If a site borders another plane, the nearest point of the line in which the two meet; and if it borders
/// a third, the corner of all three.
///
/// No point was measured on a ridge itself; with these, both outlines reach it and run straight along it.
fn crease(sites: &Sites, partition: &Partition, site: u32, around: &Around, pins: &mut Vec<Crease>) -> Option<()> {
    let (own, position) = (partition.labels[site as usize], sites.position(site));
    let first_of = |others: u32| ranks(others).next().map(|rank| around.label(rank));
    let others = around.besides(own);
    let second = first_of(others)?;
    let plane = &partition.parts[own as usize].plane;
    let other = &partition.parts[second as usize].plane;
    if dot(plane.normal, other.normal).abs() > MIN_CREASE {
        return None;
    }
    let slide = |from: Vec3, along: Vec3, to: &Fit| add(from, scale(along, -to.height(from) / dot(along, to.normal)));
    let ridge = cross(plane.normal, other.normal);
    let foot = slide(position, plane.normal, plane);
    let on_ridge = slide(foot, cross(ridge, plane.normal), other);
    let third = first_of(others & !around.on(second)).map(|label| &partition.parts[label as usize].plane);
    let corner = third.map(|third| (slide(on_ridge, ridge, third), CORNER_REACH));
    for (position, reach) in [(on_ridge, RIDGE_REACH)].into_iter().chain(corner) {
        let (spacing, needs) = (sites.spacing_at(site) as f32, (norm(sub(position, foot)) / reach) as f32);
        pins.push(Crease { position, spacing, needs });
    }
    Some(())
}

/// How much sparser a surface's own sites are than those around them, which on a thin thing include its back.
pub(crate) fn thinning(drafts: &[Draft]) -> f64 {
    let mut left = drafts.iter().map(|draft| draft.members.len()).sum::<usize>() as i64 / 2;
    let median = (0..=NEIGHBOURS).find(|&backed| {
        left -= drafts.iter().map(|draft| i64::from(draft.backed[backed])).sum::<i64>();
        left < 0
    });
    // A thing has two sides.
    (median.unwrap_or(NEIGHBOURS) as f64 / NEIGHBOURS as f64).max(0.5).sqrt().recip()
}
