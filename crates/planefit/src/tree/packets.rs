//! The nearest neighbours of many points. A *packet* of points that lie together searches as one, a point to a lane.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::shortlist::{BATCH, KEPT, merged};
use super::{Bounds, FAN, LEAF, Node, Point, Seeker, Tree};
use crate::bits::ranks;
use crate::buffer::{make_room, split_by_lengths};
use crate::tasks::Awake;
use crate::{simd, zorder};

/// The points of a packet. Narrower vectors take it in parts, and so break ties alike.
const LANES: usize = 16;
/// The most targets in an octree cell that is cut into packets.
const GROUP: usize = 3 * LANES;
/// The most targets of a task.
const TASK: usize = 2048;
/// The low bits of a key, which name a point among those that a packet has met. The rest are the squared distance's, so
/// keys order by distance.
const SLOT: u32 = 2047;
/// Keys from this one on are of no neighbour.
const MISSING: u32 = f32::INFINITY.to_bits() - 1 - SLOT;
/// The points on either side of a packet, along the curve, that are read first.
const MARGIN: u32 = 6;
/// The most points that wait to be sorted in.
const WAITING: usize = (FAN + 1) * LEAF + BATCH;

type Keys = [u32; LANES];

impl Tree<'_> {
    /// For each of the points `targets`, which ascend, the twelve others nearest to it, nearest first.
    /// The point itself fills in if there are too few.
    pub fn neighbours(&self, targets: &[u32]) -> Vec<[u32; KEPT]> {
        let mut found = Vec::new();
        self.neighbours_at(simd::arch(), targets, &mut found);
        found
    }

    /// The same at one instruction level, into a buffer. Every level finds the same.
    pub fn neighbours_at(&self, level: Arch, targets: &[u32], found: &mut Vec<[u32; KEPT]>) {
        make_room(found, targets.len());
        let starts = zorder::cut(targets, |&target| self.codes[target as usize], TASK);
        let shares = split_by_lengths(found, starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize));
        shares.into_par_iter().zip(&starts).with_max_len(1).awake().for_each(|(found, &start)| {
            level.dispatch(Search { tree: self, targets: &targets[start as usize..][..found.len()], found });
        });
    }
}

struct Search<'a> {
    tree: &'a Tree<'a>,
    targets: &'a [u32],
    found: &'a mut [[u32; KEPT]],
}

impl WithSimd for Search<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self { tree, targets, found }, mut done) = (self, 0);
        let mut packet = Packet::new(simd, tree);
        let codes = Vec::from_iter(targets.iter().map(|&target| tree.codes[target as usize]));
        for end in zorder::cut(&codes, |&code| code, GROUP) {
            while done < end as usize {
                let left = end as usize - done;
                let mut own = &targets[done..][..left.div_ceil(left.div_ceil(LANES))];
                // Targets that lie far apart have nothing to share.
                while own[own.len() - 1] - own[0] > (FAN * LEAF) as u32 {
                    own = &own[..own.len() / 2];
                }
                packet.search(own);
                name(&packet.best, &packet.numbers, own, &mut found[done..]);
                done += own.len();
            }
        }
    }
}

/// Turns keys into the points' numbers. Inlined, it would be compiled to AVX-512's gathers, which are slower.
#[inline(never)]
fn name(best: &[Keys; KEPT], numbers: &Numbers, targets: &[u32], found: &mut [[u32; KEPT]]) {
    for (lane, (found, &target)) in (0..LANES).zip(found.iter_mut().zip(targets)) {
        found.iter_mut().zip(best).for_each(|(found, keys)| *found = numbers[(keys[lane] & SLOT) as usize]);
        if best[KEPT - 1][lane] >= MISSING {
            (0..KEPT).filter(|&rank| best[rank][lane] >= MISSING).for_each(|rank| found[rank] = target);
        }
    }
}

/// The point in each slot, and room for a leaf to overhang.
type Numbers = [u32; SLOT as usize + 1 + LEAF];

