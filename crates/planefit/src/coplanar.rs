//! Finds segments that lie on one plane though they do not touch.

use std::ops::Range;

use crate::Points;
use nalgebra::{Matrix3, Point3, Vector3};

use crate::Plane;
use crate::plane::{Spread, least_direction};

/// Pieces of one plane differ by less than this angle, in radians.
const MAX_ANGLE: f64 = 0.1;

/// A segment that may be merged.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// Its plane.
    pub plane: Plane,
    /// Its points, as ranges of their indices.
    pub vertices: &'a [Range<u32>],
    /// How far its plane may move, as a root mean square over its points.
    pub tolerance: f64,
}

impl<'a> Piece<'a> {
    /// A piece with these fields.
    pub fn new(plane: Plane, vertices: &'a [Range<u32>], tolerance: f64) -> Self {
        Self { plane, vertices, tolerance }
    }
}

/// Groups the pieces that one plane explains, as a wall that a shelf cuts in two. Every piece is in
/// one group, which comes with its plane; a group's largest piece is its first.
///
/// Panics if a piece's range lies outside `points`.
///
/// ```
/// use planefit::{Piece, Plane, Points, merge_coplanar};
///
/// // Two tiles of a floor, and one of a table.
/// let mut points = Points::default();
/// points.fill([0.0; 3], 12, |at| [(at / 2) as f64, (at % 2) as f64, if at < 8 { 0.0 } else { 0.7 }]);
/// let tiles = [[0..4], [4..8], [8..12]];
/// let plane = |tile| Plane::fit(&points, tile, [0.0, 0.0, 1.0].into()).expect("finite points");
/// let pieces: Vec<_> = tiles.iter().map(|tile| Piece::new(plane(tile), tile, 0.01)).collect();
/// let groups: Vec<_> = merge_coplanar(&points, &pieces).into_iter().map(|(_, members)| members).collect();
/// assert_eq!(groups, [vec![0, 1], vec![2]]);
/// ```
pub fn merge_coplanar(points: &Points, pieces: &[Piece<'_>]) -> Vec<(Plane, Vec<usize>)> {
    // Each piece is pressed onto its own plane, which was fitted with more care for the noise than a scatter matrix takes.
    let spreads: Vec<_> =
        pieces.iter().map(|piece| Spread::of(points, piece.vertices).pressed_onto(&piece.plane)).collect();
    let mut order: Vec<_> = (0..pieces.len()).collect();
    order.sort_by(|&a, &b| spreads[b].count.total_cmp(&spreads[a].count));
    let mut groups: Vec<(Plane, Vec<usize>, Spread)> = Vec::new();
    for index in order {
        let own = pieces[index].plane;
        let joined =
            groups.iter_mut().filter(|group| group.0.normal.dot(&own.normal) > MAX_ANGLE.cos()).find_map(|group| {
                let spread = group.2.joined(&spreads[index]);
                let plane = Plane { point: spread.mean, normal: least_direction(&spread.scatter, group.0.normal)? };
                let fits = |&member: &usize| spreads[member].mean_square(&plane) <= pieces[member].tolerance.powi(2);
                std::iter::once(&index).chain(&group.1).all(fits).then_some((group, plane, spread))
            });
        match joined {
            Some((group, plane, spread)) => {
                (group.0, group.2) = (plane, spread);
                group.1.push(index);
            }
            None => groups.push((own, vec![index], spreads[index])),
        }
    }
    groups.into_iter().map(|(plane, members, _)| (plane, members)).collect()
}

impl Spread {
    fn pressed_onto(self, plane: &Plane) -> Self {
        let press = Matrix3::identity() - plane.normal * plane.normal.transpose();
        Self { mean: plane.point + press * (self.mean - plane.point), scatter: press * self.scatter * press, ..self }
    }

    fn joined(&self, other: &Self) -> Self {
        let (count, apart): (f64, Vector3<f64>) = (self.count + other.count, other.mean - self.mean);
        let share = other.count / count;
        let mean: Point3<f64> = self.mean + apart * share;
        Self {
            count,
            mean,
            scatter: self.scatter * (1.0 - share) + (other.scatter + apart * apart.transpose() * (1.0 - share)) * share,
        }
    }

    fn mean_square(&self, plane: &Plane) -> f64 {
        plane.normal.dot(&(self.scatter * plane.normal)) + plane.normal.dot(&(self.mean - plane.point)).powi(2)
    }
}
