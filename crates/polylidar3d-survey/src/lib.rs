#![doc = include_str!("../README.md")]

mod block;
mod catalogue;
mod cut;
mod error;
mod fates;
mod gather;
mod join;
mod labels;
mod layout;
mod measure;
mod options;
mod outcome;
mod plan;
mod rect;
mod seam;
mod shape;
mod spill;
mod store;
mod sums;
mod survey;
mod task;
mod tuning;

pub use error::Error;
pub use options::{Options, parse_size};
pub use outcome::Outcome;
pub use plan::list_tiles;
pub use survey::{Progress, Survey};
pub use task::{Stage, Task};

type Result<T, E = Error> = std::result::Result<T, E>;
