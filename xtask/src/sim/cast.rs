//! The ray caster.

use nalgebra::{Isometry3, Point3, Vector3};

use super::solid::Solid;

/// A room, the things in it and a sensor's pose (x forward, z up).
pub struct Stage {
    pub room: Solid,
    pub things: Vec<Solid>,
    pub sensor: Isometry3<f64>,
}

/// Where a ray first meets a face.
#[derive(Clone, Copy)]
pub struct Hit {
    pub range: f64,
    /// Coplanar faces share this number, as the sides of a staircase's steps do.
    pub plane: usize,
    /// Cosine of the angle between the ray and the face's normal.
    pub incidence: f64,
}

/// The half-space `normal · p <= offset`.
#[derive(Clone, Copy)]
struct Face {
    normal: Vector3<f64>,
    offset: f64,
    plane: usize,
}

impl Face {
    fn hit(&self, ray: &Vector3<f64>) -> Hit {
        let slope = self.normal.dot(ray);
        Hit { range: self.offset / slope, plane: self.plane, incidence: slope.abs() }
    }
}

struct Body {
    faces: Vec<Face>,
    centre: Vector3<f64>,
    radius: f64,
}

impl Body {
    /// `known` collects the distinct planes of all bodies.
    fn new(solid: &Solid, known: &mut Vec<Face>) -> Self {
        let corners = || solid.faces.iter().flatten().map(|corner| corner.coords);
        let centre = corners().sum::<Vector3<f64>>() / corners().count() as f64;
        let radius = corners().map(|corner| (corner - centre).norm()).fold(0.0, f64::max);
        let faces = solid.faces.iter().map(|face| plane_of(face, known)).collect();
        Self { faces, centre, radius }
    }

    /// Where a ray from outside enters: the last half-space entered, unless one is left before.
    fn entry(&self, ray: &Vector3<f64>) -> Option<Hit> {
        if self.centre.cross(ray).norm_squared() > self.radius * self.radius {
            return None;
        }
        let entry = (self.faces.iter())
            .filter(|face| face.normal.dot(ray) < 0.0)
            .map(|face| face.hit(ray))
            .max_by(|a, b| a.range.total_cmp(&b.range))?;
        (entry.range > 0.0 && entry.range < self.exit(ray).range).then_some(entry)
    }

    /// The first half-space that the ray leaves.
    fn exit(&self, ray: &Vector3<f64>) -> Hit {
        (self.faces.iter())
            .filter(|face| face.normal.dot(ray) >= 0.0)
            .map(|face| face.hit(ray))
            .min_by(|a, b| a.range.total_cmp(&b.range))
            .expect("every ray leaves a bounded solid")
    }
}

fn plane_of(corners: &[Point3<f64>], known: &mut Vec<Face>) -> Face {
    let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0])).normalize();
    let offset = normal.dot(&corners[0].coords);
    let same = |face: &&Face| (face.normal - normal).norm() + (face.offset - offset).abs() < 1e-9;
    known.iter().find(same).copied().unwrap_or_else(|| {
        let face = Face { normal, offset, plane: known.len() };
        known.push(face);
        face
    })
}

/// A stage moved into its sensor's frame, so that every ray starts at the origin.
pub struct Caster {
    room: Body,
    things: Vec<Body>,
}

impl Caster {
    pub fn new(stage: &Stage) -> Self {
        let (to_sensor, mut known) = (stage.sensor.inverse(), Vec::new());
        let mut body = |solid: &Solid| Body::new(&solid.clone().moved(&to_sensor), &mut known);
        Self { room: body(&stage.room), things: stage.things.iter().map(body).collect() }
    }

    /// What the unit vector `ray` sees.
    pub fn cast(&self, ray: &Vector3<f64>) -> Hit {
        let nearer = |a: Hit, b: Hit| if b.range < a.range { b } else { a };
        let things = self.things.iter().filter_map(|thing| thing.entry(ray));
        things.fold(self.room.exit(ray), nearer)
    }
}
