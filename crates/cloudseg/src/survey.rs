//! Measures a mesh: its spacing, its noise, and whether it was drawn or scanned.

use planefit::Fit;
use planefit::Pool;
use planefit::quantile;
use planefit::tasks::Awake;
use planefit::vec3::{Vec3, dot, norm, unit};
use rayon::prelude::*;

use crate::Overrides;
use crate::faces::Faces;
use crate::graph::{CHUNK, Graph};
use crate::partition::Part;
use crate::sample::spread;
use crate::tuning::{
    EVEN_AREAS, EXACT_FOLD, EXACT_QUANTILE, LEAST_FACE_NOISE, ODD_OFFSET, PROBE_POINTS, PROBES, RANGE_GROWTH,
    RESOLUTION, SIZE_QUANTILE, SKIRT_ASPECT, SLIGHT_FOLD, SMOOTHING, TOLERANCE,
};
use crate::{noise, probe};

/// The triangles whose areas are summed together.
const RUN: usize = 64;

pub(crate) struct Survey {
    pub noise: f64,
    /// The median over the triangles of their shorter sides' length.
    pub spacing: f64,
    pub area: f64,
    /// Whether most of the area is in large polygons, each of which is meant: the mesh is a model, not a scan.
    pub drawn: bool,
    /// A triangle is a skirt if it is this many times as long as it is high.
    skirt_aspect: f64,
}

impl Survey {
    pub fn new(faces: &Faces, overrides: &Overrides<'_>) -> Self {
        let sample = spread(faces.len(), PROBES);
        let typical = |share: f64, measure: &dyn Fn(u32) -> f64| {
            quantile(&mut sample.iter().map(|&node| measure(node as u32)).collect::<Vec<_>>(), share).unwrap_or(0.0)
        };
        let nodes = |run: usize| (run * RUN) as u32..faces.len().min((run + 1) * RUN) as u32;
        let runs = (0..faces.len().div_ceil(RUN)).into_par_iter().with_min_len(CHUNK / RUN).awake();
        let areas: Vec<f64> = runs.map(|run| nodes(run).map(|node| faces.area(node)).sum()).collect();
        let mut survey = Self {
            noise: 0.0,
            spacing: overrides.spacing.unwrap_or_else(|| typical(0.5, &|node| (2.0 * faces.area(node)).sqrt())),
            area: areas.iter().sum(),
            drawn: true,
            skirt_aspect: SKIRT_ASPECT * typical(0.5, &|node| faces.longest_edge(node) / faces.altitude(node)),
        };
        let rounding = noise::rounding(
            2.0 * typical(SIZE_QUANTILE, &|node| faces.vertices(node).map(norm).into_iter().fold(0.0, f64::max)),
        );
        let (noise, drawn) = survey.measure_noise(faces, survey.sample_by_area(faces, &areas));
        survey.noise = overrides.noise.unwrap_or(noise).max(rounding);
        survey.drawn = drawn;
        survey
    }

    /// The noise at a triangle of this height. A scan's triangles grow with range, and so does its noise.
    pub fn noise_at(&self, altitude: f64) -> f64 {
        let growth = if self.drawn { 1.0 } else { (altitude / self.spacing).clamp(1.0, RANGE_GROWTH) };
        (growth * self.noise).max(LEAST_FACE_NOISE * altitude)
    }

    /// The size of the smallest detail that a part's outline can show.
    pub fn resolution(&self, part: &Part) -> f64 {
        let spacing = (2.0 * part.moments.weight / part.count as f64).sqrt().min(RANGE_GROWTH * self.spacing);
        let sampling = if self.drawn { 0.0 } else { RESOLUTION * spacing };
        (sampling + TOLERANCE * part.noise).min(part.plane.width / 2.0)
    }

    /// Whether a triangle is like those with which a mesh of one view bridges a jump in depth.
    pub fn is_skirt(&self, faces: &Faces, node: u32) -> bool {
        faces.longest_edge(node) > self.skirt_aspect * faces.altitude(node)
    }

