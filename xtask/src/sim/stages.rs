//! Random rooms: SynPEB's polyhedra, stairs from close by, and furniture.

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Point3, UnitQuaternion, Vector3};

use super::Rng;
use super::cast::Stage;
use super::solid::Solid;

/// A thing made of solids about its own origin, and the radius of the floor that it takes.
struct Thing {
    solids: Vec<Solid>,
    radius: f64,
}

/// A room of about 6 × 7 × 3 m with prisms, cones, faceted balls, boxes and, at times, stairs.
pub fn polyhedra(rng: &mut Rng) -> Stage {
    let size = [rng.between(5.5, 6.5), rng.between(6.5, 7.5), rng.between(2.8, 3.3)];
    let eye = Point3::new(rng.between(0.5, 1.5), rng.between(1.0, size[1] - 1.0), rng.between(1.1, 1.9));
    let yaw = (size[1] / 2.0 - eye.y).atan2(size[0] * 0.7 - eye.x) + rng.between(-0.3, 0.3);
    let sensor = pose(eye, yaw, rng.between(-0.1, 0.35), rng.between(-0.08, 0.08));

    let mut floor = Floor { size, taken: vec![([eye.x, eye.y], 0.95)], solids: Vec::new() };
    for index in 0..10 {
        // A ball shows the most faces, and two of them bring a scan near SynPEB's 43 planes.
        let thing = if index < 2 { ball(size[2], rng) } else { standing_thing(rng) };
        floor.place(thing, rng, |rng| {
            let (bearing, distance) = (yaw + rng.between(-0.62, 0.62), rng.between(1.5, 4.3));
            [eye.x + distance * bearing.cos(), eye.y + distance * bearing.sin()]
        });
    }
    floor.seen_from(sensor)
}

fn ball(ceiling: f64, rng: &mut Rng) -> Thing {
    let radius = rng.between(0.54, 0.72);
    let height = rng.between(radius + 0.5, ceiling - radius - 0.2);
    let turn = Vector3::from_fn(|_, _| rng.between(-PI, PI));
    let solid = Solid::ball(radius).moved(&Isometry3::new(Vector3::z() * height, turn));
    // It floats, so other things may stand partly under it.
    Thing { solids: vec![solid], radius: 0.85 * radius }
}

fn standing_thing(rng: &mut Rng) -> Thing {
    let sides = [6, 8, 8, 8][rng.below(4)];
    let radius = rng.between(0.45, 0.7);
    let solid = match rng.below(8) {
        0..=3 => Solid::cone(sides, radius, rng.between(0.9, 1.6)),
        4..=5 => Solid::prism(sides, radius * 0.9, rng.between(0.8, 1.7)),
        6 => return crate_box(radius, rng),
        _ => return staircase(3 + rng.below(2), rng.between(0.8, 1.2), rng).0,
    };
    Thing { solids: vec![solid], radius }
}

fn crate_box(radius: f64, rng: &mut Rng) -> Thing {
    let (y, x) = rng.between(0.55, 1.0).sin_cos();
    let top = [radius * x, radius * y, radius * rng.between(0.9, 2.0)];
    Thing { solids: vec![Solid::cuboid([-top[0], -top[1], 0.0], top)], radius }
}

/// Steps that rise along x, and the run and rise of one.
fn staircase(steps: usize, width: f64, rng: &mut Rng) -> (Thing, [f64; 2]) {
    let (run, rise) = (rng.between(0.24, 0.32), rng.between(0.15, 0.22));
    let [back, side] = [run * steps as f64 / 2.0, width / 2.0];
    let solids = (0..steps)
        .map(|step| step as f64)
        .map(|step| Solid::cuboid([step * run - back, -side, 0.0], [back, side, (step + 1.0) * rise]))
        .collect();
    (Thing { solids, radius: back.hypot(side) }, [run, rise])
}

/// A flight of stairs whose nearest edge is `distance` metres from the sensor.
pub fn close_stairs(distance: f64, rng: &mut Rng) -> Stage {
    const STEPS: usize = 10;
    let (stairs, [run, rise]) = staircase(STEPS, rng.between(1.2, 2.0), rng);
    // The sensor stands off one step's edge, square to the slope, so that no other edge is nearer.
    let step = 1.0 + rng.below(3) as f64;
    let edge = Point3::new((step - STEPS as f64 / 2.0) * run, rng.between(-0.4, 0.4), (step + 1.0) * rise);
    let eye = edge + Vector3::new(-rise, 0.0, run).normalize() * distance;
    Stage {
        room: Solid::cuboid([-3.5, -3.0, 0.0], [2.5, 3.0, 3.2]),
        things: stairs.solids,
        sensor: pose(eye, rng.between(-0.7, 0.7), rng.between(0.3, 0.7), rng.between(-0.15, 0.15)),
    }
}

