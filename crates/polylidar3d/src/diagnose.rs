//! Says why the paper's method found no segment.

use nalgebra::{Point3, Vector3};
use planeseg::Criteria;

use crate::job::Job;
use crate::scene::rounded;

/// Enough triangles for whole percentages, and few enough that an empty frame costs nothing extra.
const SAMPLE: usize = 2000;

/// What the diagnosis needs to know of a triangle.
pub(crate) struct Probe {
    pub vertices: [usize; 3],
    pub corners: [[f64; 3]; 3],
    pub normal: [f32; 3],
}

impl Probe {
    fn sides(&self) -> [Vector3<f64>; 3] {
        let [a, b, c] = self.corners.map(Point3::from);
        [b - a, c - b, a - c]
    }

    fn longest_edge(&self) -> f64 {
        self.sides().iter().map(Vector3::norm).fold(0.0, f64::max)
    }

    fn circumradius(&self) -> f64 {
        let [a, b, c] = self.sides();
        a.norm() * b.norm() * c.norm() / (2.0 * a.cross(&b).norm())
    }
}

/// An even sample of the triangles that have finite corners.
pub(crate) fn sample(count: usize, probe: impl Fn(usize) -> Option<Probe>) -> Vec<Probe> {
    let finite = |probe: &Probe| probe.corners.iter().flatten().all(|value| value.is_finite());
    // An odd step meets both triangles of a grid's cells.
    (0..count).step_by((count / SAMPLE) | 1).filter_map(probe).filter(finite).collect()
}

/// The median over the triangles of their longest edge.
pub(crate) fn median_edge(probes: &[Probe]) -> f64 {
    median(probes.iter().map(Probe::longest_edge).collect())
}

/// NaN if there are no values.
pub(crate) fn median(values: Vec<f64>) -> f64 {
    planefit::median(values).unwrap_or(f64::NAN)
}

/// Says that the points make no triangle.
pub(crate) fn no_triangles(job: &mut Job<'_>) {
    let cloud = job.cloud;
    let valid = (0..cloud.len()).filter(|&index| cloud.is_valid(index)).count();
    let cause = match (cloud.shape(), cloud.triangles()) {
        _ if valid < 3 => "a surface needs three".to_owned(),
        (Some((rows, cols)), _) if rows.min(cols) < 2 => format!("an image of {rows} x {cols} has no triangles"),
        (Some(_), _) => "after the depth filters and input.stride, hardly any three are neighbours".to_owned(),
        (_, Some(triangles)) => format!("hardly any of the {} triangles has three valid corners", triangles.len()),
        _ => "they make no triangle, as they coincide or lie on one line seen from input.up".to_owned(),
    };
    job.scene.why_empty.push(format!("{valid} of {} points are valid; {cause}", cloud.len()));
}

/// Says what each test of the group assignment took, and how far the largest region fell short.
pub(crate) fn explain(
    job: &mut Job<'_>,
    probes: &[Probe],
    directions: &[[f64; 3]],
    criteria: &Criteria<'_>,
    largest: usize,
) {
    if probes.is_empty() {
        return no_triangles(job);
    }
    let metres = |length: f64| rounded(length * job.cloud.unit());
    let mut lines = Vec::new();
    let mut tell = |fails: &dyn Fn(&Probe) -> bool, what: String| {
        let percent = (100.0 * probes.iter().filter(|probe| fails(probe)).count() as f64 / probes.len() as f64).round();
        if percent > 0.0 {
            lines.push(format!("{percent} % of triangles {what}"));
        }
    };
    if let Some(mask) = criteria.mask {
        tell(&|probe| probe.vertices.iter().filter(|&&vertex| mask[vertex]).count() < 2, "are masked out".to_owned());
    }
    if let Some(limit) = criteria.max_edge {
        let what =
            format!("are longer than max_edge = {}; the median edge is {}", metres(limit), metres(median_edge(probes)));
        tell(&|probe| probe.longest_edge() > limit, what);
    }
    if let Some(limit) = criteria.max_circumradius {
        let typical = median(probes.iter().map(Probe::circumradius).collect());
        let what = format!("exceed max_circumradius = {}; the median is {}", metres(limit), metres(typical));
        tell(&|probe| probe.circumradius() > limit, what);
    }
    if !directions.is_empty() {
        let similarity = |probe: &Probe| {
            let normal = Vector3::from(probe.normal).cast::<f64>();
            directions.iter().map(|&direction| normal.dot(&Vector3::from(direction).normalize())).fold(-1.0, f64::max)
        };
        let what = format!(
            "match none of the {} dominant normals within min_similarity = {}; the median similarity is {}",
            directions.len(),
            criteria.min_similarity,
            rounded(median(probes.iter().map(similarity).collect())),
        );
        tell(&|probe| similarity(probe) < criteria.min_similarity, what);
    }
    lines.push(match largest {
        _ if directions.is_empty() => {
            "no dominant normal was found; see normals.min_height and normals.min_weight".to_owned()
        }
        small if small < criteria.min_triangles => {
            format!("the largest region has {small} triangles, under min_triangles = {}", criteria.min_triangles)
        }
        _ => "no region has an outline that encloses an area".to_owned(),
    });
    job.scene.why_empty.extend(lines);
}
