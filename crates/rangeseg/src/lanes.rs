//! The operations that `pulp::Simd` lacks. Each is defined by its plain version, and AVX2's gives the same bits.
//!
//! The compiler vectorises loops that mix widths, or pixels and lanes, too unreliably to leave them to it.

use pulp::bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd};

use crate::sums::Sums;

/// An instruction set that the kernels run on. A vector of `i16` has the lanes of two of `f32`.
pub(crate) trait Lanes: Simd {
    /// Runs `kernel` with these instructions. The bound matters, as for [`planefit::simd::vectorised`].
    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    /// One vector for each component of the first pixels.
    #[inline(always)]
    fn unzip(self, pixels: &[[f32; 4]]) -> [Self::f32s; 4] {
        let mut components = [self.splat_f32s(0.0); 4];
        for (axis, component) in components.iter_mut().enumerate() {
            lanes_mut(component).iter_mut().zip(pixels).for_each(|(lane, pixel): (&mut f32, _)| *lane = pixel[axis]);
        }
        components
    }

    /// The reverse of that.
    #[inline(always)]
    fn zip(self, components: [Self::f32s; 4], pixels: &mut [[f32; 4]]) {
        let values: &[f32] = cast_slice(&components);
        for (lane, pixel) in pixels[..Self::F32_LANES].iter_mut().enumerate() {
            *pixel = [0, 1, 2, 3].map(|axis| values[axis * Self::F32_LANES + lane]);
        }
    }

    /// Rounds towards zero. Beyond 2³¹ the sign may be lost.
    #[inline(always)]
    fn truncate(self, values: [Self::f32s; 2]) -> Self::i16s {
        converted(&values, |value: f32| value as i16)
    }

    /// The nearest 16-bit values.
    #[inline(always)]
    fn narrow(self, values: [Self::u32s; 2]) -> Self::i16s {
        converted(&values, |value: i32| value.clamp(i16::MIN.into(), i16::MAX.into()) as i16)
    }

    /// Extends the signs.
    #[inline(always)]
    fn widen(self, values: Self::i16s) -> [Self::u32s; 2] {
        converted(&[values], |value: i16| i32::from(value))
    }

    /// `a b / 2¹⁶`, rounded down.
    #[inline(always)]
    fn mul_high(self, mut a: Self::i16s, mut b: Self::i16s) -> Self::i16s {
        for (a, b) in lanes_mut::<_, i16>(&mut a).iter_mut().zip(lanes_mut::<_, i16>(&mut b)) {
            *a = ((i32::from(*a) * i32::from(*b)) >> 16) as i16;
        }
        a
    }

    /// A bit for each place where two blocks of labels differ.
    #[inline(always)]
    fn differing(self, a: &[u32; 32], b: &[u32; 32]) -> u32 {
        (0..32).fold(0, |bits, place| bits | u32::from(a[place] != b[place]) << place)
    }

    /// `sums` with one more pixel.
    #[inline(always)]
    fn add_pixel(self, sums: Sums, pixel: &[f32; 4]) -> Sums {
        sums + Sums::of(*pixel)
    }
}

#[inline(always)]
fn lanes_mut<V: Pod, T: Pod>(vector: &mut V) -> &mut [T] {
    cast_slice_mut(std::slice::from_mut(vector))
}

#[inline(always)]
fn converted<From: Pod, A: Pod, B: Pod, To: Pod>(vectors: &[From], convert: impl Fn(A) -> B) -> To {
    let mut result: To = Zeroable::zeroed();
    lanes_mut(&mut result).iter_mut().zip(cast_slice(vectors)).for_each(|(to, &from)| *to = convert(from));
    result
}

/// The instruction sets that have a [`Lanes`]. AVX-512 runs as AVX2, since a tile's row is too short for it.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Level {
    Plain(pulp::Scalar128b),
    #[cfg(target_arch = "x86_64")]
    Vector(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Vector(pulp::aarch64::Neon),
}

impl From<Arch> for Level {
    fn from(arch: Arch) -> Self {
        match arch {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => Self::Vector(*simd),
            #[cfg(target_arch = "x86_64")]
            Arch::V3(simd) => Self::Vector(simd),
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(simd) => Self::Vector(simd),
            _ => Self::Plain(pulp::Scalar128b),
        }
    }
}

/// Evaluates `body` with a [`Lanes`] of the machine's level, or of the given one.
/// Everything hot that it calls must be `#[inline(always)]`.
macro_rules! with_lanes {
    (|$simd:ident| $body:expr) => {
        $crate::lanes::with_lanes!(planefit::simd::arch(), |$simd| $body)
    };
    ($arch:expr, |$simd:ident| $body:expr) => {
        match $crate::lanes::Level::from($arch) {
            $crate::lanes::Level::Plain($simd) => $body,
            #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
            $crate::lanes::Level::Vector($simd) => $crate::lanes::Lanes::enter(
                $simd,
                #[inline(always)]
                || $body,
            ),
        }
    };
}
pub(crate) use with_lanes;

impl Lanes for pulp::Scalar128b {}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
mod avx2;
