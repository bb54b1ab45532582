//! Planes in a range image, fitted along the sensor's rays.
//!
//! Flat cells are merged into seeds. Then, a few times over, pixels go to the nearby plane that fits
//! best, segments are split into their connected pieces and refitted, those that one plane explains
//! are merged, those that explain nothing of their own are dropped, and what is left over is seeded anew.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use opc_mesh::OrganizedCloud;

use crate::assign::{Assigner, Priors};
use crate::borders::{Border, Creases};
use crate::field::{Field, MARGIN};
use crate::label::{UNEXPLAINED, VACANT};
use crate::merge::{Merger, Tolerance};
use crate::noise::{Noise, RangeScale};
use crate::pieces::Pieces;
use crate::seed::Seeder;
use crate::sums::Sums;
use crate::tuning::assign::{DISSENT, ROUNDS, SEED_DISSENT, SEEDING_ROUNDS, WRONG_SIDE};
use crate::tuning::{LASER, Profile, keep, merge};
use crate::{Error, Overrides, Plane};
use crate::{borders, curved, occluded, pieces, weights};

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
    field: Field,
    labels: Vec<u32>,
    segments: Vec<Sums>,
    borders: Vec<Border>,
    seeder: Seeder,
    merger: Merger,
    assigner: Assigner,
    pieces: Pieces,
}

/// Pixels on one plane. They are connected, except behind thin things in a depth camera's image.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RangeSegment {
    /// The plane. Its normal faces the sensor.
    pub plane: Plane,
    /// The pixels, as ascending ranges of their indices. No range spans two rows.
    pub pixels: Vec<Range<u32>>,
}

