//! Typed indices, so that a vertex, a triangle and a half-edge cannot be mixed up.

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(u32);

        impl $name {
            /// The handle with this number.
            #[inline]
            pub const fn new(number: u32) -> Self {
                Self(number)
            }

            /// The handle's number.
            #[inline]
            pub const fn get(self) -> u32 {
                self.0
            }

            /// The handle's number, for indexing a slice.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

handle! {
    /// A vertex of a mesh.
    VertexId
}
handle! {
    /// A triangle of a mesh. Its corners run counter-clockwise seen from its normal's side.
    TriangleId
}
handle! {
    /// A half-edge. Number `3t + i` runs from corner `i` of triangle `t` to the next corner,
    /// with the triangle on its left.
    EdgeId
}

impl TriangleId {
    /// The three half-edges, starting with the one that leaves corner 0.
    #[inline]
    pub const fn edges(self) -> [EdgeId; 3] {
        let first = 3 * self.0;
        [EdgeId(first), EdgeId(first + 1), EdgeId(first + 2)]
    }
}

impl EdgeId {
    /// The triangle that this half-edge belongs to.
    #[inline]
    pub const fn triangle(self) -> TriangleId {
        TriangleId(self.0 / 3)
    }

    /// The corner (0, 1 or 2) of its triangle at which this half-edge starts.
    #[inline]
    pub const fn corner(self) -> usize {
        (self.0 % 3) as usize
    }

    /// The half-edge of the same triangle that starts where this one ends.
    #[inline]
    pub const fn next(self) -> Self {
        Self(if self.corner() == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    /// The half-edge of the same triangle that ends where this one starts.
    #[inline]
    pub const fn prev(self) -> Self {
        Self(if self.corner() == 0 { self.0 + 2 } else { self.0 - 1 })
    }
}
