//! Tells a cloud's surfaces from slices of foliage, hedges and fringes.

use planefit::QuadricSums;
use planefit::vec3::{Vec3, dot, narrow, sub};

use crate::graph::{Around, Graph, ranks};
use crate::partition::{Part, Partition};
use crate::sites::Sites;
use crate::tuning::{
    BULGE, CLEAR_NEEDED, CLEAR_SHARE, EXCESS_POWERS, EXCUSED_NOISE, EXCUSED_SPACING, FRINGE_ROWS, HEDGE_NOISE,
    JUDGED_SITES, LAWN_SITES, LEAST_BREADTH, LEVEL, LEVEL_STRAIGHT, MAX_STRAYS, MIN_WIDTH, ROUGH_FRINGE, ROUGHEST,
    ROUGHEST_OF_SPACING, RULED, SHARP_BREADTH, SOLID_SITES, SOLID_STRAY, STRAIGHT, STRAY,
};
use crate::verdicts::{Verdict, Verdicts};

/// Whether a part is a surface.
pub(crate) fn judge(
    sites: &Sites,
    part: &Part,
    members: &[u32],
    all: &Partition,
    known: &Verdicts,
    min_sites: usize,
    up: Vec3,
) -> Verdict {
    let (labels, sharp) = (&all.labels[..], part.is_sharp());
    if members.len() < min_sites || part.plane.width < MIN_WIDTH * part.noise {
        return Verdict::Small;
    }
    let sample: Vec<u32> = members.iter().step_by(members.len() / JUDGED_SITES + 1).copied().collect();
    // A gutter or the rim of a roof is a row or two of points, and any such rows have a plane.
    let is_narrow = |least: f64| !is_broad(sites, part, &sample, labels, least);
    let is_fringe = if sharp {
        is_narrow(SHARP_BREADTH) || is_conic(sites, part, &sample)
    } else {
        part.is_band(FRINGE_ROWS * (part.plane.thickness / sites.noise).clamp(1.0, ROUGH_FRINGE))
            || is_narrow(LEAST_BREADTH)
    };
    if is_fringe && members.len() < labels.len() / 2 {
        return Verdict::Small;
    }
    if sharp {
        return Verdict::Surface;
    }

    // A rough part has to be larger, since foliage is flat by chance only over a few points.
    let grain = grain(sites, part, &sample, labels);
    let level = dot(part.plane.normal, up).abs() > LEVEL;
    let excess = (grain
        / (sites.roughest / ROUGHEST).max(part.noise / EXCUSED_NOISE).max(EXCUSED_SPACING * part.spacing))
    .max(1.0);
    let [level_power, slope_power] = EXCESS_POWERS;
    let needed = CLEAR_NEEDED * min_sites as f64 * excess.powi(if level { level_power } else { slope_power });
    let mut lacking = CLEAR_SHARE.max(needed / members.len() as f64) * sample.len() as f64;
    let stands_clear = |(asked, &site): (usize, &u32)| {
        lacking -= f64::from(is_clear(sites, site, part, all, known));
        (lacking <= 0.0 || lacking > (sample.len() - 1 - asked) as f64).then_some(lacking <= 0.0)
    };

    // A tiled roof or a wall can be as rough as the top of a hedge, but is not level, and is wide and straight.
    let scatter_limit = sites.roughest.max(ROUGHEST_OF_SPACING * part.spacing);
    let is_hedge = if level {
        let scatter = grain.max(HEDGE_NOISE * part.noise);
        let is_lawn = members.len() >= LAWN_SITES || part.plane.width >= LEVEL_STRAIGHT * part.plane.thickness;
        scatter > scatter_limit && !is_lawn
    } else {
        let is_straight = part.plane.width >= STRAIGHT * part.plane.thickness;
        // A low wall or a narrow roof is not wide, but runs on far with no bulge beyond its grain.
        let is_ruled = part.plane.length >= RULED * part.plane.thickness && part.plane.thickness <= BULGE * grain;
        grain > scatter_limit && !is_straight && !is_ruled
    };
    let is_surface = !is_hedge && sample.iter().enumerate().find_map(stands_clear) == Some(true);
    if is_surface { Verdict::Surface } else { Verdict::Rough }
}

