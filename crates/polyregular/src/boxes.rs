//! Axis-aligned boxes in the plane, and a tree that finds those that overlap another.

pub(crate) type Point = nalgebra::Vector2<f64>;

/// The vector turned a quarter turn counter-clockwise.
pub(crate) fn left(vector: Point) -> Point {
    Point::new(-vector.y, vector.x)
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    const EMPTY: Self =
        Self { min: Point::new(f64::INFINITY, f64::INFINITY), max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY) };

    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.join(&Self { min: point, max: point }))
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    fn join(self, other: &Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }
}

/// Boxes around runs of boxes. It needs no sorting, so it is good where the order already keeps neighbours
/// together, as a ring's does.
#[derive(Debug)]
pub(crate) struct Tree {
    levels: Vec<Vec<Bounds>>,
}

const FAN: usize = 8;

impl Tree {
    pub fn new(leaves: Vec<Bounds>) -> Self {
        let mut levels = vec![leaves];
        while let Some(level) = levels.last().filter(|level| level.len() > FAN) {
            levels.push(level.chunks(FAN).map(|run| run.iter().fold(Bounds::EMPTY, Bounds::join)).collect());
        }
        Self { levels }
    }

    /// Whether `test` holds for a leaf that overlaps the box. Leaves are tried in order.
    pub fn any(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> bool) -> bool {
        self.descend(self.levels.len() - 1, 0, bounds, &mut test)
    }

    pub fn each(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        self.any(bounds, |leaf| {
            visit(leaf);
            false
        });
    }

    fn descend(&self, level: usize, first: usize, bounds: &Bounds, test: &mut impl FnMut(usize) -> bool) -> bool {
        (first..).zip(self.levels[level][first..].iter().take(FAN)).any(|(index, node)| {
            node.overlaps(bounds)
                && if level == 0 { test(index) } else { self.descend(level - 1, index * FAN, bounds, test) }
        })
    }
}

/// For each box, the others that overlap it, in ascending order.
pub(crate) fn overlapping(boxes: &[Bounds]) -> Vec<Vec<usize>> {
    let all = boxes.iter().fold(Bounds::EMPTY, Bounds::join);
    let scale = f64::from(u16::MAX) / (all.max - all.min).max();
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by_cached_key(|&index| {
        let place = ((boxes[index].min + boxes[index].max) / 2.0 - all.min) * scale;
        planefit::zorder::code_2d([place.x as u16, place.y as u16])
    });
    let tree = Tree::new(order.iter().map(|&index| boxes[index]).collect());
    let others = |(index, bounds): (usize, &Bounds)| {
        let mut found = Vec::new();
        tree.each(bounds, |leaf| found.extend(Some(order[leaf]).filter(|&other| other != index)));
        found.sort_unstable();
        found
    };
    boxes.iter().enumerate().map(others).collect()
}
