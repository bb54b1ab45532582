//! The writers, checked by reading their files with other code.

mod files;
mod gis;
mod json;
mod links;
mod meshes;
mod pictures;
mod places;
mod shapes;
