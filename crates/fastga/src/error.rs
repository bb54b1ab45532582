//! What can be wrong with the input.

use crate::Accumulator;

/// Why no directions could be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The refinement level is above [`Accumulator::MAX_LEVEL`].
    #[error("level is {0}; the highest is {max}", max = Accumulator::MAX_LEVEL)]
    Level(u32),
    /// There is not one weight for each normal.
    #[error("{weights} weights were given for {normals} normals")]
    WeightCount {
        /// How many normals there are.
        normals: usize,
        /// How many weights there are.
        weights: usize,
    },
    /// A usable normal has a weight that is negative or not finite.
    #[error("weight {index} is {value}; it must be finite and not negative")]
    Weight {
        /// Its position in the weights.
        index: usize,
        /// Its value.
        value: f32,
    },
    /// An option is out of range.
    #[error("{name} is {value}; it must be {expected}")]
    Option {
        /// The field's name.
        name: &'static str,
        /// What it was set to.
        value: f64,
        /// The values it may take.
        expected: &'static str,
    },
}
