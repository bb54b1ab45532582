//! The cells that a polygon covers.

/// The cells of `row` from `start` up to, but without, `end`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub row: i32,
    pub start: i32,
    pub end: i32,
}

/// Each vertex of a ring with the next.
pub fn edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// The spans whose cells' centres lie inside an odd number of rings, and in the square of `reach` around `middle`.
pub fn spans(rings: impl Iterator<Item = Vec<[f64; 2]>>, middle: [f64; 2], reach: f64) -> Vec<Span> {
    // The first cell whose centre lies at or after a coordinate.
    let from = |value: f64, axis: usize| {
        crate::grid::index((value.clamp(middle[axis] - reach, middle[axis] + reach) - 0.5).ceil())
    };
    let mut crossings = Vec::new();
    for ring in rings {
        for (a, b) in edges(&ring) {
            let (low, high) = if a[1] < b[1] { (a, b) } else { (b, a) };
            let slope = (high[0] - low[0]) / (high[1] - low[1]);
            let crossing = |row: i32| (row, from(low[0] + slope * (f64::from(row) + 0.5 - low[1]), 0));
            crossings.extend((from(low[1], 1)..from(high[1], 1)).map(crossing));
        }
    }
    crossings.sort_unstable();
    let spans = crossings.as_chunks().0.iter().map(|&[(row, start), (_, end)]| Span { row, start, end });
    spans.filter(|span| span.start < span.end).collect()
}
