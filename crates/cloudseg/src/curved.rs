//! Tells the pieces of a curved surface from planes.

use planefit::sets::Sets;
use planefit::tasks::Awake;
use planefit::vec3::{cross, dot, sub, unit};
use planefit::{Fit, QuadricSums};
use rayon::prelude::*;

use crate::contacts::Contact;
use crate::graph::Graph;
use crate::partition::{Members, Part, Partition};
use crate::tuning::{
    ALIKE, BENT, BOWED, CHAIN, EXPLAINED, INDEPENDENT_NODES, MAX_TURN, MIN_QUADRIC_NODES, QUADRIC_SAMPLE, SIGNIFICANT,
    SMOOTH, STRIP_EXPLAINED, STRIP_WIDTH, THIN, TURN_SHARE, WIDER,
};

#[derive(Clone, Copy, Default)]
struct Shape {
    /// The angle by which the best quadric's normal turns across the part; 0 if chance would explain it.
    turn: f64,
    /// The share of the plane's squared residual that the quadric removes.
    explained: f64,
    /// Whether the part has hardly a vertex inside it, so that it would be flat whatever it was cut from.
    facet: bool,
    /// Whether the part is a narrow band that a quadric fits to a hair.
    strip: bool,
}

/// Marks the parts that lie on curved surfaces.
pub(crate) fn curved<G: Graph>(graph: &G, partition: &Partition, members: &Members, contacts: &[Contact]) -> Vec<bool> {
    let parts = &partition.parts;
    let shape =
        |(members, part): (_, &Part)| shape(graph, &partition.labels, part, if part.count > 0 { members } else { &[] });
    let shapes: Vec<Shape> = members.par_iter().zip(parts).awake().map(shape).collect();
    let contacts = contacts.iter().filter(|contact| contact.parts.iter().all(|&part| parts[part].count > 0));
    let similarity = |a: usize, b: usize| G::similarity(parts[a].plane.normal, parts[b].plane.normal);
    // On a curve, neighbours meet at about the angle by which each turns.
    let smooth = |a: usize, b: usize| {
        similarity(a, b) >= SMOOTH.min((TURN_SHARE * (shapes[a].turn + shapes[b].turn)).min(MAX_TURN).cos())
    };
    let wider = |a: usize, b: usize, factor: f64| {
        width_across(&parts[a], &parts[b]) > factor * width_across(&parts[b], &parts[a])
    };
    let doubtful = |part: usize| shapes[part].facet || shapes[part].turn > BOWED;

    let mut chains = Sets::new(parts.len());
    for &Contact { parts: [a, b], .. } in contacts.clone() {
        if doubtful(a) && doubtful(b) && smooth(a, b) && !wider(a, b, ALIKE) && !wider(b, a, ALIKE) {
            let (a, b) = (chains.root(a), chains.root(b));
            chains.attach(b, a);
        }
    }
    // Rolling ground makes chains too, but they do not turn far.
    let (roots, mut chains) = (chains.roots(), vec![(0, false); parts.len()]);
    for (part, &root) in roots.iter().enumerate() {
        let (length, turns) = &mut chains[root as usize];
        (*length, *turns) = (*length + 1, *turns || similarity(part, root as usize) < SMOOTH);
    }
    let is_curved = |(shape, root): (&Shape, u32)| {
        let (length, turns) = chains[root as usize];
        // A wide, warped floor may be chained to the rounded foot of a wall, but shows no curve of its own.
        let plain = !shape.facet && shape.turn < 2.0 * BOWED && shape.explained < EXPLAINED;
        (shape.turn > BENT && shape.explained > EXPLAINED) || shape.strip || (length >= CHAIN && turns && !plain)
    };
    let curved: Vec<bool> = shapes.iter().zip(roots.clone()).map(is_curved).collect();

    // What is left between curved pieces is too small to show its own curve.
    let mut balance = vec![0; parts.len()];
    for &Contact { parts: [a, b], count, .. } in contacts {
        for (part, other) in [(a, b), (b, a)] {
            let continues = curved[other] && smooth(a, b) && !wider(part, other, WIDER);
            balance[part] += if continues { count as i64 } else { -(count as i64) };
        }
    }
    curved.into_iter().zip(balance).map(|(curved, balance)| curved || balance > 0).collect()
}

/// The standard deviation of a part at right angles to the line in which it meets another.
fn width_across(part: &Part, other: &Part) -> f64 {
    let normal = unit(cross(cross(part.plane.normal, other.plane.normal), part.plane.normal));
    part.moments.mean_square(&Fit { normal, ..part.plane }).sqrt()
}

fn shape<G: Graph>(graph: &G, labels: &[u32], part: &Part, members: &[u32]) -> Shape {
    let open_sides = |&node: &u32| {
        let outside = |&&other: &&u32| other == node || labels[other as usize] != labels[node as usize];
        graph.neighbours(node).iter().filter(outside).count()
    };
    let sample = members.iter().step_by(members.len() / QUADRIC_SAMPLE + 1);
    let facet = G::FACES && 2 * sample.clone().map(open_sides).sum::<usize>() > sample.len();
    Shape { facet, ..quadric(graph, part, members).unwrap_or_default() }
}

/// The shape of the best quadric, unless a plane fits about as well.
fn quadric<G: Graph>(graph: &G, part: &Part, members: &[u32]) -> Option<Shape> {
    let plane = &part.plane;
    // A curve well within the noise is none, as when the user has raised it.
    if members.len() < MIN_QUADRIC_NODES || plane.thickness < THIN * part.noise {
        return None;
    }
    let (axes, mut sums) = (plane.axes(), QuadricSums::default());
    for &node in members.iter().step_by(members.len() / QUADRIC_SAMPLE + 1) {
        let (offset, weight) = (sub(graph.position(node), plane.centre), graph.weight(node));
        let [u, v, height] = [axes[0], axes[1], plane.normal].map(|axis| dot(offset, axis) / plane.length);
        sums.add([u, v], height, weight);
    }
    let quadric = Some(sums.fit()).filter(|quadric| quadric.determined)?;
    // Three more terms explain something of any few points.
    let explained = 1.0 - quadric.misfit / quadric.flat_misfit;
    if explained * (members.len().min(INDEPENDENT_NODES) - 6) as f64 <= SIGNIFICANT * (1.0 - explained) {
        return None;
    }
    let strip = !G::FACES && explained > STRIP_EXPLAINED && plane.width < STRIP_WIDTH * part.spacing;
    Some(Shape { turn: quadric.turn(sums.covariance()), explained, facet: false, strip })
}
