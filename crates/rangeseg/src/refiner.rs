//! Planes in a range image, fitted along the sensor's rays.
//!
//! Flat cells are merged into seeds. Then, a few times over, pixels go to the nearby plane that fits
//! best, segments are split into their connected pieces and refitted, those that one plane explains
//! are merged, those that explain nothing of their own are dropped, and what is left over is seeded anew.
//! At the end bent walls are joined, and what stands out of a camera's segments is cut from them.

use nalgebra::Vector3;
use opc_mesh::OrganizedCloud;
use planefit::tasks;

use crate::assign::assign;
use crate::borders::{Border, Creases};
use crate::curved::Shape;
use crate::field::Field;
use crate::label::VACANT;
use crate::merge::{Merger, Tolerance};
use crate::noise::Noise;
use crate::pieces::Pieces;
use crate::rays::Rays;
use crate::seed::Seeder;
use crate::sums::Sums;
use crate::tile::Choice;
use crate::tuning::assign::{DISSENT, ROUNDS, SEED_DISSENT, SEEDING_ROUNDS};
use crate::tuning::{self, keep, merge};
use crate::{Error, Overrides, RangeSegments};
use crate::{blotches, borders, curved, gaps, moves, obstacles, occluded, rough, segments, smear, weights};

/// Finds the planes of range images, and keeps its scratch memory between calls.
///
/// ```
/// use rangeseg::{OrganizedCloud, Overrides, RangeRefiner};
///
/// let (mut refiner, mut cloud) = (RangeRefiner::default(), OrganizedCloud::default());
/// for distance in [2.0, 2.1, 2.2] {
///     let ray = |pixel: usize| [(pixel % 80) as f64 / 100.0 - 0.4, (pixel / 80) as f64 / 100.0 - 0.3, 1.0];
///     let wall: Vec<_> = (0..60 * 80).map(|pixel| ray(pixel).map(|value| value * distance)).collect();
///     cloud.load(60, 80, &wall, 1, [0.0; 3])?;
///     let found = refiner.segment(&cloud, [0.0; 3], &Overrides::default())?.expect("a sensor made it");
///     assert!((found.segments[0].plane.point.z - distance).abs() < 1e-4);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct RangeRefiner {
    inverse_range: Vec<f32>,
    field: Field,
    labels: Vec<u32>,
    /// While pixels are relabelled, the labels that `segments` sums.
    previous: Vec<u32>,
    segments: Vec<Sums>,
    borders: Vec<Border>,
    seeder: Seeder,
    merger: Merger,
    pieces: Pieces,
}

impl RangeRefiner {
    /// Segments the image that a sensor took from `sensor`.
    ///
    /// `None` if the points do not fan out from there, or are too few to measure their noise.
    /// `overrides.max_edge` is left to whoever makes triangles of the pixels.
    pub fn segment(
        &mut self,
        cloud: &OrganizedCloud,
        sensor: [f64; 3],
        overrides: &Overrides<'_>,
    ) -> Result<Option<RangeSegments>, Error> {
        overrides.check(cloud.points().len())?;
        // Dozens of short parallel steps follow, and each would have to wake the pool if it came from outside.
        Ok(rayon::scope(|_| self.run(cloud, sensor, overrides)))
    }

