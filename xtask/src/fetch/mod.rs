//! `cargo xtask fetch`: downloads SynPEB and KITTI.

mod download;
mod unpack;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::files;

const SYNPEB_HOST: &str = "http://synpeb.cs.uni-freiburg.de";
/// As one user of the data set reports it; its authors publish no sum.
const SYNPEB_SHA256: &str = "71238e3f86e1028c79864d1ae9dc41c341317ad615b785159250262fad059a68";
const SYNPEB_NOTICE: &str = "SynPEB, by Schaefer, Vertens, Büscher and Burgard (2019).\n\
    Size: about 546 MB. Licence: GPL-3.0, as reported by a user of the set.";

const KITTI_HOST: &str = "https://s3.eu-central-1.amazonaws.com/avg-kitti/raw_data";
const KITTI_DAY: &str = "2011_09_26";
const KITTI_NOTICE: &str = "KITTI raw data, by Geiger, Lenz, Stiller and Urtasun (2013).\n\
    Size: an estimated 1 GB a drive on average, 25 GB for the paper's 24. \
    Licence: CC BY-NC-SA 3.0, so no commercial use.";
const PAPER_DRIVES: [u16; 24] =
    [1, 2, 5, 9, 11, 13, 14, 17, 18, 48, 51, 56, 57, 59, 60, 84, 91, 93, 95, 96, 104, 106, 113, 117];

#[derive(clap::Subcommand)]
pub enum Args {
    /// The SynPEB plane-extraction benchmark.
    Synpeb(Synpeb),
    /// LiDAR scans, left colour images and calibration of KITTI's raw drives.
    Kitti(Kitti),
}

pub fn run(args: &Args) -> Result<()> {
    let folders = match args {
        Args::Synpeb(synpeb) => vec![synpeb.fetch()?],
        Args::Kitti(kitti) => kitti.fetch()?,
    };
    folders.iter().for_each(|folder| println!("{}", folder.display()));
    Ok(())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Download")]
pub struct Synpeb {
    /// The SHA-256 sum that the archive must have, if not the one on record.
    #[arg(long, value_name = "HEX", default_value = SYNPEB_SHA256, hide_default_value = true)]
    sha256: String,
    #[command(flatten)]
    source: Source,
}

impl Synpeb {
    /// The data set's folder, downloaded if it is missing.
    pub fn fetch(&self) -> Result<PathBuf> {
        let archive = Archive {
            address: "synpeb.zip".to_owned(),
            sha256: Some(self.sha256.to_lowercase()),
            inner: PathBuf::new(),
            wanted: |_| true,
            folder: self.source.datasets().join("synpeb"),
        };
        self.source.install(SYNPEB_HOST, SYNPEB_NOTICE, std::slice::from_ref(&archive))?;
        Ok(archive.folder)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Download")]
pub struct Kitti {
    /// Drives of 26 September 2011, such as 1,5,0117 [default: the paper's 24].
    #[arg(long, value_name = "N", value_delimiter = ',', num_args = 1..)]
    drives: Vec<u16>,
    #[command(flatten)]
    source: Source,
}

impl Kitti {
    /// The folder of each drive, downloaded if it is missing.
    pub fn fetch(&self) -> Result<Vec<PathBuf>> {
        let archive = |address, inner: PathBuf, wanted| Archive {
            address,
            sha256: None,
            folder: self.source.datasets().join("kitti").join(&inner),
            inner,
            wanted,
        };
        // The calibration comes first, because its folder holds the drives.
        let mut archives = vec![archive(format!("{KITTI_DAY}_calib.zip"), KITTI_DAY.into(), |_| true)];
        for number in if self.drives.is_empty() { &PAPER_DRIVES[..] } else { &self.drives } {
            let drive = format!("{KITTI_DAY}_drive_{number:04}");
            archives.push(archive(
                format!("{drive}/{drive}_sync.zip"),
                Path::new(KITTI_DAY).join(format!("{drive}_sync")),
                |path| path.starts_with("velodyne_points/data") || path.starts_with("image_02/data"),
            ));
        }
        self.source.install(KITTI_HOST, KITTI_NOTICE, &archives)?;
        Ok(archives.into_iter().skip(1).map(|archive| archive.folder).collect())
    }
}

/// A ZIP file on a server, and what becomes of it.
struct Archive {
    /// Relative to the host or mirror.
    address: String,
    sha256: Option<String>,
    /// The folder within the archive that is unpacked.
    inner: PathBuf,
    /// Picks files by their path within `inner`.
    wanted: fn(&Path) -> bool,
    /// Exists only once the archive is unpacked whole.
    folder: PathBuf,
}

#[derive(clap::Args)]
struct Source {
    /// Download from this address, which holds the archives as the public host does.
    #[arg(long, value_name = "URL")]
    mirror: Option<String>,
    /// Where data sets are kept [default: datasets/ in the repository].
    #[arg(long, value_name = "DIR")]
    datasets: Option<PathBuf>,
    /// Give up after this many retries in a row that get no further.
    #[arg(long, value_name = "N", default_value_t = 5)]
    retries: u32,
    /// Retry when the server has been silent for this long.
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration> {
    let seconds: f64 = text.parse()?;
    ensure!((0.001..=86_400.0).contains(&seconds), "it must be from 0.001 to 86400");
    Ok(Duration::from_secs_f64(seconds))
}

impl Source {
    fn datasets(&self) -> PathBuf {
        self.datasets.clone().unwrap_or_else(|| files::repository().join("datasets"))
    }

    fn install(&self, host: &str, notice: &str, archives: &[Archive]) -> Result<()> {
        let is_missing = |archive: &&Archive| !archive.folder.is_dir();
        if archives.iter().any(|archive| is_missing(&archive)) {
            eprintln!("{notice}");
        }
        let host = self.mirror.as_deref().unwrap_or(host).trim_end_matches('/');
        for archive in archives.iter().filter(is_missing) {
            let url = format!("{host}/{}", archive.address);
            self.install_one(&url, archive).with_context(|| format!("cannot fetch {url}"))?;
        }
        Ok(())
    }

    fn install_one(&self, url: &str, archive: &Archive) -> Result<()> {
        let name = archive.address.rsplit('/').next().unwrap_or_default();
        let part = download::Part::lock(&self.datasets().join(format!("downloads/{name}.part")))?;
        eprintln!("Downloading {url}");
        part.complete(url, self.retries, self.timeout)?;

        let unpacked =
            verify(part.path(), archive.sha256.as_deref()).and_then(|()| unpack::unpack(part.path(), archive));
        // A bad archive must not be resumed, but a full disk is no reason to download it again.
        if !unpacked.as_ref().is_err_and(|error| error.is::<unpack::CannotWrite>()) {
            part.discard()?;
        }
        unpacked
    }
}

fn verify(path: &Path, sha256: Option<&str>) -> Result<()> {
    let Some(expected) = sha256 else { return Ok(()) };
    let mut hasher = Sha256::new();
    std::io::copy(&mut fs::File::open(path)?, &mut hasher)?;
    let found = format!("{:x}", hasher.finalize());
    ensure!(
        found == expected,
        "the file's SHA-256 is {found}, not {expected}; if you trust it, give its sum with --sha256"
    );
    Ok(())
}
