//! The whole pipeline, on scenes whose surfaces are known.

mod auto_flat;
mod auto_image;
mod awkward;
mod config;
mod ground;
mod paper;
mod scenes;
