//! Where a scan shows two levels: which of them is the ground.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use crate::floor::{Floor, Spot, weight};
use crate::tuning::body;
use crate::tuning::level::{BAND, FINE_BAND, UPRIGHT};
use crate::tuning::storeys::*;

/// Which of `count` equal sectors around the sensor holds a point.
pub(crate) fn sector(point: &Vector3<f64>, count: usize) -> usize {
    ((point.y.atan2(point.x) / TAU + 1.0) * count as f64) as usize % count
}

fn distance(spot: &Spot) -> f64 {
    spot.point.xy().norm()
}

/// Whether a plane is a desk: close under the sensor, with a view over its edge in most directions.
pub(crate) fn is_furniture(top: &Floor, spots: &[Spot], step: f64) -> bool {
    let is_on_top = |spot: &Spot| distance(spot) <= DESK_REACH && top.above(&spot.point).abs() <= f64::from(BAND);
    if top.height > DESK_MOUNT || !spots.iter().any(is_on_top) {
        return false;
    }
    let (mut looks_down, mut goes_on) = ([false; DESK_SECTORS], [0; DESK_SECTORS]);
    for spot in spots.iter().filter(|spot| top.above(&spot.point) < -step && distance(spot) <= ROOM_REACH) {
        looks_down[sector(&spot.point, DESK_SECTORS)] = true;
    }
    for spot in top.spots(spots).filter(|spot| distance(spot) > DESK_REACH) {
        goes_on[sector(&spot.point, DESK_SECTORS)] += 1;
    }
    let edges = looks_down.iter().filter(|&&down| down).count();
    let ways_out = looks_down.iter().zip(goes_on).filter(|&(&down, spots)| spots >= SPOTS_PER_WAY_OUT && !down).count();
    edges >= FEWEST_EDGES && edges > EDGES_PER_WAY_OUT * ways_out
}

/// Whether a plane is no larger than a car's roof, close under the sensor, and has lower ground all round it.
pub(crate) fn is_island(top: &Floor, spots: &[Spot], step: f64) -> bool {
    if top.height > *body::MOUNT.end() {
        return false;
    }
    let mut looks_down = [false; DESK_SECTORS];
    for spot in spots.iter().filter(|spot| top.above(&spot.point) < -step) {
        looks_down[sector(&spot.point, DESK_SECTORS)] = true;
    }
    let outside = weight(top.spots(spots).filter(|spot| distance(spot) > body::REACH));
    let is_small = outside <= ISLAND_STRAYS * weight(top.spots(spots));
    is_small && looks_down.iter().filter(|&&down| down).count() >= ISLAND_EDGES
}

/// The floor under a desk or a roof, if enough of it was seen.
pub(crate) fn floor_under(top: &Floor, spots: &[Spot], step: f64) -> Option<Floor> {
    let under: Vec<_> = spots.iter().filter(|spot| top.above(&spot.point) < -step).copied().collect();
    let is_level = |floor: &Floor| floor.tilt().min(floor.normal.angle(&top.normal).to_degrees()) <= UPRIGHT;
    let floor =
        Floor::best(&under, FINE_BAND, |floor| f32::from(floor.height >= top.height + LOWEST_DESK && is_level(floor)))?;
    (weight(floor.spots(&under)) >= FLOOR_SHARE * weight(&under)).then_some(floor)
}

/// The level that the sensor stands on.
pub(crate) enum Own {
    Largest,
    Other(Floor),
    /// The largest or this one, as when stairs in a corridor lie wholly inside the blind zone.
    Either(Floor),
}

/// On a pier the sensor's level is not the largest. But in a direction in which both are seen, it comes first.
pub(crate) fn own_level(largest: &Floor, spots: &[Spot], step: f64) -> Own {
    let Some(other) = second_level(largest, spots, step).filter(|other| !is_furniture(other, spots, step)) else {
        return Own::Largest;
    };
    let (to_largest, to_other) = (Outlook::of(largest, spots), Outlook::of(&other, spots));
    // A table or a car's roof inside the blind zone comes first too, but it ends there.
    let reaches_out = other.spots(spots).any(|spot| distance(spot) > SECOND_REACH * to_largest.first_ring());
    // A level that the lowest beams do not meet lies beyond something else.
    let is_adjacent = to_other.first_ring() * largest.height <= SAME_BEAM * to_largest.first_ring() * other.height;
    if !(reaches_out && is_adjacent) {
        return Own::Largest;
    }
    let (votes, dissent) = (to_other.comes_before(&to_largest, SPOTS_PER_VOTE), to_largest.comes_before(&to_other, 1));
    let is_rival = to_other.surrounds() || weight(other.spots(spots)) >= RIVAL_SHARE * weight(largest.spots(spots));
    if to_other.surrounds() && votes >= FEWEST_VOTES + VOTES_PER_DISSENT * dissent {
        Own::Other(other)
    } else if is_rival && to_largest.comes_before(&to_other, SPOTS_PER_VOTE) == 0 {
        Own::Either(other)
    } else {
        Own::Largest
    }
}

/// In each direction, the number of a level's spots and the distance of the nearest.
struct Outlook([(usize, f64); VOTING_SECTORS]);

impl Outlook {
    fn of(level: &Floor, spots: &[Spot]) -> Self {
        let mut sectors = [(0, f64::INFINITY); VOTING_SECTORS];
        for spot in level.spots(spots) {
            let (count, nearest) = &mut sectors[sector(&spot.point, VOTING_SECTORS)];
            (*count, *nearest) = (*count + 1, nearest.min(distance(spot)));
        }
        Self(sectors)
    }

    fn first_ring(&self) -> f64 {
        self.0.iter().map(|sector| sector.1).fold(f64::INFINITY, f64::min)
    }

    /// The directions in which each level has at least `spots`, and this one is nearer.
    fn comes_before(&self, other: &Self, spots: usize) -> usize {
        self.0.iter().zip(&other.0).filter(|(own, other)| own.0.min(other.0) >= spots && own.1 < other.1).count()
    }

    /// Whether the level is seen in two opposite directions. A long bench beside the sensor is not.
    fn surrounds(&self) -> bool {
        let (ahead, behind) = self.0.split_at(VOTING_SECTORS / 2);
        ahead.iter().zip(behind).any(|(ahead, behind)| ahead.0.min(behind.0) >= SPOTS_PER_VOTE)
    }
}

/// The heaviest layer of open spots under the sensor that is parallel to a level and over a step from it.
fn second_level(level: &Floor, spots: &[Spot], step: f64) -> Option<Floor> {
    let open = || spots.iter().filter(|spot| spot.is_open);
    let heights = open().map(|spot| (level.above(&spot.point), spot.weight));
    let mut others: Vec<_> = heights.filter(|&(height, _)| height.abs() > step && height < level.height).collect();
    others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut lowest, mut layer, mut heaviest) = (0, 0.0, (0.0, 0.0));
    for &(top, weight) in &others {
        layer += weight;
        while others[lowest].0 < top - 2.0 * f64::from(BAND) {
            layer -= others[lowest].1;
            lowest += 1;
        }
        if layer > heaviest.1 {
            heaviest = (top.midpoint(others[lowest].0), layer);
        }
    }
    let is_large = heaviest.1 >= SECOND_SHARE * weight(level.spots(spots));
    let second = is_large.then_some(Floor { height: level.height - heaviest.0, ..*level })?.refit(spots, BAND)?;
    let is_parallel = second.normal.angle(&level.normal) <= UPRIGHT.to_radians();
    (is_parallel && (second.height - level.height).abs() > step).then_some(second)
}
