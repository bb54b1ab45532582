//! Tells a cloud's surfaces from slices of foliage, hedges and fringes.

use planefit::vec3::{Vec3, dot, sub};
use planefit::{Moments, QuadricSums};

use crate::graph::{Graph, ranks};
use crate::partition::{Part, Partition};
use crate::sites::Sites;
use crate::tuning::{
    CLEAR_NEEDED, CLEAR_SHARE, EXCESS_POWERS, EXCUSED_NOISE, EXCUSED_SPACING, FRINGE_ROWS, HEDGE_NOISE, JUDGED_SITES,
    LAWN_SITES, LEAST_BREADTH, LEVEL, LEVEL_STRAIGHT, MAX_STRAYS, MIN_WIDTH, ROUGH_FRINGE, ROUGHEST,
    ROUGHEST_OF_SPACING, SHARP_BREADTH, SOLID_SITES, SOLID_STRAY, STRAIGHT, STRAY,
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
    let is_narrow = |least: f64| !is_broad(sites, &sample, labels, least);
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
    let clear =
        sample.iter().filter(|&&site| is_clear(sites, site, part, all, known)).count() as f64 / sample.len() as f64;
    let stands_clear = clear >= CLEAR_SHARE && clear * members.len() as f64 >= needed;

    // A tiled roof or a wall can be as rough as the top of a hedge, but is not level, and is wide and straight.
    let scatter_limit = sites.roughest.max(ROUGHEST_OF_SPACING * part.spacing);
    let is_hedge = if level {
        let scatter = grain.max(HEDGE_NOISE * part.noise);
        let is_lawn = members.len() >= LAWN_SITES || part.plane.width >= LEVEL_STRAIGHT * part.plane.thickness;
        scatter > scatter_limit && !is_lawn
    } else {
        let is_straight = part.plane.width >= STRAIGHT * part.plane.thickness;
        grain > scatter_limit && !is_straight
    };
    if stands_clear && !is_hedge { Verdict::Surface } else { Verdict::Rough }
}

/// Whether a site's neighbours are on its plane or on other surfaces. In a tree they lie loose above and below it.
fn is_clear(sites: &Sites, site: u32, part: &Part, all: &Partition, known: &Verdicts) -> bool {
    let (own, height) = (all.labels[site as usize], part.plane.height(sites.position(site)));
    let is_off = |other: u32| {
        (all.labels[other as usize] != own)
            & ((part.plane.height(sites.position(other)) - height).abs() > STRAY * part.noise)
    };
    let stray = |rank: usize| {
        let label = all.labels[sites.neighbours(site)[rank] as usize];
        let is_large = all.parts.get(label as usize).is_some_and(|part| part.count >= SOLID_SITES);
        if is_large || known.get(label as usize) == Some(&Some(Verdict::Surface)) { SOLID_STRAY } else { 1.0 }
    };
    ranks(sites.which(site, is_off)).map(stray).sum::<f64>() <= MAX_STRAYS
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
fn is_broad(sites: &Sites, sample: &[u32], labels: &[u32], least: f64) -> bool {
    let breadth = |&site: &u32| {
        let own = sites.neighbours(site).iter().filter(|&&other| labels[other as usize] == labels[site as usize]);
        let around = Moments::of(own.chain([&site]).map(|&other| sites.position(other)));
        around.fit([0.0; 3]).width / sites.spacing_at(site)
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
