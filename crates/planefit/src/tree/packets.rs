//! The nearest neighbours of many points. A *packet* of points that lie together searches as one, a point to a lane.

use pulp::{Arch, Simd, WithSimd};

use super::{LEAF, Node, Point, Tree};
use crate::simd;

/// The points of a packet. With AVX2, their keys just fit the registers.
const LANES: usize = 8;
/// The most targets in a subtree that is cut into packets.
const GROUP: usize = 3 * LANES;
/// The fewest targets that are searched as two tasks.
const FORK: usize = 1024;
/// The most leaves that a packet reads.
const VISITS: usize = 128;
/// The low bits of a key, which name the visit and the point in its leaf. The rest are the squared distance's, so
/// keys order by distance.
const SLOT: u32 = (VISITS * LEAF - 1) as u32;
/// A path through the tree has a node for each bit of a code, at most.
const DEPTH: usize = 66;

type Keys = [u32; LANES];

/// The subtrees that are left to search, the nearest last.
#[derive(Clone, Copy)]
struct Stack {
    nodes: [u32; DEPTH],
    len: usize,
}

/// The search for some targets under the node `home`.
struct Search<'a, const K: usize> {
    tree: &'a Tree<'a>,
    home: usize,
    /// The siblings on the way to it.
    passed: &'a Stack,
    targets: &'a [u32],
    found: &'a mut [[u32; K]],
}

impl Stack {
    const EMPTY: Self = Self { nodes: [0; DEPTH], len: 0 };

    /// Which boxes are near cannot be foreseen, so this has no branch.
    #[inline(always)]
    fn push_if(&mut self, wanted: bool, node: usize) {
        self.nodes[self.len] = node as u32;
        self.len += usize::from(wanted);
    }
}

impl Tree<'_> {
    /// For each of the points `targets`, which ascend, the `K` others nearest to it, nearest first.
    /// The point itself fills in if there are too few.
    pub fn neighbours<const K: usize>(&self, targets: &[u32]) -> Vec<[u32; K]> {
        self.neighbours_at(simd::arch(), targets)
    }

    /// The same at one instruction level. Every level finds the same.
    pub fn neighbours_at<const K: usize>(&self, level: Arch, targets: &[u32]) -> Vec<[u32; K]> {
        let mut found = vec![[0; K]; targets.len()];
        self.descend(level, 0, &mut { Stack::EMPTY }, targets, &mut found);
        found
    }

    fn descend<const K: usize>(
        &self,
        level: Arch,
        at: usize,
        passed: &mut Stack,
        targets: &[u32],
        found: &mut [[u32; K]],
    ) {
        if targets.len() <= GROUP {
            let search = Search { tree: self, home: at, passed, targets, found };
            return match level {
                // Wider packets would break ties in another order.
                #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
                Arch::V4(wide) => Arch::V3(*wide).dispatch(search),
                _ => level.dispatch(search),
            };
        }
        let [first, second] = self.children(at);
        let middle = targets.partition_point(|&target| target < self.nodes[first].end);
        let (early, late) = found.split_at_mut(middle);
        let half = |own, other, passed: &mut Stack, targets, found: &mut _| {
            passed.push_if(true, other);
            self.descend(level, own, passed, targets, found);
            passed.len -= 1;
        };
        if targets.len() < FORK {
            half(first, second, passed, &targets[..middle], early);
            half(second, first, passed, &targets[middle..], late);
        } else {
            let mut copy = *passed;
            rayon::join(
                || half(first, second, passed, &targets[..middle], early),
                || half(second, first, &mut copy, &targets[middle..], late),
            );
        }
    }
}

impl<const K: usize> WithSimd for Search<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut done, mut starts, mut alone_until) = (0, [0; VISITS], 0);
        while done < self.targets.len() {
            let left = self.targets.len() - done;
            let size = if done < alone_until { 1 } else { left.div_ceil(left.div_ceil(LANES)) };
            let targets = &self.targets[done..done + size];
            let (best, complete) = self.keys(simd, targets, &mut starts);
            // Points that lie far apart may need more visits together than there are slots for.
            if !complete && size > 1 {
                alone_until = done + size;
                continue;
            }
            for (lane, (found, &target)) in self.found[done..].iter_mut().zip(targets).enumerate() {
                for (found, keys) in found.iter_mut().zip(&best) {
                    let slot = keys[lane] & SLOT;
                    let neighbour = starts[slot as usize / LEAF] + slot % LEAF as u32;
                    *found = if keys[lane] >= !SLOT { target } else { neighbour };
                }
            }
            done += size;
        }
    }
}

