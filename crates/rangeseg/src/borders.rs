//! Which segments touch, and which of them meet along the line where their planes intersect.

use planefit::buffer::prefetch;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::Field;
use crate::label::UNEXPLAINED;
use crate::lanes::{Lanes, with_lanes};
use crate::pieces::Band;
use crate::tuning::border::{MAX_OFFSET, MEETING, MIN_ALIGNMENT, MIN_LENGTH, MIN_STEP_LENGTH, STEP};
use crate::vectors::{Floats, starts};

/// The pairs of neighbouring pixels between two segments. "Gap" is the first one's inverse range less the second's.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Border {
    pub segments: [u32; 2],
    pub length: u32,
    /// The distance between the planes in deviations, summed over the pairs. None counts as more than `MEETING`.
    distance: f32,
    /// The pairs at which the planes meet. The rest of the fields sum over these.
    meeting: u32,
    gap: f32,
    /// How the gap grows from the second segment's pixel to the first's, and its magnitude.
    growth: f32,
    steepness: f32,
}

impl Border {
    /// Whether the segments meet along their planes' intersection.
    pub fn is_crease(&self) -> bool {
        let near_the_line = self.gap.abs() < MAX_OFFSET * self.steepness;
        let along_the_line = self.growth.abs() > MIN_ALIGNMENT * self.steepness;
        self.meeting >= MIN_LENGTH && near_the_line && along_the_line
    }

    /// Whether the surface runs on from one segment to the other with no step.
    pub fn is_seamless(&self) -> bool {
        self.meeting >= MIN_LENGTH && 2 * self.meeting > self.length
    }

    /// Whether the border is long enough to tell a step from a seam.
    pub fn is_long(&self) -> bool {
        self.length >= MIN_STEP_LENGTH
    }

    /// Whether one segment plainly lies before the other.
    pub fn is_step(&self) -> bool {
        self.is_long() && self.distance > STEP * self.length as f32
    }

    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        self.length += other.length;
        self.distance += other.distance;
        self.meeting += other.meeting;
        self.gap += other.gap;
        self.growth += other.growth;
        self.steepness += other.steepness;
    }
}

/// The borders along the bands' contacts, in the order of their segments.
pub(crate) fn borders(field: &Field, bands: &[Band], labels: &[u32], planes: &[[f32; 3]]) -> Vec<Border> {
    let parts = bands
        .par_iter()
        .with_max_len(1)
        .awake()
        .map(|band| with_lanes!(|s| parts(s, field, &band.contacts, labels, planes)));
    joined(parts.collect::<Vec<_>>().concat())
}

/// The borders along some contacts. One pair of segments may have several.
#[inline(always)]
fn parts<S: Lanes>(s: S, field: &Field, contacts: &[[u32; 2]], labels: &[u32], planes: &[[f32; 3]]) -> Vec<Border> {
    const BATCH: usize = 64;
    let (mut parts, mut places) = (Vec::<Border>::new(), [usize::MAX; 256]);
    let (mut pairs, mut differences, mut pixels) = ([[0; 2]; BATCH], [[0.0; 4]; BATCH], [[[0.0; 4]; BATCH]; 2]);
    let mut terms = [[0.0; 4]; BATCH];
    for (batch, own) in contacts.chunks(BATCH).enumerate() {
        let next = contacts.iter().skip((batch + 1) * BATCH).take(BATCH);
        next.flatten().for_each(|&pixel| prefetch(&field.q, pixel as usize));
        let mut count = 0;
        for &[a, b] in own {
            let (near, far) = (labels[a as usize], labels[b as usize]);
            let [first, second] = std::hint::select_unpredictable(near < far, [a, b], [b, a]);
            pairs[count] = [near.min(far), near.max(far)];
            (pixels[0][count], pixels[1][count]) = (field.q[first as usize], field.q[second as usize]);
            count += usize::from(near.max(far) < UNEXPLAINED);
        }
        for (difference, &[a, b]) in differences.iter_mut().zip(&pairs[..count]) {
            let (a, b) = (planes[a as usize], planes[b as usize]);
            *difference = [a[0] - b[0], a[1] - b[1], a[2] - b[2], 0.0];
        }
        for i in starts(count.next_multiple_of(S::F32_LANES), S::F32_LANES) {
            Floats::zip(compared(s, &differences[i..], &pixels[0][i..], &pixels[1][i..]), &mut terms[i..]);
        }
        for (&segments, &[distance, meets, gap, growth]) in pairs[..count].iter().zip(&terms) {
            // A pair that another has pushed out of this table starts a new part.
            let place = &mut places[(segments[0] as usize * 37 + segments[1] as usize) % 256];
            if parts.get(*place).is_none_or(|border| border.segments != segments) {
                *place = parts.len();
                parts.push(Border { segments, ..Border::default() });
            }
            let (length, meeting) = (u32::from(meets >= 0.0), u32::from(meets > 0.0));
            parts[*place].absorb(&Border { segments, length, distance, meeting, gap, growth, steepness: growth.abs() });
        }
    }
    parts
}

