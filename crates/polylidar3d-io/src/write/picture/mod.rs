//! Pictures: a viewpoint that suits the input, drawn as PNG or SVG.

mod oblique;
mod sensor;
mod view;
mod viewpoint;

#[cfg(feature = "write-png")]
mod canvas;
#[cfg(feature = "write-png")]
mod draw;
#[cfg(feature = "write-png")]
pub(super) mod photo;
#[cfg(feature = "write-png")]
pub(super) mod png;
#[cfg(feature = "write-png")]
mod stroke;
#[cfg(feature = "write-svg")]
pub(super) mod svg;

#[cfg(feature = "write-html")]
pub(super) use viewpoint::Viewpoint;
