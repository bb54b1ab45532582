//! Which segments touch, and which of them meet along the line where their planes intersect.

use crate::field::Field;
use crate::pieces::{Pieces, Run};
use crate::tuning::border::{MAX_OFFSET, MEETING, MIN_ALIGNMENT, MIN_LENGTH, MIN_STEP_LENGTH, STEP};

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

    fn absorb(&mut self, other: &Self) {
        self.length += other.length;
        self.distance += other.distance;
        self.meeting += other.meeting;
        self.gap += other.gap;
        self.growth += other.growth;
        self.steepness += other.steepness;
    }
}

/// The borders between the segments of the runs, in the order of their segments.
pub(crate) fn borders(field: &Field, runs: &[Run], planes: &[[f32; 3]]) -> Vec<Border> {
    let mut lists: Vec<Vec<Border>> = vec![Vec::new(); planes.len()];
    let mut touch = |labels: [u32; 2], pixels: std::ops::Range<usize>, step: usize| {
        let swap = labels[0] > labels[1];
        let segments = if swap { [labels[1], labels[0]] } else { labels };
        // A later segment has few earlier neighbours, whereas a wall has many later ones.
        let list = &mut lists[segments[1] as usize];
        let place = list.iter().position(|border| border.segments == segments).unwrap_or_else(|| {
            list.push(Border { segments, ..Border::default() });
            list.len() - 1
        });
        let difference = difference(planes, segments);
        for pixel in pixels.filter(|&pixel| field.is_valid(pixel) && field.is_valid(pixel + step)) {
            list[place].length += 1;
            let [(first, sigmas), (second, _)] = (if swap { [pixel + step, pixel] } else { [pixel, pixel + step] })
                .map(|pixel| gap(field, difference, pixel));
            list[place].distance += sigmas.abs().min(MEETING);
            let (gap, growth) = ((first + second) / 2.0, first - second);
            let (within_noise, within_pixels) = (sigmas.abs() < MEETING, gap.abs() < MEETING * growth.abs());
            if within_noise || within_pixels {
                list[place].absorb(&Border {
                    segments,
                    length: 0,
                    distance: 0.0,
                    meeting: 1,
                    gap,
                    growth,
                    steepness: growth.abs(),
                });
            }
        }
    };
    for pair in runs.windows(2).filter(|pair| pair[0].end == pair[1].start && pair[0].label != pair[1].label) {
        touch([pair[0].label, pair[1].label], pair[0].end as usize - 1..pair[0].end as usize, 1);
    }
    Pieces::each_overlap(runs, field.width, |upper, lower, shared| {
        if runs[upper].label != runs[lower].label {
            touch([runs[upper].label, runs[lower].label], shared, field.width);
        }
    });
    lists.into_iter().flatten().collect()
}

/// The borders after segment `n` has become `new[n]`.
pub(crate) fn renamed(borders: &[Border], new: &[Option<u32>]) -> Vec<Border> {
    let rename = |border: &Border| {
        let [a, b] = [new[border.segments[0] as usize]?, new[border.segments[1] as usize]?];
        let gap = if a < b { border.gap } else { -border.gap };
        (a != b).then_some(Border { segments: [a.min(b), a.max(b)], gap, ..*border })
    };
    let mut borders: Vec<_> = borders.iter().filter_map(rename).collect();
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

fn difference(planes: &[[f32; 3]], [a, b]: [u32; 2]) -> [f32; 3] {
    std::array::from_fn(|axis| planes[a as usize][axis] - planes[b as usize][axis])
}

/// The gap at a pixel, as an inverse range and in standard deviations.
#[inline]
fn gap(field: &Field, [a, b, c]: [f32; 3], pixel: usize) -> (f32, f32) {
    let [x, y, z, _] = field.pixel(pixel);
    let sigmas = a * x + b * y + c * z;
    (sigmas / (x * x + y * y + z * z).sqrt(), sigmas)
}

/// For each segment, its neighbours across a crease, each with the vector whose product with a ray
/// is positive on the segment's own side.
#[derive(Debug, Default)]
pub(crate) struct Creases(Vec<Vec<(u32, [f32; 3])>>);

impl Creases {
    pub fn new(borders: &[Border], planes: &[[f32; 3]]) -> Self {
        let mut lists = vec![Vec::new(); planes.len()];
        for border in borders.iter().filter(|border| border.is_crease()) {
            let [a, b] = border.segments;
            let towards_a = difference(planes, border.segments).map(|value| value * border.growth.signum());
            lists[a as usize].push((b, towards_a));
            lists[b as usize].push((a, towards_a.map(|value| -value)));
        }
        Self(lists)
    }

    pub fn of(&self, segment: u32) -> impl Iterator<Item = &(u32, [f32; 3])> {
        self.0[segment as usize].iter()
    }
}
