//! The whole pipeline, on scenes whose surfaces are known.

mod auto_cloud;
mod auto_depth;
mod auto_flat;
mod auto_image;
mod auto_mesh;
mod awkward;
mod config;
mod ground;
mod inputs;
mod level;
mod mending;
mod outlines;
mod paper;
mod sampling;
mod scenes;
mod scratch;
