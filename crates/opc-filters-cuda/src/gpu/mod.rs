//! The host side: the context, the buffers and the queue of work for one frame.

// Driver calls, asynchronous copies and kernel launches cannot be checked by the compiler.
#![allow(unsafe_code)]

mod driver;

use std::ops::Range;

use cust::context::{Context, CurrentContext};
use cust::device::Device;
use cust::error::{CudaError, CudaResult};
use cust::memory::{AsyncCopyDestination, DeviceBuffer, LockedBuffer};
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};
use cust::{CudaFlags, launch};
use opc_filters::{Bilateral, Laplacian};
use opc_mesh::OrganizedCloud;

use crate::Error;

const PTX: &str = include_str!("../../kernels/filters.ptx");
const THREADS_A_BLOCK: u32 = 256;

/// A frame is nine planes in one buffer, so that one copy moves it: the points, then the normals.
const POINT_PLANES: usize = 3;
const FRAME_PLANES: usize = 9;

/// Fields are dropped in this order, and all need the context.
#[derive(Debug)]
pub(crate) struct Gpu {
    buffers: Option<Buffers>,
    stream: Stream,
    module: Module,
    context: Context,
    name: String,
}

#[derive(Debug)]
struct Buffers {
    /// The most pixels that they hold.
    capacity: usize,
    /// Pinned, so that the GPU reads and writes it directly.
    host: LockedBuffer<f32>,
    /// Each pass reads one and writes the other, such that the last pass writes the first.
    frames: [DeviceBuffer<f32>; 2],
    centroids: DeviceBuffer<f32>,
}

impl Buffers {
    fn new(capacity: usize) -> CudaResult<Self> {
        // SAFETY: every plane is written, by the upload or by a kernel, before it is read.
        let planes = |count: usize| unsafe { DeviceBuffer::uninitialized(count * capacity) };
        Ok(Self {
            capacity,
            frames: [planes(FRAME_PLANES)?, planes(FRAME_PLANES)?],
            centroids: planes(FRAME_PLANES - POINT_PLANES)?,
            host: LockedBuffer::new(&0.0, FRAME_PLANES * capacity)?,
        })
    }
}

impl Gpu {
    pub(crate) fn open() -> Result<Self, Error> {
        driver::load()?;
        cust::init(CudaFlags::empty()).map_err(failure("starting the driver"))?;
        let device = Device::get_device(0).map_err(failure("looking for a GPU"))?;
        let name = device.name().map_err(failure("looking for a GPU"))?;
        let context = Context::new(device).map_err(failure("opening the GPU"))?;
        let module = Module::from_ptx(PTX, &[]).map_err(failure("loading the kernels"))?;
        let stream = Stream::new(StreamFlags::DEFAULT, None).map_err(failure("creating a stream"))?;
        Ok(Self { buffers: None, stream, module, context, name })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Runs the filters that are given, and returns the planes that they make: points, then normals.
    pub(crate) fn run(
        &mut self,
        cloud: &OrganizedCloud,
        laplacian: Option<&Laplacian>,
        bilateral: Option<&Bilateral>,
    ) -> Result<&[f32], Error> {
        let pixels = cloud.rows() * cloud.cols();
        if pixels == 0 {
            return Ok(&[]);
        }
        // The current context belongs to the thread, and the caller may have changed threads.
        CurrentContext::set_current(&self.context).map_err(failure("opening the GPU"))?;
        // Buffers that are too small are freed before the larger ones are allocated.
        let kept = self.buffers.take().filter(|buffers| buffers.capacity >= pixels);
        let buffers = kept.map_or_else(|| Buffers::new(pixels), Ok).map_err(failure("allocating buffers"))?;
        let buffers = self.buffers.insert(buffers);
        for (staged, plane) in buffers.host.chunks_exact_mut(pixels).zip(cloud.offsets()) {
            staged.copy_from_slice(plane);
        }

        let first = if laplacian.is_some() { 0 } else { POINT_PLANES };
        let end = if bilateral.is_some() { FRAME_PLANES } else { POINT_PLANES };
        let wanted = first * pixels..end * pixels;
        let (rows, cols) = (cloud.rows() as u32, cloud.cols() as u32);
        let mut frame = Frame { module: &self.module, stream: &self.stream, buffers, rows, cols };
        // SAFETY: the buffers hold the frame, and the stream is waited for next, whatever the result.
        let queued = unsafe { frame.enqueue(laplacian, bilateral, wanted.clone()) };
        let finished = self.stream.synchronize();
        queued.and(finished).map_err(failure("running the filters"))?;
        Ok(&buffers.host[wanted])
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // If this fails the context is lost, and with it all that the fields would free.
        let _ = CurrentContext::set_current(&self.context);
    }
}

/// The work on one image.
struct Frame<'a> {
    module: &'a Module,
    stream: &'a Stream,
    buffers: &'a mut Buffers,
    rows: u32,
    cols: u32,
}

