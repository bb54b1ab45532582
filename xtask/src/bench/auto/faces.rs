//! How true the outlines of roofs are, beside faces whose corners are known.

use nalgebra::Point3;
use polylidar3d::geo::{Area, BooleanOps, LineString, Polygon};

use crate::report::{median, percent};

pub const HEADER: &str = "median IoU | median area ratio | median corner error | right angles kept, %";

/// A true vertex with a wider angle, in degrees, is no corner.
const STRAIGHT: f64 = 170.0;
/// The degrees by which a right angle may be off.
const SQUARE: f64 = 2.0;

type Ring = [Point3<f64>];

/// The measures of every true face that some surface overlaps by half, as seen from above.
#[derive(Default)]
pub struct Outlines {
    overlaps: Vec<f64>,
    areas: Vec<f64>,
    corners: Vec<f64>,
    squares: Vec<bool>,
}

impl Outlines {
    /// `faces` are open rings. Each of `found` is a closed shell, and then its holes.
    pub fn add(&mut self, faces: &[Vec<[f64; 3]>], found: &[Vec<&Ring>]) {
        let plans: Vec<Polygon> = found.iter().map(|rings| from_above(rings)).collect();
        for face in faces {
            let face: Vec<_> = face.iter().copied().map(Point3::from).collect();
            let truth = from_above(&[&face]);
            let overlap = |plan: &Polygon| {
                let shared = truth.intersection(plan).unsigned_area();
                shared / (truth.unsigned_area() + plan.unsigned_area() - shared)
            };
            let matches = plans.iter().map(overlap).zip(0..).filter(|entry| entry.0 >= 0.5);
            let Some((overlap, best)) = matches.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            self.overlaps.push(overlap);
            self.areas.push(plans[best].unsigned_area() / truth.unsigned_area());

            let shell = &found[best][0][1..];
            for corner in (0..face.len()).filter(|&corner| angle(&face, corner) < STRAIGHT) {
                let distances = shell.iter().map(|vertex| (vertex - face[corner]).norm()).zip(0..);
                let Some((distance, nearest)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
                self.corners.push(distance);
                if (angle(&face, corner) - 90.0).abs() < SQUARE {
                    self.squares.push((angle(shell, nearest) - 90.0).abs() < SQUARE);
                }
            }
        }
    }

    /// The cells under [`HEADER`].
    pub fn cells(self) -> [String; 4] {
        let [overlap, area, corner] = [self.overlaps, self.areas, self.corners]
            .map(|values| if values.is_empty() { "-".to_owned() } else { format!("{:.3}", median(values)) });
        [overlap, area, corner, percent(self.squares.iter().filter(|kept| **kept).count(), self.squares.len())]
    }
}

fn from_above(rings: &[&Ring]) -> Polygon {
    let mut rings = rings.iter().map(|ring| ring.iter().map(|vertex| (vertex.x, vertex.y)).collect::<LineString>());
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

/// The degrees between the two edges at a vertex of an open ring.
fn angle(ring: &Ring, vertex: usize) -> f64 {
    let [before, after] = [ring.len() - 1, 1].map(|step| ring[(vertex + step) % ring.len()] - ring[vertex]);
    before.angle(&after).to_degrees()
}

#[test]
fn a_face_with_one_corner_drawn_in_is_measured_and_a_missed_one_is_not() {
    let square = |x: f64| vec![[x, 0.0, 0.0], [x + 10.0, 0.0, 0.0], [x + 10.0, 10.0, 0.0], [x, 10.0, 0.0]];
    let shell = [[0.0, 1.0], [10.0, 1.0], [10.0, 8.0], [0.0, 11.0], [0.0, 1.0]].map(|[x, y]| Point3::new(x, y, 0.0));
    let mut outlines = Outlines::default();
    outlines.add(&[square(0.0), square(50.0)], &[vec![&shell]]);
    // They share 85 less a triangle of 5 / 3.
    assert_eq!(outlines.cells(), ["0.820", "0.850", "1.000", &percent(2, 4)]);
}
