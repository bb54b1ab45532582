#![doc = include_str!("../README.md")]

mod boxes;
mod corners;
mod cover;
mod creases;
mod cut;
mod error;
mod face;
mod flat;
mod fringe;
mod neighbours;
mod parts;
mod prune;
mod shapes;
mod side;
mod square;
mod straighten;
mod sums;
mod tuning;
mod valid;
mod view;
mod weld;

pub use error::Error;
pub use face::{Face, Options, Polygon};
pub use neighbours::{EdgeKind, Links, Neighbour, connect};
#[doc(hidden)]
pub use straighten::straighten_on_demand;
pub use straighten::{Straightened, straighten, straighten_among};
