//! The graph of a mesh: its triangles, weighted by area and linked across their edges.

use std::ops::Range;

use halfedge::{Topology, TriangleId, Vectors};
use planefit::buffer::{make_room, prefetch, split_by_lengths, warm};
use planefit::simd::larger;
use planefit::tasks::{self, Awake};
use planefit::vec3::{Vec3, add, cross, dot, scale, sub, widen};
use planefit::{Fit, Moments, Pool};
use rayon::prelude::*;

use crate::Overrides;
use crate::graph::{CHUNK, Graph, Local, NONE};
use crate::order::Order;
use crate::sizes::{self, Size};
use crate::smoothing::Smoother;
use crate::tuning::{BLOCK, FACE_CREASE_STEPS, LEAST_ROUGHNESS, MAX_PASSES, PASSES_PER_TILT};

#[derive(Debug, Default)]
pub(crate) struct Faces {
    points: Vec<[f32; 3]>,
    /// Of the triangles that take part: those with three distinct, finite corners that pass the user's limits.
    order: Order,
    pub corners: Vec<[u32; 3]>,
    neighbours: Vec<[u32; 3]>,
    sizes: Vec<Size>,
    /// Until they are described, each normal is as long as its triangle is large.
    locals: Vec<Local>,
    smoothers: Pool<Smoother>,
}

impl Faces {
    /// Becomes the graph of a mesh, not yet [described](Self::describe).
    pub fn load(&mut self, mesh: &impl Topology, points: &Vectors, overrides: &Overrides<'_>) {
        let Self { points: own, order, corners, neighbours, sizes, locals, .. } = self;
        (0..points.len()).into_par_iter().with_min_len(CHUNK).awake().map(|at| points.get(at)).collect_into_vec(own);
        let longest = overrides.max_edge.map_or(f64::MAX, |edge| (edge * edge).min(f64::MAX));
        let is_finite = || own.as_flattened().iter().fold(true, |all, value| all & value.is_finite());
        let are_all_short = longest == f64::MAX && is_finite();
        let corners_of = |triangle: u32| mesh.corners(TriangleId::new(triangle)).map(|corner| corner.get());
        order.sort(own, mesh.triangle_count(), |triangle| {
            let [a, b, c] = corners_of(triangle);
            let short = |p: u32, q: u32| {
                let edge = || sub(widen(own[p as usize]), widen(own[q as usize]));
                p != q && (are_all_short || dot(edge(), edge()) <= longest)
            };
            let wanted = |mask: &[bool]| [a, b, c].iter().filter(|&&corner| mask[corner as usize]).count() >= 2;
            (short(a, b) && short(b, c) && short(c, a) && overrides.mask.is_none_or(wanted)).then_some(a)
        });

        let count = order.triangles.len();
        make_room(corners, count);
        make_room(neighbours, count);
        make_room(sizes, count);
        make_room(locals, count);
        let links = (corners.par_chunks_mut(CHUNK), neighbours.par_chunks_mut(CHUNK));
        let tasks = (links, sizes.par_chunks_mut(CHUNK), locals.par_chunks_mut(CHUNK)).into_par_iter();
        let (own, order) = (&own[..], &*order);
        tasks.enumerate().awake().for_each(|(task, ((corners, neighbours), sizes, locals))| {
            let nodes = (task * CHUNK..).zip(&order.triangles[task * CHUNK..]);
            for ((node, &triangle), (corners, neighbours)) in nodes.zip(corners.iter_mut().zip(neighbours)) {
                let across = |other: Option<TriangleId>| {
                    let other = order.nodes[other.map_or(triangle as usize, TriangleId::index)];
                    if other == NONE { node as u32 } else { other }
                };
                let [a, b, c] = mesh.neighbours(TriangleId::new(triangle));
                (*corners, *neighbours) = (corners_of(triangle), [across(a), across(b), across(c)]);
            }
            sizes::measure(own, corners, sizes, locals);
        });
    }

    /// The nodes' labels in the order of the mesh's triangles.
    pub fn by_triangle(&self, labels: &[u32]) -> Vec<u32> {
        let label = |&node: &u32| labels.get(node as usize).copied().unwrap_or(NONE);
        self.order.nodes.par_iter().with_min_len(CHUNK).awake().map(label).collect()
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
        let mut locals = std::mem::take(&mut self.locals);
        let lengths = self.blocks().windows(2).map(|ends| (ends[1] - ends[0]) as usize);
        let blocks = split_by_lengths(&mut locals, lengths).into_iter().zip(self.blocks());
        let runs = blocks.flat_map(|(locals, &start)| (start..).step_by(BLOCK).zip(locals.chunks_mut(BLOCK)));
        tasks::largest_first(
            runs,
            |(_, locals)| locals.len(),
            |(start, locals)| {
                self.describe_run(start, locals, noise, &noise_at);
            },
        );
        self.locals = locals;
    }

    fn describe_run(&self, start: u32, locals: &mut [Local], noise: f64, noise_at: impl Fn(f64) -> f64) {
        let count = locals.len();
        let (neighbours, sizes) = (&self.neighbours[start as usize..][..count], &self.sizes[start as usize..][..count]);
        let triangle = |((place, around), (size, local)): ((u32, &[u32; 3]), (&Size, &Local))| {
            let within = |other: u32| {
                Some(other.wrapping_sub(start)).filter(|&other| other < count as u32).unwrap_or(place) as u16
            };
            let passes = (PASSES_PER_TILT * noise / f64::from(size.altitude) - 0.5).clamp(0.0, MAX_PASSES) as u8;
            (local.normal, [within(around[0]), within(around[1]), within(around[2])], passes)
        };
        self.smoothers.with(|smoother| {
            smoother.smooth((0..).zip(neighbours).zip(sizes.iter().zip(&*locals)).map(triangle));
            for ((local, size), (normal, bend)) in locals.iter_mut().zip(sizes).zip(smoother.normals()) {
                let altitude = f64::from(size.altitude);
                let noise = noise_at(altitude);
                // A triangle far wider than the noise is a plane by itself, however its neighbours lie.
                let roughness = match noise < LEAST_ROUGHNESS * altitude {
                    true => noise / altitude,
                    false => LEAST_ROUGHNESS + f64::from(bend) / 2.0,
                };
                let roughness = if altitude > 0.0 { roughness as f32 } else { 1.0 };
                *local = Local::new(normal, noise as f32, roughness, size.altitude);
            }
        });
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
        &self.order.blocks
    }

    fn warm(&self, nodes: Range<usize>) {
        warm(self.neighbours[nodes.clone()].as_flattened());
        warm(self.corners[nodes.clone()].as_flattened());
        warm(&self.locals[nodes.clone()]);
        warm(&self.sizes[nodes]);
    }

    #[inline(always)]
    fn prefetch(&self, node: u32) {
        prefetch(&self.neighbours, node as usize);
        prefetch(&self.locals, node as usize);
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
        larger(plane.height(c).abs(), larger(plane.height(b).abs(), plane.height(a).abs()))
    }
}