/// What pairs of pixels add to a [`Border`]: the distance, whether the planes meet, the gap and its growth.
/// The second is 1 or 0, or -1 if either pixel has no reading.
#[inline(always)]
fn compared<S: Lanes>(s: S, differences: &[[f32; 4]], firsts: &[[f32; 4]], seconds: &[[f32; 4]]) -> [Floats<S>; 4] {
    let (difference, zero, limit) = (Floats::unzip(s, differences), Floats::splat(s, 0.0), Floats::splat(s, MEETING));
    let (first, second) = (Floats::unzip(s, firsts), Floats::unzip(s, seconds));
    let valid = zero.less(first[3]) & zero.less(second[3]);
    let ((first, sigmas), (second, _)) = (gap(difference, first), gap(difference, second));
    let (gap, growth) = ((first + second) * Floats::splat(s, 0.5), first - second);
    let (within_noise, within_pixels) = (sigmas.abs().less(limit), gap.abs().less(limit * growth.abs()));
    let meets = valid & (within_noise | within_pixels);
    let mark = valid.select(meets & Floats::splat(s, 1.0), Floats::splat(s, -1.0));
    [valid & sigmas.abs().min(limit), mark, meets & gap, meets & growth]
}

/// The gap at a pixel, as an inverse range and in standard deviations.
#[inline(always)]
fn gap<S: Lanes>([a, b, c, _]: [Floats<S>; 4], [x, y, z, _]: [Floats<S>; 4]) -> (Floats<S>, Floats<S>) {
    let sigmas = a * x + b * y + c * z;
    (sigmas / (x * x + y * y + z * z).sqrt(), sigmas)
}

/// The borders after segment `n` has become `new[n]`.
pub(crate) fn renamed(borders: &[Border], new: &[Option<u32>]) -> Vec<Border> {
    let rename = |border: &Border| {
        let [a, b] = [new[border.segments[0] as usize]?, new[border.segments[1] as usize]?];
        let gap = if a < b { border.gap } else { -border.gap };
        (a != b).then_some(Border { segments: [a.min(b), a.max(b)], gap, ..*border })
    };
    joined(borders.iter().filter_map(rename).collect())
}

/// One border for each pair of segments, from its parts.
fn joined(mut borders: Vec<Border>) -> Vec<Border> {
    borders.sort_by_key(|border| border.segments);
    borders.dedup_by(|next, kept| {
        let same = next.segments == kept.segments;
        if same {
            kept.absorb(next);
        }
        same
    });
    borders
}

/// For each segment, its earlier neighbours across a crease, and whether it is hollow.
/// A later segment has few earlier neighbours, whereas a wall has many later ones.
#[derive(Debug, Default)]
pub(crate) struct Creases(Vec<Vec<(u32, bool)>>);

impl Creases {
    pub fn new(borders: &[Border], count: usize) -> Self {
        let mut lists = vec![Vec::new(); count];
        for border in borders.iter().filter(|border| border.is_crease()) {
            lists[border.segments[1] as usize].push((border.segments[0], border.growth > 0.0));
        }
        Self(lists)
    }

    /// If two segments meet in a crease, whether each one's plane is the nearer on its own side, as in a room's corner.
    #[inline]
    pub fn is_hollow(&self, a: u32, b: u32) -> Option<bool> {
        self.0[a.max(b) as usize].iter().find(|crease| crease.0 == a.min(b)).map(|crease| crease.1)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;
    use crate::testing::{PLANES, Scan};

    #[test]
    fn every_level_sums_a_border_by_the_formula() {
        let Scan { field, labels, .. } = Scan::new(4);
        let beside = (0..labels.len() as u32 - 1).map(|pixel| [pixel, pixel + 1]);
        let contacts = Vec::from_iter(beside.filter(|pair| labels[pair[0] as usize] != labels[pair[1] as usize]));
        let mut expected = Border { segments: [0, 1], ..Border::default() };
        for mut pair in contacts.iter().map(|pair| pair.map(|pixel| pixel as usize)) {
            pair.sort_by_key(|&pixel| labels[pixel]);
            if pair.map(|pixel| labels[pixel]) != [0, 1] {
                continue;
            }
            let rays = pair.map(|pixel| Vector3::from_row_slice(&field.q[pixel][..3]));
            let sigmas = rays.map(|ray| (Vector3::from(PLANES[0]) - Vector3::from(PLANES[1])).dot(&ray));
            let [first, second] = [0, 1].map(|side| sigmas[side] / rays[side].norm());
            let (gap, growth) = ((first + second) / 2.0, first - second);
            expected.absorb(&Border { length: 1, distance: sigmas[0].abs().min(MEETING), ..Border::default() });
            if sigmas[0].abs() < MEETING || gap.abs() < MEETING * growth.abs() {
                expected.absorb(&Border { meeting: 1, gap, growth, steepness: growth.abs(), ..Border::default() });
            }
        }
        assert!(expected.is_crease() && expected.meeting < expected.length, "{expected:?}");
        for level in planefit::simd::levels() {
            let found = joined(with_lanes!(level, |s| parts(s, &field, &contacts, &labels, &PLANES)))[0];
            assert_eq!(format!("{found:.4?}"), format!("{expected:.4?}"), "{level:?}");
        }
    }
}
