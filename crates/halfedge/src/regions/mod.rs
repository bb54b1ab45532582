//! Edge-connected sets of triangles. Only [`Region`] and [`Grown`] are part of the interface; the rest joins the
//! workspace's crates.

mod components;
mod flood;
mod harvest;
mod region;

pub use flood::{Flood, HeightLimit};
pub use harvest::{Grown, Harvest};
pub use region::{Region, RegionScratch};
