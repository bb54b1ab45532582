/// Why the GPU did not run the filters. The cloud and the normals are then unchanged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The crate was built without its `cuda` feature, or not for Linux.
    #[error("this build has no CUDA support: build it on Linux with the `cuda` feature")]
    NotBuilt,
    /// `libcuda.so.1` could not be loaded, for the loader's reason.
    #[error("no CUDA driver is installed ({0})")]
    NoDriver(String),
    /// The driver works but has no GPU to offer.
    #[error("the CUDA driver finds no GPU")]
    NoDevice,
    /// The GPU, or the host's pinned memory, has no room.
    #[error("CUDA ran out of memory while {during}")]
    OutOfMemory {
        /// What was being done.
        during: &'static str,
    },
    /// Any other failure of the driver or the GPU.
    #[error("CUDA failed while {during}: {cause}")]
    Driver {
        /// What was being done.
        during: &'static str,
        /// The name of the driver's error.
        cause: String,
    },
    /// A filter's option is outside its range.
    #[error(transparent)]
    Options(#[from] opc_filters::Error),
}
