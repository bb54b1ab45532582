//! Boxes over points in Z-order, and the points nearest to one.

mod packets;

/// The most points in a leaf.
const LEAF: usize = 16;
/// The fewest points of a subtree that is built as two tasks.
const FORK: usize = 1 << 15;

type Point = [f32; 3];

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    low: Point,
    high: Point,
    start: u32,
    end: u32,
    /// How many nodes later the second child stands, or 0 in a leaf. The first child follows its parent.
    second: u32,
    /// The axis along which the children lie apart.
    axis: u32,
}

/// Bounding boxes over the octree cells that the codes imply, halved one axis at a time.
#[derive(Debug)]
pub struct Tree<'a> {
    points: &'a [Point],
    nodes: Vec<Node>,
}

impl<'a> Tree<'a> {
    /// `codes` are the points' Z-order codes, ascending and distinct.
    pub fn new(points: &'a [Point], codes: &[u64]) -> Self {
        let mut nodes = Vec::with_capacity(points.len() / 5);
        build(points, codes, 0, &mut nodes);
        Self { points, nodes }
    }

    /// The `count` points nearest to one, itself included, nearest first.
    pub fn around(&self, index: usize, count: usize) -> Vec<Point> {
        let (target, count) = (self.points[index], count.min(self.points.len()));
        let key = |other: u32| {
            let point = self.points[other as usize];
            u64::from(gap(point, point, target).to_bits()) << 32 | u64::from(other)
        };
        let (mut keys, mut stack, mut bound) = (Vec::with_capacity(2 * count + LEAF), vec![0], u64::MAX);
        while let Some(at) = stack.pop().filter(|_| count > 0) {
            let node = &self.nodes[at];
            if u64::from(node.gap(target).to_bits()) << 32 > bound {
                continue;
            }
            if node.second != 0 {
                stack.extend(self.nearer_last(at, target));
                continue;
            }
            keys.extend((node.start..node.end).map(key).filter(|&key| key < bound));
            // The first bound comes as early as it can, and later ones when they are worth their cost.
            if keys.len() >= if bound == u64::MAX { count } else { 2 * count } {
                bound = *keys.select_nth_unstable(count - 1).1;
                keys.truncate(count);
            }
        }
        if keys.len() > count {
            keys.select_nth_unstable(count);
            keys.truncate(count);
        }
        keys.sort_unstable();
        keys.iter().map(|&key| self.points[key as u32 as usize]).collect()
    }

    #[inline(always)]
    fn children(&self, at: usize) -> [usize; 2] {
        [at + 1, at + self.nodes[at].second as usize]
    }

    #[inline(always)]
    fn nearer_last(&self, at: usize, target: Point) -> [usize; 2] {
        let [first, second] = self.children(at);
        let axis = (self.nodes[at].axis as usize).min(2);
        if target[axis] <= self.nodes[first].high[axis] { [second, first] } else { [first, second] }
    }
}

/// Appends the subtree of these points, the first of which has the number `start`, and returns its root.
fn build(points: &[Point], codes: &[u64], start: usize, nodes: &mut Vec<Node>) -> Node {
    let (at, count) = (nodes.len(), points.len());
    let (start, end) = (start as u32, (start + count) as u32);
    let mut node = Node { low: [f32::MAX; 3], high: [f32::MIN; 3], start, end, second: 0, axis: 0 };
    nodes.push(node);
    if count <= LEAF {
        points.iter().for_each(|&point| node.cover(point, point));
    } else {
        let bit = (codes[0] ^ codes[count - 1]).ilog2();
        let middle = codes.partition_point(|code| code >> bit & 1 == 0);
        node.axis = bit % 3;
        let first = |nodes: &mut _| build(&points[..middle], &codes[..middle], start as usize, nodes);
        let second = |nodes: &mut _| build(&points[middle..], &codes[middle..], start as usize + middle, nodes);
        let children = if count < FORK {
            let first = first(nodes);
            node.second = (nodes.len() - at) as u32;
            [first, second(nodes)]
        } else {
            let mut later = Vec::with_capacity((count - middle) / 5);
            let children = rayon::join(|| first(nodes), || second(&mut later));
            node.second = (nodes.len() - at) as u32;
            nodes.append(&mut later);
            children.into()
        };
        children.iter().for_each(|child| node.cover(child.low, child.high));
    }
    nodes[at] = node;
    node
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The squared distance from a point to a box.
#[inline(always)]
fn gap(low: Point, high: Point, target: Point) -> f32 {
    let along = |axis: usize| larger(larger(low[axis] - target[axis], target[axis] - high[axis]), 0.0);
    along(0) * along(0) + along(1) * along(1) + along(2) * along(2)
}

impl Node {
    #[inline(always)]
    fn cover(&mut self, low: Point, high: Point) {
        for axis in 0..3 {
            self.low[axis] = if low[axis] < self.low[axis] { low[axis] } else { self.low[axis] };
            self.high[axis] = larger(high[axis], self.high[axis]);
        }
    }

    #[inline(always)]
    fn gap(&self, target: Point) -> f32 {
        gap(self.low, self.high, target)
    }
}