/// Whether a site's neighbours are on its plane or on other surfaces. In a tree they lie loose above and below it.
fn is_clear(sites: &Sites, site: u32, part: &Part, all: &Partition, known: &Verdicts) -> bool {
    let (own, height) = (all.labels[site as usize], part.plane.height(sites.position(site)));
    let is_off = |&rank: &usize| {
        (part.plane.height(sites.position(sites.neighbours(site)[rank])) - height).abs() > STRAY * part.noise
    };
    let stray = |rank: usize| {
        let label = all.labels[sites.neighbours(site)[rank] as usize];
        let is_large = all.parts.get(label as usize).is_some_and(|part| part.count >= SOLID_SITES);
        if is_large || known.get(label as usize) == Some(&Some(Verdict::Surface)) { SOLID_STRAY } else { 1.0 }
    };
    let (around, mut strays) = (Around::of(sites.neighbours(site), &all.labels), 0.0);
    ranks(around.all() & !around.on(own)).filter(is_off).all(|rank| {
        strays += stray(rank);
        strays <= MAX_STRAYS
    })
}

/// Whether the sites lie on two lines or one ring, as those of a cylinder that was sampled in rows do.
fn is_conic(sites: &Sites, part: &Part, sample: &[u32]) -> bool {
    let (axes, mut sums) = (part.plane.axes(), QuadricSums::default());
    for &site in sample {
        sums.add(axes.map(|axis| dot(sub(sites.position(site), part.plane.centre), axis)), 0.0, 1.0);
    }
    !sums.fit().determined
}

/// Whether the part's mean width within its sites' neighbourhoods is `least` spacings. It is near 1 on a wide surface.
fn is_broad(sites: &Sites, part: &Part, sample: &[u32], labels: &[u32], least: f64) -> bool {
    let axes = part.plane.axes().map(narrow);
    let breadth = |&site: &u32| {
        // The sums of 1, u, v, u², v² and uv, in the plane.
        let (own, centre, mut sums) = (labels[site as usize], sites.centres[site as usize], [0.0; 6]);
        for &other in sites.neighbours(site) {
            let (offset, weight) =
                (sub(sites.centres[other as usize], centre), f32::from(labels[other as usize] == own));
            let [u, v] = [weight * dot(offset, axes[0]), weight * dot(offset, axes[1])];
            sums.iter_mut().zip([weight, u, v, u * u, v * v, u * v]).for_each(|(sum, term)| *sum += term);
        }
        let [_, u, v, uu, vv, uv] = sums.map(|sum| f64::from(sum) / f64::from(sums[0] + 1.0));
        let [uu, vv, uv] = [uu - u * u, vv - v * v, uv - u * v];
        let least = (uu + vv) / 2.0 - ((uu - vv).powi(2) / 4.0 + uv * uv).sqrt();
        least.max(0.0).sqrt() / sites.spacing_at(site)
    };
    let mut lacking = least * sample.len() as f64;
    sample.iter().any(|site| {
        lacking -= breadth(site);
        lacking <= 0.0
    })
}

/// The part's scatter from one site to the next, to which a warp adds nothing.
pub(crate) fn grain(sites: &Sites, part: &Part, sample: &[u32], labels: &[u32]) -> f64 {
    let step = |&site: &u32| {
        let next = sites.neighbours(site).iter().rfind(|&&other| labels[other as usize] == labels[site as usize])?;
        Some(part.plane.height(sites.position(site)) - part.plane.height(sites.position(*next)))
    };
    (sample.iter().filter_map(step).map(|step| step * step).sum::<f64>() / (2 * sample.len()) as f64).sqrt()
}
