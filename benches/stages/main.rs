//! Each stage alone, on simulated inputs: `cargo bench -p polylidar3d-benches [-- FILTER]`.

mod cleanup;
mod extraction;
mod filters;
mod meshing;
mod normals;

use rayon::{ThreadPool, ThreadPoolBuilder};

fn main() {
    divan::main();
}

/// One thread, then doubling up to all that the machine has.
fn thread_counts() -> Vec<usize> {
    let all = std::thread::available_parallelism().map_or(1, usize::from);
    (0..).map(|power| 1 << power).take_while(|&count| count < all).chain([all]).collect()
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}
