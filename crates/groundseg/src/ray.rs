//! Lines from the sensor across the grid, and what they meet. Distances are in cells.

use std::f32::consts::TAU;
use std::ops::Range;

use planefit::simd::vectorised;

use crate::bitmap::Bitmap;
use crate::columns::Columns;
use crate::sight::{Kind, Sight};

/// What a ray meets at one distance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    distance: u32,
    pub sight: Sight,
}

impl Hit {
    #[inline]
    pub fn distance(&self) -> usize {
        self.distance as usize
    }

    #[inline]
    pub fn is(&self, kind: Kind) -> bool {
        self.sight.is(kind)
    }
}

/// The cells along a line from the grid's middle.
#[derive(Debug, Clone, Copy, Default)]
struct Course {
    /// In fixed point, with 16 bits after the point.
    direction: [i32; 2],
    side: i32,
}

impl Course {
    #[inline(always)]
    fn cell(self, distance: usize) -> usize {
        let along = |step: i32| self.side / 2 + ((step * distance as i32) >> 16);
        (along(self.direction[0]) * self.side + along(self.direction[1])) as u32 as usize
    }

    /// Lists the distances at which it runs through one of `cells`.
    #[inline(always)]
    fn cross(self, cells: &Bitmap, crossings: &mut Vec<u16>) {
        const STRETCH: usize = 32;
        let words = cells.words();
        crossings.clear();
        for start in (0..self.side as usize / 2).step_by(STRETCH) {
            let (mut cells, mut found, mut count) = ([0; STRETCH], [0; STRETCH], 0);
            for (step, cell) in cells.iter_mut().enumerate() {
                *cell = self.cell(start + step) as u32;
            }
            // A branch on each cell would often be mispredicted.
            for (distance, &cell) in (start as u16..).zip(&cells) {
                found[count % STRETCH] = distance;
                count += (words[cell as usize / 64] >> (cell % 64) & 1) as usize;
            }
            crossings.extend_from_slice(&found[..count]);
        }
    }
}

/// A line from the grid's middle, and what it meets.
#[derive(Debug, Default)]
pub(crate) struct Ray {
    course: Course,
    /// Nearest first. The first is the ground on which the sensor is taken to stand.
    pub hits: Vec<Hit>,
    /// For each distance up to just past the last hit, how many hits are nearer.
    nearer: Vec<u16>,
    /// The distances at which it may meet something.
    crossings: Vec<u16>,
}

/// The parts of a ray that have been judged.
#[derive(Debug, Default)]
pub(crate) struct Stretches {
    /// Unseen stretches that count as ground.
    pub free: Vec<Range<usize>>,
    /// Stretches that hide a step too high to drive.
    pub brinks: Vec<Range<usize>>,
    /// Stretches behind tall obstacles.
    pub shadows: Vec<Range<usize>>,
    /// For the gap before each hit, the least and the greatest height that is within a step of one of its ends.
    pub levels: Vec<[f32; 2]>,
}

impl Stretches {
    pub fn clear(&mut self) {
        [&mut self.free, &mut self.brinks, &mut self.shadows].into_iter().for_each(Vec::clear);
    }
}

impl Ray {
    /// Makes this one of `side / 2` rays. At the grid's rim they are six cells apart, which closing makes up for.
    ///
    /// It can meet something only in the cells that are `near_points`.
    pub fn aim(&mut self, index: usize, side: usize, near_points: &Bitmap) {
        let (sine, cosine) = (TAU * index as f32 / (side / 2) as f32).sin_cos();
        let course = Course { direction: [cosine, sine].map(|part| (part * 65536.0) as i32), side: side as i32 };
        self.course = course;
        let crossings = &mut self.crossings;
        vectorised(
            #[inline(always)]
            || course.cross(near_points, crossings),
        );
    }

    /// Finds the hits. A ray is three cells wide, so that it does not slip between the points of a far ring.
    pub fn cast(&mut self, columns: &Columns) {
        let (course, hits, crossings) = (self.course, &mut self.hits, &self.crossings);
        let across = if course.direction[0].abs() > course.direction[1].abs() { 1 } else { course.side as usize };
        hits.resize(crossings.len() + 1, Hit { distance: 0, sight: Sight::new(Kind::Ground, 0.0, false, false) });
        let count = vectorised(
            #[inline(always)]
            || {
                let (hits, mut count) = (&mut hits[..], 1);
                let (sights, column_of) = (&columns.sights[..], columns.ranks.numbers());
                for &distance in &crossings[..] {
                    let cell = course.cell(distance.into());
                    let beside = sights[column_of(cell - across)].or(sights[column_of(cell + across)]);
                    let sight = sights[column_of(cell)].or(beside);
                    hits[count] = Hit { distance: distance.into(), sight };
                    count += usize::from(!sight.is_empty() & (distance > 0));
                }
                count
            },
        );
        hits.truncate(count);

        self.nearer.clear();
        self.nearer.resize(self.hits[count - 1].distance() + 2, 0);
        let (nearer, mut count) = (&mut self.nearer[..], 0);
        self.hits.iter().for_each(|hit| nearer[hit.distance() + 1] = 1);
        for nearer in nearer {
            count += *nearer;
            *nearer = count;
        }
    }

    /// How many hits are nearer than a distance.
    #[inline]
    pub fn hits_before(&self, distance: usize) -> usize {
        self.nearer.get(distance).map_or(self.hits.len(), |&count| count.into())
    }

    /// The unit vector along it.
    pub fn direction(&self) -> [f32; 2] {
        self.course.direction.map(|part| part as f32 / 65536.0)
    }

    pub fn paint(&self, stretches: &[Range<usize>], cells: &mut Bitmap) {
        let course = self.course;
        stretches.iter().for_each(|stretch| cells.extend(stretch.clone().map(|distance| course.cell(distance))));
    }
}

#[test]
fn every_instruction_level_finds_the_crossings() {
    let mut cells = Bitmap::default();
    cells.reset(192);
    cells.extend((0..192 * 192).filter(|cell| cell * cell % 7 < 2 || cell % 192 > 150));
    for (arch, direction) in
        planefit::simd::levels().into_iter().flat_map(|arch| [[0, 65536], [-39321, -52428]].map(|way| (arch, way)))
    {
        let (course, mut crossings) = (Course { direction, side: 192 }, Vec::new());
        arch.dispatch(
            #[inline(always)]
            || course.cross(&cells, &mut crossings),
        );
        assert_eq!(crossings, Vec::from_iter((0..96).filter(|&distance| cells.contains(course.cell(distance.into())))));
    }
}
