//! Minima and maxima, in forms that vectorise.

/// Combines each value with those `step` before and after it. The ends of `to` stay as they are.
#[inline(always)]
pub(crate) fn combine<T: Copy>(from: &[T], to: &mut [T], step: usize, join: impl Fn(T, T) -> T) {
    let threes = from.iter().zip(&from[step..]).zip(&from[2 * step..]);
    to[step..].iter_mut().zip(threes).for_each(|(to, ((&a, &b), &c))| *to = join(join(a, b), c));
}