    fn run(&mut self, cloud: &OrganizedCloud, sensor: [f64; 3], overrides: &Overrides<'_>) -> Option<RangeSegments> {
        let rays = Rays::new(cloud, sensor, overrides.mask, &mut self.inverse_range);
        let lines = rays.lines();
        let noise = Noise::measure(&rays, &lines, overrides)?;

        let (profile, usual) = (noise.scale.profile(), segments::usual_min_pixels(&noise, cloud.points().len()));
        let min_pixels = overrides.min_triangles.map_or(usual, |triangles| triangles.div_ceil(2));
        let mut found = RangeSegments::empty(noise, min_pixels);
        if overrides.noise.is_none() && noise.scale.noise > tuning::noise::MOST * noise.scale.range {
            return Some(found);
        }
        weights::weigh(&rays, &noise, &mut self.field, &mut self.labels);
        rough::allow_for_rough_areas(&mut self.field, profile);
        let bridged = gaps::bridge(&mut self.field, overrides.mask, &mut self.labels);

        let min_piece = keep::MIN_PIECE.max(usual.min(min_pixels) / keep::PIECES_A_SEGMENT);
        let tolerance = self.refine(&noise, min_piece);
        let walls = Tolerance { bias: merge::WALL_BIAS * noise.bias_share(), angle: profile.bend, ..tolerance };
        let mut shapes = Vec::new();
        if profile.warps {
            // A camera's tolerance is wide enough to lose a ball in the wall beside it.
            shapes = curved::shapes(&self.field, &self.pieces.runs, &self.segments, shapes);
            let round: Vec<_> = shapes.iter().map(Shape::is_round).collect();
            found.step = self.join_around_obstacles(walls, &round, min_piece, min_pixels).unwrap_or(found.step);
        } else {
            self.join(walls, self.seams(), &[], |_| false);
        }
        if let Some(limit) = overrides.max_distance {
            self.vacate_beyond(limit);
            shapes.clear();
        }

        let (field, runs) = (&self.field, &self.pieces.runs);
        let smear = || if profile.warps { smear::smear(&lines) } else { 0.0 };
        let (substantial, shapes) = tasks::join(
            || segments::substantial(field, &self.labels, runs, &self.segments, &found, usual, smear()),
            || curved::shapes(field, runs, &self.segments, shapes),
        );
        let curved = curved::curved(&shapes, &self.borders, profile, field.q.len());
        let kept = self.segments.iter().enumerate().map(|(n, sums)| (substantial[n] && !curved[n]).then_some(sums));
        (found.segments, found.spans) = segments::export(field, runs, &bridged, kept, sensor.into());
        let substantial = substantial.into_iter().filter(|&substantial| substantial).count();
        found.slight = self.segments.iter().filter(|sums| sums.count() > 0.0).count() - substantial;
        found.curved = substantial - found.segments.len();
        Some(found)
    }

    /// Seeds, assigns and merges a few times over. Returns the tolerance that it merged under.
    fn refine(&mut self, noise: &Noise, min_piece: usize) -> Tolerance {
        let bias = noise.bias_share();
        let trusted =
            if noise.scale.correlated { merge::FACE_SHARE * self.field.q.len() as f64 } else { f64::INFINITY };
        let tolerance = Tolerance {
            chance: merge::CHANCE,
            bias: merge::NEAR_BIAS * bias + keep::SELECTION,
            angle: 0.0,
            leeway: noise.scale.profile().leeway,
            trusted,
            corner: merge::CORNER,
            local_passes: noise.scale.profile().band_passes,
        };
        self.segments.clear();
        self.borders.clear();
        for round in 0..ROUNDS {
            if round < SEEDING_ROUNDS {
                self.seeder.seed(
                    &self.field,
                    &mut self.merger,
                    tolerance,
                    min_piece,
                    &mut self.labels,
                    &mut self.segments,
                );
            }
            let planes = self.planes();
            let creases = Creases::new(&self.borders, planes.len());
            let dissent = if round == 0 { SEED_DISSENT } else { DISSENT };
            std::mem::swap(&mut self.previous, &mut self.labels);
            let choice = Choice { planes: &planes, dissent, creases: &creases };
            let gains = assign(&self.field, choice, &self.previous, &mut self.labels);

            let old = self.split(planes.len(), min_piece);
            // After the last round no neighbour could take over a dropped segment's pixels.
            let idle = if round + 1 < ROUNDS {
                self.idle(&old, &gains, keep::SELECTION + keep::BIASED_GAIN * bias)
            } else {
                Vec::new()
            };
            self.merge(tolerance, &idle, self.borders.iter().map(|border| border.segments).collect(), &[]);
        }
        tolerance
    }

    /// Makes a segment of each connected piece of the `count` labels, and returns each one's old label.
    fn split(&mut self, count: usize, min_piece: usize) -> Vec<u32> {
        let old = self.pieces.split(&mut self.labels, self.field.width, count, min_piece);
        self.segments.resize(old.len(), Sums::default());
        moves::move_pixels(&self.field, &self.previous, &self.labels, &mut self.segments);
        self.borders = borders::borders(&self.field, &self.pieces.bands, &self.labels, &self.planes());
        old
    }

    fn seams(&self) -> Vec<[u32; 2]> {
        self.borders.iter().filter(|border| border.is_seamless()).map(|border| border.segments).collect()
    }

    /// Joins the pieces of bent walls, but no `barred` one, and none across a border that `parts` them.
    /// This comes last, since their pixels would not all fit the one plane.
    fn join(&mut self, tolerance: Tolerance, mut pairs: Vec<[u32; 2]>, barred: &[bool], parts: fn(&Border) -> bool) {
        pairs.retain(|pair| pair.iter().all(|&segment| barred.get(segment as usize) != Some(&true)));
        let steps: Vec<_> = self.borders.iter().filter(|border| parts(border)).map(|border| border.segments).collect();
        self.merge(tolerance, &[], pairs, &steps);
    }