impl<const K: usize> Search<'_, K> {
    /// The keys of each lane's `K` nearest points, and whether every leaf that could matter was read.
    /// `starts` gets the first point of each that was.
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, targets: &[u32], starts: &mut [u32; VISITS]) -> ([Keys; K], bool) {
        let (tree, mut packet) = (self.tree, Packet { simd, axes: [[0.0; LANES]; 3] });
        for lane in 0..LANES {
            let [x, y, z] = &mut packet.axes;
            [x[lane], y[lane], z[lane]] = tree.points[targets[lane.min(targets.len() - 1)] as usize];
        }
        let middle = tree.points[targets[targets.len() / 2] as usize];
        let (mut best, mut visits) = ([[u32::MAX; LANES]; K], 0);
        let (mut stack, mut later) = (Stack::EMPTY, &self.passed.nodes[..self.passed.len]);
        stack.push_if(true, self.home);
        loop {
            if stack.len == 0 {
                for &at in std::mem::take(&mut later) {
                    stack.push_if(packet.may_improve(&tree.nodes[at as usize], &best[K - 1]), at as usize);
                }
                if stack.len == 0 {
                    return (best, true);
                }
            }
            stack.len -= 1;
            let at = stack.nodes[stack.len] as usize;
            let node = &tree.nodes[at];
            if node.second != 0 {
                for child in tree.nearer_last(at, middle) {
                    stack.push_if(packet.may_improve(&tree.nodes[child], &best[K - 1]), child);
                }
            } else if packet.may_improve(node, &best[K - 1]) {
                let Some(start) = starts.get_mut(visits) else { return (best, false) };
                *start = node.start;
                // Borrowing from the distance wraps a distance of 0, the target's own, round to the greatest key.
                let mut slot = !SLOT + (visits * LEAF) as u32;
                for &point in &tree.points[node.start as usize..node.end as usize] {
                    packet.offer(point, slot, &mut best);
                    slot = slot.wrapping_add(1);
                }
                visits += 1;
            }
        }
    }
}

/// The coordinates of a packet's points. The vectors are explicit, since the compiler finds them only by luck.
struct Packet<S> {
    simd: S,
    axes: [[f32; LANES]; 3],
}

impl<S: Simd> Packet<S> {
    /// The keys, with no slot, of the offsets that `along` makes of each axis and the targets' coordinates.
    #[inline(always)]
    fn keys(&self, along: impl Fn(usize, S::f32s) -> S::f32s) -> Keys {
        let (simd, mut keys) = (self.simd, [0; LANES]);
        for (at, key) in S::as_mut_simd_u32s(&mut keys).0.iter_mut().enumerate() {
            let mut square = simd.splat_f32s(0.0);
            for axis in 0..3 {
                let offset = along(axis, S::as_simd_f32s(&self.axes[axis]).0[at]);
                square = simd.add_f32s(square, simd.mul_f32s(offset, offset));
            }
            *key = simd.and_u32s(simd.transmute_u32s_f32s(square), simd.splat_u32s(!SLOT));
        }
        keys
    }

    #[inline(always)]
    fn may_improve(&self, node: &Node, worst: &Keys) -> bool {
        let simd = self.simd;
        let nearest = self.keys(
            #[inline(always)]
            |axis, own| {
                let [low, high] = [simd.splat_f32s(node.low[axis]), simd.splat_f32s(node.high[axis])];
                simd.sub_f32s(simd.min_f32s(simd.max_f32s(own, low), high), own)
            },
        );
        (0..LANES).fold(false, |any, lane| any | (nearest[lane] <= worst[lane]))
    }

    /// Sorts a point into every lane at once.
    #[inline(always)]
    fn offer<const K: usize>(&self, point: Point, slot: u32, best: &mut [Keys; K]) {
        let simd = self.simd;
        let keys = self.keys(
            #[inline(always)]
            |axis, own| simd.sub_f32s(simd.splat_f32s(point[axis]), own),
        );
        for (at, &key) in S::as_simd_u32s(&keys).0.iter().enumerate() {
            let mut key = simd.add_u32s(key, simd.splat_u32s(slot));
            for best in best.iter_mut() {
                let best = &mut S::as_mut_simd_u32s(best).0[at];
                (*best, key) = (simd.min_u32s(*best, key), simd.max_u32s(*best, key));
            }
        }
    }
}
