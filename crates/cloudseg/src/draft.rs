//! What the outline of a cloud's surface needs to know of the graph.

use planefit::vec3::{Vec3, add, cross, dot, norm, scale, sub};
use planefit::{Fit, median};

use crate::graph::{Graph, NONE, ranks};
use crate::partition::Partition;
use crate::sheet::Pin;
use crate::sites::Sites;
use crate::tuning::{CORNER_REACH, JUDGED_SITES, MIN_CREASE, NEIGHBOURS, RIDGE_REACH};

pub(crate) struct Draft {
    /// The number of each point, and the spacing around it.
    pub members: Vec<(u32, f32)>,
    /// Places on the lines in which the surface meets others.
    pub creases: Vec<Pin>,
}

impl Draft {
    /// `members` are the site and the number of each point, and `spacing` is the user's.
    pub fn new(
        sites: &Sites,
        partition: &Partition,
        label: u32,
        members: Vec<(u32, u32)>,
        spacing: Option<f64>,
    ) -> Self {
        let thinning = thinning(sites, partition, &members);
        let spacing_at = |site: u32| spacing.unwrap_or_else(|| thinning * sites.spacing_at(site));
        let own_sites = members.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0);
        let own_sites = own_sites.filter(|&site| partition.labels[site as usize] == label);
        let creases =
            own_sites.filter_map(|site| crease(sites, partition, site, spacing_at(site))).flatten().flatten().collect();
        Self { members: members.into_iter().map(|(site, point)| (point, spacing_at(site) as f32)).collect(), creases }
    }
}

/// If a site borders another plane, the nearest point of the line in which the two meet; and if it borders
/// a third, the corner of all three.
///
/// No point was measured on a ridge itself; with these, both outlines reach it and run straight along it.
fn crease(sites: &Sites, partition: &Partition, site: u32, spacing: f64) -> Option<[Option<Pin>; 2]> {
    let (own, position) = (partition.labels[site as usize], sites.position(site));
    let plane = &partition.parts.get(own as usize)?.plane;
    let around = sites.labels_around(site, &partition.labels);
    let first_of = |others: u32| Some(partition.labels[sites.neighbours(site)[ranks(others).next()?] as usize]);
    let others = around.all() & !(around.on(own) | around.on(NONE));
    let second = first_of(others)?;
    let other = &partition.parts[second as usize].plane;
    if dot(plane.normal, other.normal).abs() > MIN_CREASE {
        return None;
    }
    let slide = |from: Vec3, along: Vec3, to: &Fit| add(from, scale(along, -to.height(from) / dot(along, to.normal)));
    let ridge = cross(plane.normal, other.normal);
    let foot = slide(position, plane.normal, plane);
    let on_ridge = slide(foot, cross(ridge, plane.normal), other);
    let third = first_of(others & !around.on(second)).map(|label| &partition.parts[label as usize].plane);
    let pin = |position: Vec3, reach: f64| {
        (norm(sub(position, foot)) <= reach * spacing).then_some(Pin { position, spacing })
    };
    Some([pin(on_ridge, RIDGE_REACH), third.and_then(|third| pin(slide(on_ridge, ridge, third), CORNER_REACH))])
}

/// How much sparser a surface's own sites are than those around them, which on a thin thing include its back.
fn thinning(sites: &Sites, partition: &Partition, members: &[(u32, u32)]) -> f64 {
    let own_share = |&(site, _): &(u32, u32)| {
        let own = sites.labels_around(site, &partition.labels).on(partition.labels[site as usize]);
        f64::from(own.count_ones()) / NEIGHBOURS as f64
    };
    let share = median(members.iter().step_by(members.len() / JUDGED_SITES + 1).map(own_share));
    // A thing has two sides.
    share.unwrap_or(1.0).max(0.5).sqrt().recip()
}
