//! The graph of a mesh: its triangles, weighted by area and linked across their edges.

use std::ops::Range;

use halfedge::{Topology, TriangleId, Vectors};
use planefit::buffer::warm;
use planefit::vec3::{Vec3, add, cross, dot, narrow, norm, scale, sub, widen};
use planefit::{Fit, Moments};
use rayon::prelude::*;

use crate::Overrides;
use crate::blocks;
use crate::cells::in_space_order;
use crate::graph::{CHUNK, Graph, Local, NONE};
use crate::smoothing::smoothed;
use crate::tuning::{BLOCK, FACE_CREASE_STEPS, LEAST_ROUGHNESS, MAX_PASSES, PASSES_PER_TILT};

pub(crate) struct Faces {
    points: Vec<[f32; 3]>,
    /// The triangles that take part: those with three distinct, finite corners that pass the user's limits.
    pub triangles: Vec<TriangleId>,
    pub corners: Vec<[u32; 3]>,
    neighbours: Vec<[u32; 3]>,
    sizes: Vec<Size>,
    locals: Vec<Local>,
    blocks: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Size {
    area: f32,
    altitude: f32,
    longest_edge: f32,
}

impl Faces {
    /// The graph, not yet [described](Self::describe).
    pub fn new(mesh: &impl Topology, points: &Vectors, overrides: &Overrides<'_>) -> Self {
        let points: Vec<_> = (0..points.len()).into_par_iter().with_min_len(CHUNK).map(|at| points.get(at)).collect();
        let longest = overrides.max_edge.map_or(f64::MAX, |edge| (edge * edge).min(f64::MAX));
        let corners_of = |triangle: u32| mesh.corners(TriangleId::new(triangle)).map(|corner| corner.get());
        let is_usable = |triangle: u32| {
            let [a, b, c] = corners_of(triangle);
            let short = |p: u32, q: u32| {
                let edge = sub(widen(points[p as usize]), widen(points[q as usize]));
                p != q && dot(edge, edge) <= longest
            };
            let wanted = |mask: &[bool]| [a, b, c].iter().filter(|&&corner| mask[corner as usize]).count() >= 2;
            short(a, b) && short(b, c) && short(c, a) && overrides.mask.is_none_or(wanted)
        };
        let usable: Vec<bool> =
            (0..mesh.triangle_count() as u32).into_par_iter().with_min_len(CHUNK).map(is_usable).collect();
        let mut order: Vec<u32> = (0..usable.len() as u32).collect();
        order.retain(|&triangle| usable[triangle as usize]);
        let mut blocks = vec![0, order.len() as u32];
        if order.len() > BLOCK {
            let codes;
            (codes, order) = in_space_order(&order, |triangle| points[corners_of(triangle)[0] as usize]);
            blocks = blocks::cut(&codes);
        }
        let mut nodes = vec![NONE; usable.len()];
        (0..).zip(&order).for_each(|(node, &triangle)| nodes[triangle as usize] = node);
        let link = |&triangle: &u32| {
            let across = |edge| {
                let node = mesh.twin(edge).map_or(NONE, |twin| nodes[twin.triangle().index()]);
                if node == NONE { nodes[triangle as usize] } else { node }
            };
            let [a, b, c] = TriangleId::new(triangle).edges();
            [across(a), across(b), across(c)]
        };
        let each = || order.par_iter().with_min_len(CHUNK);
        let (corners, neighbours) =
            (each().map(|&triangle| corners_of(triangle)).collect(), each().map(link).collect());
        let triangles = order.into_iter().map(TriangleId::new).collect();
        let mut faces = Self { points, triangles, corners, neighbours, blocks, sizes: Vec::new(), locals: Vec::new() };
        faces.sizes = faces.nodes().map(|node| faces.measure(node)).collect();
        faces
    }

    #[inline(always)]
    fn measure(&self, node: u32) -> Size {
        let [a, b, c] = self.vertices(node);
        let longer = |longest: f64, side: Vec3| if dot(side, side) > longest { dot(side, side) } else { longest };
        let longest = [sub(b, a), sub(c, b), sub(a, c)].into_iter().fold(f64::MIN_POSITIVE, longer).sqrt();
        let area = norm(self.area_vector(node));
        Size { area: area as f32, altitude: (2.0 * area / longest) as f32, longest_edge: longest as f32 }
    }

    pub fn vertex_count(&self) -> usize {
        self.points.len()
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
        self.sizes[node as usize].area.into()
    }

    /// The normal, as long as the triangle is large.
    #[inline(always)]
    pub fn area_vector(&self, node: u32) -> Vec3 {
        let [a, b, c] = self.vertices(node);
        scale(cross(sub(b, a), sub(c, a)), 0.5)
    }

    #[inline(always)]
    pub fn longest_edge(&self, node: u32) -> f64 {
        self.sizes[node as usize].longest_edge.into()
    }

    /// The least height of the triangle.
    #[inline(always)]
    pub fn altitude(&self, node: u32) -> f64 {
        self.sizes[node as usize].altitude.into()
    }

    /// Works out each triangle's noise, normal and roughness. `noise_at` is given its altitude.
    pub fn describe(&mut self, noise: f64, noise_at: impl Fn(f64) -> f64 + Sync) {
        let needed = |node: u32| (PASSES_PER_TILT * noise / self.altitude(node) - 0.5).clamp(0.0, MAX_PASSES) as u8;
        let vectors = self.nodes().map(|node| narrow(self.area_vector(node)));
        let normals = smoothed(vectors, &self.neighbours, self.nodes().map(needed).collect());
        let describe = |node: u32| {
            let (normal, altitude) = (normals[node as usize], self.altitude(node));
            let noise = noise_at(altitude);
            let bend = |&other: &u32| {
                let change = sub(normal, normals[other as usize]);
                dot(change, change).sqrt()
            };
            // A triangle far wider than the noise is a plane by itself, however its neighbours lie.
            let roughness = match noise / altitude {
                tilt if tilt < LEAST_ROUGHNESS => tilt,
                _ => LEAST_ROUGHNESS + f64::from(self.neighbours(node).iter().map(bend).sum::<f32>()) / 2.0,
            };
            let roughness = if altitude > 0.0 { roughness as f32 } else { 1.0 };
            Local { normal, noise: noise as f32, roughness, spacing: altitude as f32 }
        };
        self.locals = self.nodes().map(describe).collect();
    }
}

impl Graph for Faces {
    const FACES: bool = true;
    const CREASE_STEPS: u8 = FACE_CREASE_STEPS;

    #[inline(always)]
    fn len(&self) -> usize {
        self.corners.len()
    }

    fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    fn warm(&self, nodes: Range<usize>) {
        warm(self.neighbours[nodes.clone()].as_flattened());
        warm(self.corners[nodes.clone()].as_flattened());
        warm(&self.locals[nodes.clone()]);
        warm(&self.sizes[nodes]);
    }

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

    #[inline(always)]
    fn weight(&self, node: u32) -> f64 {
        self.area(node)
    }

    #[inline(always)]
    fn moments(&self, node: u32) -> Moments {
        Moments::triangle(self.vertices(node), self.area(node))
    }

    #[inline(always)]
    fn distance(&self, node: u32, plane: &Fit) -> f64 {
        let [a, b, c] = self.vertices(node);
        let farther =
            |far: f64, point: Vec3| if plane.height(point).abs() > far { plane.height(point).abs() } else { far };
        farther(farther(plane.height(a).abs(), b), c)
    }
}
