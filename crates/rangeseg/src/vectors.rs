//! Vectors with operators, so that a kernel reads like its formula.
//!
//! A comparison gives a *mask*: a vector of the same type, with all bits set in the lanes where it holds.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

use pulp::bytemuck::{bytes_of, cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use crate::lanes::Lanes;

macro_rules! vector {
    ($name:ident, $lane:ty, $raw:ident, $splat:ident, $min:ident, $max:ident, $equal:ident, $less:ident, $mask:ident;
        $($operator:ident $method:ident $function:ident),*) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S: Lanes>(pub S, pub S::$raw);

        #[allow(dead_code, reason = "not every type needs every operation")]
        impl<S: Lanes> $name<S> {
            pub const LANES: usize = size_of::<S::$raw>() / size_of::<$lane>();

            #[inline(always)]
            pub fn splat(simd: S, value: $lane) -> Self {
                Self(simd, simd.$splat(value))
            }

            /// The values from `at` on.
            #[inline(always)]
            pub fn load(simd: S, values: &[$lane], at: usize) -> Self {
                Self(simd, pod_read_unaligned(cast_slice(&values[at..at + Self::LANES])))
            }

            #[inline(always)]
            pub fn store(self, values: &mut [$lane], at: usize) {
                cast_slice_mut(&mut values[at..at + Self::LANES]).copy_from_slice(bytes_of(&self.1));
            }

            #[inline(always)]
            pub fn lanes(&self) -> &[$lane] {
                cast_slice(std::slice::from_ref(&self.1))
            }

            #[inline(always)]
            pub fn min(self, other: Self) -> Self {
                Self(self.0, self.0.$min(self.1, other.1))
            }

            #[inline(always)]
            pub fn max(self, other: Self) -> Self {
                Self(self.0, self.0.$max(self.1, other.1))
            }

            #[inline(always)]
            pub fn equal(self, other: Self) -> Self {
                Self(self.0, cast(self.0.$mask(self.0.$equal(self.1, other.1))))
            }

            #[inline(always)]
            pub fn less(self, other: Self) -> Self {
                Self(self.0, cast(self.0.$mask(self.0.$less(self.1, other.1))))
            }

            /// Chooses by this mask.
            #[inline(always)]
            pub fn select(self, set: Self, clear: Self) -> Self {
                (self & set) | (!self & clear)
            }
        }

        impl<S: Lanes> Not for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self(self.0, cast(self.0.not_u32s(cast(self.1))))
            }
        }

        $(impl<S: Lanes> $operator for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, cast(self.0.$function(cast(self.1), cast(other.1))))
            }
        })*
    };
}

vector!(Floats, f32, f32s, splat_f32s, min_f32s, max_f32s, equal_f32s, less_than_f32s, transmute_u32s_m32s;
    Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s, BitAnd bitand and_u32s, BitOr bitor or_u32s);
vector!(Shorts, i16, i16s, splat_i16s, min_i16s, max_i16s, equal_i16s, less_than_i16s, transmute_u16s_m16s;
    Add add add_u16s, Sub sub sub_u16s, BitAnd bitand and_u16s, BitOr bitor or_u16s);
vector!(Words, u32, u32s, splat_u32s, min_u32s, max_u32s, equal_u32s, less_than_u32s, transmute_u32s_m32s;
    Sub sub sub_u32s, BitAnd bitand and_u32s, BitOr bitor or_u32s);

impl<S: Lanes> Floats<S> {
    /// The four components of the first pixels.
    #[inline(always)]
    pub fn unzip(simd: S, pixels: &[[f32; 4]]) -> [Self; 4] {
        let [x, y, z, w] = simd.unzip(pixels);
        [Self(simd, x), Self(simd, y), Self(simd, z), Self(simd, w)]
    }

    #[inline(always)]
    pub fn zip([x, y, z, w]: [Self; 4], pixels: &mut [[f32; 4]]) {
        x.0.zip([x.1, y.1, z.1, w.1], pixels);
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f32s(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f32s(self.1))
    }

    #[inline(always)]
    pub fn bits(self) -> Words<S> {
        Words(self.0, cast(self.1))
    }
}

impl<S: Lanes> Shorts<S> {
    /// One mask from two.
    #[inline(always)]
    pub fn narrow([a, b]: [Words<S>; 2]) -> Self {
        Self(a.0, a.0.narrow([a.1, b.1]))
    }

    /// Two masks from one.
    #[inline(always)]
    pub fn widen(self) -> [Words<S>; 2] {
        let [a, b] = self.0.widen(self.1);
        [Words(self.0, a), Words(self.0, b)]
    }

    #[inline(always)]
    pub fn truncate([a, b]: [Floats<S>; 2]) -> Self {
        Self(a.0, a.0.truncate([a.1, b.1]))
    }

    #[inline(always)]
    pub fn mul_high(self, other: Self) -> Self {
        Self(self.0, self.0.mul_high(self.1, other.1))
    }
}

/// Where each vector of `lanes` starts, in `len` values.
#[inline(always)]
pub(crate) fn starts(len: usize, lanes: usize) -> impl Iterator<Item = usize> {
    (0..len / lanes).map(move |vector| vector * lanes)
}
