//! `cargo xtask simulate`: writes the simulated set.

use std::path::PathBuf;

use anyhow::Result;

use crate::files;
use crate::sim::{self, Kind, Seeds};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write to.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Tune on one set of scenes, and report figures on the other.
    #[arg(long, value_enum, default_value = "tuning")]
    seeds: Seeds,
    /// The kinds of scan to write.
    #[arg(long, value_enum, value_delimiter = ',', default_value = "room,stairs,depth")]
    kinds: Vec<Kind>,
    /// At most this many scans of each kind.
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Write rows × cols × 4 NPY files (x, y, z, label) instead of PCD.
    #[arg(long)]
    npy: bool,
}

pub fn run(args: &Args) -> Result<()> {
    for &kind in &args.kinds {
        for case in sim::cases(kind, args.seeds).take(args.limit.unwrap_or(usize::MAX)) {
            let scan = case.scan();
            let (extension, bytes) = match args.npy {
                true => ("npy", scan.to_npy()),
                false => ("pcd", scan.to_pcd()),
            };
            let path = args.out.join(format!("{}.{extension}", case.name()));
            files::write(&path, bytes)?;
            println!("{}: simulated, {} planes", path.display(), scan.plane_count());
        }
    }
    Ok(())
}