/// The vectors are explicit, since the compiler finds them only by luck.
#[repr(C, align(64))]
struct Packet<'a, S> {
    axes: [[f32; LANES]; 3],
    best: [Keys; KEPT],
    numbers: Numbers,
    /// The points of the slots from `sorted` to `met`.
    waiting: [Point; WAITING],
    sorted: usize,
    met: usize,
    bounds: Bounds,
    /// The bits of a squared distance that no lane's last neighbour exceeds.
    reach: u32,
    simd: S,
    tree: &'a Tree<'a>,
}

impl<'a, S: Simd> Packet<'a, S> {
    #[inline(always)]
    fn new(simd: S, tree: &'a Tree<'a>) -> Self {
        let (axes, best, bounds) = ([[0.0; LANES]; 3], [[0; LANES]; KEPT], Bounds::of(&[]));
        let (numbers, waiting) = ([0; _], [[0.0; 3]; WAITING]);
        Self { axes, best, numbers, waiting, sorted: 0, met: 0, bounds, reach: 0, simd, tree }
    }

    #[inline(always)]
    fn search(&mut self, targets: &[u32]) {
        let tree = self.tree;
        spread(tree.points, targets, &mut self.axes, &mut self.bounds);
        (self.best, self.sorted, self.met) = ([[u32::MAX; LANES]; KEPT], 0, 0);
        // The points around the targets along the curve give every lane a first bound.
        let (first, last) = (targets[0].saturating_sub(MARGIN), targets[targets.len() - 1] + MARGIN);
        let start = tree.leaf_of(first);
        let mut end = start;
        while end < tree.starts.len() - 1 && tree.starts[end] <= last {
            if self.met - self.sorted > (FAN - 1) * LEAF {
                self.sort_in();
            }
            self.meet(end);
            end += 1;
        }
        self.sort_in();
        tree.walk((start + end) / 2, start..end, self);
        let waiting = self.met - self.sorted;
        self.waiting[waiting..][..BATCH].fill([f32::INFINITY; 3]);
        self.met += waiting.next_multiple_of(BATCH) - waiting;
        self.sort_in();
    }

    /// Lets a leaf's points wait. Copying a whole leaf's length spares a branch.
    #[inline(always)]
    fn meet(&mut self, leaf: usize) {
        let (start, end) = (self.tree.starts[leaf], self.tree.starts[leaf + 1]);
        let (points, waiting) = (&self.tree.points[start as usize..], &mut self.waiting[self.met - self.sorted..]);
        match (waiting.first_chunk_mut::<LEAF>(), points.first_chunk()) {
            (Some(waiting), Some(whole)) => *waiting = *whole,
            _ => copy_last(points, waiting),
        }
        let numbers: [u32; LEAF] = std::array::from_fn(|place| start.wrapping_add(place as u32));
        self.numbers[self.met..][..LEAF].copy_from_slice(&numbers);
        self.met += (end - start) as usize;
    }

    /// Sorts the whole batches among the waiting points into every lane.
    #[inline(always)]
    fn sort_in(&mut self) {
        let (simd, batches) = (self.simd, self.waiting[..self.met - self.sorted].as_chunks::<BATCH>().0);
        if batches.is_empty() {
            return;
        }
        for part in 0..LANES / S::U32_LANES {
            let (own, mut best) = (self.own(part), [simd.splat_u32s(0); KEPT]);
            for (best, keys) in best.iter_mut().zip(&self.best) {
                *best = S::as_simd_u32s(keys).0[part];
            }
            // Borrowing from the distance wraps a distance of 0, the target's own, round to the greatest key.
            let mut slot = simd.splat_u32s(!SLOT + self.sorted as u32);
            for batch in batches {
                let mut keys = [slot; BATCH];
                for (key, point) in keys.iter_mut().zip(batch) {
                    let mut offset = own;
                    for axis in 0..3 {
                        offset[axis] = simd.sub_f32s(own[axis], simd.splat_f32s(point[axis]));
                    }
                    *key = simd.add_u32s(self.key(offset), slot);
                    slot = simd.add_u32s(slot, simd.splat_u32s(1));
                }
                best = merged(simd, best, keys);
            }
            for (best, keys) in best.iter().zip(&mut self.best) {
                S::as_mut_simd_u32s(keys).0[part] = *best;
            }
        }
        let count = BATCH * batches.len();
        let (sorted, rest) = self.waiting.split_at_mut(count);
        sorted[..BATCH].copy_from_slice(&rest[..BATCH]);
        self.sorted += count;
        let mut reach = 0;
        for key in self.best[KEPT - 1] {
            reach = reach.max(key);
        }
        self.reach = reach.min(MISSING) | SLOT;
        if self.met + WAITING > SLOT as usize {
            (self.sorted, self.met) = renumber(&mut self.best, &mut self.numbers, self.sorted..self.met);
        }
    }