impl Frame<'_> {
    /// Queues the upload, all passes and the download of the `wanted` part of the frame.
    ///
    /// # Safety
    /// The buffers must have room for the image, and must not be touched until the stream is idle.
    unsafe fn enqueue(
        &mut self,
        laplacian: Option<&Laplacian>,
        bilateral: Option<&Bilateral>,
        wanted: Range<usize>,
    ) -> CudaResult<()> {
        let Self { module, stream, rows, cols, .. } = *self;
        let Buffers { host, frames, centroids, .. } = self.buffers;
        let blocks = (rows * cols).div_ceil(THREADS_A_BLOCK);
        let point_values = POINT_PLANES * (rows * cols) as usize;
        // A window wider than the image moves nothing, and its true reach may not fit 32 bits.
        let reach = |kernel: usize| (kernel / 2).min(rows as usize) as u32;
        // With `left` passes still to run, the data are in this frame.
        let frame = |left: u32| &frames[left as usize % 2];
        let points = |left| frame(left).as_device_ptr();
        let normals = |left| frame(left).index(point_values..frames[0].len()).as_device_ptr();
        let centroids = centroids.as_device_ptr();

        // SAFETY: the arguments are those of kernels/filters.cu, whose kernels stay within the
        // image's planes; each launch reads and writes different planes.
        unsafe {
            let passes = laplacian.map_or(0, |options| options.iterations);
            frame(passes).index(0..point_values).async_copy_from(&host[..point_values], stream)?;
            if let Some(&Laplacian { lambda, kernel, max_distance, .. }) = laplacian {
                let max_squared = max_distance.unwrap_or(f32::INFINITY).powi(2);
                for left in (0..passes).rev() {
                    launch!(module.laplacian_pass<<<blocks, THREADS_A_BLOCK, 0, stream>>>(
                        points(left + 1), points(left), rows, cols, reach(kernel), lambda, max_squared
                    ))?;
                }
            }
            if let Some(&Bilateral { sigma_length, sigma_angle, kernel, iterations, .. }) = bilateral {
                launch!(module.triangles<<<blocks, THREADS_A_BLOCK, 0, stream>>>(
                    points(0), normals(iterations), centroids, rows, cols
                ))?;
                for left in (0..iterations).rev() {
                    launch!(module.bilateral_pass<<<blocks, THREADS_A_BLOCK, 0, stream>>>(
                        normals(left + 1), centroids, normals(left), rows, cols, reach(kernel), sigma_length, sigma_angle
                    ))?;
                }
            }
            frame(0).index(wanted.clone()).async_copy_to(&mut host[wanted], stream)
        }
    }
}

fn failure(during: &'static str) -> impl Fn(CudaError) -> Error {
    move |error| match error {
        CudaError::NoDevice | CudaError::InvalidDevice => Error::NoDevice,
        CudaError::OutOfMemory => Error::OutOfMemory { during },
        // `Debug`, because `Display` asks the driver and can itself fail.
        _ => Error::Driver { during, cause: format!("{error:?}") },
    }
}