/// The planes of one range image.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RangeSegments {
    /// The segments.
    pub segments: Vec<RangeSegment>,
    /// What was measured of the sensor.
    pub scale: RangeScale,
    /// The fewest pixels that a segment needed.
    pub min_pixels: usize,
    /// How many segments were dropped as too small or seen edge-on.
    pub slight: usize,
    /// How many were dropped as parts of curved surfaces.
    pub curved: usize,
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
        let origin = cloud.points().origin;
        self.field.load(cloud, std::array::from_fn(|axis| (sensor[axis] - origin[axis]) as f32), overrides.mask);
        let Some(noise) = Noise::measure(&self.field, overrides) else { return Ok(None) };
        weights::weigh(&mut self.field, &noise);
        let (scale, profile) = (noise.scale, noise.scale.profile());
        let share = match (scale.correlated, noise.uneven) {
            (true, _) => keep::CAMERA_SHARE,
            (false, true) => keep::CLUTTERED_SHARE,
            (false, false) => 0.0,
        };
        let automatic = keep::MIN_PIXELS.max((share * cloud.points().len() as f64) as usize);
        let min_pixels = overrides.min_triangles.map_or(automatic, |triangles| triangles.div_ceil(2));
        self.refine(&noise, keep::MIN_PIECE.max(automatic.min(min_pixels) / keep::PIECES_A_SEGMENT));
        if let Some(limit) = overrides.max_distance {
            self.vacate_beyond(limit);
        }

        let curved = curved::curved(&self.field, &self.pieces.runs, &self.segments, &self.borders, profile);
        let substantial = |sums: &Sums| {
            let facing = Vector3::from(sums.fit().0).normalize().dot(&Vector3::from(sums.centre()).normalize());
            // A large floor may well be seen at a grazing angle.
            let large = sums.count >= keep::GRAZING_SIZE * automatic as f64;
            let least = if large { LASER.min_facing } else { profile.min_facing };
            sums.count >= min_pixels as f64 && facing > least
        };
        let substantial: Vec<_> = self.segments.iter().map(substantial).collect();
        let present = self.segments.iter().filter(|sums| sums.count > 0.0).count();
        let slight = present - substantial.iter().filter(|&&substantial| substantial).count();
        let keep: Vec<_> =
            substantial.iter().zip(&curved).map(|(&substantial, &curved)| substantial && !curved).collect();
        let segments = self.export(&keep, cloud.cols(), sensor.into());
        Ok(Some(RangeSegments { curved: present - slight - segments.len(), segments, scale, min_pixels, slight }))
    }

    fn refine(&mut self, noise: &Noise, min_piece: usize) {
        let bias = noise.bias_share();
        let trusted =
            if noise.scale.correlated { merge::FACE_SHARE * self.field.q[3].len() as f64 } else { f64::INFINITY };
        let tolerance = Tolerance {
            chance: merge::CHANCE,
            bias: merge::NEAR_BIAS * bias + keep::SELECTION,
            angle: 0.0,
            trusted,
            corner: merge::CORNER,
        };
        self.labels.clear();
        self.labels.extend(self.field.q[3].iter().map(|&weight| if weight > 0.0 { UNEXPLAINED } else { VACANT }));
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
            let creases = Creases::new(&self.borders, &planes);
            let dissent = if round == 0 { SEED_DISSENT } else { DISSENT };
            let priors = Priors { dissent, wrong_side: WRONG_SIDE, creases: &creases };
            let gains = self.assigner.assign(&self.field, &planes, priors, &mut self.labels);

            let old = self.pieces.split(&mut self.labels, self.field.width, planes.len(), min_piece);
            self.segments = pieces::segment_sums(&self.field, &self.labels, old.len());
            self.borders = borders::borders(&self.field, &self.pieces.runs, &self.planes());
            // After the last round no neighbour could take over a dropped segment's pixels.
            let idle = if round + 1 < ROUNDS {
                self.idle(&old, &gains, keep::SELECTION + keep::BIASED_GAIN * bias)
            } else {
                Vec::new()
            };
            self.merge(tolerance, &idle, self.borders.iter().map(|border| border.segments).collect());
        }
        self.join_walls(Tolerance { bias: merge::WALL_BIAS * bias, ..tolerance }, noise.scale.profile());
    }

    /// Joins the pieces of bent walls. This comes last, since their pixels would not all fit the one plane.
    fn join_walls(&mut self, tolerance: Tolerance, profile: &Profile) {
        let Profile { bend, warps: camera, .. } = *profile;
        // A camera's tolerance is wide enough to lose a ball in the wall beside it.
        let round = if camera { curved::round(&self.field, &self.pieces.runs, &self.segments) } else { Vec::new() };
        let flat = |pair: &[u32; 2]| pair.iter().all(|&segment| round.get(segment as usize) != Some(&true));
        let seams = self.borders.iter().filter(|border| border.is_seamless()).map(|border| border.segments);
        self.merge(Tolerance { angle: bend, ..tolerance }, &[], seams.filter(flat).collect());
        if camera {
            let mut pairs = occluded::occluded_pairs(&self.field, &self.labels, &self.planes());
            pairs.retain(flat);
            self.merge(Tolerance { trusted: 0.0, corner: bend, ..tolerance }, &[], pairs);
        }
    }

    fn planes(&self) -> Vec<[f32; 3]> {
        self.segments.iter().map(|sums| sums.fit().0.map(|value| value as f32)).collect()
    }

    /// Marks the segments whose pixels the neighbours explain as well. `old` gives each segment's
    /// label before the split, which `gains` go by.
    fn idle(&self, old: &[u32], gains: &[f32], per_pixel: f64) -> Vec<bool> {
        let mut pixels = vec![0.0; gains.len()];
        old.iter().zip(&self.segments).for_each(|(&old, sums)| pixels[old as usize] += sums.count);
        let worth = |segment: usize| {
            let old = old[segment] as usize;
            f64::from(gains[old]) * (self.segments[segment].count / pixels[old])
                / (keep::MIN_GAIN + per_pixel * self.segments[segment].count)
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
    fn merge(&mut self, tolerance: Tolerance, idle: &[bool], pairs: Vec<[u32; 2]>) {
        self.merger.clear();
        self.segments.iter().for_each(|&sums| _ = self.merger.add(sums, sums.misfit()));
        pairs.into_iter().for_each(|[a, b]| self.merger.connect(a, b));
        self.merger.merge(tolerance);
        let roots = self.merger.roots(&mut self.segments);
        let mut parts = vec![0; roots.len()];
        roots.iter().for_each(|&root| parts[root as usize] += 1);
        let dropped = |segment: usize| parts[segment] == 1 && idle.get(segment) == Some(&true);
        let new: Vec<_> = roots.iter().map(|&root| (!dropped(root as usize)).then_some(root)).collect();
        self.pieces.relabel(&mut self.labels, &new);
        self.borders = borders::renamed(&self.borders, &new);
    }

    /// Takes from each segment the pixels that are farther than `limit` from its plane.
    fn vacate_beyond(&mut self, limit: f64) {
        let planes: Vec<Vector3<f64>> = self.segments.iter().map(|sums| sums.fit().0.into()).collect();
        for (pixel, label) in self.labels.iter_mut().enumerate() {
            let [x, y, z, w] = self.field.pixel(pixel).map(f64::from);
            let beyond =
                |plane: &Vector3<f64>| (plane.dot(&Vector3::new(x, y, z)) / w - 1.0).abs() > limit * plane.norm();
            if planes.get(*label as usize).is_some_and(beyond) {
                *label = VACANT;
            }
        }
        self.pieces.encode(&self.labels, self.field.width);
    }

    fn export(&self, keep: &[bool], cols: usize, sensor: Point3<f64>) -> Vec<RangeSegment> {
        let segment = |sums: &Sums| {
            let (plane, centre) = (Vector3::from(sums.fit().0), Vector3::from(sums.centre()));
            RangeSegment {
                plane: Plane { point: sensor + centre / plane.dot(&centre), normal: -plane.normalize() },
                pixels: Vec::new(),
            }
        };
        let mut segments: Vec<_> =
            self.segments.iter().zip(keep).map(|(sums, keep)| keep.then(|| segment(sums))).collect();
        let (width, margin) = (self.field.width as u32, MARGIN as u32);
        for run in &self.pieces.runs {
            let Some(segment) = &mut segments[run.label as usize] else { continue };
            let start = (run.start / width - margin) * cols as u32 + run.start % width - margin;
            segment.pixels.push(start..start + (run.end - run.start));
        }
        segments.into_iter().flatten().filter(|segment| !segment.pixels.is_empty()).collect()
    }
}
