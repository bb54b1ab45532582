//! Prints the paper's two tables of filter times for this machine, on generated images of its sizes.
//!
//! GPU times include the upload and the download.

use std::error::Error;
use std::time::Instant;

use opc_filters::{Bilateral, Filters, Laplacian};
use opc_filters_cuda::CudaFilters;
use opc_mesh::{Camera, GridNormals, Intrinsics, OrganizedCloud};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Debug, Clone, Copy)]
enum Filter {
    Laplacian,
    Bilateral,
}

/// Runs a filter on one device.
enum Device<'a> {
    Cpu(&'a mut Filters),
    Gpu(&'a mut CudaFilters),
}

fn noisy_slope(rows: usize, cols: usize) -> Outcome<OrganizedCloud> {
    let depth: Vec<u16> = (0..rows * cols).map(|i| (2000 + i % cols + i * i % 1009 % 9) as u16).collect();
    let intrinsics = Intrinsics::new(cols as f64, cols as f64, cols as f64 / 2.0, rows as f64 / 2.0)?;
    let mut cloud = OrganizedCloud::default();
    cloud.load_depth(rows, cols, &depth, &Camera::new(intrinsics, 1000.0), 1)?;
    Ok(cloud)
}

/// The median milliseconds of one pass and of five.
fn times(mut device: Device, filter: Filter, raw: &OrganizedCloud, runs: usize) -> Outcome<String> {
    let (mut cloud, mut normals) = (raw.clone(), GridNormals::default());
    let (mut laplacian, mut bilateral) = (Laplacian::default(), Bilateral::default());
    let mut medians = Vec::new();
    for iterations in [1, 5] {
        (laplacian.iterations, bilateral.iterations) = (iterations, iterations);
        let mut times = Vec::new();
        for _ in 0..runs {
            cloud.clone_from(raw);
            let start = Instant::now();
            match (&mut device, filter) {
                (Device::Cpu(cpu), Filter::Laplacian) => cpu.laplacian(&mut cloud, &laplacian)?,
                (Device::Cpu(cpu), Filter::Bilateral) => cpu.bilateral(&cloud, &bilateral, &mut normals)?,
                (Device::Gpu(gpu), Filter::Laplacian) => gpu.laplacian(&mut cloud, &laplacian)?,
                (Device::Gpu(gpu), Filter::Bilateral) => gpu.bilateral(&cloud, &bilateral, &mut normals)?,
            }
            times.push(start.elapsed());
        }
        times.sort();
        medians.push(format!("{:.2}", times[runs / 2].as_secs_f64() * 1e3));
    }
    Ok(medians.join("; "))
}

fn main() -> Outcome<()> {
    let runs = std::env::args().nth(1).map_or(Ok(51), |runs| runs.parse::<usize>())?.max(1);
    let (mut cpu, mut gpu) = (Filters::default(), CudaFilters::new()?);
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let (one, four) = (pool(1)?, pool(4)?);
    for filter in [Filter::Laplacian, Filter::Bilateral] {
        println!("\n{filter:?}, kernel 3: milliseconds for one pass; for five\n");
        println!("| image | CPU, 1 thread | CPU, 4 threads | {} |\n|---|---|---|---|", gpu.device_name());
        for (rows, cols) in [(500, 500), (120, 212)] {
            let cloud = noisy_slope(rows, cols)?;
            let single = one.install(|| times(Device::Cpu(&mut cpu), filter, &cloud, runs))?;
            let multiple = four.install(|| times(Device::Cpu(&mut cpu), filter, &cloud, runs))?;
            let device = times(Device::Gpu(&mut gpu), filter, &cloud, runs)?;
            println!("| {rows}×{cols} | {single} | {multiple} | {device} |");
        }
    }
    Ok(())
}
