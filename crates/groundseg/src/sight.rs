//! What was seen in a cell.

use planefit::simd::{larger, round, smaller};

/// What a cell holds. Where a ray meets several, the last of these counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Ground = 1,
    Obstacle,
    /// Points below the ground, at any depth.
    Drop,
}

/// A kind, a height and two flags in one word, from the highest bits down, so that cells are compared with no
/// branch. Zero is an empty cell.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Sight(u32);

const KIND_SHIFT: u32 = 30;
const DEPTH_SHIFT: u32 = 2;
const CASTS_SHADOW: u32 = 1;
const IS_WALL: u32 = 2;
/// The 28 bits of depth count millimetres down from a height that no ground has.
const STEPS_PER_METRE: f32 = 1024.0;
const LEVEL: i32 = 1 << 27;
/// What lies more steps up or down, about 4 km, counts as lying here.
const DEEPEST: f32 = 4e6;

impl Sight {
    #[inline(always)]
    pub fn new(kind: Kind, z: f32, casts_shadow: bool, is_wall: bool) -> Self {
        let depth = LEVEL + round(smaller(larger(-z * STEPS_PER_METRE, -DEEPEST), DEEPEST));
        let flags = (u32::from(casts_shadow) * CASTS_SHADOW) | (u32::from(is_wall) * IS_WALL);
        Self((kind as u32) << KIND_SHIFT | (depth as u32) << DEPTH_SHIFT | flags)
    }

    /// This, or else an empty cell.
    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        Self(self.0 * u32::from(condition))
    }

    /// What counts of two cells side by side: the worse kind, or else the lower, and the flags of both.
    #[inline]
    pub fn or(self, other: Self) -> Self {
        Self(self.0.max(other.0) | (self.0 | other.0) & (CASTS_SHADOW | IS_WALL))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        self.0 >> KIND_SHIFT == kind as u32
    }

    /// The height of the ground, or else of the lowest point, in the level frame.
    #[inline]
    pub fn z(self) -> f32 {
        (LEVEL - ((self.0 >> DEPTH_SHIFT) as i32 & (2 * LEVEL - 1))) as f32 / STEPS_PER_METRE
    }

    /// Whether an obstacle is tall enough to hide what stands behind it.
    #[inline]
    pub fn casts_shadow(self) -> bool {
        self.0 & CASTS_SHADOW != 0
    }

    /// Whether it reaches nearly as high as the sensor.
    #[inline]
    pub fn is_wall(self) -> bool {
        self.0 & IS_WALL != 0
    }
}

#[test]
fn the_worse_kind_wins_and_keeps_its_height() {
    let (road, kerb) = (Sight::new(Kind::Ground, -3.25, false, false), Sight::new(Kind::Ground, 1.5, false, false));
    let (wall, pit) = (Sight::new(Kind::Obstacle, 0.5, true, true), Sight::new(Kind::Drop, -1e30, false, false));
    assert_eq!([kerb.or(Sight(0)), kerb.or(road), road.or(wall)].map(Sight::z), [1.5, -3.25, 0.5]);
    assert!(wall.or(pit).is(Kind::Drop) && wall.or(pit).is_wall() && wall.or(pit).casts_shadow() && pit.z() < -1e3);
}