    #[inline(always)]
    fn own(&self, part: usize) -> [S::f32s; 3] {
        let [x, y, z] = &self.axes;
        [S::as_simd_f32s(x).0[part], S::as_simd_f32s(y).0[part], S::as_simd_f32s(z).0[part]]
    }

    /// The key of an offset, with no slot.
    #[inline(always)]
    fn key(&self, [x, y, z]: [S::f32s; 3]) -> S::u32s {
        let simd = self.simd;
        let square = simd.add_f32s(simd.add_f32s(simd.mul_f32s(x, x), simd.mul_f32s(y, y)), simd.mul_f32s(z, z));
        simd.and_u32s(simd.transmute_u32s_f32s(square), simd.splat_u32s(!SLOT))
    }
}

/// Puts the targets into the lanes, the last into those that are left over, and finds their box.
#[inline(never)]
fn spread(points: &[Point], targets: &[u32], [x, y, z]: &mut [[f32; LANES]; 3], bounds: &mut Bounds) {
    let own: [Point; LANES] = std::array::from_fn(|lane| points[targets[lane.min(targets.len() - 1)] as usize]);
    (0..LANES).for_each(|lane| [x[lane], y[lane], z[lane]] = own[lane]);
    *bounds = Bounds::of(&own);
}

/// Apart, so that the usual copy keeps its fixed length.
#[cold]
#[inline(never)]
fn copy_last(points: &[Point], waiting: &mut [Point]) {
    waiting[..points.len()].copy_from_slice(points);
}

/// Frees the slots of the points that no lane has kept. Returns where the `waiting` slots now start and end.
#[cold]
fn renumber(best: &mut [Keys; KEPT], numbers: &mut Numbers, waiting: std::ops::Range<usize>) -> (usize, usize) {
    let old = *numbers;
    for (slot, key) in best.as_flattened_mut().iter_mut().enumerate() {
        (numbers[slot], *key) = (old[(*key & SLOT) as usize], *key & !SLOT | slot as u32);
    }
    numbers[KEPT * LANES..][..waiting.len()].copy_from_slice(&old[waiting.clone()]);
    (KEPT * LANES, KEPT * LANES + waiting.len())
}

impl<S: Simd> Seeker for Packet<'_, S> {
    #[inline(always)]
    fn shortlist(&self, node: &Node) -> u32 {
        node.within(self.simd, self.bounds, self.reach)
    }

    #[inline(always)]
    fn wants(&self, child: Bounds) -> bool {
        let (simd, mut wanted) = (self.simd, false);
        for (part, &worst) in S::as_simd_u32s(&self.best[KEPT - 1]).0.iter().enumerate() {
            let mut offset = self.own(part);
            for (axis, own) in offset.iter_mut().enumerate() {
                let [low, high] = [simd.splat_f32s(child.low[axis]), simd.splat_f32s(child.high[axis])];
                *own = simd.sub_f32s(simd.min_f32s(simd.max_f32s(*own, low), high), *own);
            }
            wanted |= simd.first_true_m32s(simd.less_than_or_equal_u32s(self.key(offset), worst)) < S::U32_LANES;
        }
        wanted
    }

    #[inline(always)]
    fn take(&mut self, node: &Node, first: usize, chosen: u32) {
        // Which leaves are wanted cannot be foreseen, so all are tested before any is read.
        let mut wanted = 0;
        for lane in ranks(chosen) {
            wanted |= u32::from(self.wants(node.child(lane))) << lane;
        }
        for lane in ranks(wanted) {
            self.meet(first + lane);
        }
        self.sort_in();
    }
}
