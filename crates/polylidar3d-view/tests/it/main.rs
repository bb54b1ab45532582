//! Pictures, checked pixel by pixel, and the viewer, run in a browser.

mod pictures;
mod properties;
mod shapes;
mod viewer;
