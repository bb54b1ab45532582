//! Surfaces as triangle meshes, with their holes left open.

pub(super) mod glb;
pub(super) mod obj;
pub(super) mod ply;
