//! The whole pipeline, on scenes whose surfaces are known.

mod auto_image;
mod awkward;
mod config;
mod paper;
mod scenes;
//! The library through its public interface.

mod auto_flat;
mod ground;