    /// The noise, and whether most of the area is in drawn polygons.
    fn measure_noise(&self, faces: &Faces, sample: Vec<u32>) -> (f64, bool) {
        let pool = Pool::<Seen>::default();
        let around = |node: u32, count: usize| pool.with(|seen| seen.around(faces, node, count));
        // Amid many triangles of like size, the noise is the scatter of their vertices.
        let (even, uneven): (Vec<u32>, Vec<u32>) = sample
            .into_par_iter()
            .awake()
            .partition(|&node| !self.is_skirt(faces, node) && is_even(faces, &around(node, PROBE_POINTS)));
        let mut readings = noise::survey(&even, |node, scales| {
            let mut near = Vec::new();
            probe::read(scales, |count| {
                probe::of_vertices(probe::nearest(&mut near, count, |count| around(node, count).1).to_vec())
            })
        });
        // Meshing smooths a scan, and its errors show in full only over more vertices.
        readings.iter_mut().for_each(|(_, one)| one.noise = one.wider.min(SMOOTHING * one.noise));
        // Among a few large ones, it is how far the two that agree best are from one plane.
        let scanned = if noise::is_confirmed(&readings) { even.len() } else { 0 };
        let (mut slight, mut exact) = (Vec::new(), Vec::new());
        for (distance, share) in uneven.iter().chain(&even[scanned..]).filter_map(|&node| least_fold(faces, node)) {
            if share < SLIGHT_FOLD {
                if share < EXACT_FOLD { &mut exact } else { &mut slight }.push(distance);
            }
        }
        if scanned > exact.len() + slight.len() {
            (noise::levels(&readings)[0], false)
        } else if exact.len() >= slight.len() {
            (quantile(&mut exact, EXACT_QUANTILE).unwrap_or(0.0), true)
        } else {
            (quantile(&mut slight, 0.5).unwrap_or(0.0), faces.len() < PROBES)
        }
    }

    /// `areas` are those of each [`RUN`].
    fn sample_by_area(&self, faces: &Faces, areas: &[f64]) -> Vec<u32> {
        let (mut sample, mut before, step) = (Vec::new(), 0.0, self.area / PROBES as f64);
        for (first, area) in (0..).step_by(RUN).zip(areas) {
            let (mut node, mut covered) = (first, before + faces.area(first));
            before += area;
            while let Some(wanted) = Some((sample.len() as f64 + ODD_OFFSET) * step).filter(|&wanted| wanted < before) {
                while covered <= wanted && (node as usize) < faces.len() - 1 {
                    node += 1;
                    covered += faces.area(node);
                }
                sample.push(node);
            }
        }
        sample
    }
}

/// Whether the triangles around one are many and of like size.
fn is_even(faces: &Faces, (nodes, points): &(Vec<u32>, Vec<Vec3>)) -> bool {
    let sum = |power: i32| nodes.iter().map(|&other| faces.area(other).powi(power)).sum::<f64>();
    points.len() >= PROBE_POINTS && sum(1).powi(2) > EVEN_AREAS * nodes.len() as f64 * sum(2)
}

/// The fold to the neighbour that agrees best: as a distance, and as a share of the smaller one's height.
fn least_fold(faces: &Faces, node: u32) -> Option<(f64, f64)> {
    let fold = |&other: &u32| {
        let (wide, thin) = if faces.area(node) >= faces.area(other) { (node, other) } else { (other, node) };
        let plane = Fit { centre: faces.position(wide), normal: unit(faces.area_vector(wide)), ..Fit::default() };
        let distance = faces.distance(thin, &plane);
        (other != node && dot(plane.normal, faces.area_vector(thin)) > 0.0)
            .then(|| (distance, distance / faces.altitude(thin)))
    };
    faces.neighbours(node).iter().filter_map(fold).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The triangles and vertices that a search has met. Between searches, none.
#[derive(Default)]
struct Seen {
    nodes: Vec<bool>,
    vertices: Vec<bool>,
}

impl Seen {
    /// The triangles nearest to one, by steps, that have `count` vertices; and those vertices.
    fn around(&mut self, faces: &Faces, start: u32, count: usize) -> (Vec<u32>, Vec<Vec3>) {
        self.nodes.resize(faces.len(), false);
        self.vertices.resize(faces.vertex_count(), false);
        let (mut nodes, mut vertices) = (vec![start; 3 * count], vec![0; count + 3]);
        // It always writes and only sometimes advances, which spares a branch.
        let meet = |seen: &mut [bool], list: &mut [u32], len: &mut usize, items: &[u32]| {
            for &item in items {
                list[*len] = item;
                *len += usize::from(!std::mem::replace(&mut seen[item as usize], true));
            }
        };
        let (mut next, mut node_count, mut vertex_count) = (0, 0, 0);
        meet(&mut self.nodes, &mut nodes, &mut node_count, &[start]);
        while next < node_count && vertex_count < count {
            let node = nodes[next];
            next += 1;
            if nodes.len() < node_count + 3 {
                nodes.resize(2 * node_count + 3, start);
            }
            meet(&mut self.vertices, &mut vertices, &mut vertex_count, &faces.corners[node as usize]);
            meet(&mut self.nodes, &mut nodes, &mut node_count, faces.neighbours(node));
        }
        nodes.truncate(node_count);
        vertices.truncate(vertex_count);
        nodes.iter().for_each(|&node| self.nodes[node as usize] = false);
        vertices.iter().for_each(|&vertex| self.vertices[vertex as usize] = false);
        nodes.truncate(next);
        (nodes, vertices.into_iter().map(|vertex| faces.point(vertex)).collect())
    }
}