/// A living room with a table, a cupboard, a bench and boxes, seen from a corner.
pub fn furnished(rng: &mut Rng) -> Stage {
    let size = [rng.between(4.0, 4.8), rng.between(3.6, 4.4), 2.6];
    let [length, width, _] = size;
    let eye = Point3::new(rng.between(0.3, 0.7), rng.between(0.3, 0.7), rng.between(1.4, 1.7));
    let sensor = pose(eye, rng.between(0.62, 0.85), rng.between(0.33, 0.45), rng.between(-0.05, 0.05));

    let (cupboard, bench) = (rng.between(0.3, 1.0), rng.between(0.8, 1.3));
    let mut floor = Floor {
        size,
        taken: vec![([eye.x, eye.y], 1.0)],
        solids: vec![
            Solid::cuboid([length - 0.5, width - cupboard - 1.3, 0.0], [length, width - cupboard, 1.5]),
            Solid::cuboid([bench, width - 0.5, 0.0], [bench + 1.6, width, 0.45]),
        ],
    };
    let boxes = [0.35, 0.28].map(|radius| crate_box(radius, rng));
    for thing in [table(rng)].into_iter().chain(boxes) {
        let margin = 0.5 + thing.radius;
        floor.place(thing, rng, |rng| [length, width].map(|side| rng.between(1.0, side - margin)));
    }
    floor.seen_from(sensor)
}

/// A table on four legs, with a parcel on it.
fn table(rng: &mut Rng) -> Thing {
    let (x, y) = (rng.between(0.55, 0.7), rng.between(0.36, 0.45));
    let parcel = rng.between(-0.25, 0.05);
    let mut solids = vec![
        Solid::cuboid([-x, -y, 0.71], [x, y, 0.75]),
        Solid::cuboid([parcel, -0.1, 0.75], [parcel + 0.26, 0.1, 0.88]),
    ];
    for leg_x in [0.05 - x, x - 0.1] {
        for leg_y in [0.05 - y, y - 0.1] {
            solids.push(Solid::cuboid([leg_x, leg_y, 0.0], [leg_x + 0.05, leg_y + 0.05, 0.71]));
        }
    }
    Thing { solids, radius: x.hypot(y) }
}

/// A sensor's pose; a positive pitch looks down.
fn pose(eye: Point3<f64>, yaw: f64, pitch: f64, roll: f64) -> Isometry3<f64> {
    Isometry3::from_parts(eye.into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw))
}

/// A room being filled, with the discs of its floor that are taken.
struct Floor {
    size: [f64; 3],
    taken: Vec<([f64; 2], f64)>,
    solids: Vec<Solid>,
}

impl Floor {
    const TRIES: usize = 60;

    /// Puts `thing`, turned at random, on the first free spot proposed, or leaves it out.
    fn place(&mut self, thing: Thing, rng: &mut Rng, mut propose: impl FnMut(&mut Rng) -> [f64; 2]) {
        let radius = thing.radius;
        let is_free = |&[x, y]: &[f64; 2]| {
            let inside = |at: f64, side: f64| (radius..side - radius).contains(&at);
            let apart = |&([u, v], other): &([f64; 2], f64)| (x - u).hypot(y - v) > radius + other;
            inside(x, self.size[0]) && inside(y, self.size[1]) && self.taken.iter().all(apart)
        };
        if let Some([x, y]) = (0..Self::TRIES).map(|_| propose(rng)).find(is_free) {
            let spot = pose(Point3::new(x, y, 0.0), rng.between(0.0, TAU), 0.0, 0.0);
            self.taken.push(([x, y], radius));
            self.solids.extend(thing.solids.into_iter().map(|solid| solid.moved(&spot)));
        }
    }

    fn seen_from(self, sensor: Isometry3<f64>) -> Stage {
        Stage { room: Solid::cuboid([0.0; 3], self.size), things: self.solids, sensor }
    }
}
