//! The graph of a mesh: its triangles, weighted by area and linked across their edges.

use halfedge::{Topology, TriangleId, Vectors};
use planefit::vec3::{Vec3, add, cross, dot, narrow, norm, scale, sub, unit, widen};
use planefit::{Fit, Moments};
use rayon::prelude::*;

use crate::Overrides;
use crate::graph::{CHUNK, Graph, Local, NONE};
use crate::tuning::{FACE_CREASE_STEPS, LEAST_ROUGHNESS, MAX_PASSES, PASSES_PER_TILT};

pub(crate) struct Faces {
    points: Vec<[f32; 3]>,
    /// The triangles that take part: those with three distinct, finite corners that pass the user's limits.
    pub triangles: Vec<TriangleId>,
    pub corners: Vec<[u32; 3]>,
    neighbours: Vec<[u32; 3]>,
    pub areas: Vec<f32>,
    locals: Vec<Local>,
}

impl Faces {
    /// The graph, not yet [described](Self::describe).
    pub fn new(mesh: &impl Topology, points: &Vectors, overrides: &Overrides<'_>) -> Self {
        let points: Vec<_> = (0..points.len()).into_par_iter().with_min_len(CHUNK).map(|at| points.get(at)).collect();
        let max_edge = overrides.max_edge.unwrap_or(f64::MAX).min(f64::MAX);
        let usable = |triangle: u32| {
            let triangle = TriangleId::new(triangle);
            let [a, b, c] = mesh.corners(triangle).map(|corner| corner.get());
            let short =
                |p: u32, q: u32| p != q && norm(sub(widen(points[p as usize]), widen(points[q as usize]))) <= max_edge;
            let wanted = |mask: &[bool]| [a, b, c].iter().filter(|&&corner| mask[corner as usize]).count() >= 2;
            (short(a, b) && short(b, c) && short(c, a) && overrides.mask.is_none_or(wanted))
                .then_some((triangle, [a, b, c]))
        };
        let all = (0..mesh.triangle_count() as u32).into_par_iter().with_min_len(CHUNK);
        let (triangles, corners): (Vec<TriangleId>, Vec<_>) = all.filter_map(usable).unzip();
        let mut nodes = vec![NONE; mesh.triangle_count()];
        (0..).zip(&triangles).for_each(|(node, triangle)| nodes[triangle.index()] = node);
        let link = |triangle: &TriangleId| {
            triangle.edges().map(|edge| {
                let across = mesh.twin(edge).map(|twin| nodes[twin.triangle().index()]);
                across.filter(|&node| node != NONE).unwrap_or(nodes[triangle.index()])
            })
        };
        let neighbours = triangles.par_iter().with_min_len(CHUNK).map(link).collect();
        let mut faces = Self { points, triangles, corners, neighbours, areas: Vec::new(), locals: Vec::new() };
        faces.locals = vec![Local::default(); faces.corners.len()];
        faces.areas = faces.nodes().map(|node| norm(faces.area_vector(node)) as f32).collect();
        faces
    }

    #[inline(always)]
    pub fn point(&self, vertex: u32) -> Vec3 {
        widen(self.points[vertex as usize])
    }

    #[inline(always)]
    pub fn vertices(&self, node: u32) -> [Vec3; 3] {
        let [a, b, c] = self.corners[node as usize];
        [self.point(a), self.point(b), self.point(c)]
    }

    #[inline(always)]
    pub fn area(&self, node: u32) -> f64 {
        self.areas[node as usize].into()
    }

    /// The normal, as long as the triangle is large.
    pub fn area_vector(&self, node: u32) -> Vec3 {
        let [a, b, c] = self.vertices(node);
        scale(cross(sub(b, a), sub(c, a)), 0.5)
    }

    pub fn longest_edge(&self, node: u32) -> f64 {
        let [a, b, c] = self.vertices(node);
        [sub(b, a), sub(c, b), sub(a, c)].iter().fold(0.0, |longest: f64, &side| longest.max(dot(side, side))).sqrt()
    }

