//! Segments a cloud, checks the measured noise against the planes that were found, and goes round again if need be.

use planefit::vec3::{Vec3, sub, widen};
use planefit::{Overrides, Points, Vectors, Whole, median};

use crate::blocks::add_parts;
use crate::bridges::bridge;
use crate::cells::Cells;
use crate::clutter::{grain, judge};
use crate::fitter::Doubt;
use crate::noise::Noise;
use crate::rescue::rescue;
use crate::sample::spread;
use crate::sites::{Sites, Spare};
use crate::solve::{Solved, solve};
use crate::tuning::{CHECKED_SITES, MEDIAN_ERROR, MIN_SITES, PLANAR_SHARE, RETRIES, TOLERANCE, TOO_HIGH, TOO_LOW};
use crate::usable::Usable;

/// A cloud's surfaces, before they are outlined.
pub(crate) struct Settled {
    pub sites: Sites,
    pub solved: Solved,
    pub min_sites: usize,
    pub noise: f64,
    pub doubt: Option<Doubt>,
}

pub(crate) fn segment(points: &Points, up: Vec3, overrides: &Overrides<'_>, spare: Spare) -> Settled {
    let (origin, points) = (points.origin, &points.offsets);
    let mut usable = Usable::new(points, overrides.mask);
    overrides.whole.inspect(|whole| usable.join(sub(whole.low, origin), whole.extent));
    let attempt = |noise: Noise, finest: Option<Cells>, spare: Spare| {
        let sites = Sites::new(points, &usable, finest, noise, overrides.spacing, spare);
        // A triangulation has two triangles to a point.
        let min_sites = overrides.min_triangles.map_or(MIN_SITES.min(sites.centres.len()), |least| least / 2).max(3);
        // Where the noise is in doubt, nothing may widen the tolerance.
        let max_distance = overrides.max_distance.or(noise.doubtful.then_some(TOLERANCE * sites.noise));
        let solved = solve(
            &sites,
            sites.noise,
            max_distance,
            |pieces| {
                let (before, known) = (pieces.labels.clone(), pieces.parts.len());
                add_parts(&sites, pieces, |block| rescue(&sites, block));
                pieces.refit(&sites, &before, known);
                bridge(&sites, pieces);
            },
            |part, members, all, known| judge(&sites, part, members, all, known, min_sites, up),
        );
        let doubt = noise.doubtful.then_some(Doubt::SeldomFlat);
        Settled { sites, solved, min_sites, noise: noise.typical, doubt }
    };
    if let Some(noise) = overrides.noise {
        return attempt(Noise::known(noise), None, spare);
    }
    let finest = Cells::new(points, &usable, 0.0);
    let noise = match overrides.whole {
        Some(Whole { noise: [typical, high], is_doubtful, .. }) => {
            Noise { typical, high, doubtful: is_doubtful, exact: None }
        }
        None => Noise::of_cloud(&finest),
    };
    let mut settled = attempt(noise, Some(finest), spare);
    let exact = noise.exact.filter(|_| settled.is_curved_shell());
    if (noise.doubtful && exact.is_none()) || overrides.max_distance.is_some() {
        return settled;
    }
    let mut better = exact.or_else(|| settled.disagreement(points));
    for _ in 0..RETRIES {
        let Some(noise) = better else { break };
        settled = attempt(Noise::known(noise), None, settled.into_spare());
        better = settled.disagreement(points);
    }
    Settled { doubt: better.map(Doubt::Scatter), ..settled }
}

impl Settled {
    fn into_spare(self) -> Spare {
        self.sites.into_spare()
    }

    /// Whether there are few planes, and more curves than foliage. The two walls of a thin shell pass for noise.
    fn is_curved_shell(&self) -> bool {
        let on_planes: usize = self.solved.surfaces.parts.iter().map(|part| part.count).sum();
        let rejected = self.solved.rejected;
        (on_planes as f64) < PLANAR_SHARE * self.sites.centres.len() as f64 && rejected.curved > rejected.rough
    }

    /// The noise that the planes show, if it is far from the noise by which they were found.
    fn disagreement(&self, points: &Vectors) -> Option<f64> {
        let (sites, pieces) = (&self.sites, &self.solved.pieces);
        let places = spread(sites.centres.len(), CHECKED_SITES).into_iter();
        let on_planes: Vec<_> =
            places.filter_map(|site| Some((site, pieces.parts.get(pieces.labels[site] as usize)?))).collect();
        // Distances from the planes hold any warp too, and steps between sites have lost what a cell averages out.
        // So the one can only show that the noise is less, and the other that it is more.
        let first = |site: u32| Some(widen(points.get(sites.contents.of(site..site + 1).next()?[0] as usize)));
        let distances =
            on_planes.iter().filter_map(|&(site, piece)| Some(piece.plane.height(first(site as u32)?).abs()));
        let at_most = median(distances)? / MEDIAN_ERROR;
        let steps = on_planes.iter().map(|&(site, piece)| grain(sites, piece, &[site as u32], &pieces.labels));
        let at_least = median(steps)? / MEDIAN_ERROR;
        let floor = median(on_planes.iter().map(|&(site, _)| sites.least_noise(site as u32)))?;
        if at_most < self.noise / TOO_HIGH && self.noise >= floor {
            Some(at_most)
        } else {
            (at_least > TOO_LOW * floor).then_some(at_least)
        }
    }
}