    /// Joins a camera's walls and cuts out what stands on them. Returns the lowest step that it would have found.
    fn join_around_obstacles(
        &mut self,
        walls: Tolerance,
        round: &[bool],
        min_piece: usize,
        min_pixels: usize,
    ) -> Option<f64> {
        self.join(walls, self.seams(), round, Border::is_step);
        let planes = self.planes();
        let hosts: Vec<_> = self.segments.iter().map(|sums| sums.count() >= min_pixels as f64).collect();
        std::mem::swap(&mut self.previous, &mut self.labels);
        blotches::give_back(&self.field, &self.pieces.runs, &planes, &hosts, &self.previous, &mut self.labels);
        let cut = obstacles::cut(&self.field, &mut self.labels, &planes, min_pixels);
        let old = self.split(planes.len() + cut.tops, min_piece);
        let round_or_top: Vec<_> = old.iter().map(|&old| round.get(old as usize).copied().unwrap_or(true)).collect();
        let pairs = occluded::occluded_pairs(&self.field, &self.labels, &self.planes());
        self.join(
            Tolerance { trusted: 0.0, corner: walls.angle, angle: 0.0, ..walls },
            pairs,
            &round_or_top,
            Border::is_long,
        );
        cut.lowest_step
    }

    fn planes(&self) -> Vec<[f32; 3]> {
        self.segments.iter().map(|sums| sums.fit().0.map(|value| value as f32)).collect()
    }

    /// Marks the segments whose pixels the neighbours explain as well. `old` gives each segment's
    /// label before the split, which `gains` go by.
    fn idle(&self, old: &[u32], gains: &[f32], per_pixel: f64) -> Vec<bool> {
        let mut pixels = vec![0.0; gains.len()];
        old.iter().zip(&self.segments).for_each(|(&old, sums)| pixels[old as usize] += sums.count());
        let worth = |segment: usize| {
            let old = old[segment] as usize;
            f64::from(gains[old]) * (self.segments[segment].count() / pixels[old])
                / (keep::MIN_GAIN + per_pixel * self.segments[segment].count())
        };
        let mut idle: Vec<_> = (0..old.len()).map(|segment| worth(segment) < 1.0).collect();
        // Two neighbours may each be idle only because of the other. The worthier one stays for now.
        let suspects = idle.clone();
        for [a, b] in self.borders.iter().map(|border| border.segments.map(|segment| segment as usize)) {
            if suspects[a] && suspects[b] {
                idle[if worth(a) < worth(b) { b } else { a }] = false;
            }
        }
        idle
    }

    /// Merges the pairs that one plane explains, and drops the `idle` segments that merged with none.
    fn merge(&mut self, tolerance: Tolerance, idle: &[bool], pairs: Vec<[u32; 2]>, apart: &[[u32; 2]]) {
        self.merger.clear();
        self.segments.iter().for_each(|&sums| _ = self.merger.add(sums, sums.misfit()));
        pairs.into_iter().for_each(|[a, b]| self.merger.connect(a, b));
        apart.iter().for_each(|&pair| self.merger.keep_apart(pair));
        self.merger.merge(tolerance);
        let roots = self.merger.roots(&mut self.segments);
        let mut parts = vec![0; roots.len()];
        roots.iter().for_each(|&root| parts[root as usize] += 1);
        let dropped = |segment: usize| parts[segment] == 1 && idle.get(segment) == Some(&true);
        let new: Vec<_> = roots.iter().map(|&root| (!dropped(root as usize)).then_some(root)).collect();
        (0..new.len()).filter(|&segment| dropped(segment)).for_each(|segment| self.segments[segment] = Sums::default());
        self.pieces.relabel(&mut self.labels, &new);
        self.borders = borders::renamed(&self.borders, &new);
    }

    /// Takes from each segment the pixels that are farther than `limit` from its plane.
    fn vacate_beyond(&mut self, limit: f64) {
        let planes: Vec<Vector3<f64>> = self.segments.iter().map(|sums| sums.fit().0.into()).collect();
        for (pixel, label) in self.labels.iter_mut().enumerate() {
            let [x, y, z, w] = self.field.q[pixel].map(f64::from);
            let beyond =
                |plane: &Vector3<f64>| (plane.dot(&Vector3::new(x, y, z)) / w - 1.0).abs() > limit * plane.norm();
            if w > 0.0 && planes.get(*label as usize).is_some_and(beyond) {
                *label = VACANT;
            }
        }
        self.pieces.encode(&self.labels, self.field.width);
    }
}