    /// The least height of the triangle.
    pub fn altitude(&self, node: u32) -> f64 {
        2.0 * self.area(node) / self.longest_edge(node).max(f64::MIN_POSITIVE)
    }

    /// Works out each triangle's noise, normal and roughness. `noise_at` is given its altitude.
    pub fn describe(&mut self, noise: f64, noise_at: impl Fn(f64) -> f64 + Sync) {
        let normals = self.smooth_normals(noise);
        let describe = |node: u32| {
            let (normal, altitude) = (normals[node as usize], self.altitude(node));
            let noise = noise_at(altitude);
            let bend = |&other: &u32| norm(sub(widen(normal), widen(normals[other as usize])));
            // A triangle far wider than the noise is a plane by itself, however its neighbours lie.
            let roughness = match noise / altitude {
                tilt if tilt < LEAST_ROUGHNESS => tilt,
                _ => LEAST_ROUGHNESS + self.neighbours(node).iter().map(bend).sum::<f64>() / 2.0,
            };
            let roughness = if altitude > 0.0 { roughness as f32 } else { 1.0 };
            Local { normal, noise: noise as f32, roughness, spacing: altitude as f32 }
        };
        self.locals = self.nodes().map(describe).collect();
    }

    /// Averages each normal with its neighbours' until noise tilts it by only a few degrees.
    fn smooth_normals(&self, noise: f64) -> Vec<[f32; 3]> {
        let needed = |node: u32| (PASSES_PER_TILT * noise / self.altitude(node) - 0.5).clamp(0.0, MAX_PASSES) as u8;
        let passes: Vec<u8> = self.nodes().map(needed).collect();
        let mut vectors: Vec<[f32; 3]> = self.nodes().map(|node| narrow(self.area_vector(node))).collect();
        let (mut active, mut means): (Vec<u32>, _) = ((0..passes.len() as u32).collect(), Vec::new());
        for pass in 0..MAX_PASSES as u8 {
            active.retain(|&node| passes[node as usize] > pass);
            let mean = |&node: &u32| {
                let around = self.neighbours(node).iter().map(|&other| widen(vectors[other as usize]));
                narrow(scale(around.fold(widen(vectors[node as usize]), add), 0.25))
            };
            active.par_iter().with_min_len(CHUNK).map(mean).collect_into_vec(&mut means);
            active.iter().zip(&means).for_each(|(&node, &mean)| vectors[node as usize] = mean);
        }
        vectors.par_iter_mut().with_min_len(CHUNK).for_each(|vector| *vector = narrow(unit(widen(*vector))));
        vectors
    }
}

impl Graph for Faces {
    const FACES: bool = true;
    const CREASE_STEPS: u8 = FACE_CREASE_STEPS;

    #[inline(always)]
    fn locals(&self) -> &[Local] {
        &self.locals
    }

    #[inline(always)]
    fn neighbours(&self, node: u32) -> &[u32] {
        &self.neighbours[node as usize]
    }

    #[inline(always)]
    fn position(&self, node: u32) -> Vec3 {
        let [a, b, c] = self.vertices(node);
        scale(add(add(a, b), c), 1.0 / 3.0)
    }

    /// These four weighted points have exactly the moments of the whole triangle.
    #[inline(always)]
    fn moments(&self, node: u32) -> Moments {
        let ([a, b, c], share) = (self.vertices(node), self.area(node) / 12.0);
        let corners = Moments::point(a, share) + Moments::point(b, share) + Moments::point(c, share);
        corners + Moments::point(self.position(node), 9.0 * share)
    }

    #[inline(always)]
    fn distance(&self, node: u32, plane: &Fit) -> f64 {
        let [a, b, c] = self.vertices(node);
        plane.height(a).abs().max(plane.height(b).abs()).max(plane.height(c).abs())
    }
}
